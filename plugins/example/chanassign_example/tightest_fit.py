"""A coloring borrowed from bin packing."""

import attrs
import numpy as np

from chanassign import ColoringProblem
from chanassign.toolkit import IntArray


@attrs.frozen(kw_only=True)
class TightestFit:
    """The most conflicted link goes first, on the channel that it leaves with the least room."""

    def color(self, problem: ColoringProblem) -> IntArray:
        load = problem.load
        channel, borne = np.full(len(load), -1), np.zeros(len(load))
        for link in np.argsort(-problem.conflicts.sum(axis=1), kind="stable"):
            options = [channel == number for number in range(channel.max() + 2)]  # One is empty.
            fullness = np.array(
                [np.max(borne[on] + load[on, link], initial=load[link, on].sum()) for on in options]
            )
            best = np.where(fullness < 1 - 1e-9, fullness, -1).argmax()
            others = options[best]
            borne[others] += load[others, link]
            channel[link], borne[link] = best, load[link, others].sum()
        return channel
