"""Grow a clique into a set of links of which only a few can share any one channel.

A link joins the set only once an exhaustive search has shown that it forms no larger group there.
The limit on load is slightly above 1, so that rounding can never make the bound false.
"""

from typing import NamedTuple

import numpy as np

from chanassign import ColoringProblem
from chanassign.toolkit import FloatArray, IntArray, kernel
from chanassign_standard.tolerances import PROOF_LOAD_LIMIT

_MOST_REJECTIONS = 200  # The set stops growing after this many consecutive rejections.


class _Groups(NamedTuple):
    """A depth-first search for links that can share a channel. Each array is by depth."""

    load: FloatArray
    member: IntArray
    total_load: FloatArray  # The load on each member so far.
    options: IntArray  # The links that could still join; the first `left` of each row count.
    left: IntArray


def crowded_links(problem: ColoringProblem, most: int, work: int) -> list[int]:
    """Return links of which no more than `most` can share a channel."""
    load, links = problem.load, problem.clique.tolist()
    groups = _Groups(
        load=load,
        member=np.zeros(most + 1, dtype=np.int64),
        total_load=np.zeros((most + 1, most + 1)),
        options=np.zeros((most + 1, len(load) + 1), dtype=np.int64),
        left=np.zeros(most + 1, dtype=np.int64),
    )
    coupling = np.maximum(load[links], load[:, links].T).clip(max=1).sum(axis=0)
    coupling[links], rejections = -np.inf, 0
    while work > 0 and rejections < _MOST_REJECTIONS and coupling.max() > 0:
        link = int(coupling.argmax())
        coupling[link] = -np.inf
        groups.options[0, : len(links) + 1], groups.left[0] = [*links, link], len(links) + 1
        found, work = _completes_a_group(groups, work)
        rejections = rejections + 1 if found else 0
        if not found and work > 0:
            links.append(link)
            coupling += np.maximum(load[link], load[:, link]).clip(max=1)
    return list(links)


@kernel()
def _completes_a_group(groups: _Groups, work: int) -> tuple[bool, int]:
    """Return whether the last option completes a group that is too large, and the work left."""
    size, depth = len(groups.member), 0
    while work > 0:
        if depth + groups.left[depth] >= size:
            if depth == size - 1:
                return True, work
            work -= groups.left[depth] * (depth + 1)
            _take_last_option(groups, depth)
            depth += 1
        elif depth > 1:
            depth -= 1
        else:
            break
    return False, work


@kernel(inline=True)
def _take_last_option(groups: _Groups, depth: int) -> None:
    """Make the last option a member, and keep the options that still fit for the next depth."""
    load, member, total_load = groups.load, groups.member, groups.total_load[depth + 1]
    groups.left[depth] -= 1
    member[depth] = link = groups.options[depth, groups.left[depth]]
    total_load[depth] = groups.left[depth + 1] = 0
    for at in range(depth):
        total_load[at] = groups.total_load[depth, at] + load[member[at], link]
        total_load[depth] += load[link, member[at]]
    for option in groups.options[depth, : groups.left[depth]]:
        own, fits = 0.0, True
        for at in range(depth + 1):
            own += load[option, member[at]]
            fits &= total_load[at] + load[member[at], option] < PROOF_LOAD_LIMIT
        if fits and own < PROOF_LOAD_LIMIT:
            groups.options[depth + 1, groups.left[depth + 1]] = option
            groups.left[depth + 1] += 1
