"""The paper's three greedy heuristics (Chaudhry, Hafez and Chinneck 2016, section 4.4).

Each fills one channel at a time: it picks a first link, then adds every remaining link that
keeps the channel valid. One run costs O(links²).
"""

from typing import ClassVar

import attrs
import numpy as np

from chanassign import ColoringProblem, parameter
from chanassign.toolkit import IntArray
from chanassign_standard.source import PAPER

# A channel starts with the link that maximizes this sign times its degree in the conflict graph.
_MAX_DEGREE, _MIN_DEGREE, _RANDOM = 1, -1, 0


@attrs.frozen(kw_only=True)
class _Greedy:
    """Runs the heuristic of each of `degree_signs` several times, and keeps the best coloring."""

    citation: ClassVar[str] = PAPER
    degree_signs: ClassVar[tuple[int, ...]]

    runs: int = parameter(
        25, help="The number of runs of each heuristic. The best result is kept.", at_least=1
    )

    def color(self, problem: ColoringProblem) -> IntArray:
        from chanassign_standard.greedy_kernel import fill_channels

        load, conflicts, context = problem.load, problem.conflicts, problem.context
        degree = conflicts.sum(axis=1).astype(np.int32)
        best = np.arange(len(load))
        for run in range(self.runs):
            for degree_sign in self.degree_signs:
                draws = context.rng.random(len(load))
                channel = fill_channels(load, conflicts, degree, degree_sign, draws)
                best = min(best, channel, key=np.max)
            if run + 1 < self.runs and context.should_stop():
                break
            context.progress(f"coloring: {best.max() + 1} channels after run {run + 1}")
        return best


@attrs.frozen(kw_only=True)
class MaxDegree(_Greedy):
    """Greedy coloring that starts each channel from the remaining link with the most conflicts."""

    degree_signs = (_MAX_DEGREE,)


@attrs.frozen(kw_only=True)
class MinDegree(_Greedy):
    """Greedy coloring that starts each channel from the remaining link with fewest conflicts."""

    degree_signs = (_MIN_DEGREE,)


@attrs.frozen(kw_only=True)
class RandomStart(_Greedy):
    """Greedy coloring that starts each channel from a remaining link chosen at random."""

    degree_signs = (_RANDOM,)


@attrs.frozen(kw_only=True)
class BestOfThree(_Greedy):
    """The paper's coloring: the best result of max-degree, min-degree and random-start.

    Each heuristic fills one channel at a time. It picks a first link, and then adds every remaining
    link that keeps the aggregate interference of all links on the channel below their thresholds.
    """

    degree_signs = (_MAX_DEGREE, _MIN_DEGREE, _RANDOM)
