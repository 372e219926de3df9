"""The pairs of sites that `least-loss` chooses from, in the order of their path loss."""

import numpy as np

from chanassign import Network, TopologyProblem
from chanassign.toolkit import BoolArray, FloatArray, IntArray, pair_places

_ALL_PAIRS_UP_TO = 1500  # With up to this many sites, every pair is in the pool.
_NEAREST = 32  # With more, each site is paired with this many neighbors at each scale.
_THINNING = 6  # Each scale has this many times fewer sites than the one before.


class Pool:
    """Pairs of sites by rising path loss. A pair's link budget is computed only when needed.

    Attributes:
        pairs: Shape (pairs, 2): the pairs whose path loss is finite.
        capacity: Shape (pairs,): the capacity of the pair's best candidate link. It is 0 if no
            link closes, and NaN until it has been computed.
        chosen: Shape (pairs,): whether the pair has been chosen as a candidate.
    """

    def __init__(self, problem: TopologyProblem) -> None:
        self._problem = problem
        pairs = _pairs_to_consider(problem.network)
        loss_db = problem.loss_db(pairs)
        order = np.argsort(loss_db, kind="stable")[: np.isfinite(loss_db).sum()]
        self.pairs: IntArray = pairs[order]
        self.capacity: FloatArray = np.full(len(order), np.nan)
        self.chosen: BoolArray = np.zeros(len(order), dtype=np.bool_)

    def closing(self, rows: IntArray) -> IntArray:
        """Return those of the given rows whose sites can be joined by a link that closes."""
        unknown = rows[np.isnan(self.capacity[rows])]
        if len(unknown):
            ways = self._problem.ways(self.pairs[unknown])
            row_of_way = unknown[pair_places(ways.pairs, self.pairs[unknown])]
            self.capacity[unknown] = 0.0
            np.maximum.at(self.capacity, row_of_way, ways.capacity)
        return rows[self.capacity[rows] > 0]


def first_of_each(group: IntArray, count: IntArray | int) -> BoolArray:
    """Mark the first `count` entries of each group.

    Args:
        group: Shape (entries,): the group of each entry.
        count: One number for all groups, or one for each entry.
    """
    order = np.argsort(group, kind="stable")
    rank = np.empty(len(group), dtype=np.int64)
    rank[order] = np.arange(len(group)) - group[order].searchsorted(group[order])
    return np.asarray(rank < count)


def _pairs_to_consider(network: Network) -> IntArray:
    """Return every pair of sites, or for a large network, near pairs at several scales.

    Each site is paired with its nearest neighbors among all sites, and then among ever fewer
    prominent ones: the gateways first, and then the highest sites.
    """
    from scipy.spatial import KDTree

    size = len(network.nodes)
    if size <= _ALL_PAIRS_UP_TO:
        return np.column_stack(np.triu_indices(size, 1))
    prominent = np.lexsort((network.site_keys, -network.column("height_m"), ~network.is_gateway))
    site = np.arange(size)[:, None]
    keys = []  # Each pair is encoded as one number, so that duplicates are easy to drop.
    while len(prominent) > 1:
        tree = KDTree(network.positions_m[prominent])
        near = prominent[tree.query(network.positions_m, min(_NEAREST, len(prominent)))[1]]
        keys.append((np.minimum(site, near) * size + np.maximum(site, near))[site != near])
        prominent = prominent[: len(prominent) // _THINNING]
    return np.column_stack(np.divmod(np.unique(np.concatenate(keys)), size))
