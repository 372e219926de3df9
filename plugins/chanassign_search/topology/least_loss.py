"""The topology `least-loss`."""

import attrs
import numpy as np

from chanassign import Network, TopologyProblem, Ways, parameter
from chanassign.toolkit import BoolArray, IntArray, pair_places
from chanassign_search.topology.cuts import join_clusters, widen_cuts
from chanassign_search.topology.pool import Pool, first_of_each

_MOST_WIDENINGS = 4  # Each doubles the neighbors.
_TRIED = 3  # Links that are asked whether they close, for each that a site wants.


@attrs.frozen(kw_only=True)
class LeastLoss:
    """Links that can close, by path loss, with enough ways toward the gateways to fill them."""

    min_neighbors: int = parameter(10, help="Neighbors to pick with fewer radios.", at_least=1)
    spare: float = parameter(
        4.0, help="Offer this many times the links that a cut needs.", at_least=1, at_most=100
    )

    def candidates(self, problem: TopologyProblem) -> IntArray:
        network, pool = problem.network, Pool(problem)
        scale = 1 << min(problem.widening, _MOST_WIDENINGS)
        wanted = np.maximum(network.radios, min(self.min_neighbors, len(network.nodes))) * scale
        _pick(pool, np.ones(pool.pairs.shape, dtype=np.bool_), wanted)
        if network.sectors:
            _pick(
                pool,
                _facing_a_sector(pool, network),
                np.full_like(wanted, self.min_neighbors * scale),
            )
        join_clusters(pool, network)
        for share in sorted({1.0, 1 / self.spare}, reverse=True):
            widen_cuts(pool, network, share)
        return np.concatenate([pool.pairs[pool.chosen], problem.installed])


def _pick(pool: Pool, picking: BoolArray, wanted: IntArray) -> None:
    """Let each site choose its best links that close. `picking` marks the ends that may."""
    row, end = np.nonzero(picking)
    site = pool.pairs[row, end]
    tried = first_of_each(site, _TRIED * wanted[site])
    row, site = row[tried], site[tried]
    found = np.isin(row, pool.closing(np.unique(row)))
    pool.chosen[row[found][first_of_each(site[found], wanted[site[found]])]] = True


def _facing_a_sector(pool: Pool, network: Network) -> BoolArray:
    """Shape (pairs, 2): mark each end that a sector at the other end covers."""
    rows = np.flatnonzero(np.isin(pool.pairs, network.sector_sites).any(axis=1))
    ways = Ways.between(network, pool.pairs[rows])
    ways, facing = ways[ways.on_sector], np.zeros(pool.pairs.shape, dtype=np.bool_)
    np.logical_or.at(facing, rows[pair_places(ways.pairs, pool.pairs[rows])], ways.own_ends)
    return facing
