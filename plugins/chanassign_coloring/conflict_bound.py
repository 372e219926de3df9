"""A lower bound on the number of conflicting pairs that share a channel.

A *clique* is a set of links that all conflict with each other. It has the fewest pairs on a common
channel when its links are spread evenly over the available channels, which at one site are no more
than its radios. The bounds of cliques that have no pair in common add up.

Sets of links are Python integers used as bit sets. `uncounted[link]` holds the link's conflicts
that no clique has counted yet.
"""

from collections.abc import Iterator

import numpy as np

from chanassign.toolkit import BoolArray
from chanassign_coloring.radio_limits import RadioLimits

_MOST_STEPS = 2_000_000  # Links looked at as members of cliques.


def conflicts_lower_bound(conflicts: BoolArray, limits: RadioLimits) -> int:
    """Return the better of two greedy bounds, which count the sites' cliques first or last."""
    rows = np.packbits(conflicts, axis=1, bitorder="little")
    neighbors = [int.from_bytes(row.tobytes(), "little") for row in rows]  # Integers as sets.
    uncounted = neighbors.copy()
    bound = _greedy_cliques(uncounted, limits.channels) + _site_cliques(uncounted, limits)
    if any(limits.ends):
        uncounted = neighbors.copy()
        bound = max(
            bound, _site_cliques(uncounted, limits) + _greedy_cliques(uncounted, limits.channels)
        )
    return bound


def _site_cliques(uncounted: list[int], limits: RadioLimits) -> int:
    """Return the summed bounds of one clique among the links of each site."""
    return sum(
        _take_clique(uncounted, links, min(int(radios), limits.channels))
        for links, radios in zip(limits.links_at, limits.radios, strict=True)
    )


def _greedy_cliques(uncounted: list[int], channels: int) -> int:
    """Grow a clique from each link, taking first the neighbors that share most of its conflicts."""
    bound = steps = 0
    for link in sorted(range(len(uncounted)), key=lambda link: -uncounted[link].bit_count()):
        near = uncounted[link]
        if (steps := steps + near.bit_count()) > _MOST_STEPS:
            break
        in_common = {other: (uncounted[other] & near).bit_count() for other in _members(near)}
        order = sorted(in_common, key=in_common.__getitem__, reverse=True)
        bound += _take_clique(uncounted, [link, *order], channels)
    return bound


def _take_clique(uncounted: list[int], order: list[int], channels: int) -> int:
    """Build a clique greedily in this order, and return its bound. If positive, mark its pairs."""
    clique, options = [], -1
    for link in order:
        if options >> link & 1:
            clique.append(link)
            options &= uncounted[link]
    if len(clique) <= channels:
        return 0
    taken = sum(1 << link for link in clique)
    for link in clique:
        uncounted[link] &= ~taken
    each, with_one_more = divmod(len(clique), channels)
    return channels * each * (each - 1) // 2 + with_one_more * each


def _members(links: int) -> Iterator[int]:
    """Yield the links in a bit set, from the highest index down."""
    while links:
        yield (last := links.bit_length() - 1)
        links ^= 1 << last
