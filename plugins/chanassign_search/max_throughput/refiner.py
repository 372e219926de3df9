"""The refiner `joint-shared`: the most that K channels can carry."""

from typing import ClassVar

import attrs
import numpy as np

from chanassign import Draft, RefineProblem, parameter
from chanassign_search.constraints.search_space import SearchSpace, ways_of
from chanassign_search.min_channels.descent import fewest_channels, standard_work

_ENOUGH = 0.25  # Of the first coloring's channels. With fewer, `joint` would not fit anyway.


@attrs.frozen(kw_only=True)
class JointShared:
    """Choose links, channels and flows together, for the highest fair rate on K channels."""

    shares_channels: ClassVar[bool] = True
    real_channels: ClassVar[bool] = True

    effort: float = parameter(1.0, help="Multiplies the number of steps.", above=0, at_most=1e6)
    rates: bool = parameter(False, help="Also slow links, where that spares more than it costs.")

    def refine(self, problem: RefineProblem) -> Draft:
        from chanassign_search.max_throughput.descent import highest_rate

        work = self.effort * standard_work(problem.draft)
        problem = attrs.evolve(problem, draft=self._without_turns(problem, work))
        return highest_rate(problem, work, rates=self.rates)

    def _without_turns(self, problem: RefineProblem, work: float) -> Draft:
        """Return what `joint` makes of the draft, if there may be channels and radios for that."""
        draft, most = problem.draft, problem.physics.radio.usable_channels or np.inf
        few_radios = draft.shared or (ways_of(draft).radios_used > draft.network.radios).any()
        if few_radios or most < _ENOUGH * len(np.unique(draft.channel)):
            return draft
        space = SearchSpace.of(problem, rates=self.rates, headroom=0, rotate=False)
        return fewest_channels(space, draft, work, problem.context)
