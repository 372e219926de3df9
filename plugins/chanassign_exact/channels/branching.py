"""Branch and price: a complete search for a coloring with fewer channels than the incumbent.

Each branching decides whether two links share a channel (Ryan and Foster, 1981). Either decision
leaves a problem of the same kind, so the same program and the same pricing bound every node. The
search is depth first, and tries sharing first. If it ends, the incumbent is optimal.
"""

from typing import NamedTuple

import numpy as np

from chanassign.toolkit import BoolArray, FloatArray, IntArray, total_loads
from chanassign_exact.channels.cover import Cover
from chanassign_exact.channels.incumbent import Incumbent
from chanassign_exact.master import Solution


class _Node(NamedTuple):
    """The decisions so far, as in `FeasibleSets`."""

    leader: IntArray
    apart: IntArray


class BranchAndPrice:
    """The search tree. If the budget runs out, a later call resumes where this one stopped."""

    def __init__(self, cover: Cover, incumbent: Incumbent) -> None:
        self._cover, self._incumbent, self._nodes_done = cover, incumbent, 0
        self._open_nodes = [_Node(cover.root.leader, cover.root.apart)]
        self._every_node_decided = True

    def search(self) -> None:
        """Improve the incumbent until it is proved optimal."""
        incumbent = self._incumbent
        while self._open_nodes and not incumbent.is_optimal:
            incumbent.report(f"branching, after {self._nodes_done:,} nodes")
            self._open_nodes[-1:] = self._children(self._open_nodes[-1])
            self._nodes_done += 1
        if self._every_node_decided:
            incumbent.bound = incumbent.channels

    def _children(self, node: _Node) -> list[_Node]:
        """Solve a node, and return the nodes that replace it. The last is searched first."""
        self._cover.focus(self._cover.root.restricted(*node))
        if (solution := _solve_unless_pruned(self._cover, self._incumbent)) is None:
            return []
        if (pair := _pair_to_branch_on(solution, node.leader)) is None:
            self._every_node_decided = False  # Only the solver's tolerance can cause this.
            return []
        children = [_Node(node.leader, np.vstack([node.apart, pair]))]
        merged = np.where(node.leader == pair[1], pair[0], node.leader)
        if _is_valid(self._incumbent.problem.load, merged == pair[0]):
            children.append(_Node(merged, node.apart))
        return children


def _solve_unless_pruned(cover: Cover, incumbent: Incumbent) -> Solution | None:
    """Return the node's solution, or `None` if no coloring under it can beat the incumbent."""
    while True:
        to_beat = incumbent.channels
        *_, (solution, bound) = cover.rounds(to_beat - 1, to_beat)
        if bound >= to_beat:
            return None
        if len(solution.sets) < to_beat:
            incumbent.offer_cover(solution.sets)
        if incumbent.channels == to_beat:
            return solution


def _pair_to_branch_on(solution: Solution, leader: IntArray) -> IntArray | None:
    """Return two leaders that one of the solution's sets holds together.

    The best pair is together about half the time, and has a high weight: either decision on it
    then changes the solution most.
    """
    sets = solution.sets & (leader == np.arange(len(leader)))
    together = np.triu((sets.T * solution.share) @ sets, 1)
    if not together.any():
        return None
    weight = np.bincount(leader, solution.dual.clip(0), len(leader))
    undecided = np.minimum(together, 1 - together).clip(0) + 1e-6
    score = (together > 0) * undecided * (np.add.outer(weight, weight) + 1e-3)
    return np.array(np.unravel_index(score.argmax(), score.shape))


def _is_valid(load: FloatArray, group: BoolArray) -> bool:
    """Check a group against the true loads, which pricing sees only rounded down."""
    one_channel = np.zeros(np.count_nonzero(group), dtype=np.int64)
    return bool(total_loads(load[np.ix_(group, group)], one_channel).max() < 1)
