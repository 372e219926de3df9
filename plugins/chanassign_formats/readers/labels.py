"""Recognize the point that a map program puts on a line to carry the line's name."""

from collections.abc import Sequence

import numpy as np

from chanassign_formats.readers.json_files import items


def is_label(point: Sequence[object], lines: Sequence[Sequence[object]]) -> bool:
    """Return whether a feature's point only labels its lines: it lies between their ends."""
    try:
        at, *ends = (
            np.array([*map(float, items(each)[:2])])
            for each in (point, *(line[end] for line in lines for end in (0, -1)))
        )
        one, other = ends[:2]
        length = np.linalg.norm(other - one)
        apart = [np.linalg.norm(at - end) for end in ends]
    except (ValueError, IndexError, TypeError, OverflowError):
        return False
    return bool(length > 0 and 0.02 * length < min(apart) < length)
