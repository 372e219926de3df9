"""Common channels: the baseline that needs no planning."""

from typing import ClassVar

import attrs
import numpy as np

from chanassign import ColoringProblem
from chanassign.toolkit import IntArray
from chanassign_baselines.assignment import Assignment
from chanassign_baselines.dishes import with_dishes_apart


@attrs.frozen(kw_only=True)
class CommonChannel:
    """Common channel assignment, in which radio i of every site uses channel i.

    Each link takes a random channel among those that both its ends have. With R radios everywhere
    and at least R channels, 1 ÷ R of the conflicting pairs are expected to share a channel. It
    takes O(links) time.
    """

    shares_channels: ClassVar[bool] = True
    citation: ClassVar[str] = (
        "The random assignment of Subramanian, Gupta, Das and Cao, "
        "IEEE Transactions on Mobile Computing 7(12), 2008"
    )

    def color(self, problem: ColoringProblem) -> IntArray:
        empty = Assignment(problem)
        in_common = np.array([min([empty.channels, *empty.radios[ends]]) for ends in empty.ends])
        return with_dishes_apart(problem, problem.context.rng.integers(in_common))
