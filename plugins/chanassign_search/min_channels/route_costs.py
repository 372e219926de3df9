"""The costs that make the search prefer few hops, short links, and links that interfere little.

Costs are in units of one overloaded link. They were tuned on generated networks with seeds from
1000, and the benchmarks use seeds below that.
"""

import numpy as np

from chanassign import Draft, Ways
from chanassign.toolkit import FloatArray, kernel
from chanassign_search.min_channels.channel_state import ChannelState, set_rate_on
from chanassign_search.min_channels.loads import mutual_loads, set_rate

_HOP_COST = 0.6  # The cost for the flow of an average link to cross one more link.
_FEW_RADIOS_SURCHARGE = 0.5  # The share that a hop costs more between sites with next to no radios.
_LINK_COST = 0.2  # The cost of any link, while polishing.
_MEDIAN_LENGTH_COST = 0.1  # The further cost of a link of the median length.
_MEAN_CONFLICT_COST = 1.2  # The cost of a link with the mean number of conflicts.
_ALLOWED_MULTIPLE_OF_MEAN_HOPS = 2.0  # Routes of up to this many times the mean are allowed.
_ALLOWED_HOPS = 7  # Routes of up to this many hops are allowed too, while they may save a channel.


def hop_costs(ways: Ways, flow: FloatArray) -> FloatArray:
    """Return the cost of a unit of flow on each link, which is higher at sites with few radios."""
    network = ways.network
    radios = network.radios + np.bincount(network.sector_sites, minlength=len(network.nodes))
    scarcity = (1 - radios / radios.max())[ways.pairs].mean(axis=1)
    relative_cost = 1 + _FEW_RADIOS_SURCHARGE * scarcity
    total = relative_cost @ np.abs(flow)
    return np.asarray(_HOP_COST * relative_cost * np.count_nonzero(flow) / total)


def length_costs(ways: Ways, used: int) -> FloatArray:
    """Return a cost for each link that grows with its length. The first `used` links are open."""
    length_m = ways.network.lengths_m(ways.pairs)
    return np.asarray(_LINK_COST + _MEDIAN_LENGTH_COST * length_m / np.median(length_m[:used]))


def conflict_costs(channels: ChannelState, used: int) -> FloatArray:
    """Return a cost for each link and rate, in proportion to its conflicts with the open links.

    The open links are the first `used` of the pool.
    """
    conflicts = np.zeros(channels.choice_cost.shape[:2])
    _count_conflicts(channels, used, conflicts)
    mean = conflicts[np.arange(used), channels.rate_index[:used]].mean()
    return np.asarray(conflicts * (_MEAN_CONFLICT_COST / max(mean, 1.0)))


@kernel(brief=True)
def _count_conflicts(channels: ChannelState, used: int, conflicts: FloatArray) -> None:
    """Add each link's conflicts at each rate to `conflicts`. A load below 1 is a fraction."""
    loads = channels.loads
    for link in range(len(conflicts)):
        for rate_index in range(conflicts.shape[1]):
            set_rate(loads, link, rate_index)
            for other in range(used):
                received, caused = mutual_loads(loads, link, other)
                conflicts[link, rate_index] += min(1.0, max(received, caused))
        set_rate_on(channels, link, channels.rate_index[link], channels.channel[link])


def max_new_route_hops(draft: Draft, *, prefers_short_routes: bool, polishing: bool) -> int:
    """Return the most hops that a route may have if a move creates it.

    A new route must be shorter than the draft's longest, unless it is short anyway. Round after
    round, that removes the longest routes.
    """
    limit = draft.network.max_hops or len(draft.network.nodes)
    if not prefers_short_routes:
        return limit
    mean_hops = draft.flow_mbps.sum() / draft.throughput_mbps
    always_allowed = round(_ALLOWED_MULTIPLE_OF_MEAN_HOPS * mean_hops)
    if not polishing:
        always_allowed = max(always_allowed, _ALLOWED_HOPS)
    return min(limit, max(int(draft.route_hops.max()) - 1, int(always_allowed)))
