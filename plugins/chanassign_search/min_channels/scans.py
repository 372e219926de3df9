"""The effects of other people's networks, as scans measure them, on each link and channel."""

import attrs
import numpy as np

from chanassign import Ways
from chanassign.toolkit import BoolArray, FloatArray, IntArray
from chanassign_search.constraints.search_space import LinkCosts, SearchSpace
from chanassign_search.min_channels.tables import WorstCaseBand, worst_factors
from chanassign_standard.kernels.records import Records, new_records

_NOISE_FIELDS = ("power", "sensitivity")
_AIRTIME_TOLERANCE = 1e-9  # A channel that lacks only this share of the needed airtime will do.


def scan_effects(space: SearchSpace, ways: Ways, numbers: IntArray) -> Records:
    """Return records in shape (links, rates, channels), or an empty array if there are no scans.

    A record holds the factors by which the channel's noise changes the link's `power` and its
    `sensitivity`, and the share of the airtime that is `free`.
    """
    spectrum = ways.network.spectrum(space.physics.radio)
    shape = (len(ways), len(space.rate_mbps), len(numbers)) if spectrum else (0, 0, 0)
    effects = new_records(shape, *_NOISE_FIELDS, "free", dtype=np.float64)
    if not spectrum:
        return effects

    physics = attrs.evolve(space.physics, network=ways.network)
    band = WorstCaseBand(physics, space.links(ways, space.rate_mbps[0]), thorough=False)
    quiet = worst_factors(band.budget.at_rates(space.rate_mbps), band.power_range)
    for channel, number in enumerate(numbers):
        budget = attrs.evolve(band.budget, noise_mw=spectrum.link_noise_mw(ways.pairs, number))
        noisy = worst_factors(budget.at_rates(space.rate_mbps), band.power_range)
        for name in _NOISE_FIELDS:
            effects[name][:, :, channel] = (noisy[name] / quiet[name]).T
    effects["free"] = space.free(ways, numbers)[:, None]
    return effects


def merged_over_cells(effects: Records, ways: Ways) -> Records:
    """Give each link on a sector the worst noise of its cell, in place, and return the effects.

    Such a link's channels all count as free here, since `without_busy_channels` covers its airtime.
    """
    if not len(effects):
        return effects
    for sector in np.unique(ways.sector[ways.on_sector]):
        in_cell = ways.sector == sector
        for name in _NOISE_FIELDS:
            effects[name][in_cell] = effects[name][in_cell].max(axis=0)
        effects["free"][in_cell] = 1.0
    return effects


def without_busy_channels(
    costs: LinkCosts, built: Ways, flow_mbps: FloatArray, among: BoolArray | bool
) -> LinkCosts:
    """Forbid each built link the channels that are too busy for the flows of its cell.

    The built links are the first rows of `costs`, and `among` marks those to which this applies.
    """
    needed_airtime = np.zeros(len(costs.free))
    needed_airtime[: len(built)] = attrs.evolve(built, free=1.0).busy(flow_mbps) * among
    least_free = needed_airtime[:, None] * (1 - _AIRTIME_TOLERANCE)
    too_busy = (costs.free < 1) & (costs.free < least_free)
    return attrs.evolve(costs, choice_cost=np.where(too_busy[:, None], np.inf, costs.choice_cost))
