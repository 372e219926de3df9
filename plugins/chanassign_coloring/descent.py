"""Empty one channel after another, for as long as some search can make the coloring valid again."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from typing import TypeAlias

import attrs
import numpy as np

from chanassign import ColoringProblem, Colors
from chanassign.toolkit import IntArray
from chanassign_coloring.dsatur import Dsatur

TURN = 2_000_000  # Work between two looks at the clock.

# Yields the work of each turn, with the coloring once it is valid. It ends only if there is none.
Search: TypeAlias = Iterator[tuple[int, IntArray | None]]


@attrs.frozen(eq=False)
class Task:
    """Find a valid coloring on the channels of `start`, in which −1 marks the links left over.

    Attributes:
        cumulative: Some loads lie between 0 and 1.
    """

    problem: ColoringProblem
    start: IntArray
    cumulative: bool

    @property
    def channels(self) -> int:
        """How many may be used."""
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
            if (turn := next(search, None)) is None:
                return Colors(channel=best, lower_bound=channels)
            work, found = work - turn[0], turn[1]
        best = np.unique(found, return_inverse=True)[1]
    return Colors(channel=best, lower_bound=bound)


def in_turns(searches: Sequence[Search]) -> Search:
    """Let searches take turns. Once one has ended, there is nothing to find."""
    for search in itertools.cycle(searches):
        if (turn := next(search, None)) is None:
            return
        yield turn


def _without_smallest(channel: IntArray) -> IntArray:
    smallest = np.bincount(channel).argmin()
    return np.where(channel == smallest, -1, channel - (channel > smallest))
