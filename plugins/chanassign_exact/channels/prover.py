"""Share the work among the bound, diving and branching, in rounds of doubling length."""

import math
from contextlib import suppress

from chanassign_exact.budget import WORK_PER_SECOND, Budget, OutOfBudgetError
from chanassign_exact.channels.branching import BranchAndPrice
from chanassign_exact.channels.cover import Cover, color_classes
from chanassign_exact.channels.diving import dive
from chanassign_exact.channels.incumbent import Incumbent
from chanassign_exact.pricing.feasible_sets import FeasibleSets

MOST_LINKS = 2000  # With more, one solve of the master program takes seconds.

_FIRST_PHASE_WORK = WORK_PER_SECOND


class Prover:
    """Narrows the gap of an incumbent. Each phase keeps the sets that the others have found.

    Attributes:
        solved_relaxation: The bound is at least the fractional chromatic number.
    """

    def __init__(self, incumbent: Incumbent) -> None:
        self.solved_relaxation = False
        self._incumbent, self._budget = incumbent, Budget(incumbent.problem.context)
        self._cover = Cover(FeasibleSets.of(incumbent.problem.load), self._budget)
        self._cover.add(color_classes(incumbent.channel))
        self._tree = BranchAndPrice(self._cover, incumbent)
        self._phase_work, self._discrepancies = _FIRST_PHASE_WORK, 0

    def run(self, rounds: float = math.inf, work: float = math.inf) -> None:
        """Work until the incumbent is optimal, the time is up, or either limit is reached."""
        budget, incumbent = self._budget, self._incumbent
        until = budget.spent + work
        while rounds > 0:
            for phase in (self._raise_bound, self._dive, self._branch):
                if incumbent.is_optimal or budget.spent >= until or budget.context.should_stop():
                    return
                # Until the relaxation is solved, it takes the share of the branching too.
                share = 2 if phase == self._raise_bound else 1
                budget.allow(min(share * self._phase_work, until - budget.spent))
                with suppress(OutOfBudgetError):
                    phase()
            self._phase_work, rounds = 2 * self._phase_work, rounds - 1

    def _raise_bound(self) -> None:
        if self.solved_relaxation:
            return
        cover, incumbent = self._cover, self._incumbent
        cover.focus(cover.root)
        for _, bound in cover.rounds(incumbent.bound, incumbent.channels):
            incumbent.bound = bound
            incumbent.report("raising the bound")
        self.solved_relaxation = True

    def _dive(self) -> None:
        """Dive with one more discrepancy each time that a search ends within the budget."""
        while not self._incumbent.is_optimal and self._discrepancies < self._incumbent.channels:
            dive(self._cover, self._incumbent, self._discrepancies)
            self._discrepancies += 1

    def _branch(self) -> None:
        if self.solved_relaxation:
            self._tree.search()
