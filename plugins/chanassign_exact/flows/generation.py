"""Column generation for a `FlowProgram`, with each domain priced on its own."""

import math
from collections.abc import Iterator

import numpy as np

from chanassign.toolkit import BoolArray, FloatArray, IntArray
from chanassign_exact.budget import WORK_PER_SECOND, Budget
from chanassign_exact.flows.program import FlowProgram, Flows, Prices
from chanassign_exact.pricing.feasible_sets import FeasibleSets
from chanassign_exact.pricing.search import filled_up, price

_CONVERGED = 5e-8  # The relative gap to the restricted program at which the generation ends.
_IMPROVING = 1e-8  # The relative excess weight at which a set improves the program.


def independent_domains(load: FloatArray) -> IntArray:
    """Label each link of a load matrix with the group of links that it interacts with, from 0."""
    from scipy.sparse import csgraph, csr_array

    return csgraph.connected_components(csr_array((load > 0).astype(np.int8)), directed=False)[
        1
    ].astype(np.int64)


class Generation:
    """Adds sets to a program until it is solved.

    Attributes:
        priority: Shape (links,): new sets are filled up with the links of higher priority first.
    """

    def __init__(self, program: FlowProgram, load: FloatArray, budget: Budget) -> None:
        """`load` has shape (victims, interferers), and is read only within each domain."""
        self.priority: FloatArray = np.zeros(len(load))
        self._program, self._budget = program, budget
        domains = range(program.domain.max() + 1)
        self._members = [np.flatnonzero(program.domain == each) for each in domains]
        self._feasible = [FeasibleSets.of(load[np.ix_(each, each)]) for each in self._members]

    def add(self, sets: BoolArray) -> int:
        """Divide feasible sets among the domains, fill each part up, and add it to the program.

        Return how many were new.
        """
        filled = [np.zeros((0, len(self.priority)), dtype=np.bool_)]
        for members, feasible in zip(self._members, self._feasible, strict=True):
            parts = sets[:, members]
            if len(parts := parts[parts.any(axis=1)]):
                priority = self._budget.context.rng.random(parts.shape) + self.priority[members]
                filled.append(self._widened(filled_up(feasible, parts, priority), members))
        return self._program.add(np.concatenate(filled))

    def rounds(
        self, bound_mbps: float = math.inf, pricing_work: float = math.inf
    ) -> Iterator[tuple[Flows, float]]:
        """Generate columns. After each solve, yield the solution and the best proved bound.

        Args:
            bound_mbps: A bound that is known already. The rounds end if the solution meets it.
            pricing_work: Limits each pricing search. If none then finds a set, the rounds end.
        """
        began = self._budget.spent
        next_interim: float = began + WORK_PER_SECOND // 4
        while True:
            flows, prices = self._program.solve()
            yield flows, bound_mbps
            if flows.throughput_mbps >= bound_mbps * (1 - _CONVERGED):
                return
            if self._budget.spent > next_interim and math.isinf(pricing_work):
                work = self._budget.spent - began
                bound_mbps = self._interim_bound(flows, prices, bound_mbps, work / 4)
                next_interim = self._budget.spent + work / 2
                yield flows, bound_mbps
            improving = prices.set_price * (1 + _IMPROVING)
            sets, proved_mbps = self._price(flows, prices, improving, pricing_work)
            bound_mbps = min(bound_mbps, proved_mbps)
            if flows.throughput_mbps >= bound_mbps * (1 - _CONVERGED) or not self.add(sets):
                yield flows, bound_mbps
                return

    def _price(
        self, flows: Flows, prices: Prices, cutoffs: FloatArray, work: float
    ) -> tuple[BoolArray, float]:
        """Return the sets that beat their domain's cutoff, and the bound that is proved."""
        found, heaviest = [flows.sets[:0]], np.zeros(len(cutoffs))
        for domain, members in enumerate(self._members):
            if not (weight := prices.weight[members]).any():
                continue
            starts = flows.sets[:, members]
            priced = price(
                self._feasible[domain],
                weight,
                self._budget,
                worthwhile=cutoffs[domain],
                cutoff=cutoffs[domain],
                starts=starts[starts.any(axis=1)],
                most_work=work,
            )
            found.append(self._widened(priced.sets, members))
            heaviest[domain] = min(priced.weight_bound, math.fsum(weight))
        return np.concatenate(found), prices.bound_mbps(heaviest)

    def _interim_bound(self, flows: Flows, prices: Prices, bound_mbps: float, work: float) -> float:
        """Halve the gap for as long as that is quick, in case the budget runs out first."""
        until, solved_mbps = self._budget.spent + work, flows.throughput_mbps
        while self._budget.spent < until and solved_mbps * 1.001 < bound_mbps < math.inf:
            excess_mbps = (bound_mbps - solved_mbps) / 2
            cutoffs = prices.set_price + excess_mbps / prices.mbps_per_weight.sum()
            work_each = (until - self._budget.spent) / len(cutoffs)
            proved_mbps = self._price(flows, prices, cutoffs, work_each)[1]
            if proved_mbps > solved_mbps + 1.01 * excess_mbps:
                return min(bound_mbps, proved_mbps)
            bound_mbps = proved_mbps
        return bound_mbps

    def _widened(self, sets: BoolArray, members: IntArray) -> BoolArray:
        """Turn sets over one domain's links into sets over all links."""
        wide = np.zeros((len(sets), len(self.priority)), dtype=np.bool_)
        wide[:, members] = sets
        return wide
