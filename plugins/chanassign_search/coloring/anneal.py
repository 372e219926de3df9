"""Simulated annealing with a fixed number of channels (Johnson and others 1991).

It starts from DSATUR. Each time it finds a valid coloring it empties one channel and goes on.
"""

from typing import TYPE_CHECKING

import attrs
import numpy as np

from chanassign import ColoringProblem, parameter
from chanassign.toolkit import IntArray
from chanassign_search.coloring.dsatur import Dsatur

if TYPE_CHECKING:
    from chanassign_search.coloring.anneal_kernel import State

_HOTTEST, _COLDEST = 0.32, 0.12  # In units of one conflict.
_TEMPERATURES = 32
_WORK_PER_CHOICE = 160_000  # The budget, for each pair of a link and a channel.
_MOST_WORK = 1_000_000_000
_SLICE = 4_000_000  # Work between two looks at the clock.


@attrs.frozen(kw_only=True)
class Anneal:
    """Local search that removes one channel at a time, and stops at the lower bound."""

    effort: float = parameter(1.0, help="Multiplies the number of steps.", above=0, at_most=1e6)

    def color(self, problem: ColoringProblem) -> IntArray:
        best = Dsatur().color(problem)
        if best.max() < len(problem.clique):
            return best
        from chanassign_search.coloring.anneal_kernel import new_state

        choices = len(best) * int(best.max())
        work = self.effort * min(_WORK_PER_CHOICE * choices, _MOST_WORK)
        while best.max() >= len(problem.clique) and work > 0:
            problem.context.progress(f"coloring: {best.max() + 1} channels; trying for one fewer")
            state = new_state(problem, _without_smallest_channel(best))
            work -= _cool_until_valid(state, problem, work)
            if state.faults[0]:
                break
            best = np.unique(state.channel, return_inverse=True)[1]
        return best


def _without_smallest_channel(channel: IntArray) -> IntArray:
    smallest = np.bincount(channel).argmin()
    return np.where(channel == smallest, -1, channel - (channel > smallest))


def _cool_until_valid(state: "State", problem: ColoringProblem, work: float) -> int:
    """Cool again and again, each time twice as slowly. Return the work that was spent."""
    from chanassign_search.coloring.anneal_kernel import anneal

    spent, dwell = 0, state.clashes.size
    while True:
        for temperature in np.geomspace(_HOTTEST, _COLDEST, _TEMPERATURES):
            until = spent + dwell
            while spent < until:
                if not state.faults[0] or spent >= work or problem.context.should_stop():
                    return spent
                spent += anneal(state, temperature, min(_SLICE, until - spent))
        left = max(int(work - spent), 0) // _TEMPERATURES + 1
        dwell = 2 * dwell if left > 6 * dwell else left
