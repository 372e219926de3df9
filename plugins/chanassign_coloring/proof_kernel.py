"""Exhaustive backtracking, which can prove that a number of channels is too small.

A clique bound considers only pairs, so it misses channels that fail through aggregate interference.
This search next places the link with the fewest feasible channels, and favors links that have
caused dead ends before (Boussemart and others 2004). Its limit on load is slightly above 1, so that
rounding can never make a proof false.
"""

from typing import NamedTuple

import numpy as np

from chanassign import ColoringProblem
from chanassign.toolkit import BoolArray, FloatArray, IntArray, kernel
from chanassign_standard.kernels.records import Record, new_counters
from chanassign_standard.tolerances import PROOF_LOAD_LIMIT


class Tree(NamedTuple):
    """A partial coloring, with the order in which its links were placed."""

    load: FloatArray
    conflicts: BoolArray
    clique: IntArray  # These links are placed first, which breaks the symmetry between channels.
    channel: IntArray  # −1 for a link that is not placed.
    members: IntArray  # By channel; the first `size` of each row count.
    size: IntArray
    total_load: FloatArray
    fits: BoolArray  # By channel and link.
    dead_ends: FloatArray  # By link.
    path: IntArray  # The link at each depth.
    counters: Record  # `depth`: −1 once all is tried, and the number of links once all are placed.


def new_tree(problem: ColoringProblem, channels: int) -> Tree:
    """Start a search for a coloring with this many channels."""
    links = len(problem.load)
    return Tree(
        load=problem.load,
        conflicts=problem.conflicts,
        clique=np.array(problem.clique, dtype=np.int64),
        channel=np.full(links, -1),
        members=np.zeros((channels, links), dtype=np.int64),
        size=np.zeros(channels, dtype=np.int64),
        total_load=np.zeros(links),
        fits=np.ones((channels, links), dtype=np.bool_),
        dead_ends=1.0 + problem.conflicts.mean(axis=1),
        path=np.full(links, problem.clique[0], dtype=np.int64),
        counters=new_counters(depth=0),
    )


@kernel()
def backtrack(tree: Tree, work: int) -> int:
    """Search until the answer is known or the work is done. Return the work spent."""
    links, spent = len(tree.channel), 0
    while spent < work and 0 <= tree.counters.depth < links:
        spent += tree.fits.size // 2
        link = tree.path[tree.counters.depth]
        tried = tree.channel[link]
        if tried >= 0:
            _change(tree, link, tried, False)
        channel = _next_channel(tree, link, tried)
        if channel < 0:
            tree.dead_ends[link] += tried < 0
            tree.counters.depth -= 1
            continue
        _change(tree, link, channel, True)
        tree.counters.depth += 1
        if tree.counters.depth < links:
            tree.path[tree.counters.depth] = _most_constrained(tree)
    return spent


@kernel(inline=True)
def _next_channel(tree: Tree, link: int, tried: int) -> int:
    """Return the next channel that fits, or −1. Empty channels are alike, so only one is tried."""
    if tried < 0 or tree.size[tried] > 0:
        for channel in range(tried + 1, len(tree.size)):
            if tree.fits[channel, link]:
                return channel
    return -1


@kernel(inline=True)
def _most_constrained(tree: Tree) -> int:
    """Return the next link to place: the one with the fewest feasible channels per dead end."""
    if tree.counters.depth < len(tree.clique):
        return int(tree.clique[tree.counters.depth])
    best, least = -1, np.inf
    for link in range(len(tree.channel)):
        if tree.channel[link] < 0:
            options = 0
            for channel in range(len(tree.size)):
                options += tree.fits[channel, link]
            if options / tree.dead_ends[link] < least:
                best, least = link, options / tree.dead_ends[link]
    return best


@kernel(inline=True)
def _change(tree: Tree, link: int, channel: int, joins: bool) -> None:
    """Add a link to a channel, or remove the last one added, and recompute which links fit."""
    if joins:
        tree.members[channel, tree.size[channel]] = link
    tree.size[channel] += 1 if joins else -1
    tree.channel[link] = channel if joins else -1
    members = tree.members[channel, : tree.size[channel]]
    for member in members:
        tree.total_load[member] = 0.0
        for other in members:
            tree.total_load[member] += tree.load[member, other] if other != member else 0.0
    for other in range(len(tree.channel)):
        own, fits = 0.0, True
        for member in members:
            own += tree.load[other, member]
            fits &= not tree.conflicts[other, member]
            fits &= tree.total_load[member] + tree.load[member, other] < PROOF_LOAD_LIMIT
        tree.fits[channel, other] = fits and own < PROOF_LOAD_LIMIT
