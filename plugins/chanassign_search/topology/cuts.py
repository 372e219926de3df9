"""Add candidate links wherever those so far would cut a site off, or throttle the traffic."""

import numpy as np

from chanassign import Network
from chanassign.toolkit import IntArray, clusters
from chanassign_search.topology.min_cut import cut_sides
from chanassign_search.topology.pool import Pool, first_of_each

_TESTED_PER_CUT = 400  # The pairs across one cut whose link budget is computed in one round.
_TESTED_PER_SITE = 8  # At most this many of those pairs may end at one site.
_ADDED_PER_CUT = 3  # The links that one round adds across one cut.
_CANDIDATES_PER_RADIO = 3  # A site with this many is unlikely to have a radio for one more.
_MAX_ROUNDS = 40


def join_clusters(pool: Pool, network: Network) -> None:
    """Join the clusters that have no gateway, as in Borůvka's algorithm.

    In each round, every such cluster gets its best link to another cluster. The rounds end when no
    such link closes.
    """
    while True:
        cluster = clusters(network, pool.pairs[pool.chosen])
        has_gateway = np.isin(cluster, cluster[network.is_gateway])
        end_cluster = cluster[pool.pairs]
        crosses = end_cluster[:, :1] != end_cluster[:, 1:]
        row, end = np.nonzero(crosses & ~has_gateway[pool.pairs])
        group = end_cluster[row, end]
        closes = np.isin(row, pool.closing(row[first_of_each(group, _TESTED_PER_CUT)]))
        if not closes.any():
            return
        pool.chosen[row[closes][first_of_each(group[closes], 1)]] = True


def widen_cuts(pool: Pool, network: Network, share: float) -> None:
    """Add links until the gateways can be filled with each link at `share` of its capacity."""
    for _ in range(_MAX_ROUNDS):
        rows = _links_across_cuts(pool, network, share)
        if not len(rows):
            return
        pool.chosen[rows] = True


def _links_across_cuts(pool: Pool, network: Network, share: float) -> IntArray:
    """Return the rows of the pool that would best relieve the current bottlenecks.

    The sites whose traffic cannot get through form connected groups. Each group gets its best links
    to sites from which more traffic could reach a gateway.
    """
    size, chosen = len(network.nodes), pool.pairs[pool.chosen]
    throttled, can_take_more = cut_sides(network, chosen, share * pool.capacity[pool.chosen])
    group = clusters(network, chosen[throttled[chosen].all(axis=1)])
    crosses = throttled[pool.pairs] & can_take_more[pool.pairs[:, ::-1]] & ~pool.chosen[:, None]
    row, end = np.nonzero(crosses)
    inside, outside = pool.pairs[row, end], pool.pairs[row, 1 - end]

    # Spread the pairs that are tested over many sites, on both sides of the cut.
    spread = first_of_each(inside, _TESTED_PER_SITE)
    spread &= first_of_each(group[inside] * size + outside, _TESTED_PER_SITE)
    row, inside, outside = row[spread], inside[spread], outside[spread]
    closes = np.isin(row, pool.closing(row[first_of_each(group[inside], _TESTED_PER_CUT)]))
    row, inside, outside = row[closes], inside[closes], outside[closes]

    # Prefer sites with few candidates, then a high capacity, and then a low path loss.
    candidates = np.bincount(chosen.ravel(), minlength=size)
    is_crowded = candidates >= _CANDIDATES_PER_RADIO * network.radios
    order = np.lexsort((row, -pool.capacity[row], is_crowded[inside] | is_crowded[outside]))
    row, inside, outside = row[order], inside[order], outside[order]

    # Take only links that would not compete for the same radios.
    intake = np.maximum(1, network.radios[outside] // 2)
    separate = first_of_each(inside, 1) & first_of_each(outside, intake)
    return row[separate][first_of_each(group[inside[separate]], _ADDED_PER_CUT)]
