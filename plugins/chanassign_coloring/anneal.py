"""The coloring `anneal`: local search for the fewest channels.

It starts from DSATUR. Each time it has a valid coloring, `descent` empties one channel, and three
searches run in rotation to find a valid coloring on the channels that remain:

- Simulated annealing (Johnson and others 1991) does best on random graphs. `anneal_kernel` gives
  its state, objective, moves and acceptance rule. It cools geometrically from `_HOTTEST` to
  `_COLDEST`, and then reheats and cools twice as slowly.
- A tabu search over partial colorings, in `eviction_kernel`, does best on structured graphs.
- On small problems, the backtracking in `proof_kernel` may prove that no coloring exists.
"""

import attrs
import numpy as np

from chanassign import ColoringProblem, Colors, parameter
from chanassign.toolkit import total_loads
from chanassign_coloring.descent import SLICE_WORK, Search, Task, descend, round_robin

_HOTTEST, _COLDEST = 0.32, 0.12  # In units of one conflict.
_TEMPERATURES = 32
_WORK_PER_CHOICE = 240_000  # The budget, for each pair of a link and a channel.
_MOST_WORK = 1_200_000_000
_MOST_LINKS_TO_PROVE = 80


@attrs.frozen(kw_only=True)
class Anneal:
    """Local search for the fewest channels, by simulated annealing and tabu search.

    It starts from DSATUR and removes one channel at a time, until it reaches a lower bound or has
    spent its work budget. On small problems, backtracking may also prove the result optimal.
    """

    effort: float = parameter(
        1.0, help="A multiplier on the number of search steps.", above=0, at_most=1e6
    )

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
    """Return the searches of `anneal`, interleaved as one search."""
    searches = [_evicting(task, rng), _annealing(task, rng)]
    if len(task.start) <= _MOST_LINKS_TO_PROVE:
        searches.append(_proving(task))
    return round_robin(searches)


def _evicting(task: Task, rng: np.random.Generator) -> Search:
    """Run the tabu search over partial colorings."""
    from chanassign_coloring.eviction_kernel import admit_waiting, new_partial

    state = new_partial(task, rng)
    while True:
        yield admit_waiting(state, SLICE_WORK), state.channel if state.valid else None


def _annealing(task: Task, rng: np.random.Generator) -> Search:
    """Run simulated annealing, and restart the cooling at half the speed whenever it ends."""
    from chanassign_coloring.anneal_kernel import anneal, new_state

    state, slices_per_temperature = new_state(task, task.start, rng), 1
    while True:
        for temperature in np.geomspace(_HOTTEST, _COLDEST, _TEMPERATURES):
            for _ in range(slices_per_temperature):
                spent = anneal(state, temperature, SLICE_WORK)
                yield spent, None if state.counters.faults else state.channel
        slices_per_temperature *= 2


def _proving(task: Task) -> Search:
    """Run the backtracking search, which ends if it proves that no coloring exists."""
    from chanassign_coloring.proof_kernel import backtrack, new_tree

    tree = new_tree(task.problem, task.channels)
    while 0 <= tree.counters.depth < len(tree.channel):
        yield backtrack(tree, SLICE_WORK), None
    while tree.counters.depth > 0:  # It found a coloring, which may have passed only by rounding.
        valid = total_loads(task.problem.load, tree.channel).max() < 1
        yield 0, tree.channel if valid else None
