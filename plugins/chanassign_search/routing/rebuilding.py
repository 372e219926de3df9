"""Raise the fair rate of routes over sectors, by large neighborhood search on a linear program.

Negotiation packs the airtime of sectors poorly, and the MILP takes long. This search starts from
valid routes. Each step releases the links at a few sites, and rebuilds them by *diving*: it solves
the linear relaxation, in which a site's radios may divide their time among any links, commits
to a heavily used link at each site that would need too many radios, and solves again. A dive is
abandoned as soon as the relaxation falls below the present routes. Routes that are no worse are
accepted, so the search can cross plateaus.

The objective is the fair rate, less a small price for each hop that traffic takes.
"""

from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from chanassign import Context, Ways
from chanassign.toolkit import (
    BoolArray,
    FloatArray,
    IntArray,
    off_the_clock,
    pair_places,
    served_sources,
)

_HOP_PRICE = 0.01  # The share of the throughput that one more hop for all traffic must gain.
_RELEASED_SITES = 2, 6  # The fewest and the most in one step.
_TOLERATED_LOSS = 0.004  # The mean share of the objective that an accepted step may lose.
_NOISE = 0.2  # Flows are scaled at random, down to this, before the heaviest is committed.
_MANY_WAYS = 1000  # With more, the number of solves falls in proportion.
_IDLE = 1e-9  # A smaller flow is rounding.


