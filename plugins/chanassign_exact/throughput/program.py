"""The linear program that bounds the throughput, and the bound that any dual values give.

Its variables are the throughput, the time for which each link sends in each direction, and the
time x(S) of each feasible set S. It maximizes the throughput, such that:

- Flow is conserved, with each site sending its share of the throughput.
- A link sends only during the sets that hold it.
- The x(S) sum to at most the airtime of all K channels together.
- The links in each *limit* share its airtime. There is a limit for each site's radios, each site's
  channels, each sector, each pair of sites and each cable.

The bound follows from weak duality for the maximum concurrent flow. Put any prices on the links'
time and on the limits. Every bit then pays at least the cost of its cheapest route to a gateway,
and all bits together can pay at most what the limits and the heaviest set's time are worth.
"""

from typing import Any

import attrs
import numpy as np

from chanassign.toolkit import BoolArray, FloatArray, IntArray, pair_places
from chanassign_exact.budget import Budget
from chanassign_exact.master import Master
from chanassign_exact.throughput.setups import Setups

_SAFETY = 1e-10  # Covers the rounding of the sums along a route, and over the sites and limits.
_LEAST_FREE_SHARE = 1e-3  # A lower one is raised to this, which keeps the program well scaled.


@attrs.frozen(kw_only=True, eq=False)
class Prices:
    """A solution of the restricted program, in the terms that pricing and the bound need.

    Attributes:
        throughput_mbps: What the known sets can carry. No bound from this program is lower.
        sets: Shape (sets, setups): the sets that it uses.
        weight: Shape (setups,): the price of each link's time.
        set_price: A set improves the solution if it is heavier than this.
        base_mbps: The bound if no set had any weight.
        mbps_per_weight: What each unit of the heaviest set's weight adds to that.
    """

    throughput_mbps: float
    sets: BoolArray
    weight: FloatArray
    set_price: float
    base_mbps: float
    mbps_per_weight: float

    def bound_mbps(self, heaviest: float) -> float:
        """Return a throughput that no plan passes, given that no set is heavier than this."""
        return (self.base_mbps + self.mbps_per_weight * heaviest) * (1 + _SAFETY)


class FlowProgram:
    """The program over some setups. Its rows are the setups, sites, limits and total airtime."""

    def __init__(self, setups: Setups, demand: FloatArray, channels: int, budget: Budget) -> None:
        """Start with no sets. `demand` has shape (sites,), and only its proportions count."""
        ways, self._setups = setups.ways.with_cables(), len(setups)
        self._is_gateway, self._demand = ways.network.is_gateway, demand / demand.sum()
        self._unit_mbps = float(setups.ways.capacity.max())
        self._limit_matrix, self._limit_airtime = _limits(setups, channels)
        self._total_airtime = _total_airtime(setups, channels)

        # An arc is a setup or a cable in one direction. No flow leaves a gateway.
        both_ways = np.concatenate([ways.pairs, ways.pairs[:, ::-1]])
        useful = ~self._is_gateway[both_ways[:, 0]]
        self._arc_ends, self._arc_link = both_ways[useful], np.tile(range(len(ways)), 2)[useful]
        self._arc_capacity = ways.capacity[self._arc_link] / self._unit_mbps

        balance = np.where(self._is_gateway, np.inf, 0.0)
        airtime = np.append(self._limit_airtime, self._total_airtime)
        lower = np.concatenate([np.zeros(len(setups)), -balance, np.full(len(airtime), -np.inf)])
        upper = np.concatenate([np.full(len(setups), np.inf), balance, airtime])
        self._total_row = len(lower) - 1
        self._master = Master(len(setups), lower, upper, budget)
        cost = np.append(np.zeros(len(self._arc_link)), -1.0)
        self._master.add_other_columns(self._flow_columns(), cost)

    def add(self, sets: BoolArray) -> int:
        """Add some sets, with shape (sets, setups). Return how many were new."""
        return self._master.add_sets(sets, cost=0.0, shared_row=self._total_row)

    def solve(self) -> Prices:
        """Solve the program over the known sets.

        Raises:
            OutOfBudgetError: The budget ran out first.
        """
        solution = self._master.solve()
        weight = solution.dual[: self._setups].clip(0)
        limit_price = (-solution.dual[self._setups + len(self._demand) : -1]).clip(0)
        link_price = self._limit_matrix.T @ limit_price
        link_price[: self._setups] += weight
        route_cost = self._cheapest_routes(link_price[self._arc_link] / self._arc_capacity)
        sending = self._demand > 0
        mean_cost = max(float(self._demand[sending] @ route_cost[sending]), 1e-100)
        return Prices(
            throughput_mbps=-solution.objective * self._unit_mbps,
            sets=solution.sets,
            weight=weight,
            set_price=max(0.0, -float(solution.dual[-1])),
            base_mbps=self._unit_mbps * float(limit_price @ self._limit_airtime) / mean_cost,
            mbps_per_weight=self._unit_mbps * self._total_airtime / mean_cost,
        )

    def _cheapest_routes(self, arc_cost: FloatArray) -> FloatArray:
        """Shape (sites,): the cost of the cheapest route to a gateway, by Bellman–Ford."""
        cost, (tail, head) = np.where(self._is_gateway, 0.0, np.inf), self._arc_ends.T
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
            [-of_arc[: self._setups], None],
            [sent - received, sparse.csr_array(-self._demand[:, None])],
            [self._limit_matrix @ of_arc, None],
        ]
        return sparse.block_array(blocks, format="csc")


def _limits(setups: Setups, channels: int) -> tuple[Any, FloatArray]:
    """Return the limits' matrix, with shape (limits, setups + cables), and their airtimes."""
    from scipy import sparse

    ways, airtime = setups.ways, setups.physics.radio.airtime
    network, row = ways.network, np.arange(len(ways))
    sites, on_sector = len(network.nodes), np.flatnonzero(~ways.own_ends.all(axis=1))

    def limit(index: IntArray, link: IntArray, count: int, share: FloatArray | float = 1.0) -> Any:
        return _matrix(index, link, share, (count, len(ways)))

    radios = limit(ways.pairs[ways.own_ends], np.nonzero(ways.own_ends)[0], sites)
    site_channels = limit(ways.pairs.ravel(), row.repeat(2), sites)
    sectors = limit(ways.sector[on_sector], on_sector, len(network.sectors))
    pair = np.unique(pair_places(ways.pairs, ways.pairs), return_inverse=True)[1]
    free = setups.free_share.max(axis=1).clip(_LEAST_FREE_SHARE)
    pairs = limit(pair, row, pair.max() + 1, 1 / free)

    by_radio = sparse.vstack([radios, site_channels, sectors, pairs])
    airtimes = [
        network.radios * airtime,
        np.full(sites, channels * airtime),
        np.minimum([each.airtime for each in network.sectors], airtime),
        np.full(pairs.shape[0], airtime),
        np.ones(len(network.cables)),
    ]
    matrix = sparse.block_diag([by_radio, sparse.eye_array(len(network.cables))], format="csr")
    return matrix, np.concatenate(airtimes)


def _total_airtime(setups: Setups, channels: int) -> float:
    """Return the airtime of the K best channels, each as free as it is for its luckiest link."""
    radio = setups.physics.radio
    free = np.sort(setups.free_share.max(axis=0))[-channels:].sum() if radio.band else channels
    return float(radio.airtime * free)


def _matrix(row: IntArray, column: IntArray, value: Any, shape: tuple[int, int]) -> Any:
    from scipy import sparse

    return sparse.csr_array((np.broadcast_to(value, len(row)), (row, column)), shape=shape)
