"""Two baselines of the coloring literature, extended to cumulative interference.

On a plain graph each is the textbook algorithm. Under cumulative loads, a link joins a channel
only if every sum there stays below 1.
"""

from typing import ClassVar

import attrs
import numpy as np

from chanassign import ColoringProblem
from chanassign.toolkit import LOAD_LIMIT, BoolArray, FloatArray, IntArray, first_fit


@attrs.frozen(kw_only=True)
class SmallestLast:
    """First fit, in the reverse of the order in which the least conflicting link is removed.

    Matula and Beck 1983. It costs O(links²).
    """

    citation: ClassVar[str] = "Matula and Beck, Journal of the ACM 30(3), 1983"

    def color(self, problem: ColoringProblem) -> IntArray:
        conflicts = problem.conflicts
        degree, removed = conflicts.sum(axis=1).astype(np.float64), []
        for _ in range(len(degree)):
            removed.append(link := int(degree.argmin()))
            degree -= conflicts[link]
            degree[link] = np.inf
        return first_fit(problem.load, removed[::-1])


@attrs.frozen(kw_only=True)
class Rlf:
    """Recursive largest first: fill one channel at a time, leaving the fewest conflicts behind.

    Leighton 1979. A channel starts from the link with the most conflicts among the uncolored. Each
    next one has the most with the links that can no longer join, and of those, the fewest with the
    links that still can. It costs O(links² × channels).
    """

    citation: ClassVar[str] = (
        "Leighton, Journal of Research of the National Bureau of Standards 84(6), 1979"
    )

    def color(self, problem: ColoringProblem) -> IntArray:
        conflicts = problem.conflicts
        channel, degree = np.full(len(conflicts), -1), conflicts.sum(axis=1)
        while (uncolored := channel < 0).any():
            members = _one_channel(problem.load, conflicts, uncolored, degree)
            channel[members] = channel.max() + 1
            degree -= conflicts[members].sum(axis=0)
        return channel


def _one_channel(
    load: FloatArray, conflicts: BoolArray, uncolored: BoolArray, degree: IntArray
) -> list[int]:
    free = np.flatnonzero(uncolored)  # The links that can still join.
    with_barred, total_load = np.zeros(len(load), dtype=np.int64), np.zeros(len(load))
    members: list[int] = []
    preference = degree
    while len(free):
        members.append(link := int(free[preference[free].argmax()]))
        free = free[free != link]
        total_load[members[:-1]] += load[members[:-1], link]
        total_load[free] += load[free, link]
        fits = (total_load[members, None] + load[np.ix_(members, free)] < LOAD_LIMIT).all(axis=0)
        fits &= total_load[free] < LOAD_LIMIT
        free, barred = free[fits], free[~fits]
        with_barred[free] += conflicts[np.ix_(free, barred)].sum(axis=1)
        preference = with_barred * len(load) - degree
    return members
