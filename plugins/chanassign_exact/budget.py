"""A limit on work, which is counted and not timed, so that a seed always gives the same result."""

import math

import attrs

from chanassign import Context

WORK_PER_SECOND = 100_000_000  # Roughly, on one core. It only makes the budgets easy to read.


class OutOfBudgetError(Exception):
    """The work or the time is used up. What was proved until then still holds."""


@attrs.define
class Budget:
    """The work that a search may still do, within the time limit of its context."""

    context: Context
    limit: float = math.inf
    spent: int = 0

    def allow(self, work: float) -> None:
        """Allow this much work from now on, in place of what was left."""
        self.limit = self.spent + work

    def check(self) -> None:
        """Raise `OutOfBudgetError` if no work is left, the time is up or the user interrupted."""
        if self.spent >= self.limit or self.context.should_stop():
            raise OutOfBudgetError
