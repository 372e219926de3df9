"""Check that a schedule is well formed. `decisions` checks its interference and airtime."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from chanassign.base.arrays import IntArray
from chanassign.model.links.slots import Slot

_SHARE_TOLERANCE = 1e-9


def malformed_slots(schedule: Sequence[Slot], cell: IntArray) -> Iterator[tuple[str, str]]:
    """Yield the subject and the reason of each fault. `cell` has the cell of each link."""
    if not schedule:
        yield "the schedule", "it has no slots"
    for number, slot in enumerate(schedule):
        subject = f"slot {number}"
        if not slot.share >= 0:
            yield subject, f"its share is {slot.share:g}, and must be 0 or more"
        if unknown := [link for link in slot.links if not 0 <= link < len(cell)]:
            yield subject, f"it has link {unknown[0]}, but the links run from 0 to {len(cell) - 1}"
        elif len(set(slot.links)) < len(slot.links):
            yield subject, "it has a link twice"
        elif len(np.unique(cell[list(slot.links)])) < len(slot.links):
            yield subject, "it has two links of one sector, which cannot transmit at once"
    if (total := math.fsum(abs(slot.share) for slot in schedule)) > 1 + _SHARE_TOLERANCE:
        yield "the schedule", f"its shares sum to {total:.9g}, and may sum to at most 1"
