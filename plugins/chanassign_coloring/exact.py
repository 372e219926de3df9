"""The fewest channels, by the assignment MILP. It takes exponential time at worst."""

import math
from collections.abc import Iterator
from typing import Any

import attrs
import numpy as np

from chanassign import ColoringProblem, Colors, parameter
from chanassign.toolkit import BoolArray, IntArray, check_solver, new_milp, solve_milp, total_loads
from chanassign_coloring.anneal import Anneal

_MOST_TERMS = 5_000_000  # Links² × channels. Beyond it, even writing the program takes minutes.


@attrs.frozen(kw_only=True)
class Exact:
    """A MILP that proves the fewest channels, or reports its lower bound at the time limit."""

    solver: str = parameter("HiGHS", help="Any solver that PuLP finds here.")

    def __attrs_post_init__(self) -> None:
        check_solver(self.solver)

    def color(self, problem: ColoringProblem) -> Colors:
        annealed, context = Anneal(effort=0.05).color(problem), problem.context
        start, bound = np.asarray(annealed.channel), annealed.lower_bound
        known = int(start.max()) + 1
        if known == bound or context.should_stop():
            return Colors(channel=start, lower_bound=bound)
        if len(start) ** 2 * known > _MOST_TERMS:
            context.notice("The coloring is too large for a MILP, so it was only annealed.")
            return Anneal().color(problem)

        context.progress(f"coloring: solving a MILP for {bound} to {known - 1} channels")
        milp, on = _formulate(problem, known - 1)
        while True:
            outcome = solve_milp(milp, context, solver=self.solver)
            if outcome.status == "infeasible":
                return Colors(channel=start, lower_bound=known)
            if math.isfinite(outcome.bound):
                bound = max(bound, min(known, math.ceil(outcome.bound - 1e-4)))
            if outcome.status == "unknown":
                return Colors(channel=start, lower_bound=bound)
            channel = np.array([np.argmax([each.varValue for each in row]) for row in on])
            overloaded = total_loads(problem.load, channel) >= 1
            if not overloaded.any():
                return Colors(channel=channel, lower_bound=bound)
            if outcome.status != "optimal":
                return Colors(channel=start, lower_bound=bound)
            _forbid(milp, on, problem, channel, int(overloaded.argmax()))


def _formulate(problem: ColoringProblem, channels: int) -> tuple[Any, list[list[Any]]]:
    """Return the program, and for each link and channel the variable that puts it there.

    A solver cannot say "less than 1", so loads may sum to 1 here. That keeps its bound true.
    """
    milp = new_milp()
    from pulp import lpSum

    numbers, links = range(channels), range(len(problem.load))
    used = [milp.add_variable(f"used{c:05}", cat="Binary") for c in numbers]
    on = [[milp.add_variable(f"on{i:05}_{c:05}", cat="Binary") for c in numbers] for i in links]
    milp += lpSum(used)
    for number, link in enumerate(problem.clique):  # These two remove equivalent solutions.
        milp += on[link][number] == 1
    for number in numbers[1:]:
        milp += used[number] <= used[number - 1]
    for clique in _covering_cliques(problem.conflicts):
        for number in numbers:
            milp += lpSum(on[link][number] for link in clique) <= used[number]
    for link in links:
        milp += lpSum(on[link]) == 1
        row = np.where(
            problem.conflicts[link] | np.isinf(problem.load[link]), 0, problem.load[link]
        )
        loads = [(other, float(row[other])) for other in np.flatnonzero(row > 1e-7)]
        if (excess := sum(load for _, load in loads) - 1) > 0:
            for number in numbers:
                borne = lpSum(load * on[other][number] for other, load in loads)
                milp += borne + excess * on[link][number] <= 1 + excess
    return milp, on


def _covering_cliques(conflicts: BoolArray) -> Iterator[list[int]]:
    """Yield cliques that between them hold every link and every conflict."""
    uncovered = conflicts.copy()
    for link in range(len(conflicts)):
        if not conflicts[link].any():
            yield [link]
        while uncovered[link].any():
            clique, options = [link], conflicts[link].copy()
            while options.any():
                gain = uncovered[clique].sum(axis=0)
                clique.append(int(np.where(options, gain, -1).argmax()))
                options &= conflicts[clique[-1]]
            uncovered[np.ix_(clique, clique)] = False
            yield clique


def _forbid(
    milp: Any, on: list[list[Any]], problem: ColoringProblem, channel: IntArray, victim: int
) -> None:
    """Rule out, on every channel, a group that passed only by the solver's tolerance."""
    group = np.flatnonzero((channel == channel[victim]) & (problem.load[victim] > 0))
    for number in range(len(on[victim])):
        milp += sum(on[link][number] for link in group) <= len(group) - 1
