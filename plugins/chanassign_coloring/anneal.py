"""Local search with a fixed number of channels.

It starts from DSATUR. Each time it finds a valid coloring, it empties one channel and goes on. Two
searches take turns at that: simulated annealing (Johnson and others 1991), which does best on
random graphs, and a tabu search that evicts links, which does best on those with structure. On
small problems, backtracking takes turns too, and may prove that no coloring is left to find.
"""

import itertools
from collections.abc import Iterator
from typing import TypeAlias

import attrs
import numpy as np

from chanassign import ColoringProblem, Colors, parameter
from chanassign.toolkit import IntArray, total_loads
from chanassign_coloring.dsatur import Dsatur

_HOTTEST, _COLDEST = 0.32, 0.12  # In units of one conflict.
_TEMPERATURES = 32
_WORK_PER_CHOICE = 240_000  # The budget, for each pair of a link and a channel.
_MOST_WORK = 1_200_000_000
_MOST_LINKS_TO_PROVE = 80
_TURN = 2_000_000  # Work between two looks at the clock.

# Yields the work of each turn, with the coloring once it is valid. It ends only if there is none.
_Search: TypeAlias = Iterator[tuple[int, IntArray | None]]


@attrs.frozen(kw_only=True)
class Anneal:
    """Local search that removes one channel at a time, and stops at the lower bound."""

    effort: float = parameter(1.0, help="Multiplies the number of steps.", above=0, at_most=1e6)

    def color(self, problem: ColoringProblem) -> Colors:
        best, bound = Dsatur().color(problem), len(problem.clique)
        cumulative = any(((row > 0) & (row < 1)).any() for row in problem.load)
        work = self.effort * min(_WORK_PER_CHOICE * len(best) * int(best.max()), _MOST_WORK)
        while (channels := int(best.max()) + 1) > bound:
            problem.context.progress(f"coloring: {channels} channels; trying for one fewer")
            start = _without_smallest_channel(best)
            searches = [search(problem, start, cumulative) for search in (_evicting, _annealing)]
            if len(best) <= _MOST_LINKS_TO_PROVE:
                searches.append(_proving(problem, channels - 1))
            work -= problem.load.size // 16  # For setting up.
            for search in itertools.cycle(searches):
                if work <= 0 or problem.context.should_stop():
                    return Colors(channel=best, lower_bound=bound)
                if (turn := next(search, None)) is None:
                    return Colors(channel=best, lower_bound=channels)
                work, found = work - turn[0], turn[1]
                if found is not None:
                    best = np.unique(found, return_inverse=True)[1]
                    break
        return Colors(channel=best, lower_bound=bound)


def _without_smallest_channel(channel: IntArray) -> IntArray:
    smallest = np.bincount(channel).argmin()
    return np.where(channel == smallest, -1, channel - (channel > smallest))


def _evicting(problem: ColoringProblem, start: IntArray, cumulative: bool) -> _Search:
    from chanassign_coloring.eviction_kernel import admit_waiting, new_partial

    state = new_partial(problem, start, cumulative)
    while True:
        yield admit_waiting(state, _TURN), state.channel if state.valid else None


def _annealing(problem: ColoringProblem, start: IntArray, cumulative: bool) -> _Search:
    """Cool again and again, each time twice as slowly."""
    from chanassign_coloring.anneal_kernel import anneal, new_state

    state = new_state(problem, start, cumulative)
    dwell = _TURN
    while True:
        for temperature in np.geomspace(_HOTTEST, _COLDEST, _TEMPERATURES):
            for _ in range(dwell // _TURN):
                yield (
                    anneal(state, temperature, _TURN),
                    None if state.counters.faults else state.channel,
                )
        dwell *= 2


def _proving(problem: ColoringProblem, channels: int) -> _Search:
    from chanassign_coloring.proof_kernel import backtrack, new_tree

    tree = new_tree(problem, channels)
    while 0 <= tree.counters.depth < len(tree.channel):
        yield backtrack(tree, _TURN), None
    while tree.counters.depth > 0:  # It found a coloring, which may have passed only by rounding.
        valid = total_loads(problem.load, tree.channel).max() < 1
        yield 0, tree.channel if valid else None
