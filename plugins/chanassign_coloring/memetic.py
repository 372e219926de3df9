"""The coloring `memetic`: a population search after Moalic and Gondran's HEAD (2018).

- State: two parent colorings, and the best coloring (the elite) of this cycle and the last.
- Objective: the number of faults on a fixed number of channels, as in `anneal_kernel`.
- Move: each generation crosses the parents in both orders, and improves each child by the tabu
  search in `tabu_kernel`.
- Acceptance: the children always replace the parents. At the end of each cycle, the previous
  cycle's elite replaces one parent, which preserves diversity.
- Schedule: when the parents converge, the search restarts with tabu searches twice as long.

The searches of `anneal` run alongside, on a second core if there is one, because only they solve
some graphs.
"""

import itertools
from typing import ClassVar

import attrs
import numpy as np

from chanassign import ColoringProblem, Colors, parameter
from chanassign.toolkit import IntArray
from chanassign_coloring.anneal import local_search
from chanassign_coloring.descent import SLICE_WORK, Search, Task, descend

_STEPS_PER_LINK = 16  # Of tabu search for each child. It doubles whenever the parents converge.
_GENERATIONS_IN_A_CYCLE = 10
_CONVERGED = 0.99  # The share of the links on which two converged parents agree.
_WORK_PER_CHOICE = 2_000_000  # The budget, for each pair of a link and a channel.
_MOST_WORK = 15_000_000_000
_ROUND_WORK = 2 * SLICE_WORK  # The work of each search between two checks for a result.


@attrs.frozen(kw_only=True)
class Memetic:
    """An evolutionary search for the fewest channels, slower than `anneal` but stronger.

    It combines partition crossover with tabu search, and runs the searches of `anneal` alongside.
    Use it on hard conflict graphs.
    """

    citation: ClassVar[str] = "After Moalic and Gondran, Journal of Heuristics 24(1), 2018"

    effort: float = parameter(
        1.0, help="A multiplier on the number of search steps.", above=0, at_most=1e6
    )

    def color(self, problem: ColoringProblem) -> Colors:
        return descend(
            problem,
            _side_by_side,
            lambda choices: self.effort * min(_WORK_PER_CHOICE * choices, _MOST_WORK),
        )


def _side_by_side(task: Task) -> Search:
    """Run both searches in rounds of equal work, so that the number of cores changes nothing."""
    context = task.problem.context
    one, other = context.rng.spawn(2)
    searches = [local_search(task, one), _evolving(task, other)]
    yield next(searches[0])  # Most tasks are easy.
    while True:
        results = context.in_parallel(_run_one_round, searches)
        if any(result is None for result in results):
            return
        yield (
            _ROUND_WORK,
            next((result for result in results if result is not None and len(result)), None),
        )


def _run_one_round(search: Search) -> IntArray | None:
    """Advance a search by one round.

    Returns:
        A valid coloring, an empty array if none was found yet, or `None` if none exists.
    """
    left = _ROUND_WORK
    for spent, found in search:
        left -= max(spent, 1000)
        if found is not None or left <= 0:
            return np.zeros(0, dtype=np.int64) if found is None else found
    return None


@attrs.frozen(order=True)
class _Coloring:
    faults: float
    channel: IntArray = attrs.field(order=False)


def _evolving(task: Task, rng: np.random.Generator) -> Search:
    """Run the evolutionary search."""
    from chanassign_coloring.anneal_kernel import new_state
    from chanassign_coloring.tabu_kernel import Neighbors, improve, new_tabu

    def random() -> _Coloring:
        return _Coloring(np.inf, rng.integers(task.channels, size=len(task.start)))

    steps, neighbors = _STEPS_PER_LINK * len(task.start), Neighbors.of(task.problem.conflicts)
    parents, elite, old_elite = [random(), random()], random(), random()
    for generation in itertools.count(1):
        children = []
        for one, other in (parents, parents[::-1]):
            child = crossover(one.channel, other.channel, task.channels, rng)
            tabu = new_tabu(new_state(task, child, rng), neighbors)
            while tabu.counters.step < steps:
                yield (
                    improve(tabu, steps, SLICE_WORK // 4),
                    None if tabu.counters.fewest else tabu.best,
                )
            children.append(_Coloring(tabu.counters.fewest, tabu.best))
        parents, elite = children, min(*children, elite)
        if generation % _GENERATIONS_IN_A_CYCLE == 0:
            nearer = max((0, 1), key=lambda at: _agreement(parents[at].channel, old_elite.channel))
            if _agreement(parents[nearer].channel, old_elite.channel) < _CONVERGED:
                nearer = int(rng.integers(2))
            parents[nearer], old_elite, elite = old_elite, elite, random()
        if _agreement(parents[0].channel, parents[1].channel) >= _CONVERGED:
            parents, elite, old_elite, steps = [random(), random()], random(), random(), 2 * steps


def crossover(one: IntArray, other: IntArray, channels: int, rng: np.random.Generator) -> IntArray:
    """Return a child by greedy partition crossover (Galinier and Hao, 1999).

    The parents alternate in passing on their largest group of remaining links that share a channel.
    Links that are left over get random channels.
    """
    shared = np.zeros((channels, channels))
    np.add.at(shared, (one, other), 1)
    taken_at, tie_break = np.full((2, channels), channels), rng.random((2, channels))
    for step in range(channels):
        parent = step % 2
        sizes = shared if parent == 0 else shared.T
        is_taken = taken_at[parent] < step
        largest = np.where(is_taken, -1, sizes.sum(axis=1) + tie_break[parent]).argmax()
        taken_at[parent, largest] = step
        sizes[largest] = 0
    child = np.minimum(taken_at[0, one], taken_at[1, other])
    return np.where(child < channels, child, rng.integers(channels, size=len(child)))


def _agreement(one: IntArray, other: IntArray) -> float:
    """Return the share of the links that two colorings group alike, whatever the numbers."""
    from scipy.optimize import linear_sum_assignment

    shared = np.zeros((one.max() + 1, other.max() + 1))
    np.add.at(shared, (one, other), 1)
    return float(shared[linear_sum_assignment(shared, maximize=True)].sum() / len(one))
