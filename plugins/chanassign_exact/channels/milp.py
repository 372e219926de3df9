"""The assignment MILP, with a binary variable for each link and channel.

Its relaxation is weak, so it seldom proves anything about a dense network. It is the faster method
where a few channels each hold many links, because pricing must then search very large sets.
"""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from chanassign import ColoringProblem
from chanassign.toolkit import BoolArray, IntArray, new_milp, solve_milp, total_loads
from chanassign_exact.channels.incumbent import Incumbent

_MOST_TERMS = 5_000_000  # Links² × channels. Beyond it, even writing the program takes minutes.


def fits_a_milp(incumbent: Incumbent) -> bool:
    """Say whether the program is small enough to be written out."""
    return len(incumbent.channel) ** 2 * incumbent.channels <= _MOST_TERMS


def solve_as_milp(incumbent: Incumbent, solver: str) -> None:
    """Improve the incumbent's coloring and bound, until it is optimal or the time is up."""
    problem, known = incumbent.problem, incumbent.channels
    incumbent.report("solving a MILP")
    milp, on = _formulate(problem, known - 1)
    while True:
        outcome = solve_milp(milp, problem.context, solver=solver)
        if outcome.status == "infeasible":
            incumbent.bound = known
            return
        if math.isfinite(outcome.bound):
            incumbent.bound = max(incumbent.bound, min(known, math.ceil(outcome.bound - 1e-4)))
        if outcome.status == "unknown":
            return
        channel = np.array([np.argmax([each.varValue for each in row]) for row in on])
        if incumbent.offer(channel) or outcome.status != "optimal":
            return
        _forbid(milp, on, problem, channel, int(total_loads(problem.load, channel).argmax()))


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
                received = lpSum(load * on[other][number] for other, load in loads)
                milp += received + excess * on[link][number] <= 1 + excess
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
