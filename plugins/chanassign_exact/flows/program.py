"""The linear program for the highest throughput, and the bound that any dual values give.

The links are divided into *domains*, such as channels, that do not interfere with each other. The
variables are the throughput, the time for which each link sends in each direction, and the time
x(S) of each feasible set S within a domain. The program maximizes the throughput, such that:

- Flow is conserved, with each site sending its share of the throughput.
- A link sends only during the sets that hold it, and a cable at most all the time.
- The x(S) of each domain sum to at most its airtime.
- The links in each *limit*, such as those of a sector, share that limit's airtime.

The bound follows from weak duality for the maximum concurrent flow. Put any prices on the links'
time and on the limits. Every bit then pays at least the cost of its cheapest route to a gateway,
and all bits together can pay at most what the limits and the heaviest sets' time are worth.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import attrs
import numpy as np

from chanassign import Ways
from chanassign.toolkit import BoolArray, FloatArray, IntArray
from chanassign_exact.budget import Budget
from chanassign_exact.master import Master, Solution

_SAFETY = 1e-10  # Covers the rounding of the sums along a route, and over the sites and limits.
_IDLE = 1e-9  # A smaller share of the time is rounding.
_REWEIGHTINGS = 3
_SMALL_SHARE = 0.01  # Reweighting treats any smaller share of the time as about this large.


class Limits(NamedTuple):
    """Some limits on airtime. Entry k counts link `link[k]` against the limit `limit[k]`.

    Attributes:
        usage: For each entry, or for all: the airtime that a unit of the link's time takes.
        airtime: For each limit: the airtime that its links share.
    """

    limit: IntArray
    link: IntArray
    usage: FloatArray | float
    airtime: FloatArray


@attrs.frozen(kw_only=True, eq=False)
class Flows:
    """A solution of the restricted program.

    Attributes:
        throughput_mbps: What the known sets carry.
        flow_mbps: Shape (links,): the flow of each link, negative if it runs from the second site.
        sets: Shape (sets, links): the sets that are given time.
        share: Shape (sets,): the time of each.
    """

    throughput_mbps: float
    flow_mbps: FloatArray
    sets: BoolArray
    share: FloatArray


@attrs.frozen(kw_only=True, eq=False)
class Prices:
    """The dual values of a solution, in the terms that pricing and the bound need.

    Attributes:
        weight: Shape (links,): the price of each link's time.
        set_price: Shape (domains,): a set improves the solution if it is heavier than this.
        base_mbps: The bound if no set had any weight.
        mbps_per_weight: Shape (domains,): what each unit of the heaviest set's weight adds to that.
    """

    weight: FloatArray
    set_price: FloatArray
    base_mbps: float
    mbps_per_weight: FloatArray

    def bound_mbps(self, heaviest: FloatArray) -> float:
        """Return a throughput that no solution passes, if no set of a domain is heavier."""
        return (self.base_mbps + float(self.mbps_per_weight @ heaviest)) * (1 + _SAFETY)


class FlowProgram:
    """The program in HiGHS. Its rows are the links, sites, limits and domains, in that order.

    Attributes:
        domain: Shape (links,): the index of each link's domain.
    """

    def __init__(
        self,
        ways: Ways,
        demand: FloatArray,
        limits: Sequence[Limits],
        domain: IntArray,
        domain_airtime: FloatArray,
        budget: Budget,
    ) -> None:
        """Start with no sets.

        Args:
            ways: The links, each with the Mbit/s that it carries while it sends.
            demand: Shape (sites,). Only its proportions count.
            limits: Any further limits on the links' time.
            domain: Shape (links,): the index of each link's domain.
            domain_airtime: Shape (domains,).
            budget: Each solve is charged to it.
        """
        self.domain, self._domain_airtime = domain, domain_airtime
        self._links, self._unit_mbps = len(ways), float(ways.capacity.max())
        self._is_gateway, self._demand = ways.network.is_gateway, demand / demand.sum()
        self._limit_matrix, self._limit_airtime = _stacked(limits, ways)

        # An arc is a link or a cable in one direction: first all forward, and then all backward.
        ways = ways.with_cables()
        self._arc_ends = np.concatenate([ways.pairs, ways.pairs[:, ::-1]])
        self._arc_link = np.tile(np.arange(len(ways)), 2)
        self._arc_capacity = ways.capacity[self._arc_link] / self._unit_mbps

        balance = np.where(self._is_gateway, np.inf, 0.0)
        airtime = np.append(self._limit_airtime, domain_airtime)
        lower = np.concatenate([np.zeros(self._links), -balance, np.full(len(airtime), -np.inf)])
        upper = np.concatenate([np.full(self._links, np.inf), balance, airtime])
        self._first_domain_row = len(lower) - len(domain_airtime)
        self._master = Master(self._links, lower, upper, budget)
        self._master.add_other_columns(self._flow_columns())
        self.allow(np.ones((len(ways), 2), dtype=np.bool_))
        self.maximize()

    def allow(self, directions: BoolArray) -> None:
        """Say which links and cables may carry flow, with shape (links + cables, 2).

        The first column is for flow from the first site. No flow ever leaves a gateway.
        """
        self._open_arcs = directions.T.ravel() & ~self._is_gateway[self._arc_ends[:, 0]]
        self._require_throughput(0.0)

    def maximize(self, airtime_cost: float = 0.0) -> None:
        """Maximize the throughput, less a cost, in link capacities, for the links' sending time."""
        self._require_throughput(0.0)
        by_radio = self._arc_link < self._links
        self._master.set_costs(np.append(airtime_cost * by_radio, -1.0), 0.0)

    def add(self, sets: BoolArray) -> int:
        """Add sets of shape (sets, links), each within a domain. Return how many were new."""
        domain_row = self._first_domain_row + self.domain[sets.argmax(axis=1)]
        return self._master.add_sets(sets, cost=0.0, extra_row=domain_row)

    def solve(self) -> tuple[Flows, Prices]:
        """Solve the program over the known sets.

        Raises:
            OutOfBudgetError: The budget ran out first.
        """
        solution = self._master.solve()
        return self._flows(solution), self._prices(solution.dual)

    def simplified(self, throughput_mbps: float) -> Flows:
        """Return a solution with this throughput that uses little airtime, few links and few sets.

        Each link and set costs the inverse of its time in the solution before, which drives the
        small ones to zero (reweighted ℓ₁ minimization). Call `maximize` before solving again.
        """
        self._require_throughput(throughput_mbps * (1 - _IDLE))
        arc_cost, set_cost = 1.0 * (self._arc_link < self._links), np.zeros(len(self._master.sets))
        for _ in range(_REWEIGHTINGS + 1):
            self._master.set_costs(np.append(arc_cost, 0.0), set_cost)
            solution = self._master.solve(trim=False)
            arc_cost = np.sign(arc_cost) / (solution.other[:-1] + _SMALL_SHARE)
            set_cost = np.full(len(set_cost), 0.1 / _SMALL_SHARE)
            set_cost[solution.index] = 0.1 / (solution.share + _SMALL_SHARE)
        return self._flows(solution)

    def _require_throughput(self, least_mbps: float) -> None:
        lower = np.append(np.zeros(len(self._open_arcs)), least_mbps / self._unit_mbps)
        self._master.bound_others(lower, np.where(np.append(self._open_arcs, True), np.inf, 0.0))

    def _flows(self, solution: Solution) -> Flows:
        forward, backward = solution.other[:-1].reshape(2, -1)[:, : self._links]
        time = np.where(np.abs(forward - backward) > _IDLE, forward - backward, 0.0)
        return Flows(
            throughput_mbps=float(solution.other[-1]) * self._unit_mbps,
            flow_mbps=time * self._arc_capacity[: self._links] * self._unit_mbps,
            sets=solution.sets,
            share=solution.share,
        )

    def _prices(self, dual: FloatArray) -> Prices:
        limit_price = (-dual[self._links + len(self._demand) : self._first_domain_row]).clip(0)
        limits_charge = self._limit_matrix.T @ limit_price
        weight = np.pad(dual[: self._links].clip(0), (0, len(limits_charge) - self._links))
        route_cost = self._cheapest_routes(limits_charge + weight)

        # A link's weight can be lowered for as long as that makes no route cheaper.
        tail, head = route_cost.clip(max=1e100)[self._arc_ends.T]
        saving = ((tail - head) * self._arc_capacity * self._open_arcs).reshape(2, -1).max(axis=0)
        weight = np.minimum(weight, (saving - limits_charge).clip(0))
        route_cost = self._cheapest_routes(limits_charge + weight)

        sending = self._demand > 0
        mean_cost = max(float(self._demand[sending] @ route_cost[sending]), 1e-100)
        return Prices(
            weight=weight[: self._links],
            set_price=(-dual[self._first_domain_row :]).clip(0),
            base_mbps=self._unit_mbps * float(limit_price @ self._limit_airtime) / mean_cost,
            mbps_per_weight=self._unit_mbps * self._domain_airtime / min(mean_cost, 1e100),
        )

    def _cheapest_routes(self, link_price: FloatArray) -> FloatArray:
        """Shape (sites,): the cost of the cheapest route to a gateway, by Bellman–Ford."""
        arc_cost = (link_price[self._arc_link] / self._arc_capacity)[self._open_arcs]
        cost, (tail, head) = (
            np.where(self._is_gateway, 0.0, np.inf),
            self._arc_ends[self._open_arcs].T,
        )
        while ((through := arc_cost + cost[head]) < cost[tail]).any():
            np.minimum.at(cost, tail, through)
        return cost

    def _flow_columns(self) -> Any:
        """Return the columns for the time of each arc, and then that for the throughput."""
        from scipy import sparse

        arcs, sites, links = len(self._arc_link), len(self._demand), self._limit_matrix.shape[1]
        of_arc = _matrix(self._arc_link, np.arange(arcs), 1.0, (links, arcs))
        sent, received = (
            _matrix(end, np.arange(arcs), self._arc_capacity, (sites, arcs))
            for end in self._arc_ends.T
        )
        blocks: Any = [
            [-of_arc[: self._links], None],
            [sent - received, sparse.csr_array(-self._demand[:, None])],
            [self._limit_matrix @ of_arc, None],
        ]
        return sparse.block_array(blocks, format="csc")


def _stacked(limits: Sequence[Limits], ways: Ways) -> tuple[Any, FloatArray]:
    """Return one matrix of shape (limits, links + cables), with a limit added for each cable."""
    from scipy import sparse

    cables = np.arange(len(ways.network.cables))
    every = [*limits, Limits(cables, len(ways) + cables, 1.0, np.ones(len(cables)))]
    columns = len(ways) + len(cables)
    blocks = [
        _matrix(each.limit, each.link, each.usage, (len(each.airtime), columns)) for each in every
    ]
    return sparse.vstack(blocks, format="csr"), np.concatenate([each.airtime for each in every])


def _matrix(row: IntArray, column: IntArray, value: Any, shape: tuple[int, int]) -> Any:
    from scipy import sparse

    return sparse.csr_array((np.broadcast_to(value, len(row)), (row, column)), shape=shape)
