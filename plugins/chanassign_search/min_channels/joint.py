"""The refiner `joint`: links and channels chosen together."""

import attrs

from chanassign import Draft, RefineProblem, parameter
from chanassign_search.constraints.search_space import SearchSpace
from chanassign_search.min_channels.descent import fewest_channels, standard_work
from chanassign_search.min_channels.upgrades import with_faster_links


@attrs.frozen(kw_only=True)
class Joint:
    """Choose links and channels together, at the same throughput; optionally rates and bearings."""

    effort: float = parameter(1.0, help="Multiplies the number of steps.", above=0, at_most=1e6)
    rates: bool = parameter(False, help="Slow links, where that saves channels.")
    headroom: float = parameter(
        0.0, help="The share of a slowed link's capacity to leave free.", at_least=0, below=1
    )
    rotate: bool = parameter(False, help="Choose the bearing of each array that has none given.")

    def refine(self, problem: RefineProblem) -> Draft:
        space = SearchSpace.of(
            problem, rates=self.rates, headroom=self.headroom, rotate=self.rotate
        )
        work = self.effort * standard_work(problem.draft)
        draft = fewest_channels(space, problem.draft, work, problem.context)
        if draft.shared:
            return draft
        draft = with_faster_links(draft, space.physics) if self.rates else draft
        return attrs.evolve(draft, optimized=True)
