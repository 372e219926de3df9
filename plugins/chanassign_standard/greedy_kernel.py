"""The compiled loop of the greedy heuristics.

Most links are turned away by `blocked`, the union of the members' conflict rows, which is read
in memory order. Only the others pay for scattered reads of the load matrix.
"""

import numpy as np

from chanassign.toolkit import LOAD_LIMIT, BoolArray, FloatArray, IntArray, kernel

# Just under 1, so that the same loads summed in another order cannot reach it.


@kernel(allocates=True, brief=True)
def fill_channels(
    load: FloatArray,
    conflicts: BoolArray,
    conflict_counts: np.typing.NDArray[np.int32],
    preference: int,
    draws: FloatArray,
) -> IntArray:
    """Return each link's channel, from 0. `draws` holds one uniform draw for each channel."""
    size = len(load)
    channel = np.full(size, -1)
    degree = conflict_counts.copy()
    members = np.empty(size, dtype=np.int64)
    total_load = np.empty(size)
    blocked = np.empty(size, dtype=np.bool_)
    remaining, left, number = np.arange(size), size, 0
    while left:
        first = _pick(remaining[:left], degree, preference, draws[number])
        blocked[:] = False
        count = 0
        for place in range(-1, left):
            link = first if place < 0 else remaining[place]
            if not blocked[link] and _admit(load, members, total_load, count, link):
                count += 1
                channel[link] = number
                row = conflicts[link]
                for other in range(size):
                    blocked[other] |= row[other]
                    degree[other] -= row[other]
                blocked[link] = True
        kept = 0
        for place in range(left):
            remaining[kept] = remaining[place]
            kept += channel[remaining[place]] < 0
        left, number = kept, number + 1
    return channel


@kernel(inline=True)
def _pick(
    remaining: IntArray, degree: np.typing.NDArray[np.int32], preference: int, draw: float
) -> int:
    """Return the link with the highest preference × degree, breaking ties by `draw`."""
    highest, ties = preference * degree[remaining[0]], 0
    for link in remaining:
        highest = max(highest, preference * degree[link])
    for link in remaining:
        ties += preference * degree[link] == highest
    skip = int(draw * ties)
    for link in remaining:
        skip -= preference * degree[link] == highest
        if skip < 0:
            break
    return int(link)


@kernel(inline=True)
def _admit(
    load: FloatArray, members: IntArray, total_load: FloatArray, count: int, link: int
) -> bool:
    """Add `link` to the channel's `count` members if it and all of them stay within budget."""
    for place in range(count):
        if total_load[place] + load[members[place], link] >= LOAD_LIMIT:
            # A member that has refused one link is likely to refuse the next: ask it first.
            members[0], members[place] = members[place], members[0]
            total_load[0], total_load[place] = total_load[place], total_load[0]
            return False
    total = 0.0
    for place in range(count):
        total += load[link, members[place]]
    if total >= LOAD_LIMIT:
        return False
    for place in range(count):
        total_load[place] += load[members[place], link]
    members[count], total_load[count] = link, total
    return True
