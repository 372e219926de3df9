"""Fair flow where the links of a cell take turns, which makes it a linear program.

Its variables are the share of the time that each link sends in each direction, and the fair rate.
Flow is conserved at every site but the gateways, and each cell's shares sum to at most its airtime.
"""

from typing import TYPE_CHECKING, Any

import numpy as np

from chanassign.model.arrays import FloatArray
from chanassign.model.errors import NoPlanError
from chanassign.model.flow import served_sources

if TYPE_CHECKING:
    from chanassign.model.ways import Ways

_TOLERANCES = {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10}
_IDLE = 1e-11  # A smaller share of the time is rounding.


def fair_flow_in_cells(ways: "Ways") -> tuple[float, FloatArray]:
    """Return the fair rate, and the flows that reach it with the least airtime."""
    if not served_sources(ways.network, ways.pairs).any():
        return 0.0, np.zeros(len(ways))
    program = _Program(ways, count_radios=False)
    most = program.highest()
    there, back = program.least_time(most).reshape(2, -1)
    flow = np.where(np.abs(there - back) > _IDLE, there - back, 0.0) * ways.capacity
    over = max(1.0, float(ways.busy(flow).max()))
    return most * program.unit / over, flow / over


def fair_rate_bound_in_cells(ways: "Ways") -> float:
    """Return the fair rate if each site's radios could take turns among all its links."""
    if not served_sources(ways.network, ways.pairs).any():
        return 0.0
    program = _Program(ways, count_radios=True)
    return program.highest() * program.unit


class _Program:
    """The constraints. Capacities are scaled to at most 1, and the weights to a sum of 1."""

    def __init__(self, ways: "Ways", *, count_radios: bool) -> None:
        from scipy.sparse import coo_array, vstack

        network, count = ways.network, 2 * len(ways)
        arcs, column = np.concatenate([ways.pairs, ways.pairs[:, ::-1]]), np.arange(count)
        weights = network.demand_weights * served_sources(network, ways.pairs)
        capacity = np.tile(ways.capacity / ways.capacity.max(), 2)
        self.unit = float(ways.capacity.max() / weights.sum())

        def matrix(rows: int, *blocks: tuple[Any, Any, Any]) -> Any:
            entries = (np.broadcast_arrays(*block) for block in blocks)
            row, at, value = map(np.concatenate, zip(*entries, strict=True))
            return coo_array((value, (row, at)), shape=(rows, count + 1)).tocsr()

        size = len(network.nodes)
        self._conserved = matrix(
            size,
            (arcs[:, 0], column, capacity),
            (arcs[:, 1], column, -capacity),
            (np.arange(size), count, -weights / weights.sum()),
        )[~network.is_gateway]
        self._room = np.zeros(ways.cell.max() + 1)
        self._room[ways.cell] = ways.airtime
        self._taken = matrix(len(self._room), (np.tile(ways.cell, 2), column, 1.0))
        if count_radios:
            own = np.tile(ways.own_ends, (2, 1)), np.tile(ways.pairs, (2, 1))
            radios = matrix(size, (own[1][own[0]], np.nonzero(own[0])[0], 1.0))
            self._taken = vstack([self._taken, radios])
            self._room = np.append(self._room, network.radios)
        self._limits = np.zeros((count + 1, 2))
        self._limits[:, 1] = np.append(~network.is_gateway[arcs[:, 0]] * (capacity > 0), np.inf)

    def highest(self) -> float:
        """Return the highest throughput."""
        return float(self._solve(np.append(np.zeros(len(self._limits) - 1), -1.0))[-1])

    def least_time(self, throughput: float) -> FloatArray:
        """Return the shares of the time that carry this throughput with the least sum."""
        self._limits[-1] = throughput * (1 - 1e-12)
        return self._solve(np.ones(len(self._limits)))[:-1]

    def _solve(self, cost: FloatArray) -> FloatArray:
        from scipy.optimize import linprog

        zeros = np.zeros(self._conserved.shape[0])
        rows = {"A_ub": self._taken, "b_ub": self._room, "A_eq": self._conserved, "b_eq": zeros}
        arguments: Any = {"bounds": self._limits, "method": "highs-ds", "options": _TOLERANCES}
        result = linprog(cost, **rows, **arguments)
        if result.x is None:
            raise NoPlanError(
                f"no plan was found: the flows could not be solved ({result.message})"
            )
        return np.asarray(result.x)
