"""The refiner `joint-shared`, which maximizes the throughput of K channels."""

from typing import ClassVar

import attrs
import numpy as np

from chanassign import Draft, RefineProblem, parameter
from chanassign_search.constraints.search_space import SearchSpace, ways_of
from chanassign_search.min_channels.descent import fewest_channels, standard_work

# With less than this share of the first coloring's channels, `joint`'s plan would not fit.
_LEAST_SHARE_FOR_JOINT = 0.25


@attrs.frozen(kw_only=True)
class JointShared:
    """Choose links, channels and flows together, for the highest fair rate on K channels.

    Links that interfere may have the same channel, and then take turns (time sharing). The refiner
    anneals routes, channels and rates to raise the fair rate (the maximum concurrent flow), and
    stops early if it meets an upper bound. It then gives up the channels that add nothing, and
    shortens the routes. K is `max_channels`, or the number of channels in the band.

    Attributes:
        shares_channels: Always true: the result may have links that take turns.
        real_channels: Always true: the result keeps to the band, its limits and the pins.
        effort: The factor on the number of search steps.
        rates: Whether a link may run below its best rate. A slower link needs more airtime, but
            tolerates more interference, and so takes turns with fewer links.
    """

    shares_channels: ClassVar[bool] = True
    real_channels: ClassVar[bool] = True

    effort: float = parameter(
        1.0, help="A multiplier on the number of search steps.", above=0, at_most=1e6
    )
    rates: bool = parameter(
        False, help="Let links run at lower rates, so that they take turns with fewer others."
    )

    def refine(self, problem: RefineProblem) -> Draft:
        """Search for the draft with the highest fair rate on the allowed channels.

        Args:
            problem: The draft to start from, its candidate links and the physics.

        Returns:
            A draft that shares channels. It carries an upper bound on the throughput if one that
            counts interference was computed.

        Raises:
            NoPlanError: No links and channels were found that keep to the radios and the rules.
        """
        from chanassign_search.max_throughput.descent import highest_rate

        work = self.effort * standard_work(problem.draft)
        problem = attrs.evolve(problem, draft=self._start(problem, work))
        return highest_rate(problem, work, rates=self.rates)

    def _start(self, problem: RefineProblem, work: float) -> Draft:
        """Return `joint`'s plan if there may be channels and radios for it, and else the draft."""
        draft, max_channels = problem.draft, problem.physics.radio.usable_channels or np.inf
        lacks_radios = draft.shared or (ways_of(draft).radios_used > draft.network.radios).any()
        lacks_channels = max_channels < _LEAST_SHARE_FOR_JOINT * len(np.unique(draft.channel))
        if lacks_radios or lacks_channels:
            return draft
        space = SearchSpace.of(problem, rates=self.rates, headroom=0, rotate=False)
        return fewest_channels(space, draft, work, problem.context)
