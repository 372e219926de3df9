"""Simulate how often each link fails when every path is shadowed independently."""

import numpy as np

from chanassign.hooks.registry import PluginPaths, load_registry
from chanassign.model.arrays import FloatArray, from_db
from chanassign.model.conflicts import channel_members
from chanassign.model.errors import InputError
from chanassign.model.plan import Plan, draft_of
from chanassign.model.validators import Range
from chanassign.verification import physics_of
from chanassign.verification.decisions import shape_faults

DEFAULT_TRIALS = 20_000

_BATCH_ENTRIES = 2_000_000


def simulate_outage(
    plan: Plan, *, trials: int = DEFAULT_TRIALS, seed: int = 0, plugins: PluginPaths = ()
) -> FloatArray:
    """Return, for each link, the share of trials in which it cannot be received.

    A trial draws log-normal shadowing for the wanted signal and for each interfering link. The
    link is out if its signal is below the threshold, or its SIR, with any noise, is too low. Links
    on one channel reuse the same draws, so each estimate is sound but they are not independent.
    """
    Range(at_least=1, whole=True).check("trials", trials)
    Range(at_least=0, whole=True).check("seed", seed)
    for fault in shape_faults(plan):
        raise InputError(f"the plan cannot be simulated: {fault}")
    physics, draft = physics_of(plan, load_registry(plugins)), draft_of(plan)
    links, rng = draft.links(plan.radio), np.random.default_rng(seed)
    outages = np.zeros(len(links))
    noise_mw = 0.0 if plan.radio.noise_dbm is None else from_db(plan.radio.noise_dbm)
    for members in channel_members(draft.channel):
        shared = links[members]
        threshold_mw = plan.radio.threshold_mw(shared.rate_mbps)[:, None]
        required = from_db([[plan.radio.rate(rate).required_sir_db] for rate in shared.rate_mbps])
        signal_mw = physics.link_budget(shared).signal_mw[:, None] * from_db(physics.margin_db)
        received_mw = physics.received_mw(shared, shared)
        np.fill_diagonal(received_mw, 0.0)
        batch = _BATCH_ENTRIES // len(members)
        for done in range(0, trials, batch):
            shape = (len(members), min(batch, trials - done))
            fading = from_db(rng.normal(0.0, physics.sigma_db, shape))
            wanted_mw = np.maximum(threshold_mw, required * (received_mw @ fading + noise_mw))
            outages[members] += (signal_mw * fading < wanted_mw).sum(axis=1)
    return outages / trials
