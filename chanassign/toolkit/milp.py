"""Solve a PuLP problem, and say only what was proved. PuLP 3 and 4 differ here alone."""

import math
import time
from typing import Any, Literal

import attrs

from chanassign.base.context import Context, off_the_clock
from chanassign.base.errors import unknown

DEFAULT_TIME_LIMIT_S = 60.0

_HIGHS = "HiGHS"
_TOLERANCE = 1e-5


@attrs.frozen
class MilpOutcome:
    """How a solve ended.

    Attributes:
        status: After `optimal` and `feasible`, the variables hold a solution that was checked.
        bound: No solution has a lower objective. Minus infinity if nothing is known.
    """

    status: Literal["optimal", "feasible", "infeasible", "unknown"]
    bound: float = -math.inf


def new_milp() -> Any:
    """Return an empty `pulp.LpProblem` that minimizes. Make variables with its `add_variable`."""
    with off_the_clock():
        import pulp

    return pulp.LpProblem("chanassign", pulp.LpMinimize)


def check_solver(name: str) -> None:
    """Raise `InputError` unless PuLP can use a solver of this name here."""
    if name != _HIGHS:
        import pulp

        if name not in (available := pulp.listSolvers(onlyAvailable=True)):
            raise unknown("solver", name, available)


def solve_milp(
    problem: Any, context: Context, *, solver: str = _HIGHS, first_feasible: bool = False
) -> MilpOutcome:
    """Minimize within the context's time, or within 60 s if it has no limit."""
    import pulp

    if context.should_stop():
        return MilpOutcome("unknown")
    limit_s = DEFAULT_TIME_LIMIT_S if context.time_limit_s is None else context.seconds_left()
    options = {"msg": False, "timeLimit": limit_s, "gapRel": 1e9 if first_feasible else 0.0}
    if solver == _HIGHS:
        options |= _interruptible(context)
    started_s = time.perf_counter()
    result = problem.solve(pulp.getSolver(solver, **options))
    timed_out = time.perf_counter() - started_s >= limit_s

    if solver == _HIGHS:
        outcome = _ask_highs(problem.solverModel)
    else:
        outcome = _ask_pulp(problem, result, may_be_optimal=not (timed_out or first_feasible))
    if outcome.status in ("optimal", "feasible") and not _holds(problem):
        outcome = MilpOutcome("unknown", outcome.bound)
    if timed_out and outcome.status in ("feasible", "unknown"):
        context.stopped_early()
    return outcome


def _interruptible(context: Context) -> dict[str, Any]:
    """Let HiGHS call back into Python, which is also the moment when Ctrl-C is noticed."""
    import highspy

    def poll(_kind: int, _message: str, _out: Any, control: Any, _data: None) -> None:
        control.user_interrupt = context.should_stop()

    return {
        "callbackTuple": (poll, None),
        "callbacksToActivate": [highspy.cb.HighsCallbackType.kCallbackMipInterrupt],
    }


def _ask_highs(highs: Any) -> MilpOutcome:
    """Read the outcome from HiGHS itself: PuLP 3 calls a time-out "Optimal"."""
    import highspy

    status, info = highs.getModelStatus(), highs.getInfo()
    if status in (
        highspy.HighsModelStatus.kInfeasible,
        highspy.HighsModelStatus.kUnboundedOrInfeasible,
    ):
        return MilpOutcome("infeasible")
    bound = info.mip_dual_bound if info.valid and info.mip_node_count >= 0 else -math.inf
    if info.primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible:
        return MilpOutcome("unknown", bound)
    finished = status == highspy.HighsModelStatus.kOptimal
    if finished and (
        info.mip_node_count < 0 or info.objective_function_value - bound <= _TOLERANCE
    ):
        return MilpOutcome("optimal", info.objective_function_value)
    return MilpOutcome("feasible", bound)


def _ask_pulp(problem: Any, result: Any, *, may_be_optimal: bool) -> MilpOutcome:
    if hasattr(result, "has_solution"):  # PuLP 4 returns statistics; PuLP 3, a status.
        status, solved, proved = int(result.status), result.has_solution, int(result.status) == 1
    else:
        status, solved, proved = result, problem.sol_status > 0, problem.sol_status == 1
    if not solved:
        return MilpOutcome("infeasible" if status == -1 else "unknown")
    if proved and may_be_optimal:
        return MilpOutcome("optimal", problem.objective.value())
    return MilpOutcome("feasible")


def _holds(problem: Any) -> bool:
    values = [variable.varValue for variable in problem.variables()]
    return None not in values and bool(problem.valid(_TOLERANCE))
