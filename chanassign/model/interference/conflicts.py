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
    """Mark the pairs of links that can never share a channel. The diagonal is false."""
    conflicts = load >= 1
    conflicts |= conflicts.T
    np.fill_diagonal(conflicts, False)
    return conflicts


def conflicts_left(conflicts: BoolArray, channel: IntArray) -> int:
    """Count the conflicting pairs of links that are on the same channel."""
    return sum(int(conflicts[np.ix_(own, own)].sum()) for own in channel_members(channel)) // 2


def channel_members(channel: IntArray) -> Iterator[IntArray]:
    """Yield the indexes of the links on each channel."""
    for number in np.unique(channel):
        yield np.flatnonzero(channel == number)


def sum_of_others(matrix: FloatArray) -> FloatArray:
    """Sum each row of a square matrix, leaving out the diagonal."""
    return np.asarray(matrix.sum(axis=1, where=~np.eye(len(matrix), dtype=np.bool_)))


def total_loads(load: FloatArray, channel: IntArray) -> FloatArray:
    """Sum the normalized interference on each link from the other links on its channel.

    Args:
        load: Shape (links, links). `load[i, j]` is the share of link i's interference threshold
            that link j uses up, as in `ColoringProblem.load`. The diagonal is ignored.
        channel: Shape (links,): the channel of each link. Any integers will do.

    Returns:
        Shape (links,): the totals. The assignment is valid if every total is below 1.

    Example:
        Link 0 tolerates either of the other links, but not both.

        >>> import numpy as np
        >>> from chanassign.toolkit import total_loads
        >>> load = np.array([[np.inf, 0.5, 0.75], [0.25, np.inf, 0], [0.25, 0, np.inf]])
        >>> total_loads(load, np.array([0, 0, 0])).tolist()
        [1.25, 0.25, 0.25]
        >>> total_loads(load, np.array([0, 0, 1])).tolist()
        [0.5, 0.25, 0.0]
    """
    totals = np.zeros(len(load))
    for members in channel_members(channel):
        totals[members] = sum_of_others(load[np.ix_(members, members)])
    return totals


def first_fit(load: FloatArray, order: ArrayLike) -> IntArray:
    """Color links greedily: give each link, in order, the lowest channel that stays valid.

    A channel stays valid if the total load on the new link, and on every link that is already
    there, remains below `LOAD_LIMIT`. A new channel is opened if no channel does.

    Args:
        load: Shape (links, links). `load[i, j]` is the share of link i's interference threshold
            that link j uses up, as in `ColoringProblem.load`.
        order: The indexes of the links, in the order in which to color them.

    Returns:
        Shape (links,): the channel of each link, from 0. A link that is not in `order` has −1.

    Example:
        Link 0 tolerates either of the other links but not both, so the last needs a new channel.

        >>> import numpy as np
        >>> from chanassign.toolkit import first_fit
        >>> load = np.array([[np.inf, 0.5, 0.75], [0.25, np.inf, 0], [0.25, 0, np.inf]])
        >>> first_fit(load, [0, 1, 2]).tolist()
        [0, 0, 1]
    """
    channel = np.full(len(load), -1)
    total_load = np.zeros(len(load))
    for link in np.asarray(order):
        placed = np.flatnonzero(channel >= 0)
        # The load that this link would receive on each channel, and on one new, empty channel.
        received = np.bincount(channel[placed], load[link, placed], channel.max() + 2)
        fits = received < LOAD_LIMIT
        would_break = placed[total_load[placed] + load[placed, link] >= LOAD_LIMIT]
        fits[channel[would_break]] = False
        chosen = fits.argmax()
        sharing = placed[channel[placed] == chosen]
        total_load[sharing] += load[sharing, link]
        channel[link], total_load[link] = chosen, received[chosen]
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
