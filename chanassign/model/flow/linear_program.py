"""Fair flow where some links take turns, which makes it a linear program.

Its variables are the share of the time that each link sends in each direction, and the fair rate.
Flow is conserved at every site but the gateways. A *limit* is a set of links whose shares may sum
to at most its airtime. Limits are given as three arrays: entry k puts link `link[k]` into limit
`limit[k]`, and `airtime` has a value for each limit.

The best flow within a limit on hops is hard to find. While a route is too long, the program is
solved again without some of that route's steps that lead no nearer to a gateway.
"""

from collections.abc import Mapping
from typing import Any, TypeAlias

import attrs
import numpy as np

from chanassign.base.arrays import BoolArray, FloatArray, IntArray
from chanassign.base.errors import NoPlanError
from chanassign.model.flow.fair_rate import served_sources
from chanassign.model.flow.hops import fewest_hops, longest_routes
from chanassign.model.network.network import Network

_OPTIONS = {
    "output_flag": False,
    "simplex_strategy": 4,  # Primal: no flow at all is a feasible start.
    "primal_feasibility_tolerance": 1e-10,
    "dual_feasibility_tolerance": 1e-10,
}
_FEW_LINKS = 600  # On fewer, presolving takes longer than it saves.
_DENSE, _LONG_LIMIT = 50_000, 50  # Entries in all limits, and in one, above which that one waits.
_ROWS_AT_A_TIME = 10
_IDLE = 1e-11  # A smaller share of the time is rounding.

_Limits: TypeAlias = tuple[IntArray, IntArray, FloatArray]


