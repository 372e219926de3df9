"""The fractional chromatic number under cumulative interference, by column generation.

The program is that of Mehrotra and Trick (INFORMS Journal on Computing 8, 1996). It has a variable
x(S) for each feasible set S:

    minimize Σ x(S), such that Σ x(S) over the sets that hold a link is at least 1, for each link.

A coloring is a solution in whole numbers, so the optimum, rounded up, bounds the channels.

The bound itself comes from the links' weights. If they sum to W, and no feasible set is heavier
than H, then every coloring has at least W ÷ H channels (Farley, Operations Research 38, 1990). That
holds for any weights, so the generation can stop long before the program is solved.
"""

import math
from collections.abc import Iterator

import attrs
import numpy as np

from chanassign.toolkit import BoolArray, FloatArray, IntArray
from chanassign_exact.budget import WORK_PER_SECOND, Budget
from chanassign_exact.master import Master, Solution
from chanassign_exact.pricing.feasible_sets import FeasibleSets
from chanassign_exact.pricing.search import filled_up, price

_INTEGRALITY = 1e-6  # An objective this close above a whole number counts as that number.
_IMPROVING = 1 + 1e-8  # A heavier set lowers the objective.
_SAFETY = 1e-12  # Covers the rounding of one sum and one division.


def channels_needed(solution: Solution) -> int:
    """Return the objective rounded up. No bound for the same links can be higher."""
    return math.ceil(solution.objective - _INTEGRALITY)


def color_classes(channel: IntArray) -> BoolArray:
    """Return the links on each channel, with shape (channels, links)."""
    return np.asarray(np.unique(channel)[:, None] == channel)


@attrs.define(eq=False)
class Cover:
    """The program, for the whole problem or for a part of it.

    Attributes:
        root: The feasible sets of the whole problem.
        feasible: The sets that may be used in the part at hand.
        uncolored: Shape (links,): the links that must be covered.
    """

    root: FeasibleSets
    budget: Budget
    feasible: FeasibleSets = attrs.field(init=False)
    uncolored: BoolArray = attrs.field(init=False)
    _master: Master = attrs.field(init=False)

    def __attrs_post_init__(self) -> None:
        links = len(self.root)
        self.feasible, self.uncolored = self.root, np.ones(links, dtype=np.bool_)
        self._master = Master(links, np.ones(links), np.full(links, np.inf), self.budget)

    def add(self, sets: BoolArray) -> int:
        """Add some feasible sets, each filled up to a maximal one. Return how many were new."""
        priority = self.budget.context.rng.random(sets.shape) + self.uncolored
        return self._master.add_sets(filled_up(self.feasible, sets, priority), cost=1.0)

    def focus(self, feasible: FeasibleSets, uncolored: BoolArray | bool = True) -> None:
        """Turn to another part of the problem, keeping the sets that are known."""
        self.feasible, self.uncolored = feasible, np.broadcast_to(uncolored, len(feasible))
        admitted = feasible.admits(self._master.sets)
        self._master.require(self.uncolored)
        self._master.allow(admitted)
        in_no_set = self.uncolored & ~self._master.sets[admitted].any(axis=0)
        if in_no_set.any():
            self.add(np.unique(feasible.leader[in_no_set])[:, None] == feasible.leader)

    def rounds(
        self, known: int, enough: int, pricing_work: float = math.inf
    ) -> Iterator[tuple[Solution, int]]:
        """Generate columns. After each round, yield the solution and the best proved bound.

        It ends once the bound cannot rise any further, or is enough.

        Args:
            known: A bound that holds already, or below which the caller has no use for one.
            enough: The caller has no use for a higher bound than this.
            pricing_work: Limits each pricing search. If one then finds nothing, the rounds end.
        """
        bound, began = known, self.budget.spent
        next_interim = began + WORK_PER_SECOND // 2
        while True:
            solution = self._master.solve()
            target = min(channels_needed(solution), enough)
            if target <= bound:
                yield solution, bound
                return
            weight = solution.dual.clip(0) * self.uncolored
            if self.budget.spent > next_interim and math.isinf(pricing_work):
                work = self.budget.spent - began
                bound = self._interim_bound(weight, bound, target, work / 4)
                next_interim = self.budget.spent + work
                yield solution, bound
            sets, proved = self._try_to_prove(target, weight, pricing_work, solution.sets)
            bound = max(bound, proved)
            yield solution, bound
            if bound >= target or not self.add(sets):
                return

    def _try_to_prove(
        self, target: int, weight: FloatArray, work: float, starts: BoolArray | None = None
    ) -> tuple[BoolArray, int]:
        """Return improving sets, and the bound that the search proved: 0 if it was cut short."""
        total = math.fsum(weight)
        cutoff = total / max(target - 1, 1) * (1 - 1e-9)
        priced = price(
            self.feasible,
            weight,
            self.budget,
            worthwhile=_IMPROVING,
            cutoff=cutoff,
            most_work=work,
            starts=starts,
        )
        return priced.sets, math.ceil(total / priced.weight_bound * (1 - _SAFETY))

    def _interim_bound(self, weight: FloatArray, bound: int, target: int, work: float) -> int:
        """Prove what can be proved quickly, in case the budget runs out before the target."""
        until = self.budget.spent + work
        while bound + 1 < target and self.budget.spent < until:
            proved = self._try_to_prove(bound + 1, weight, until - self.budget.spent)[1]
            if proved <= bound:
                break
            bound = proved
        return bound
