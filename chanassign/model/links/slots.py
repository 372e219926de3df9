"""Schedules: which links transmit in each part of a repeating frame (spatial-reuse TDMA)."""

from collections.abc import Sequence
from typing import TypeAlias

import attrs
import numpy as np

from chanassign.base.arrays import BoolArray, FloatArray


@attrs.frozen(kw_only=True)
class Slot:
    """A part of a schedule's frame, in which some links transmit at the same time.

    Attributes:
        share: The slot's share of the frame, from 0 to 1. A schedule's shares sum to at most 1.
        links: The indexes of the links that transmit, into the plan's `links`.
    """

    share: float
    links: tuple[int, ...]


Schedule: TypeAlias = tuple[Slot, ...]


def activity(schedule: Sequence[Slot], links: int) -> BoolArray:
    """Return whether each link transmits in each slot, with shape (slots, links)."""
    active = np.zeros((len(schedule), links), dtype=np.bool_)
    for row, slot in zip(active, schedule, strict=True):
        row[list(slot.links)] = True
    return active


def scheduled_share(schedule: Sequence[Slot], links: int) -> FloatArray:
    """Return the summed share of each link's slots, with shape (links,)."""
    return np.asarray(np.array([slot.share for slot in schedule]) @ activity(schedule, links))


def restricted_to(schedule: Sequence[Slot], kept: BoolArray) -> Schedule:
    """Return the schedule for the marked links alone, renumbered, and without its empty slots."""
    active = activity(schedule, len(kept))[:, kept]
    return tuple(
        Slot(share=slot.share, links=tuple(np.flatnonzero(row).tolist()))
        for slot, row in zip(schedule, active, strict=True)
        if slot.share and row.any()
    )
