"""Minimize the channels by removing one at a time, while a search can repair the coloring.

Effort is counted in units of *work*, which approximate inner-loop operations, so that a seed gives
the same result on any machine. A search is a generator that does one slice of work at a time.
"""

import itertools
from collections.abc import Callable, Iterator, Sequence
from typing import TypeAlias

import attrs
import numpy as np

from chanassign import ColoringProblem, Colors
from chanassign.toolkit import IntArray
from chanassign_coloring.dsatur import Dsatur

SLICE_WORK = 2_000_000  # The work that a search does between two checks of the time limit.

# A search yields the work of each slice, with a valid coloring or `None`. It ends only when it has
# proved that no valid coloring exists.
Search: TypeAlias = Iterator[tuple[int, IntArray | None]]


@attrs.frozen(eq=False)
class Task:
    """The subproblem of finding a valid coloring with a fixed number of channels.

    Attributes:
        problem: The links to color.
        start: Shape (links,): a valid partial coloring, in which −1 marks the uncolored links.
        cumulative: Whether any load lies strictly between 0 and 1, so that sums must be tracked.
    """

    problem: ColoringProblem
    start: IntArray
    cumulative: bool

    @property
    def channels(self) -> int:
        """The number of channels that may be used."""
        return int(self.start.max()) + 1


def descend(
    problem: ColoringProblem,
    search_for: Callable[[Task], Search],
    work_for: Callable[[int], float],
    known_bound: int = 0,
) -> Colors:
    """Start from DSATUR, and remove channels until the work is spent or a lower bound is met.

    Args:
        problem: The links to color.
        search_for: Returns the search for a coloring with one channel fewer.
        work_for: Returns the budget, given the number of links times DSATUR's channels.
        known_bound: A proved lower bound on the channels, if the caller has one.
    """
    best, bound = Dsatur().color(problem), max(len(problem.clique), known_bound)
    cumulative = any(((row > 0) & (row < 1)).any() for row in problem.load)
    work = work_for(len(best) * int(best.max()))
    while (channels := int(best.max()) + 1) > bound:
        problem.context.progress(f"coloring: {channels} channels; trying for one fewer")
        search, found = search_for(Task(problem, _without_smallest(best), cumulative)), None
        work -= problem.load.size // 16  # For setting up.
        while found is None:
            if work <= 0 or problem.context.should_stop():
                return Colors(channel=best, lower_bound=bound)
            if (result := next(search, None)) is None:
                return Colors(channel=best, lower_bound=channels)
            spent, found = result
            work -= spent
        best = np.unique(found, return_inverse=True)[1]
    return Colors(channel=best, lower_bound=bound)


def round_robin(searches: Sequence[Search]) -> Search:
    """Run one slice of each search in rotation, until one proves that no coloring exists."""
    for search in itertools.cycle(searches):
        if (result := next(search, None)) is None:
            return
        yield result


def _without_smallest(channel: IntArray) -> IntArray:
    """Uncolor the links of the least used channel, and renumber the channels above it."""
    smallest = np.bincount(channel).argmin()
    return np.where(channel == smallest, -1, channel - (channel > smallest))
