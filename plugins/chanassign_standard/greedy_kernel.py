"""The compiled loop of the greedy heuristics.

Most links are rejected by `blocked`, the union of the conflict rows of the channel's members, which
is read in memory order. Only the other links need scattered reads of the load matrix.
"""

import numpy as np

from chanassign.toolkit import LOAD_LIMIT, BoolArray, FloatArray, IntArray, kernel


@kernel(allocates=True, brief=True)
def fill_channels(
    load: FloatArray,
    conflicts: BoolArray,
    conflict_counts: np.typing.NDArray[np.int32],
    degree_sign: int,
    draws: FloatArray,
) -> IntArray:
    """Fill one channel at a time, and return each link's channel, counted from 0.

    Args:
        load: Shape (links, links): the normalized interference on each row from each column.
        conflicts: Shape (links, links): the pairs that can never share a channel.
        conflict_counts: Shape (links,): each link's degree in the conflict graph.
        degree_sign: 1 to start each channel from the highest degree, −1 from the lowest, and 0 from
            any link.
        draws: Shape (links,): one uniform draw for each channel, which breaks ties.
    """
    size = len(load)
    channel = np.full(size, -1)
    degree = conflict_counts.copy()
    members = np.empty(size, dtype=np.int64)
    total_load = np.empty(size)
    blocked = np.empty(size, dtype=np.bool_)
    remaining, remaining_count, current_channel = np.arange(size), size, 0
    while remaining_count:
        first = _first_link(
            remaining[:remaining_count], degree, degree_sign, draws[current_channel]
        )
        blocked[:] = False
        count = 0
        for index in range(-1, remaining_count):
            link = first if index < 0 else remaining[index]
            if not blocked[link] and _try_to_add(load, members, total_load, count, link):
                count += 1
                channel[link] = current_channel
                row = conflicts[link]
                for other in range(size):
                    blocked[other] |= row[other]
                    degree[other] -= row[other]
                blocked[link] = True
        kept = 0
        for index in range(remaining_count):
            remaining[kept] = remaining[index]
            kept += channel[remaining[index]] < 0
        remaining_count, current_channel = kept, current_channel + 1
    return channel


@kernel(inline=True)
def _first_link(
    remaining: IntArray, degree: np.typing.NDArray[np.int32], degree_sign: int, draw: float
) -> int:
    """Return the link with the highest degree_sign × degree, breaking ties by `draw`."""
    highest, ties = degree_sign * degree[remaining[0]], 0
    for link in remaining:
        highest = max(highest, degree_sign * degree[link])
    for link in remaining:
        ties += degree_sign * degree[link] == highest
    skip = int(draw * ties)
    for link in remaining:
        skip -= degree_sign * degree[link] == highest
        if skip < 0:
            break
    return int(link)


@kernel(inline=True)
def _try_to_add(
    load: FloatArray, members: IntArray, total_load: FloatArray, count: int, link: int
) -> bool:
    """Add `link` to the channel's `count` members, unless that would overload one of them or it."""
    for index in range(count):
        if total_load[index] + load[members[index], link] >= LOAD_LIMIT:
            # A member that cannot tolerate this link is likely to block the next, so test it first.
            members[0], members[index] = members[index], members[0]
            total_load[0], total_load[index] = total_load[index], total_load[0]
            return False
    total = 0.0
    for index in range(count):
        total += load[link, members[index]]
    if total >= LOAD_LIMIT:
        return False
    for index in range(count):
        total_load[index] += load[members[index], link]
    members[count], total_load[count] = link, total
    return True
