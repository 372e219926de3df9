"""A coloring borrowed from bin packing."""

import attrs
import numpy as np

from chanassign import ColoringProblem
from chanassign.toolkit import IntArray


@attrs.frozen(kw_only=True)
class TightestFit:
    """Best-fit coloring: each link joins the valid channel that it leaves the fullest.

    Links are taken in descending order of their conflicts. A channel's fullness is the highest
    total load on any of its links, and the channel is valid while that stays below 1.
    """

    def color(self, problem: ColoringProblem) -> IntArray:
        load = problem.load
        channel, total_load = np.full(len(load), -1), np.zeros(len(load))
        for link in np.argsort(-problem.conflicts.sum(axis=1), kind="stable"):
            options = [channel == number for number in range(channel.max() + 2)]  # One is empty.
            fullness = np.array(
                [
                    np.max(total_load[on] + load[on, link], initial=load[link, on].sum())
                    for on in options
                ]
            )
            best = np.where(fullness < 1 - 1e-9, fullness, -1).argmax()
            others = options[best]
            total_load[others] += load[others, link]
            channel[link], total_load[link] = best, load[link, others].sum()
        return channel
