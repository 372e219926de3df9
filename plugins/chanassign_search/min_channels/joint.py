"""The refiner `joint`: links and channels chosen together."""

import attrs

from chanassign import Draft, RefineProblem, parameter
from chanassign_search.constraints.search_space import SearchSpace
from chanassign_search.min_channels.descent import fewest_channels, standard_work
from chanassign_search.min_channels.upgrades import with_faster_links


@attrs.frozen(kw_only=True)
class Joint:
    """Choose links and channels together, for the fewest channels at the same throughput.

    The search is simulated annealing on a fixed number of channels, which gives up one channel each
    time the draft is valid. It never ends with more channels than it began with. A draft whose
    links share channels in time is returned unchanged, with a notice.

    Attributes:
        effort: The factor on the number of search steps.
        rates: Whether links may run at lower rates, which tolerate more interference.
        headroom: The share of a slowed link's capacity that must stay unused, from 0 to below 1.
        rotate: Whether to choose the bearing of each array whose site does not give one.
    """

    effort: float = parameter(
        1.0, help="A multiplier on the number of search steps.", above=0, at_most=1e6
    )
    rates: bool = parameter(False, help="Lower the rates of links where that saves channels.")
    headroom: float = parameter(
        0.0,
        help="The share of a slowed link's capacity that must stay unused.",
        at_least=0,
        below=1,
    )
    rotate: bool = parameter(
        False, help="Choose the bearing of each array, unless its site gives one."
    )

    def refine(self, problem: RefineProblem) -> Draft:
        """Search for a draft with fewer channels, and then with fewer hops.

        Args:
            problem: The valid draft to start from, the candidate links and the physics.

        Returns:
            The best valid draft that was found.
        """
        space = SearchSpace.of(
            problem, rates=self.rates, headroom=self.headroom, rotate=self.rotate
        )
        work = self.effort * standard_work(problem.draft)
        draft = fewest_channels(space, problem.draft, work, problem.context)
        if draft.shared:
            return draft
        if self.rates:
            draft = with_faster_links(draft, space.physics)
        return attrs.evolve(draft, optimized=True)
