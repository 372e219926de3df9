"""DSATUR (Brélaz 1979), extended to cumulative interference. It costs O(links²)."""

from typing import ClassVar

import attrs
import numpy as np

from chanassign import ColoringProblem
from chanassign.toolkit import LOAD_LIMIT, FloatArray, IntArray


@attrs.frozen(kw_only=True)
class Dsatur:
    """The DSATUR coloring of Brélaz (1979), extended to cumulative interference.

    It always colors next the link with the highest saturation, which is the number of different
    channels among the links that it conflicts with. That link takes the first channel on which
    every aggregate load stays below 1. It takes O(links²) time.
    """

    citation: ClassVar[str] = "Brélaz, Communications of the ACM 22(4), 1979"

    def color(self, problem: ColoringProblem) -> IntArray:
        load, conflicts = problem.load, problem.conflicts
        size = len(load)
        channel = np.full(size, -1)
        total_load = np.zeros(size)
        blocked = np.zeros((size, size), dtype=np.bool_)  # By channel, then by link.
        priority = conflicts.sum(axis=1)  # Saturation × size + uncolored conflicts.
        members: list[list[int]] = []
        for _ in range(size):
            link = int(np.where(channel < 0, priority, -1).argmax())
            options = np.flatnonzero(~blocked[: len(members), link])
            chosen = next(
                (n for n in options if _fits(load, total_load, members[n], link)), len(members)
            )
            if chosen == len(members):
                members.append([])
            total_load[members[chosen]] += load[members[chosen], link]
            total_load[link] = load[link, members[chosen]].sum()
            members[chosen].append(link)
            channel[link] = chosen
            priority += size * (conflicts[link] & ~blocked[chosen]) - conflicts[link]
            blocked[chosen] |= conflicts[link]
        return channel


def _fits(load: FloatArray, total_load: FloatArray, members: list[int], link: int) -> bool:
    """Return whether the link can join these members without overloading itself or any of them."""
    heaviest = (total_load[members] + load[members, link]).max()
    return bool(max(heaviest, load[link, members].sum()) < LOAD_LIMIT)
