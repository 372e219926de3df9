"""The restricted master program: a linear program in HiGHS, with a column for each known set.

HiGHS keeps its basis when columns are added or bounds change, so each solve starts from the last.
No bound in this bundle relies on the solver's accuracy. Its dual values only serve as weights, and
each bound is worked out from those weights by a formula that holds for any weights at all.
"""

from typing import Any

import attrs
import numpy as np

from chanassign.toolkit import BoolArray, FloatArray, IntArray, off_the_clock
from chanassign_exact.budget import Budget, OutOfBudgetError

_OPTIONS = {
    "output_flag": False,
    "presolve": "off",  # It would discard the basis.
    "simplex_strategy": 0,  # Primal after new columns, and dual after tighter bounds.
    "primal_feasibility_tolerance": 1e-9,
    "dual_feasibility_tolerance": 1e-9,
}
_SETS_PER_LINK = 12  # Beyond this many, the less promising half of the sets is dropped.
_MOST_SETS = 5000
_WORK_PER_SOLVE = 100_000
_WORK_PER_ITERATION_AND_ROW = 20


@attrs.frozen(eq=False)
class Solution:
    """An optimum of the restricted program.

    Attributes:
        objective: The least value of the objective over the known sets.
        sets: Shape (sets, links): the sets that it uses, with the largest share first.
        share: Shape (sets,): the value of each one's variable.
        index: Shape (sets,): the row of each in `Master.sets`, unless that was then trimmed.
        other: The values of the variables that are no sets.
        dual: Shape (rows,): the dual value of each row.
    """

    objective: float
    sets: BoolArray
    share: FloatArray
    index: IntArray
    other: FloatArray
    dual: FloatArray


class Master:
    """A program that minimizes. Row i is for link i, and has a 1 for each set with that link.

    Attributes:
        sets: Shape (sets, links): the sets that the program has a column for.
    """

    def __init__(self, links: int, lower: FloatArray, upper: FloatArray, budget: Budget) -> None:
        """Start a program with these limits on its rows, and no columns."""
        with off_the_clock():
            import highspy

        self.sets: BoolArray = np.zeros((0, links), dtype=np.bool_)
        self._budget, self._other_columns = budget, 0
        self._lower = lower.copy()
        self._known: set[bytes] = set()
        self._objective_when_trimmed = np.inf
        self._highs: Any = highspy.Highs()
        for name, value in _OPTIONS.items():
            self._highs.setOptionValue(name, value)
        nothing = np.zeros(0)
        self._highs.addRows(len(lower), lower, upper, 0, nothing, nothing, nothing)

    def add_other_columns(self, matrix: Any) -> None:
        """Add variables that are no sets, from a sparse CSC matrix. Do so before adding any set."""
        self._other_columns += matrix.shape[1]
        self._add_columns(np.zeros(matrix.shape[1]), matrix.indptr, matrix.indices, matrix.data)

    def add_sets(self, sets: BoolArray, cost: float, extra_row: IntArray | None = None) -> int:
        """Add a column for each set that is new, and return their number.

        Args:
            sets: Shape (sets, links).
            cost: The coefficient of each in the objective.
            extra_row: Shape (sets,): a further row in which each set has a 1.
        """
        keys = {row.tobytes(): index for index, row in enumerate(np.packbits(sets, axis=1))}
        new = np.array([index for key, index in keys.items() if key not in self._known], np.int64)
        self._known.update(keys)
        entries = np.pad(sets[new], ((0, 0), (0, extra_row is not None)), constant_values=True)
        column, row = np.nonzero(entries)
        if extra_row is not None:
            row[row == sets.shape[1]] = extra_row[new]
        starts = column.searchsorted(np.arange(len(new)))
        self._add_columns(np.full(len(new), cost), starts, row, np.ones(len(row)))
        self.sets = np.concatenate([self.sets, sets[new]])
        return len(new)

    def bound_others(self, lower: FloatArray, upper: FloatArray) -> None:
        """Set the range of each variable that is no set."""
        columns = np.arange(self._other_columns, dtype=np.int32)
        self._highs.changeColsBounds(len(columns), columns, lower, upper)

    def set_costs(self, other_cost: FloatArray, set_cost: FloatArray | float) -> None:
        """Replace the objective: first for the variables that are no sets, then for the sets."""
        cost = np.append(other_cost, np.broadcast_to(set_cost, len(self.sets)))
        self._highs.changeColsCost(len(cost), np.arange(len(cost), dtype=np.int32), cost)

    def require(self, links: BoolArray) -> None:
        """Require that the row of each of these links sums to at least 1, and free the others."""
        for row in np.flatnonzero(self._lower[: len(links)] != links).tolist():
            self._lower[row] = links[row]
            self._highs.changeRowBounds(row, self._lower[row], np.inf)

    def allow(self, sets: BoolArray) -> None:
        """Let the solution use only the marked ones among `self.sets`, and any added later."""
        columns = self._other_columns + np.arange(len(sets), dtype=np.int32)
        upper = np.where(sets, np.inf, 0.0)
        self._highs.changeColsBounds(len(sets), columns, np.zeros(len(sets)), upper)

    def solve(self, *, trim: bool = True) -> Solution:
        """Return the optimum over the known sets. With `trim`, drop some if they are too many.

        Raises:
            OutOfBudgetError: The budget ran out, or the solver failed.
        """
        highs, budget = self._highs, self._budget
        budget.check()
        highs.setOptionValue("time_limit", highs.getRunTime() + budget.context.seconds_left())
        highs.run()
        iterations = highs.getInfo().simplex_iteration_count * highs.getNumRow()
        budget.spent += _WORK_PER_SOLVE + _WORK_PER_ITERATION_AND_ROW * iterations
        if highs.modelStatusToString(highs.getModelStatus()) != "Optimal":
            budget.check()
            raise OutOfBudgetError
        values = highs.getSolution()
        other, share = np.split(np.array(values.col_value), [self._other_columns])
        used = np.argsort(-share, kind="stable")[: np.count_nonzero(share > 1e-9)]
        objective, dual = highs.getObjectiveValue(), np.array(values.row_dual)
        solution = Solution(objective, self.sets[used], share[used], used, other, dual)
        if trim and len(self.sets) > min(_SETS_PER_LINK * self.sets.shape[1] + 200, _MOST_SETS):
            self._trim(np.array(values.col_dual)[self._other_columns :], objective)
        return solution

    def _trim(self, reduced_cost: FloatArray, objective: float) -> None:
        """Drop the sets of highest reduced cost. None is basic, so the basis stays valid."""
        if abs(objective - self._objective_when_trimmed) < 1e-9:
            return  # Without progress, dropping sets could make the search go round in circles.
        self._objective_when_trimmed = objective
        dropped = np.abs(reduced_cost) > max(np.median(np.abs(reduced_cost)), 1e-7)
        columns = (self._other_columns + np.flatnonzero(dropped)).astype(np.int32)
        self._highs.deleteCols(len(columns), columns)
        self._known -= {row.tobytes() for row in np.packbits(self.sets[dropped], axis=1)}
        self.sets = self.sets[~dropped]

    def _add_columns(self, cost: FloatArray, starts: Any, rows: Any, values: Any) -> None:
        lower, upper = np.zeros(len(cost)), np.full(len(cost), np.inf)
        self._highs.addCols(len(cost), cost, lower, upper, len(values), starts, rows, values)
