"""Diving: turn the fractional solution into a coloring, one channel at a time.

A dive gives a channel to the set with the largest share, removes that set's links, and solves the
program again for the rest. It backtracks by limited discrepancy search (Sadykov and others, INFORMS
Journal on Computing 31, 2019): a *discrepancy* passes over the preferred set, which may then not be
chosen further down. Diving finds colorings, and proves nothing.
"""

from typing import NamedTuple

import numpy as np

from chanassign.toolkit import BoolArray
from chanassign_exact.channels.cover import Cover, channels_needed
from chanassign_exact.channels.incumbent import Incumbent

_PRICING_WORK = 2_000_000


class _Node(NamedTuple):
    """The sets that have been given a channel, and those that were passed over."""

    fixed: tuple[BoolArray, ...]
    uncolored: BoolArray
    passed_over: tuple[BoolArray, ...]


def dive(cover: Cover, incumbent: Incumbent, discrepancies: int) -> None:
    """Offer the incumbent each coloring that dives with at most so many discrepancies find."""
    stack = [_Node((), np.ones(len(cover.root), dtype=np.bool_), ())]
    while stack and not incumbent.is_optimal:
        node = stack.pop()
        if not node.uncolored.any():
            incumbent.offer_cover(np.array(node.fixed))
            continue
        incumbent.report("diving")
        options = _promising_sets(cover, incumbent, node)
        options = options[: discrepancies - len(node.passed_over) + 1]
        stack += [
            _Node(
                (*node.fixed, chosen),
                node.uncolored & ~chosen,
                (*node.passed_over, *options[:rank]),
            )
            for rank, chosen in reversed(list(enumerate(options)))
        ]


def _promising_sets(cover: Cover, incumbent: Incumbent, node: _Node) -> list[BoolArray]:
    """Return the sets to try next, best first; or none if the incumbent seems out of reach."""
    cover.focus(cover.root, node.uncolored)
    too_many = incumbent.channels - len(node.fixed)
    *_, (solution, _) = cover.rounds(incumbent.bound - len(node.fixed), too_many, _PRICING_WORK)
    if channels_needed(solution) >= too_many:
        return []
    passed_over = {(each & node.uncolored).tobytes() for each in node.passed_over}
    return [each for each in solution.sets & node.uncolored if each.tobytes() not in passed_over]
