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
    """The smallest-last coloring of Matula and Beck (1983).

    It repeatedly removes the link with the fewest remaining conflicts, and then colors the links by
    first fit in the reverse order. It takes O(links²) time.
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
    """The recursive largest first (RLF) coloring of Leighton (1979).

    It fills one channel at a time, starting from the uncolored link with the most conflicts. Each
    next link has the most conflicts with the links that can no longer join the channel. Ties go to
    the link with the fewest conflicts with those that still can. It takes O(links² × channels)
    time.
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
    """Return the uncolored links that RLF puts on the next channel."""
    eligible = np.flatnonzero(uncolored)  # The links that can still join.
    conflicts_with_excluded, total_load = np.zeros(len(load), dtype=np.int64), np.zeros(len(load))
    members: list[int] = []
    preference = degree
    while len(eligible):
        members.append(link := int(eligible[preference[eligible].argmax()]))
        eligible = eligible[eligible != link]
        total_load[members[:-1]] += load[members[:-1], link]
        total_load[eligible] += load[eligible, link]
        fits = (total_load[members, None] + load[np.ix_(members, eligible)] < LOAD_LIMIT).all(
            axis=0
        )
        fits &= total_load[eligible] < LOAD_LIMIT
        eligible, excluded = eligible[fits], eligible[~fits]
        conflicts_with_excluded[eligible] += conflicts[np.ix_(eligible, excluded)].sum(axis=1)
        preference = conflicts_with_excluded * len(load) - degree
    return members
