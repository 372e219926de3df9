"""The best coloring found so far, and the best bound proved so far."""

import attrs
import numpy as np
from numpy.typing import ArrayLike

from chanassign import ColoringProblem, Colors
from chanassign.toolkit import BoolArray, IntArray, total_loads


@attrs.define(eq=False)
class Incumbent:
    """What the phases of `exact` have achieved between them.

    Attributes:
        channel: Shape (links,): a valid coloring, with channels numbered from 0.
        bound: No valid coloring has fewer channels.
    """

    problem: ColoringProblem
    channel: IntArray
    bound: int

    @property
    def channels(self) -> int:
        """The number of channels in the coloring."""
        return int(self.channel.max()) + 1

    @property
    def is_optimal(self) -> bool:
        """Whether the coloring meets the bound."""
        return self.channels <= self.bound

    def offer(self, channel: ArrayLike) -> bool:
        """Keep a coloring if it is valid and has fewer channels. Return whether it is valid."""
        channel = np.unique(channel, return_inverse=True)[1]
        valid = bool(total_loads(self.problem.load, channel).max() < 1)
        if valid and channel.max() < self.channel.max():
            self.channel = channel
        return valid

    def offer_cover(self, sets: BoolArray) -> bool:
        """Offer sets that hold every link. A link takes the channel of the first that holds it."""
        return self.offer(sets.argmax(axis=0))

    def adopt(self, colors: Colors) -> None:
        """Take the coloring and the bound of another search, where they are better."""
        self.offer(colors.channel)
        self.bound = max(self.bound, colors.lower_bound)

    def report(self, activity: str) -> None:
        """Show the user the remaining gap, and what is being done about it."""
        self.problem.context.progress(
            f"coloring: {self.channels} channels, and at least {self.bound} are needed; {activity}"
        )
