"""What other people's networks do to each link on each channel."""

import attrs
import numpy as np

from chanassign import Ways
from chanassign.toolkit import BoolArray, FloatArray, IntArray
from chanassign_search.constraints.search_space import LinkCosts, SearchSpace
from chanassign_search.min_channels.tables import WorstCaseBand, at_worst
from chanassign_standard.kernels.records import Records, new_records


def scan_effects(space: SearchSpace, ways: Ways, numbers: IntArray) -> Records:
    """Return records by link, level and channel; or none at all, if there are no scans.

    Each has the factors by which noise changes the link's `power` and its `sensitivity`, and the
    share of the time that is `free`.
    """
    spectrum = ways.network.spectrum(space.physics.radio)
    shape = (len(ways), len(space.rate_mbps), len(numbers)) if spectrum else (0, 0, 0)
    effects = new_records(shape, "power", "sensitivity", "free", dtype=np.float64)
    if spectrum:
        physics = attrs.evolve(space.physics, network=ways.network)
        band = WorstCaseBand(physics, space.links(ways, space.rate_mbps[0]), thorough=False)
        quiet = at_worst(band.budget.at_rates(space.rate_mbps), band.needs)
        for place, number in enumerate(numbers):
            budget = attrs.evolve(band.budget, noise_mw=spectrum.link_noise_mw(ways.pairs, number))
            noisy = at_worst(budget.at_rates(space.rate_mbps), band.needs)
            for name in ("power", "sensitivity"):
                effects[name][:, :, place] = (noisy[name] / quiet[name]).T
        effects["free"] = space.free(ways, numbers)[:, None]
    return effects


def merged_over_cells(effects: Records, ways: Ways) -> Records:
    """Give each link on a sector the worst noise of its cell. Its airtime is in the terms."""
    for sector in np.unique(ways.sector[ways.on_sector]) if len(effects) else ():
        own = ways.sector == sector
        for name in ("power", "sensitivity"):
            effects[name][own] = effects[name][own].max(axis=0)
        effects["free"][own] = 1.0
    return effects


def without_busy_channels(
    costs: LinkCosts, built: Ways, flow_mbps: FloatArray, among: BoolArray | bool
) -> LinkCosts:
    """Forbid some of the first links any channel that is too busy for their cell's flows."""
    needed = np.zeros(len(costs.free))
    needed[: len(built)] = attrs.evolve(built, free=1.0).busy(flow_mbps) * among
    too_busy = (costs.free < 1) & (costs.free < needed[:, None] * (1 - 1e-9))
    return attrs.evolve(costs, choice_cost=np.where(too_busy[:, None], np.inf, costs.choice_cost))
