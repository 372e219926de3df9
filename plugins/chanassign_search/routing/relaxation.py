"""The linear relaxation of routing, in which a site's radios divide their time among any links."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from chanassign import Ways
from chanassign.toolkit import BoolArray, FloatArray, IntArray, off_the_clock, served_sources

_HOP_COST = 0.01  # The share of the throughput that one more hop for all traffic must gain.
_FLOW_TOLERANCE = 1e-9  # A smaller flow is a rounding error.


class Solution(NamedTuple):
    """An optimum of the relaxation.

    Attributes:
        objective: The scaled throughput, less the cost of hops.
        fair_rate: The fair rate, in the unit of the links' capacities.
        flow: Shape (ways,): the scaled flow of each link, summed over both directions.
        used: Shape (ways,): whether the link has flow.
    """

    objective: float
    fair_rate: float
    flow: FloatArray
    used: BoolArray


class Relaxation:
    """One linear program over all candidate links, solved repeatedly from its last basis.

    The columns are the share of the time that each link sends in each direction, and then the
    throughput. The rows are each site's flow balance, each cell's airtime, and the time of each
    site's radios. Capacities are scaled so that the largest of a radio link is 1.

    Attributes:
        ways: The candidate links.
        solves: How many times the program has been solved.
    """

    def __init__(self, ways: Ways) -> None:
        with off_the_clock():
            import highspy

        network, with_cables = ways.network, ways.with_cables()
        demand = network.demand_weights * served_sources(network, ways.pairs)
        self.ways = ways
        self.solves = 0
        self._fair_rate_unit = ways.capacity.max() / demand.sum()
        self._capacity = with_cables.capacity / ways.capacity.max()
        self._may_send = ~network.is_gateway[with_cables.pairs.T]  # By direction and link.

        matrix = _constraint_matrix(ways, self._capacity, demand)
        lower, upper = _row_bounds(ways)
        cost = np.append(np.tile(_HOP_COST * self._capacity, 2), -1.0)  # HiGHS minimizes.
        entries = matrix.nnz, matrix.indptr, matrix.indices, matrix.data
        empty = np.zeros(0)

        self._solver = solver = highspy.Highs()
        solver.setOptionValue("output_flag", False)
        solver.setOptionValue("presolve", "off")
        solver.addRows(len(upper), lower, upper, 0, empty, empty, empty)
        solver.addCols(len(cost), cost, np.zeros(len(cost)), np.full(len(cost), np.inf), *entries)

    def solve(self, allowed: BoolArray) -> Solution:
        """Return the best flows over the cables and the candidate links that are `allowed`."""
        solver, count = self._solver, len(self._capacity)
        with_cables = np.append(allowed, np.ones(count - len(allowed)))
        upper = (self._may_send * with_cables).ravel()
        columns = np.arange(2 * count, dtype=np.int32)
        solver.changeColsBounds(len(columns), columns, np.zeros(len(columns)), upper)
        solver.run()
        self.solves += 1
        values = np.array(solver.getSolution().col_value)
        time, throughput = values[:-1].reshape(2, -1).sum(axis=0), values[-1]
        flow = (time * self._capacity)[: len(allowed)]
        return Solution(
            objective=-solver.getObjectiveValue(),
            fair_rate=throughput * self._fair_rate_unit,
            flow=flow,
            used=allowed & (flow > _FLOW_TOLERANCE),
        )


def _constraint_matrix(ways: Ways, capacity: FloatArray, demand: FloatArray) -> Any:
    """Return the sparse matrix of the program. `capacity` includes the cables."""
    with off_the_clock():
        from scipy.sparse import block_array, coo_array

    sites, links = len(ways.network.nodes), np.arange(len(capacity))

    def block(height: int, row: IntArray, link: IntArray, value: ArrayLike = 1.0) -> Any:
        values = np.broadcast_to(value, len(row))
        return coo_array((values, (row, link)), shape=(height, len(links)))

    ends = ways.with_cables().pairs.T.ravel()
    sent = block(sites, ends, np.tile(links, 2), np.append(capacity, -capacity))
    cells = block(ways.cell.max() + 1, ways.cell, links[: len(ways)])
    radios = block(sites, ways.pairs[ways.own_ends], np.nonzero(ways.own_ends)[0])
    demand_share = coo_array(-demand[:, None] / demand.sum())
    return block_array(
        [[sent, -sent, demand_share], [cells, cells, None], [radios, radios, None]], format="csc"
    )


def _row_bounds(ways: Ways) -> tuple[FloatArray, FloatArray]:
    """Return the lower and the upper bound of each row. A gateway's flow need not balance."""
    network = ways.network
    cell_airtime = ways.airtime[np.unique(ways.cell, return_index=True)[1]]
    intake = np.where(network.is_gateway, np.inf, 0.0)
    lower = np.append(-intake, np.full(len(cell_airtime) + len(network.nodes), -np.inf))
    return lower, np.concatenate([intake, cell_airtime, network.radios])
