"""Local search with a fixed number of channels.

It starts from DSATUR. Each time it finds a valid coloring, it empties one channel and goes on. Two
searches take turns at that: simulated annealing (Johnson and others 1991), which does best on
random graphs, and a tabu search that evicts links, which does best on those with structure. On
small problems, backtracking takes turns too, and may prove that no coloring is left to find.
"""

import attrs
import numpy as np

from chanassign import ColoringProblem, Colors, parameter
from chanassign.toolkit import total_loads
from chanassign_coloring.descent import TURN, Search, Task, descend, in_turns

_HOTTEST, _COLDEST = 0.32, 0.12  # In units of one conflict.
_TEMPERATURES = 32
_WORK_PER_CHOICE = 240_000  # The budget, for each pair of a link and a channel.
_MOST_WORK = 1_200_000_000
_MOST_LINKS_TO_PROVE = 80


@attrs.frozen(kw_only=True)
class Anneal:
    """Local search that removes one channel at a time, and stops at the lower bound."""

    effort: float = parameter(1.0, help="Multiplies the number of steps.", above=0, at_most=1e6)

    def color(self, problem: ColoringProblem) -> Colors:
        return self.color_down_to(problem, 0)

    def color_down_to(self, problem: ColoringProblem, known_bound: int) -> Colors:
        """Color the links, and stop early at a lower bound that the caller has proved."""
        return descend(
            problem,
            lambda task: local_search(task, problem.context.rng),
            lambda choices: self.effort * min(_WORK_PER_CHOICE * choices, _MOST_WORK),
            known_bound,
        )


def local_search(task: Task, rng: np.random.Generator) -> Search:
    """Return the searches of `anneal`, taking turns."""
    searches = [_evicting(task, rng), _annealing(task, rng)]
    if len(task.start) <= _MOST_LINKS_TO_PROVE:
        searches.append(_proving(task))
    return in_turns(searches)


def _evicting(task: Task, rng: np.random.Generator) -> Search:
    from chanassign_coloring.eviction_kernel import admit_waiting, new_partial

    state = new_partial(task, rng)
    while True:
        yield admit_waiting(state, TURN), state.channel if state.valid else None


def _annealing(task: Task, rng: np.random.Generator) -> Search:
    """Cool again and again, each time twice as slowly."""
    from chanassign_coloring.anneal_kernel import anneal, new_state

    state, dwell = new_state(task, task.start, rng), 1
    while True:
        for temperature in np.geomspace(_HOTTEST, _COLDEST, _TEMPERATURES):
            for _ in range(dwell):
                spent = anneal(state, temperature, TURN)
                yield spent, None if state.counters.faults else state.channel
        dwell *= 2


def _proving(task: Task) -> Search:
    from chanassign_coloring.proof_kernel import backtrack, new_tree

    tree = new_tree(task.problem, task.channels)
    while 0 <= tree.counters.depth < len(tree.channel):
        yield backtrack(tree, TURN), None
    while tree.counters.depth > 0:  # It found a coloring, which may have passed only by rounding.
        valid = total_loads(task.problem.load, tree.channel).max() < 1
        yield 0, tree.channel if valid else None
