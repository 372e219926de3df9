"""Subramanian, Gupta, Das and Cao's distributed greedy algorithm.

Our choice: it runs in its centralized form, in which the best move anywhere is made first.
"""

from typing import ClassVar

import attrs
import numpy as np

from chanassign import ColoringProblem
from chanassign.toolkit import IntArray
from chanassign_baselines.assignment import Assignment
from chanassign_baselines.dishes import with_dishes_apart


@attrs.frozen(kw_only=True)
class Dga:
    """The distributed greedy algorithm (DGA) of Subramanian and others, run centrally.

    All links start on one channel. Each step changes the channel of one link so as to remove the
    most conflicts within the sites' radios, until no change helps. A step takes O(links × channels)
    time, and there is about one step for each link.
    """

    shares_channels: ClassVar[bool] = True
    citation: ClassVar[str] = (
        "Subramanian, Gupta, Das and Cao, IEEE Transactions on Mobile Computing 7(12), 2008"
    )

    def color(self, problem: ColoringProblem) -> IntArray:
        links = np.arange(len(problem.load))
        assignment = Assignment(problem, np.zeros_like(links))
        allowed = np.array([assignment.allowed(link) for link in links.tolist()])
        while not problem.context.should_stop():
            clashes = assignment.clashes.T
            removed = (clashes[links, assignment.channel, None] - clashes) * allowed
            link, channel = divmod(int(removed.argmax()), assignment.channels)
            if removed[link, channel] <= 0:
                break
            assignment.move(link, channel)
            for end in assignment.ends[link]:
                for other in assignment.links_at[end]:
                    allowed[other] = assignment.allowed(other)
        return with_dishes_apart(problem, assignment.channel)
