"""Simulated annealing of a routing tree of limited depth, within each site's radios.

- State: each site has an uplink toward a gateway, or none.
- Objective: in order of weight, the sites with demand that are not served within the hop limit, the
  airtime of the busiest cells, the total hops, and the cost of each chosen link.
- Move: attach a site, with its subtree, to another parent, or detach it. If that leaves a site
  short of radios, one of that site's branches moves too, up to `MOST_CHANGES` changes in all.
- Acceptance: the Metropolis rule. A move that still leaves a site short of radios is undone.
- Cooling: geometric, over the temperatures that `hop_limit` passes in.
"""

import math
from typing import NamedTuple

from chanassign.toolkit import BoolArray, FloatArray, IntArray, kernel
from chanassign_standard.kernels.records import Record, Records
from chanassign_standard.kernels.rng import KernelRng, below, metropolis_threshold, uniform

NONE = -1
MOST_CHANGES = 4  # In one move.

_NORM_ORDER = 8  # This norm of the cells' airtimes is a smooth stand-in for their maximum.
_HOP_WEIGHT = 0.02  # The weight of the logarithm of the total hops.
_DETACH_PROBABILITY = 0.05  # The chance that a move only detaches a site.
_DRAWS = 6  # The extra attempts to find an uplink for a displaced branch.


class Tree(NamedTuple):
    """The candidate links (ways), and the tree so far with its running sums."""

    ends: IntArray  # By way and end.
    uses_radio: IntArray  # By way and end: 1 if that end needs a dedicated radio.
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
    sources: IntArray  # By site and depth: the weight of the sites at that depth in its subtree.
    demand: FloatArray  # By site: the total demand of its subtree.
    time: FloatArray  # By cell.
    sums: Record  # The terms of the objective: `served`, `congestion`, `hops` and `link_cost`.
    changes: Records  # Of one move: each `site`, with its `old` uplink.
    rng: KernelRng


@kernel()
def anneal(tree: Tree, temperature: float, moves: int) -> None:
    """Try `moves` moves at one temperature, changing the tree in place."""
    tree.sums.congestion = 0.0  # Recompute the sum, whose terms differ widely in size.
    for time in tree.time:
        tree.sums.congestion += time**_NORM_ORDER
    for _ in range(moves):
        site, before = below(tree.rng, len(tree.uplink)), _cost(tree)
        way = NONE if uniform(tree.rng) < _DETACH_PROBABILITY else _draw_uplink(tree, site, 0)
        changed, crowded = 0, NONE
        while site != NONE and not tree.is_gateway[site] and changed < MOST_CHANGES:
            tree.changes[changed].site, tree.changes[changed].old = site, tree.uplink[site]
            changed += 1
            _set_uplink(tree, site, way)
            if crowded == NONE or tree.spare_radios[crowded] >= 0:
                crowded = _site_short_of_radios(tree, changed)
            site = NONE if crowded == NONE else _draw_branch(tree, crowded, site)
            way = NONE if site == NONE else _draw_uplink(tree, site, _DRAWS)
        if crowded != NONE or _cost(tree) - before > metropolis_threshold(tree.rng, temperature):
            for index in range(changed - 1, -1, -1):
                _set_uplink(tree, tree.changes[index].site, tree.changes[index].old)


@kernel(inline=True)
def _cost(tree: Tree) -> float:
    """Return the objective, which the search minimizes."""
    sums = tree.sums
    busiest = math.log(1 + max(sums.congestion, 0.0)) / _NORM_ORDER
    return float(
        busiest + _HOP_WEIGHT * math.log(1 + max(sums.hops, 0.0)) + sums.link_cost - sums.served
    )


@kernel(inline=True)
def _site_short_of_radios(tree: Tree, changed: int) -> int:
    """Return a site that the move has left short of radios, or `NONE`."""
    for index in range(changed):
        way = tree.uplink[tree.changes[index].site]
        if way == NONE:
            continue
        for end in range(2):
            if tree.spare_radios[tree.ends[way, end]] < 0:
                return int(tree.ends[way, end])
    return NONE


@kernel(inline=True)
def _other_end(tree: Tree, way: int, site: int) -> int:
    return int(tree.ends[way, 0] + tree.ends[way, 1] - site)


@kernel()
def _draw_uplink(tree: Tree, site: int, draws: int) -> int:
    """Draw a link from `site` to a parent that is connected to a gateway, or return `NONE`.

    Up to `draws` further attempts are made to find a parent that has a spare radio.
    """
    chosen, count = NONE, tree.first[site + 1] - tree.first[site]
    if count == 0:
        return NONE
    for _ in range(1 + draws):
        way = tree.incident[tree.first[site] + below(tree.rng, count)]
        above = parent = _other_end(tree, way, site)
        while above != site and tree.uplink[above] != NONE:
            above = _other_end(tree, tree.uplink[above], above)
        if tree.is_gateway[above] and way != tree.uplink[site]:
            if tree.spare_radios[parent] >= tree.uses_radio[way, int(tree.ends[way, 1] == parent)]:
                return int(way)
            if draws == 0 or uniform(tree.rng) < 1 / draws:
                chosen = way  # The fallback, if no draw finds a parent with a spare radio.
    return int(chosen)


@kernel()
def _draw_branch(tree: Tree, site: int, spared: int) -> int:
    """Draw a child, other than `spared`, that uses a dedicated radio of `site`, or `NONE`."""
    chosen, count = NONE, 0
    for at in range(tree.first[site], tree.first[site + 1]):
        way = tree.incident[at]
        child = _other_end(tree, way, site)
        is_dedicated = tree.uses_radio[way, int(tree.ends[way, 1] == site)]
        if is_dedicated and tree.uplink[child] == way and child != spared:
            count += 1
            if below(tree.rng, count) == 0:  # Reservoir sampling.
                chosen = child
    return chosen


@kernel()
def _set_uplink(tree: Tree, site: int, new: int) -> None:
    """Replace a site's uplink with `new`, which may be `NONE`, and update the running sums."""
    most = tree.sources.shape[1] - 1
    for sign in (-1, 1):  # Subtract the subtree along its old path, then add it along the new one.
        if sign > 0:
            tree.uplink[site] = new
        if tree.uplink[site] == NONE:
            continue
        tree.sums.link_cost += sign * tree.choice_cost[tree.uplink[site]]
        for end in range(2):
            way = tree.uplink[site]
            tree.spare_radios[tree.ends[way, end]] -= sign * tree.uses_radio[way, end]
        above, hops, demand = site, 0, sign * tree.demand[site]
        while tree.uplink[above] != NONE:
            way = tree.uplink[above]
            above, hops, cell = _other_end(tree, way, above), hops + tree.hops[way], tree.cell[way]
            tree.sums.congestion -= tree.time[cell] ** _NORM_ORDER
            tree.time[cell] += demand * tree.time_per_flow[way]
            tree.sums.congestion += tree.time[cell] ** _NORM_ORDER
            tree.sums.hops += demand * tree.hops[way]
            tree.demand[above] += demand
            for depth in range(most + 1 - hops):
                tree.sources[above, hops + depth] += sign * tree.sources[site, depth]
                tree.sums.served += sign * tree.sources[site, depth] * tree.is_gateway[above]
