"""What a load matrix means: conflicts, valid channels, and a lower bound on their number."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from chanassign.base.arrays import BoolArray, FloatArray, IntArray
from chanassign.base.tolerances import LOAD_LIMIT

_CLIQUE_STEPS = 400_000  # Vertices that the search may visit: about a fifth of a second.
_CLIQUE_VERTICES = 500  # Larger graphs are searched in neighborhoods of this size.
_CLIQUE_NEIGHBORHOODS = 12


def conflict_matrix(load: FloatArray | BoolArray) -> BoolArray:
    """Return which two links can never share a channel: symmetric, with a false diagonal."""
    conflicts = load >= 1
    conflicts |= conflicts.T
    np.fill_diagonal(conflicts, False)
    return conflicts


def conflicts_left(conflicts: BoolArray, channel: IntArray) -> int:
    """Count the conflicting pairs that have one channel."""
    return sum(int(conflicts[np.ix_(own, own)].sum()) for own in channel_members(channel)) // 2


def channel_members(channel: IntArray) -> Iterator[IntArray]:
    """Yield the indexes of the links on each channel."""
    for number in np.unique(channel):
        yield np.flatnonzero(channel == number)


def sum_of_others(matrix: FloatArray) -> FloatArray:
    """Sum each row of a square matrix, leaving out the diagonal."""
    return np.asarray(matrix.sum(axis=1, where=~np.eye(len(matrix), dtype=np.bool_)))


def total_loads(load: FloatArray, channel: IntArray) -> FloatArray:
    """Return the load on each link from the others on its channel. Valid means all below 1."""
    totals = np.zeros(len(load))
    for members in channel_members(channel):
        totals[members] = sum_of_others(load[np.ix_(members, members)])
    return totals


def first_fit(load: FloatArray, order: ArrayLike) -> IntArray:
    """Give each link, in this order, the lowest channel that stays valid. They count from 0."""
    channel, total_load = np.full(len(load), -1), np.zeros(len(load))
    for link in np.asarray(order):
        placed = np.flatnonzero(channel >= 0)
        taken = np.bincount(channel[placed], load[link, placed], channel.max() + 2)
        fits = taken < LOAD_LIMIT
        fits[channel[placed[total_load[placed] + load[placed, link] >= LOAD_LIMIT]]] = False
        sharing = placed[channel[placed] == (chosen := fits.argmax())]
        total_load[sharing] += load[sharing, link]
        channel[link], total_load[link] = chosen, taken[chosen]
    return channel


def largest_clique(conflicts: BoolArray) -> IntArray:
    """Return links that all conflict with each other, so that each needs its own channel.

    The clique is a maximum one where branch and bound ends within a fixed number of steps, as it
    does for the paper's networks. Otherwise it is the largest found.
    """
    order = np.argsort(-conflicts.sum(axis=1), kind="stable")
    if len(order) <= _CLIQUE_VERTICES:
        return _search(conflicts, order, _CLIQUE_STEPS)
    best = order[:1]
    tried = np.zeros(len(order), dtype=np.bool_)
    for _ in range(_CLIQUE_NEIGHBORHOODS):
        if tried.all():
            break
        center = order[~tried[order]][0]
        around = np.append(order[conflicts[center, order]][: 4 * _CLIQUE_VERTICES], center)
        inner_degree = conflicts[np.ix_(around, around)].sum(axis=1)
        densest = around[np.argsort(-inner_degree, kind="stable")[:_CLIQUE_VERTICES]]
        found = _search(conflicts, densest, _CLIQUE_STEPS // 4)
        tried[found] = tried[center] = True
        best = max(best, found, key=len)
    return best


def _search(conflicts: BoolArray, vertices: IntArray, steps: int) -> IntArray:
    """Run Tomita and Seki's branch and bound on `vertices`, with Python integers as sets."""
    rows = np.packbits(conflicts[np.ix_(vertices, vertices)], axis=1, bitorder="little")
    neighbors = [int.from_bytes(row.tobytes(), "little") for row in rows]
    best: list[int] = []

    def extend(clique: list[int], options: int) -> None:
        nonlocal best, steps
        if not options and len(clique) > len(best):
            best = clique
        steps -= options.bit_count()
        for vertex, colors in reversed(_greedy_colors(options, neighbors)):
            if len(clique) + colors <= len(best) or (steps < 0 and best):
                return
            extend([*clique, vertex], options & neighbors[vertex])
            options &= ~(1 << vertex)

    extend([], (1 << len(vertices)) - 1)
    return vertices[best]


def _greedy_colors(options: int, neighbors: list[int]) -> list[tuple[int, int]]:
    """List each vertex with the colors used up to it, which bounds any clique among them."""
    colored, color = [], 0
    while options:
        color += 1
        free = options
        while free:
            lowest = free & -free
            vertex = lowest.bit_length() - 1
            colored.append((vertex, color))
            options ^= lowest
            free &= ~(neighbors[vertex] | lowest)
    return colored