class FlowProgram:
    """The flows over some links. Their capacities are scaled to at most 1, and demand to 1."""

    def __init__(
        self, network: Network, pairs: IntArray, capacity: FloatArray, unit_mbps: float = 1.0
    ) -> None:
        self._links = len(pairs)  # The network's cables follow, and are in no limit.
        scale = capacity.max(initial=0) or 1.0
        pairs = np.concatenate([pairs, network.cable_pairs])
        capacity = np.append(capacity, network.cable_mbps / unit_mbps)
        self._network, self._capacity, self._scale = network, capacity, scale
        self._unit_mbps = unit_mbps
        self._arcs = np.concatenate([pairs, pairs[:, ::-1]])
        self._weights = network.demand_weights * served_sources(network, pairs)
        self._unit = float(scale / self._weights.sum()) if self._weights.any() else 0.0

    def fair_rate(self, limit: IntArray, link: IntArray, airtime: FloatArray) -> float:
        """Return the highest fair rate within the limits, over any number of hops."""
        return self._unit and float(self._solver((limit, link, airtime)).solve()[-1]) * self._unit

    def fair_flow(
        self, limit: IntArray, link: IntArray, airtime: FloatArray
    ) -> tuple[float, FloatArray]:
        """Return that rate, and the flows that reach it with the least airtime.

        If their routes are too long, the rate may be lower. It is at least that of any flows that
        use every link from its first node, if those keep to `max_hops`.
        """
        limits, count = (limit, link, airtime), len(self._arcs)
        best = self._flow(limits)
        if self._too_long(best[1]).any():
            backward = np.arange(count) - count // 2
            tries = np.ones(count, dtype=np.bool_), (backward < 0) | (backward >= self._links)
            best = max((self._shortened(limits, each) for each in tries), key=lambda each: each[0])
        return best[0], best[1][: self._links]

    def _shortened(self, limits: _Limits, allowed: BoolArray) -> tuple[float, FloatArray]:
        while True:
            rate, flow = self._flow(limits, allowed)
            if not (too_long := self._too_long(flow)).any():
                return rate, flow
            hops = fewest_hops(self._network, self._arcs[allowed])[self._arcs]
            if not len(detours := np.flatnonzero(too_long & (hops[:, 0] <= hops[:, 1]))):
                return 0.0, 0 * flow
            lightest_first = detours[np.argsort(np.abs(flow[detours % len(flow)]), kind="stable")]
            allowed[lightest_first[: (len(detours) + 1) // 2]] = False

    def _too_long(self, flow: FloatArray) -> BoolArray:
        """Mark the arcs of the radio links that are on a route of too many hops."""
        network, links = self._network, self._links
        if network.max_hops is None:
            return np.zeros(len(self._arcs), dtype=np.bool_)
        cable_flow = flow[links:]
        if network.cables:  # A plan takes these flows from its links' flows, so do the same.
            out, into = (
                np.bincount(end, cable_flow, len(network.nodes)) for end in network.cable_pairs.T
            )
            cable_flow = cable_flows(network, (out - into) * self._unit_mbps) / self._unit_mbps
        hops = longest_routes(network, self._arcs[:links], flow[:links], cable_flow)
        over = np.pad(hops > network.max_hops, (0, len(cable_flow)))
        return np.append(over & (flow > 0), over & (flow < 0))

    def _flow(self, limits: _Limits, allowed: BoolArray | bool = True) -> tuple[float, FloatArray]:
        (limit, link, airtime), count = limits, len(self._arcs)
        if not self._unit or not (rate := (solver := self._solver(limits, allowed)).solve()[-1]):
            return 0.0, np.zeros(len(self._capacity))
        solver.highs.changeColBounds(count, *[rate * (1 - 1e-12)] * 2)
        solver.highs.changeColsCost(count, np.arange(count, dtype=np.int32), np.ones(count))
        net = np.subtract(*solver.solve()[:-1].reshape(2, -1))
        net[np.abs(net) <= _IDLE] = 0.0
        over = max(1, (np.bincount(limit, np.abs(net)[link], len(airtime)) / airtime).max())
        return float(rate * self._unit / over), net * self._capacity / over

    def _solver(self, limits: _Limits, allowed: BoolArray | bool = True) -> "_Solver":
        """Return a solver that raises the rate. Its rows are the sites, and then the limits."""
        arcs, count, sites = self._arcs, len(self._arcs), len(self._weights)
        (limit, link, airtime), is_gateway = limits, self._network.is_gateway
        waits = (np.bincount(limit, minlength=len(airtime)) > _LONG_LIMIT) & (len(limit) > _DENSE)
        long = waits[limit]
        waiting = None
        if long.any():
            waiting = _matrix((len(airtime), count // 2), (limit, link, 1.0)).tocsr()[waits]
        limit, link = limit[~long], link[~long]
        scaled = np.tile(self._capacity / self._scale, 2)
        matrix = _matrix(
            (sites + len(airtime), count + 1),
            (arcs[:, 0], np.arange(count), scaled),
            (arcs[:, 1], np.arange(count), -scaled),
            (np.arange(sites), count, -self._weights / self._weights.sum()),
            (sites + limit, link, 1.0),
            (sites + limit, link + count // 2, 1.0),
        )
        free = np.where(is_gateway, np.inf, 0.0)
        rows = np.append(-free, np.full(len(airtime), -np.inf)), np.append(free, airtime)
        most = np.append(~is_gateway[arcs[:, 0]] * (scaled > 0) * allowed, np.inf)
        solver = _loaded(matrix, rows, np.append(np.zeros(count), -1.0), most, _OPTIONS)
        solver.setOptionValue("presolve", "off" if len(self._capacity) < _FEW_LINKS else "on")
        return _Solver(solver, waiting, airtime[waits])


@attrs.define
class _Solver:
    """HiGHS, with long limits that are added only once a solution breaks them.

    Among 1,000 omnis each link has hundreds of rivals, but few limits bind. Generating those rows
    on demand gives the same optimum in a small part of the time.

    Attributes:
        waiting: Shape (limits, links), sparse: the limits that HiGHS does not have yet, if any.
        airtime: Shape (limits,): theirs.
    """

    highs: Any
    waiting: Any
    airtime: FloatArray

    def solve(self) -> FloatArray:
        """Return the value of each column, within all limits."""
        from scipy.sparse import hstack

        while True:
            columns = _solved(self.highs)
            if not len(self.airtime):
                return columns
            fullness = self.waiting @ columns[:-1].reshape(2, -1).sum(axis=0) / self.airtime
            if fullness.max() <= 1 + _IDLE:
                return columns
            added = np.zeros(len(fullness), dtype=np.bool_)
            added[np.argsort(-fullness, kind="stable")[:_ROWS_AT_A_TIME]] = True
            rows, most = hstack([self.waiting[added]] * 2, format="csr"), self.airtime[added]
            entries = rows.nnz, rows.indptr, rows.indices, rows.data
            self.highs.addRows(len(most), np.full(len(most), -np.inf), most, *entries)
            self.waiting, self.airtime = self.waiting[~added], self.airtime[~added]


def _loaded(
    matrix: Any,
    rows: tuple[FloatArray, FloatArray],
    cost: FloatArray,
    most: FloatArray,
    options: Mapping[str, Any],
) -> Any:
    """Return HiGHS, loaded to minimize `cost` over variables from 0 to `most`.

    `rows` has the lowest and the highest value of each row of the sparse `matrix`.
    """
    import highspy

    solver, none = highspy.Highs(), np.zeros(0)
    for name, value in options.items():
        solver.setOptionValue(name, value)
    solver.addRows(matrix.shape[0], *rows, 0, none, none, none)
    entries = matrix.nnz, matrix.indptr, matrix.indices, matrix.data
    solver.addCols(len(cost), cost, np.zeros(len(cost)), most, *entries)
    return solver


def _solved(solver: Any) -> FloatArray:
    solver.run()
    if (status := solver.modelStatusToString(solver.getModelStatus())) != "Optimal":
        raise NoPlanError(f"no plan was found: the flows could not be solved ({status})")
    return np.array(solver.getSolution().col_value)


def _matrix(shape: tuple[int, int], *blocks: tuple[Any, Any, Any]) -> Any:
    """Return a sparse matrix from blocks of rows, columns and values, which broadcast."""
    from scipy.sparse import coo_array

    entries = (np.broadcast_arrays(*block) for block in blocks)
    row, column, value = map(np.concatenate, zip(*entries, strict=True))
    return coo_array((value, (row, column)), shape=shape).tocsc()


def cable_flows(network: Network, surplus_mbps: FloatArray) -> FloatArray:
    """Shape (cables,): the least flows that take each site's surplus away; zeros if none can."""
    count, sites = len(network.cables), ~network.is_gateway
    arcs, column = (
        np.concatenate([network.cable_pairs, network.cable_pairs[:, ::-1]]),
        np.arange(2 * count),
    )
    sites &= np.isin(np.arange(len(sites)), arcs)
    sent = _matrix((len(sites), 2 * count), (arcs[:, 0], column, 1.0), (arcs[:, 1], column, -1.0))
    most = np.tile(network.cable_mbps, 2) * ~network.is_gateway[arcs[:, 0]] * (1 + 1e-10)
    rows = surplus_mbps[sites], surplus_mbps[sites]
    options = {"output_flag": False}
    try:
        found = _solved(
            _loaded(sent.tocsr()[sites].tocsc(), rows, np.ones(2 * count), most, options)
        )
    except NoPlanError:
        return np.zeros(count)
    flow_mbps = np.subtract(*found.clip(0, most).reshape(2, -1))  # It may pass a bound by rounding.
    return np.where(np.abs(flow_mbps) > _IDLE, flow_mbps, 0.0)
