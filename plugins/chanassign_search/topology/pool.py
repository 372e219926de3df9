"""The pairs of sites that `least-loss` chooses from, in the order of their loss."""

import numpy as np

from chanassign import Network, TopologyProblem
from chanassign.toolkit import BoolArray, FloatArray, IntArray, pair_places

_ALL_PAIRS_UP_TO = 1500  # Sites.
_NEAREST = 32  # In a larger network, at each scale.
_THINNING = 6  # From one scale to the next.


class Pool:
    """Pairs by rising loss. Whether one closes is asked only once it is in question."""

    def __init__(self, problem: TopologyProblem) -> None:
        self._problem, pairs = problem, _pairs(problem.network)
        loss_db = problem.loss_db(pairs)
        order = np.argsort(loss_db, kind="stable")[: np.isfinite(loss_db).sum()]
        self.pairs: IntArray = pairs[order]
        self.capacity: FloatArray = np.full(len(order), np.nan)  # Of the best way, where known.
        self.chosen: BoolArray = np.zeros(len(order), dtype=np.bool_)

    def closing(self, rows: IntArray) -> IntArray:
        """Return those of these rows that can close in some way."""
        if len(new := rows[np.isnan(self.capacity[rows])]):
            ways = self._problem.ways(self.pairs[new])
            self.capacity[new] = 0.0
            np.maximum.at(
                self.capacity, new[pair_places(ways.pairs, self.pairs[new])], ways.capacity
            )
        return rows[self.capacity[rows] > 0]


def first_of_each(group: IntArray, most: IntArray | int) -> BoolArray:
    """Mark the first `most` rows of each group. `most` is one number, or one for each row."""
    order = np.argsort(group, kind="stable")
    rank = np.empty(len(group), dtype=np.int64)
    rank[order] = np.arange(len(group)) - group[order].searchsorted(group[order])
    return np.asarray(rank < most)


def _pairs(network: Network) -> IntArray:
    """Return every pair; or each site's nearest among all, and among ever fewer of the highest."""
    from scipy.spatial import KDTree

    size = len(network.nodes)
    if size <= _ALL_PAIRS_UP_TO:
        return np.column_stack(np.triu_indices(size, 1))
    prominent = np.lexsort((network.site_keys, -network.column("height_m"), ~network.is_gateway))
    keys = []
    while len(prominent) > 1:
        count = min(_NEAREST, len(prominent))
        near = prominent[
            KDTree(network.positions_m[prominent]).query(network.positions_m, count)[1]
        ]
        site = np.arange(size)[:, None]
        keys.append((np.minimum(site, near) * size + np.maximum(site, near))[site != near])
        prominent = prominent[: len(prominent) // _THINNING]
    return np.column_stack(np.divmod(np.unique(np.concatenate(keys)), size))