def rebuilt(
    ways: Ways,
    built: BoolArray,
    enough: float,
    solves: int,
    context: Context,
    locked: BoolArray | None = None,
) -> BoolArray:
    """Return which ways to build for a higher fair rate: at worst, those that are `built`.

    The network's limit on hops is not considered.

    Args:
        ways: To choose from.
        built: Shape (ways,): routes that serve every source within the sites' radios.
        enough: A fair rate at which to stop, in the unit of the ways' capacities.
        solves: How many linear programs may be solved. Among many ways, fewer are.
        context: For randomness and the clock.
        locked: Shape (ways,): those of these that are built must stay.
    """
    rng, relaxation = context.rng, _Relaxation(ways)
    locked = built & (False if locked is None else locked)
    solves = min(solves, solves * _MANY_WAYS // len(ways))
    best = current = relaxation.solve(built)._replace(used=built)
    while relaxation.solves < solves and not context.should_stop():
        if current.fair_rate >= enough * (1 - 1e-7):
            return current.used
        released = np.isin(ways.pairs, _nearby_sites(ways, current.used, rng)).any(axis=1)
        least = current.objective * (1 - rng.exponential(_TOLERATED_LOSS))
        if found := _dive(relaxation, (current.used & ~released) | locked, least, rng):
            current = found._replace(used=found.used | locked)
            best = max(best, current, key=lambda each: each.objective)
    return best.used


class _Solution(NamedTuple):
    objective: float
    fair_rate: float
    flow: FloatArray  # By way, in either direction.
    used: BoolArray  # By way.


class _Relaxation:
    """One linear program over all ways, which is solved again and again from its last basis.

    Its columns are the share of the time that each way sends in each direction, and the
    throughput. Its rows are each site's flow balance, each cell's airtime, and the time of each
    site's radios. Capacities are scaled to at most 1.
    """

    def __init__(self, ways: Ways) -> None:
        with off_the_clock():
            import highspy
            from scipy.sparse import block_array, coo_array

        network, every = ways.network, ways.with_cables()
        sites, count, cell = len(network.nodes), len(every), ways.cell
        weights = network.demand_weights * served_sources(network, ways.pairs)
        self.ways, self.solves = ways, 0
        self._unit = ways.capacity.max() / weights.sum()
        self._capacity = capacity = every.capacity / ways.capacity.max()
        self._may_send = ~network.is_gateway[every.pairs.T]

        def by_way(height: int, row: IntArray, way: IntArray, value: ArrayLike = 1.0) -> Any:
            return coo_array((np.broadcast_to(value, len(row)), (row, way)), shape=(height, count))

        ends, each = every.pairs.T.ravel(), np.arange(count)
        sent = by_way(sites, ends, np.tile(each, 2), np.append(capacity, -capacity))
        cells = by_way(cell.max() + 1, cell, each[: len(ways)])
        radios = by_way(sites, ways.pairs[ways.own_ends], np.nonzero(ways.own_ends)[0])
        demand = coo_array(-weights[:, None] / weights.sum())
        matrix = block_array(
            [[sent, -sent, demand], [cells, cells, None], [radios, radios, None]], format="csc"
        )
        airtime = ways.airtime[np.unique(cell, return_index=True)[1]]
        intake = np.where(network.is_gateway, np.inf, 0.0)
        least = np.append(-intake, np.full(len(airtime) + sites, -np.inf))
        most, none = np.concatenate([intake, airtime, network.radios]), np.zeros(0)
        cost = np.append(np.tile(_HOP_PRICE * capacity, 2), -1.0)
        entries = matrix.nnz, matrix.indptr, matrix.indices, matrix.data

        self._solver = solver = highspy.Highs()
        solver.setOptionValue("output_flag", False)
        solver.setOptionValue("presolve", "off")
        solver.addRows(len(most), least, most, 0, none, none, none)
        solver.addCols(len(cost), cost, np.zeros(len(cost)), np.full(len(cost), np.inf), *entries)

    def solve(self, allowed: BoolArray) -> _Solution:
        """Return the best flows over the cables and the ways that are `allowed`."""
        solver, count = self._solver, len(self._capacity)
        most = (self._may_send * np.append(allowed, np.ones(count - len(allowed)))).ravel()
        solver.changeColsBounds(2 * count, np.arange(2 * count, dtype=np.int32), 0 * most, most)
        solver.run()
        self.solves += 1
        columns = np.array(solver.getSolution().col_value)
        flow = (columns[:-1].reshape(2, -1).sum(axis=0) * self._capacity)[: len(allowed)]
        used = allowed & (flow > _IDLE)
        return _Solution(-solver.getObjectiveValue(), columns[-1] * self._unit, flow, used)


def _nearby_sites(ways: Ways, built: BoolArray, rng: np.random.Generator) -> IntArray:
    """Draw a few sites that candidate links join, beginning at the end of a built link."""
    sites = rng.choice(ways.pairs[built].ravel(), 1)
    for _ in range(rng.integers(*_RELEASED_SITES, endpoint=True) - 1):
        neighbors = np.setdiff1d(ways.pairs[(ways.pairs == rng.choice(sites)).any(axis=1)], sites)
        sites = np.append(sites, rng.permutation(neighbors)[:1])
    return sites


def _dive(
    relaxation: _Relaxation, committed: BoolArray, least: float, rng: np.random.Generator
) -> _Solution | None:
    """Complete the `committed` ways to valid routes, unless the objective falls below `least`."""
    ways, committed = relaxation.ways, committed.copy()
    radios, pair = ways.network.radios, pair_places(ways.pairs, ways.pairs)

    def takes_a_radio_at(sites: BoolArray) -> BoolArray:
        return np.asarray((ways.own_ends & sites[ways.pairs]).any(axis=1))

    while True:
        possible = ~takes_a_radio_at(ways[committed].radios_used >= radios)
        found = relaxation.solve(committed | (possible & ~np.isin(pair, pair[committed])))
        if found.objective <= max(least, 0):
            return None
        contested = takes_a_radio_at(ways[found.used | committed].radios_used > radios)
        contested |= np.bincount(pair, found.used)[pair] > 1  # A pair is joined in one way.
        contested &= found.used & ~committed
        if not contested.any():
            return found if _serves_all(ways, found.used) else None
        committed[(found.flow * contested * rng.uniform(_NOISE, 1, len(ways))).argmax()] = True


def _serves_all(ways: Ways, used: BoolArray) -> bool:
    """A source with a tiny demand can lose its link to rounding."""
    served = partial(served_sources, ways.network)
    return np.array_equal(served(ways.pairs[used]), served(ways.pairs))
