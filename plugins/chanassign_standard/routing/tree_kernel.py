"""Grow a tree within each site's radios, quickly. It is the routing of last resort.

The tree grows outward from the gateways. A site with a spare radio takes the free neighbor that
has the fewest unconnected neighbors (Warnsdorff's rule). A site that is left over is spliced into a
link between two of its neighbors. Failing that, a spare radio is moved toward it by Pósa's
rotations: the radio's site links to a neighbor, which gives up the link that would close a cycle.
"""

from typing import NamedTuple

import numpy as np

from chanassign import Network
from chanassign.toolkit import FloatArray, IntArray, kernel
from chanassign_standard.kernels.rng import KernelRng, below, new_rng, uniform

_ROOT, _OUTSIDE = -1, -2  # The parents of a gateway, and of a site that is not in the tree.
_MOST_WORK = 50_000_000  # Steps along the tree, in all: a few tenths of a second.
_WORK_OF_A_ROTATION = 300  # The fixed work of a rotation, in addition to its steps.
_ROTATIONS = 400  # The rotations toward one site, before the next site is tried.
_RANDOM_PIVOT_PROBABILITY = 0.3  # Otherwise, a rotation heads toward the unconnected site.


class _Tree(NamedTuple):
    """The candidate graph, as adjacency lists, and the tree that has been grown so far."""

    position_m: FloatArray
    first: IntArray  # By site: where its neighbors start in `neighbors`.
    neighbors: IntArray
    parent: IntArray
    spare_radios: IntArray
    rng: KernelRng


def grown_tree(
    network: Network, candidates: IntArray, wanted: IntArray, rng: np.random.Generator
) -> IntArray | None:
    """Return candidates that join the `wanted` sites to gateways, or `None` if none were found."""
    arcs = np.concatenate([candidates, candidates[:, ::-1]])
    arcs = arcs[np.lexsort((network.lengths_m(arcs), arcs[:, 0]))]
    tree = _Tree(
        position_m=network.positions_m.copy(),
        first=arcs[:, 0].searchsorted(np.arange(len(network.nodes) + 1)),
        neighbors=arcs[:, 1].copy(),
        parent=np.where(network.is_gateway, _ROOT, _OUTSIDE),
        spare_radios=network.radios.copy(),
        rng=new_rng(rng),
    )
    _complete(tree, wanted.copy())
    if (tree.parent[wanted] == _OUTSIDE).any():
        return None
    children = np.flatnonzero(tree.parent >= 0)
    return np.column_stack([children, tree.parent[children]])


@kernel(allocates=True)
def _complete(tree: _Tree, wanted: IntArray) -> None:
    """Grow, splice and rotate until every wanted site is in the tree or the work is spent."""
    _grow(tree, [site for site in range(len(tree.parent)) if tree.parent[site] == _ROOT])
    work, done = 0, False
    while not done and work < _MOST_WORK:
        done = True
        for site in wanted:
            if tree.parent[site] == _OUTSIDE and _splice(tree, site):
                _grow(tree, [site])
        for site in wanted:
            if tree.parent[site] == _OUTSIDE and work < _MOST_WORK:
                done = False
                work += _rotate_toward(tree, site)


@kernel(allocates=True, inline=True)
def _neighbors_of(tree: _Tree, site: int) -> IntArray:
    return tree.neighbors[tree.first[site] : tree.first[site + 1]]


@kernel(inline=True)
def _set_parent(tree: _Tree, site: int, parent: int) -> None:
    if tree.parent[site] >= 0:
        tree.spare_radios[tree.parent[site]] += 1
    else:
        tree.spare_radios[site] -= 1
    tree.parent[site] = parent
    tree.spare_radios[parent] -= 1


@kernel(allocates=True, inline=True)
def _grow(tree: _Tree, queue: list[int]) -> None:
    """Let the queued sites take one free neighbor each, in turn, while any can."""
    at = 0
    while at < len(queue):
        site, chosen, fewest = queue[at], -1, np.inf
        at += 1
        for other in _neighbors_of(tree, site):
            if tree.parent[other] == _OUTSIDE and tree.spare_radios[site] > 0:
                onward = len(tree.parent) * (tree.spare_radios[other] < 2)  # Dead ends come last.
                for beyond in _neighbors_of(tree, other):
                    onward += tree.parent[beyond] == _OUTSIDE
                if onward < fewest:
                    chosen, fewest = other, onward
        if chosen >= 0:
            _set_parent(tree, chosen, site)
            queue.append(site)
            queue.append(chosen)


@kernel(allocates=True, inline=True)
def _splice(tree: _Tree, site: int) -> bool:
    """Put a site between a neighbor and that one's parent, if that is a neighbor too."""
    for child in _neighbors_of(tree, site):
        for parent in _neighbors_of(tree, site):
            if tree.parent[child] == parent and tree.spare_radios[site] >= 2:
                _set_parent(tree, child, site)
                _set_parent(tree, site, parent)
                return True
    return False


@kernel(allocates=True, inline=True)
def _rotate_toward(tree: _Tree, goal: int) -> int:
    """Move a spare radio toward `goal` until that joins the tree. Return the work spent."""
    spare = np.flatnonzero((tree.spare_radios > 0) & (tree.parent != _OUTSIDE))
    work = len(tree.parent)
    if len(spare) == 0:
        return _MOST_WORK
    site = spare[below(tree.rng, len(spare))]
    for _ in range(_ROTATIONS):
        _grow(tree, [site])
        if tree.parent[goal] != _OUTSIDE or tree.spare_radios[site] < 1:
            break
        if len(_neighbors_of(tree, site)):
            site, steps = _rotate(tree, site, _next_pivot(tree, site, goal))
            work += steps + _WORK_OF_A_ROTATION
    return work


@kernel(allocates=True, inline=True)
def _next_pivot(tree: _Tree, site: int, goal: int) -> int:
    """Choose the neighbor of `site` to link to: usually the one nearest to `goal`."""
    around = _neighbors_of(tree, site)
    pivot = around[below(tree.rng, len(around))]
    if uniform(tree.rng) > _RANDOM_PIVOT_PROBABILITY:
        for other in around:
            linked = tree.parent[other] == site or tree.parent[site] == other
            if not linked and _distance_m(tree, other, goal) < _distance_m(tree, pivot, goal):
                pivot = other
    return int(pivot)


@kernel(inline=True)
def _distance_m(tree: _Tree, one: int, other: int) -> float:
    here, there = tree.position_m[one], tree.position_m[other]
    return float(np.hypot(here[0] - there[0], here[1] - there[1]))


@kernel(inline=True)
def _rotate(tree: _Tree, site: int, pivot: int) -> tuple[int, int]:
    """Link `site` to `pivot`. Return the site that has the spare radio now, and the work."""
    ancestor, steps = site, 1
    while tree.parent[ancestor] >= 0 and tree.parent[ancestor] != pivot:
        ancestor, steps = tree.parent[ancestor], steps + 1
    if tree.parent[ancestor] != pivot:  # The pivot is not above the site, so it can hang from it.
        freed = tree.parent[pivot]
        if freed < 0:
            return site, steps
        _set_parent(tree, pivot, site)
        return int(freed), steps
    above = pivot
    while above != ancestor:  # The branch now hangs from its other end.
        following = tree.parent[site]
        _set_parent(tree, site, above)
        above, site = site, following
    return ancestor, 2 * steps
