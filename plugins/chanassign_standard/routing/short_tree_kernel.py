"""Anneal a tree of limited depth, within each site's radios.

Each site has an uplink or none. The cost is, in order of weight: the sources that are not within
the limit; how full the fullest cells are; the hops; and each link's fee. A move hangs a site, with
all below it, from another. If that takes a radio which a site lacks, one of its branches moves too.
"""

import math
from typing import NamedTuple

from chanassign.toolkit import BoolArray, FloatArray, IntArray, kernel
from chanassign_standard.kernels.records import Record, Records
from chanassign_standard.kernels.rng import KernelRng, below, metropolis_threshold, uniform

NONE = -1
MOST_CHANGES = 4  # In one move.

_POWER = 8  # Of each cell's time. Their sum's root stands for the fullest.
_HOPS = 0.02  # What the logarithm of the summed hops costs.
_DROPPING = 0.05  # The chance that a move only takes an uplink away.
_DRAWS = 6  # For a branch that needs a new place.


class Tree(NamedTuple):
    """The ways to choose from, and the tree so far with its running sums."""

    ends: IntArray  # By way and end.
    takes: IntArray  # By way and end: 1 if it takes one of the site's radios.
    hops: IntArray  # By way.
    cell: IntArray  # By way.
    time_per_flow: FloatArray  # By way.
    choice_cost: FloatArray  # By way.
    first: IntArray  # By site: where its ways start in `incident`.
    incident: IntArray
    is_gateway: BoolArray
    # What the search changes:
    uplink: IntArray  # By site: a way, or `NONE`.
    spare_radios: IntArray
    sources: IntArray  # By site and hops: how many are that far below it, itself included.
    demand: FloatArray  # By site: its own and that of all below it.
    time: FloatArray  # By cell.
    sums: Record  # Sources `served`, `fullness`, `hops` and `fees`.
    changes: Records  # Of one move: each `site`, with its `old` uplink.
    rng: KernelRng


@kernel()
def anneal(tree: Tree, temperature: float, moves: int) -> None:
    """Try some moves."""
    tree.sums.fullness = 0.0  # Summed anew, since its terms differ widely.
    for time in tree.time:
        tree.sums.fullness += time**_POWER
    for _ in range(moves):
        site, before = below(tree.rng, len(tree.uplink)), _cost(tree)
        way = NONE if uniform(tree.rng) < _DROPPING else _draw_uplink(tree, site, 0)
        changed, crowded = 0, NONE
        while site != NONE and not tree.is_gateway[site] and changed < MOST_CHANGES:
            tree.changes[changed].site, tree.changes[changed].old = site, tree.uplink[site]
            changed += 1
            _hang(tree, site, way)
            if crowded == NONE or tree.spare_radios[crowded] >= 0:
                crowded = _crowded(tree, changed)
            site = NONE if crowded == NONE else _draw_branch(tree, crowded, site)
            way = NONE if site == NONE else _draw_uplink(tree, site, _DRAWS)
        if crowded != NONE or _cost(tree) - before > metropolis_threshold(tree.rng, temperature):
            for place in range(changed - 1, -1, -1):
                _hang(tree, tree.changes[place].site, tree.changes[place].old)


@kernel(inline=True)
def _cost(tree: Tree) -> float:
    sums = tree.sums
    fullest = math.log(1 + max(sums.fullness, 0.0)) / _POWER
    return float(fullest + _HOPS * math.log(1 + max(sums.hops, 0.0)) + sums.fees - sums.served)


@kernel(inline=True)
def _crowded(tree: Tree, changed: int) -> int:
    """Return a site that the move has left short of radios, or `NONE`."""
    for place in range(changed):
        way = tree.uplink[tree.changes[place].site]
        for end in range(2 * (way != NONE)):
            if tree.spare_radios[tree.ends[way, end]] < 0:
                return int(tree.ends[way, end])
    return NONE


@kernel(inline=True)
def _other(tree: Tree, way: int, site: int) -> int:
    return int(tree.ends[way, 0] + tree.ends[way, 1] - site)


@kernel()
def _draw_uplink(tree: Tree, site: int, draws: int) -> int:
    """Draw a way to a site that hangs from a gateway: again if it has no radio. Else `NONE`."""
    chosen, count = NONE, tree.first[site + 1] - tree.first[site]
    for _ in range((1 + draws) * (count > 0)):
        way = tree.incident[tree.first[site] + below(tree.rng, count)]
        above = parent = _other(tree, way, site)
        while above != site and tree.uplink[above] != NONE:
            above = _other(tree, tree.uplink[above], above)
        if tree.is_gateway[above] and way != tree.uplink[site]:
            if tree.spare_radios[parent] >= tree.takes[way, int(tree.ends[way, 1] == parent)]:
                return int(way)
            chosen = way if draws == 0 or uniform(tree.rng) < 1 / draws else chosen
    return int(chosen)


@kernel()
def _draw_branch(tree: Tree, site: int, spared: int) -> int:
    """Draw a site that hangs from one of this site's own radios, or `NONE`."""
    chosen, count = NONE, 0
    for at in range(tree.first[site], tree.first[site + 1]):
        way = tree.incident[at]
        child, own = _other(tree, way, site), tree.takes[way, int(tree.ends[way, 1] == site)]
        if own and tree.uplink[child] == way and child != spared:
            count += 1
            chosen = child if below(tree.rng, count) == 0 else chosen
    return chosen


@kernel()
def _hang(tree: Tree, site: int, new: int) -> None:
    """Give a site another uplink, or none."""
    most = tree.sources.shape[1] - 1
    for sign in (-1, 1):
        tree.uplink[site] = new if sign > 0 else tree.uplink[site]
        if tree.uplink[site] == NONE:
            continue
        tree.sums.fees += sign * tree.choice_cost[tree.uplink[site]]
        for end in range(2):
            way = tree.uplink[site]
            tree.spare_radios[tree.ends[way, end]] -= sign * tree.takes[way, end]
        above, hops, demand = site, 0, sign * tree.demand[site]
        while tree.uplink[above] != NONE:
            way = tree.uplink[above]
            above, hops, cell = _other(tree, way, above), hops + tree.hops[way], tree.cell[way]
            tree.sums.fullness -= tree.time[cell] ** _POWER
            tree.time[cell] += demand * tree.time_per_flow[way]
            tree.sums.fullness += tree.time[cell] ** _POWER
            tree.sums.hops += demand * tree.hops[way]
            tree.demand[above] += demand
            for depth in range(most + 1 - hops):
                tree.sources[above, hops + depth] += sign * tree.sources[site, depth]
                tree.sums.served += sign * tree.sources[site, depth] * tree.is_gateway[above]
