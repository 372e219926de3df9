"""Solve mixed-integer linear programs (MILPs) with PuLP, and report only what was proved.

This is the only module that handles the differences between PuLP 3 and PuLP 4.
"""

import math
import time
from typing import Any, Literal

import attrs

from chanassign.base.context import Context, off_the_clock
from chanassign.base.errors import unknown

DEFAULT_TIME_LIMIT_S = 60.0

_HIGHS = "HiGHS"
_TOLERANCE = 1e-5  # Absolute, for both the constraints and the gap of an optimal solution.
_ANY_GAP = 1e9  # A relative gap that every feasible solution meets.


@attrs.frozen
class MilpOutcome:
    """The result of `solve_milp`.

    Attributes:
        status: `optimal` if the solution is proved best, `feasible` if there is a solution without
            that proof, `infeasible` if none exists, and otherwise `unknown`. In the first two
            cases, the problem's variables hold a solution that was checked against the constraints.
        bound: A lower bound on the objective, or minus infinity if none is known.
    """

    status: Literal["optimal", "feasible", "infeasible", "unknown"]
    bound: float = -math.inf


def new_milp() -> Any:
    """Create an empty mixed-integer linear program.

    Returns:
        A `pulp.LpProblem` that minimizes. Create variables with its method `add_variable`, which
        works with both PuLP 3 and PuLP 4.
    """
    with off_the_clock():
        import pulp

    return pulp.LpProblem("chanassign", pulp.LpMinimize)


def check_solver(name: str) -> None:
    """Check that PuLP can use a solver on this machine.

    Args:
        name: PuLP's name for the solver, such as `HiGHS`.

    Raises:
        InputError: The solver is unknown or is not installed.
    """
    if name != _HIGHS:
        import pulp

        if name not in (available := pulp.listSolvers(onlyAvailable=True)):
            raise unknown("solver", name, available)


def solve_milp(
    problem: Any, context: Context, *, solver: str = _HIGHS, first_feasible: bool = False
) -> MilpOutcome:
    """Minimize a mixed-integer linear program within the time limit.

    Args:
        problem: A problem from `new_milp`. Its variables receive the solution.
        context: The running stage's context. The solver gets its remaining time, or 60 s if it has
            no limit. The context is told if the time runs out.
        solver: PuLP's name for the solver.
        first_feasible: Whether to stop at the first feasible solution.

    Returns:
        The status of the solution, and a lower bound on the objective.
    """
    import pulp

    if context.should_stop():
        return MilpOutcome("unknown")
    limit_s = DEFAULT_TIME_LIMIT_S if context.time_limit_s is None else context.seconds_left()
    options = {"msg": False, "timeLimit": limit_s, "gapRel": _ANY_GAP if first_feasible else 0.0}
    if solver == _HIGHS:
        options |= _interruptible(context)
    started_s = time.perf_counter()
    result = problem.solve(pulp.getSolver(solver, **options))
    timed_out = time.perf_counter() - started_s >= limit_s

    if solver == _HIGHS:
        outcome = _ask_highs(problem.solverModel)
    else:
        outcome = _ask_pulp(problem, result, may_be_optimal=not (timed_out or first_feasible))
    if outcome.status in ("optimal", "feasible") and not _is_feasible(problem):
        outcome = MilpOutcome("unknown", outcome.bound)
    if timed_out and outcome.status in ("feasible", "unknown"):
        context.stopped_early()
    return outcome


def _interruptible(context: Context) -> dict[str, Any]:
    """Return options that make HiGHS call back into Python, to check for a stop or Ctrl-C."""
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
    """Read the outcome of a solver other than HiGHS from PuLP, which gives no bound."""
    if hasattr(result, "has_solution"):  # PuLP 4 returns statistics; PuLP 3, a status.
        status, solved, proved = int(result.status), result.has_solution, int(result.status) == 1
    else:
        status, solved, proved = result, problem.sol_status > 0, problem.sol_status == 1
    if not solved:
        return MilpOutcome("infeasible" if status == -1 else "unknown")
    if proved and may_be_optimal:
        return MilpOutcome("optimal", problem.objective.value())
    return MilpOutcome("feasible")


def _is_feasible(problem: Any) -> bool:
    """Say whether every variable has a value, and the values meet the constraints."""
    values = [variable.varValue for variable in problem.variables()]
    return None not in values and bool(problem.valid(_TOLERANCE))
