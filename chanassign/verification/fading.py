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
from chanassign.verification.structure import structure_faults

DEFAULT_TRIALS = 20_000

_BATCH_ENTRIES = 2_000_000  # The most random draws that are held in memory at once.


def simulate_outage(
    plan: Plan, *, trials: int = DEFAULT_TRIALS, seed: int = 0, plugins: PluginPaths = ()
) -> FloatArray:
    """Estimate each link's outage probability under log-normal shadowing, by Monte Carlo.

    Each trial draws independent shadowing for the wanted signal and for each interferer, with the
    propagation model's `sigma_db`. A link is in outage if its signal is below the receiver's
    threshold, if its ratio of signal to interference and noise is too low for its rate, or if the
    interference reaches the radio's carrier-sense threshold.

    The links of a sector interfere through the strongest of them. Leakage from adjacent channels
    counts. Links that share time with a link are silent while it transmits, and a scheduled link
    is judged in its worst slot. The links on one channel reuse the same draws, so their estimates
    are not independent.

    Args:
        plan: The plan to simulate.
        trials: The number of trials.
        seed: The seed of the random draws.
        plugins: The paths of single-file plugins that provide the plan's strategies.

    Returns:
        Shape (links,): the share of the trials in which each link is in outage, in the order of
        `plan.links`.

    Raises:
        InputError: `trials` or `seed` is out of range, the plan is malformed, or a strategy that it
            needs is not available.

    Example:
        >>> import chanassign
        >>> plan = chanassign.plan(chanassign.generate(9), "lab-ca:routing=fast")
        >>> outage = chanassign.simulate_outage(plan, trials=1000)
        >>> len(outage) == len(plan.links)
        True
        >>> bool(outage.max() < 0.5)
        True
    """
    Range(at_least=1, whole=True).check("trials", trials)
    Range(at_least=0, whole=True).check("seed", seed)
    for fault in structure_faults(plan):
        raise InputError(f"the plan cannot be simulated: {fault}")
    physics = physics_of(plan, load_registry(plugins))
    radio, draft = plan.radio, draft_of(plan)
    links = draft.links(radio)
    cell = links.cell

    noise_mw = 0.0 if radio.noise_dbm is None else from_db(radio.noise_dbm)
    sensed_mw = np.inf if radio.carrier_sense_dbm is None else from_db(radio.carrier_sense_dbm)
    # The link budget has the shadowing margin taken off, and the median signal includes it.
    signal_mw = physics.link_budget(links).signal_mw[:, None] * from_db(physics.margin_db)
    threshold_mw = radio.threshold_mw(links.rate_mbps)[:, None]
    required_sir = from_db([[radio.rate(rate).required_sir_db] for rate in links.rate_mbps])
    blocks = medium_access(draft, physics).active_interference(
        heard(physics.received_mw, links, draft.channel, radio)
    )
    block_by_first_victim = {block.victims[0]: block for block in blocks}

    rng = np.random.default_rng(seed)
    outages = np.zeros(len(links))
    for victims in channel_members(draft.channel):
        no_interference = victims, victims, np.zeros((1, 1))
        _, interferers, received_mw = block_by_first_victim.get(victims[0], no_interference)
        received_mw = cell_loads(received_mw, victims, cell[interferers])
        first_of_cell = np.unique(cell[interferers], return_index=True)[1]
        batch = _BATCH_ENTRIES // len(interferers)
        for done in range(0, trials, batch):
            shape = (len(interferers), min(batch, trials - done))
            fading = from_db(rng.normal(0.0, physics.sigma_db, shape))
            interference_mw = received_mw @ fading[first_of_cell]
            needed_mw = np.maximum(
                threshold_mw[victims], required_sir[victims] * (interference_mw + noise_mw)
            )
            too_weak = signal_mw[victims] * fading[: len(victims)] < needed_mw
            outages[victims] += (too_weak | (interference_mw >= sensed_mw)).sum(axis=1)
    return outages / trials
