"""DSATUR (Brélaz 1979), extended to cumulative interference. It costs O(links²)."""

from typing import ClassVar

import attrs
import numpy as np

from chanassign import ColoringProblem
from chanassign.toolkit import LOAD_LIMIT, FloatArray, IntArray


@attrs.frozen(kw_only=True)
class Dsatur:
    """Always color next the link whose conflicts already hold the most channels."""

    citation: ClassVar[str] = "Brélaz, Communications of the ACM 22(4), 1979"

    def color(self, problem: ColoringProblem) -> IntArray:
        load, conflicts = problem.load, problem.conflicts
        size = len(load)
        channel = np.full(size, -1)
        total_load = np.zeros(size)
        blocked = np.zeros((size, size), dtype=np.bool_)  # By channel, then by link.
        urgency = conflicts.sum(axis=1)  # Saturation × size + uncolored conflicts.
        members: list[list[int]] = []
        for _ in range(size):
            link = int(np.where(channel < 0, urgency, -1).argmax())
            options = np.flatnonzero(~blocked[: len(members), link])
            number = next(
                (n for n in options if _fits(load, total_load, members[n], link)), len(members)
            )
            if number == len(members):
                members.append([])
            total_load[members[number]] += load[members[number], link]
            total_load[link] = load[link, members[number]].sum()
            members[number].append(link)
            channel[link] = number
            urgency += size * (conflicts[link] & ~blocked[number]) - conflicts[link]
            blocked[number] |= conflicts[link]
        return channel


def _fits(load: FloatArray, total_load: FloatArray, members: list[int], link: int) -> bool:
    heaviest = (total_load[members] + load[members, link]).max()
    return bool(max(heaviest, load[link, members].sum()) < LOAD_LIMIT)
