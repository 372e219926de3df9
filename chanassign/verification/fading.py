"""Simulate how often each link fails when every path is shadowed independently."""

import numpy as np

from chanassign.base.arrays import FloatArray, from_db
from chanassign.base.errors import InputError
from chanassign.base.validators import Range
from chanassign.hooks.registry import PluginPaths, load_registry
from chanassign.model.interference.aggregate import heard
from chanassign.model.interference.conflicts import channel_members
from chanassign.model.interference.medium_access import medium_access
from chanassign.model.links.cells import cell_loads
from chanassign.model.links.plan import Plan, draft_of
from chanassign.verification import physics_of
from chanassign.verification.decisions import shape_faults

DEFAULT_TRIALS = 20_000

_BATCH_ENTRIES = 2_000_000


def simulate_outage(
    plan: Plan, *, trials: int = DEFAULT_TRIALS, seed: int = 0, plugins: PluginPaths = ()
) -> FloatArray:
    """Return, for each link, the share of trials in which it cannot be received.

    A trial draws log-normal shadowing for the wanted signal and for each interfering link. The
    link is out if its signal is below the threshold, or its SIR, with any noise, is too low, or it
    hears enough to wait. A cell interferes by its loudest link, leakage counts, and rivals are
    silent. A scheduled link is judged in its worst slot.
    Links on one channel reuse the same draws, so the estimates are not independent.
    """
    Range(at_least=1, whole=True).check("trials", trials)
    Range(at_least=0, whole=True).check("seed", seed)
    for fault in shape_faults(plan):
        raise InputError(f"the plan cannot be simulated: {fault}")
    physics, draft = physics_of(plan, load_registry(plugins)), draft_of(plan)
    links, rng = draft.links(plan.radio), np.random.default_rng(seed)
    radio, cell, outages = plan.radio, links.cell, np.zeros(len(links))
    noise_mw = 0.0 if radio.noise_dbm is None else from_db(radio.noise_dbm)
    signal_mw = physics.link_budget(links).signal_mw[:, None] * from_db(physics.margin_db)
    threshold_mw = radio.threshold_mw(links.rate_mbps)[:, None]
    required = from_db([[radio.rate(rate).required_sir_db] for rate in links.rate_mbps])
    sensed_mw = np.inf if radio.carrier_sense_dbm is None else from_db(radio.carrier_sense_dbm)
    blocks = medium_access(draft, physics).active_interference(
        heard(physics.received_mw, links, draft.channel, radio)
    )
    hearing = {each.victims[0]: each for each in blocks}
    for own in channel_members(draft.channel):
        _, sources, received_mw = hearing.get(own[0], (own, own, np.zeros((1, 1))))
        received_mw = cell_loads(received_mw, own, cell[sources])
        first_of_cell = np.unique(cell[sources], return_index=True)[1]
        batch = _BATCH_ENTRIES // len(sources)
        for done in range(0, trials, batch):
            shape = (len(sources), min(batch, trials - done))
            fading = from_db(rng.normal(0.0, physics.sigma_db, shape))
            heard_mw = received_mw @ fading[first_of_cell]
            wanted_mw = np.maximum(threshold_mw[own], required[own] * (heard_mw + noise_mw))
            weak = signal_mw[own] * fading[: len(own)] < wanted_mw
            outages[own] += (weak | (heard_mw >= sensed_mw)).sum(axis=1)
    return outages / trials
