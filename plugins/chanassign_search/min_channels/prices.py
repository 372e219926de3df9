"""What makes a search prefer few hops, short links, and relays at well-equipped sites.

Prices are in units of one overloaded link. They were tuned on generated networks with seeds from
1000, and the benchmarks use seeds below that.
"""

import numpy as np

from chanassign import Draft, Ways
from chanassign.toolkit import FloatArray

_HOP = 0.6  # For the flow of an average link to cross one more.
_POOREST_SITE = 0.5  # What a site with no radios would add to that, beside one with the most.
_LINK, _LENGTH = 0.2, 0.1  # For any link, and for one of the usual length.
_TIMES_THE_MEAN = 2.0  # Routes of up to so many hops are left alone.
_FEW_HOPS = 7  # So are these, while they may save a channel.


def hop_prices(ways: Ways, flow: FloatArray) -> FloatArray:
    """Return what a unit of flow costs on each link."""
    network = ways.network
    radios = network.radios + np.bincount(network.sector_sites, minlength=len(network.nodes))
    price = 1 + _POOREST_SITE * (1 - radios / radios.max())[ways.pairs].mean(axis=1)
    return np.asarray(_HOP * price * np.count_nonzero(flow) / (price @ np.abs(flow)))


def length_prices(ways: Ways, used: int) -> FloatArray:
    """Return what each link costs to build, where the first `used` are built."""
    length_m = ways.network.lengths_m(ways.pairs)
    return np.asarray(_LINK + _LENGTH * length_m / np.median(length_m[:used]))


def most_hops(draft: Draft, *, prefers_short_routes: bool, polishing: bool) -> int:
    """Return the most hops for a new route. Round after round, that wears the longest ones down."""
    limit = draft.network.max_hops or len(draft.network.nodes)
    if not prefers_short_routes:
        return limit
    mean = draft.flow_mbps.sum() / draft.throughput_mbps
    left_alone = max(round(_TIMES_THE_MEAN * mean), 0 if polishing else _FEW_HOPS)
    return min(limit, max(int(draft.route_hops.max()) - 1, left_alone))
