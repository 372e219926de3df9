"""Find heavy feasible sets: greedily, by local search, and then by branch and bound.

State. A stack of *chosen* links, which form a feasible set. Each depth of the stack has the room
that is left at every link, and the *candidates*: the links that could still join. Where a branching
has grouped links, only the leaders of the groups are chosen, but all of their links need room.

Objective. The summed weight of the chosen links. Only sets heavier than the *cutoff* are sought,
and the cutoff rises to each heavier set that is found.

Bound. Two candidates *exclude* each other if they cannot both join the chosen links. That is
stronger than a conflict, because it counts the room that the chosen links have used up. A set takes
at most one link from a clique of such candidates, so a cover by cliques bounds the weight that the
candidates can add (Held, Cook and Sewell, Mathematical Programming Computation 4, 2012).

Branching. Cliques are formed only for as long as their bound stays within the cutoff. Any heavier
set must hold a candidate that they leave uncovered, so only those candidates are branched on.
"""

from typing import NamedTuple

import numpy as np

from chanassign.toolkit import BoolArray, FloatArray, IntArray, kernel
from chanassign_exact.pricing.feasible_sets import FeasibleSets
from chanassign_standard.kernels.by_reference import by_reference
from chanassign_standard.kernels.records import Record, new_counters, new_records

_SETS_KEPT = 200


@by_reference
class Tree(NamedTuple):
    """The state of a search. It can be paused and resumed. Row d of an array is for depth d."""

    load: FloatArray  # This and `leader` are as in `FeasibleSets`.
    leader: IntArray
    followers: IntArray  # The links that are not the leader of their group.
    weight: FloatArray
    chosen: IntArray  # The link that was added to reach the next depth.
    chosen_weight: FloatArray
    room: FloatArray  # By depth and link.
    members: IntArray  # The chosen links and their followers, in the order in which they joined.
    member_count: IntArray
    candidates: IntArray  # By depth, with the heaviest first.
    candidate_count: IntArray
    branches: IntArray  # By depth: the candidates still to be tried, the next one last.
    branch_count: IntArray  # −1 until the branches have been selected.
    found: BoolArray  # By set and link: the sets that are heavier than `levels.worthwhile`.
    found_weight: FloatArray
    uncovered_weight: FloatArray  # This and the next two are working space for the clique cover.
    clique: IntArray
    tight_members: IntArray
    counters: Record  # `depth` is −1 once the search is complete.
    levels: Record  # The weights `worthwhile` and `cutoff`.


def new_tree(sets: FeasibleSets, weight: FloatArray, worthwhile: float, cutoff: float) -> Tree:
    """Return a search that has chosen nothing yet. Its candidates are the links with a weight."""
    links, depths = len(sets), len(sets) + 1
    levels = new_records(1, "worthwhile", "cutoff", dtype=np.float64)[0]
    levels.worthwhile, levels.cutoff = worthwhile, cutoff
    tree = Tree(
        load=sets.load,
        leader=sets.leader,
        followers=np.flatnonzero(sets.leader != np.arange(links)),
        weight=weight,
        chosen=np.zeros(depths, dtype=np.int64),
        chosen_weight=np.zeros(depths),
        room=np.empty((depths, links)),
        members=np.zeros(links, dtype=np.int64),
        member_count=np.zeros(depths, dtype=np.int64),
        candidates=np.empty((depths, links), dtype=np.int64),
        candidate_count=np.zeros(depths, dtype=np.int64),
        branches=np.empty((depths, links), dtype=np.int64),
        branch_count=np.zeros(depths, dtype=np.int64),
        found=np.zeros((_SETS_KEPT, links), dtype=np.bool_),
        found_weight=np.zeros(_SETS_KEPT),
        uncovered_weight=np.zeros(links),
        clique=np.zeros(links, dtype=np.int64),
        tight_members=np.zeros(links, dtype=np.int64),
        counters=new_counters(depth=0, work=0),
        levels=levels,
    )
    order = np.argsort(-weight, kind="stable")[: np.count_nonzero(weight)]
    tree.room[0] = sets.room
    tree.candidates[0, : len(order)], tree.candidate_count[0] = order, len(order)
    tree.branch_count[0] = -1
    return tree


@kernel()
def build_greedily(tree: Tree) -> None:
    """Start a set from each candidate, and add the heaviest link that fits until none does."""
    for first in tree.candidates[0, : tree.candidate_count[0]]:
        link, depth = first, 0
        while True:
            _choose(tree, depth, link)
            depth += 1
            if tree.candidate_count[depth] == 0:
                break
            link = tree.candidates[depth, 0]
        _record(tree, depth)


@kernel()
def improve_locally(tree: Tree, starts: BoolArray, kicks: IntArray) -> None:
    """Climb from each start: force a link in, keep the links that still fit, and fill greedily.

    Row i of `kicks` has the links to force into start i, one after the other.
    """
    for row in range(len(starts)):
        current, current_weight = starts[row], 0.0
        for link in range(len(current)):
            current_weight += current[link] * tree.weight[link]
        for kick in kicks[row]:
            _choose(tree, 0, kick)
            depth = 1
            while tree.candidate_count[depth]:
                _choose(tree, depth, _preferred_candidate(tree, depth, current))
                depth += 1
            if tree.chosen_weight[depth] > current_weight:
                current_weight = tree.chosen_weight[depth]
                _mark_chosen(tree, depth, current)
                _record(tree, depth)


@kernel(inline=True)
def _preferred_candidate(tree: Tree, depth: int, preferred: BoolArray) -> int:
    """Return the heaviest candidate that is marked, or else the heaviest of all."""
    for link in tree.candidates[depth, : tree.candidate_count[depth]]:
        if preferred[link]:
            return int(link)
    return int(tree.candidates[depth, 0])


@kernel(inline=True)
def _mark_chosen(tree: Tree, depth: int, marks: BoolArray) -> None:
    for link in range(len(marks)):
        marks[link] = False
    for link in tree.chosen[:depth]:
        marks[link] = True


@kernel()
def branch_and_bound(tree: Tree, work: int) -> None:
    """Search depth first, until the search is complete or its counter reaches `work`."""
    depth = tree.counters.depth
    while depth >= 0 and tree.counters.work < work:
        if tree.branch_count[depth] < 0:
            _select_branches(tree, depth)
        if tree.branch_count[depth] == 0:
            depth -= 1
            continue
        tree.branch_count[depth] -= 1
        link = tree.branches[depth, tree.branch_count[depth]]
        _drop_candidate(tree, depth, link)
        _choose(tree, depth, link)
        depth += 1
        tree.branch_count[depth] = -1
        if tree.candidate_count[depth] == 0:
            _record(tree, depth)
    tree.counters.depth = depth


@kernel(part=True)
def _choose(tree: Tree, depth: int, link: int) -> None:
    """Add a link to the chosen ones, and fill in the next depth."""
    load, room = tree.load, tree.room[depth + 1]
    tree.chosen[depth] = link
    tree.chosen_weight[depth + 1] = tree.chosen_weight[depth] + tree.weight[link]
    for victim in range(len(room)):
        room[victim] = tree.room[depth, victim] - load[link, victim]

    count = tree.member_count[depth]
    tree.members[count] = link
    count += 1
    for follower in tree.followers:
        if tree.leader[follower] == link:
            tree.members[count] = follower
            count += 1
        elif room[follower] <= 0:  # That rules out its whole group.
            room[tree.leader[follower]] = 0.0
    tree.member_count[depth + 1] = count

    kept = 0
    for candidate in tree.candidates[depth, : tree.candidate_count[depth]]:
        fits = room[candidate] > 0 and candidate != link
        for member in tree.members[:count]:
            fits &= load[candidate, member] < room[member]
        tree.candidates[depth + 1, kept] = candidate
        kept += fits
    tree.candidate_count[depth + 1] = kept
    tree.counters.work += len(room) // 8 + tree.candidate_count[depth] * count // 2 + 10


@kernel(inline=True)
def _drop_candidate(tree: Tree, depth: int, link: int) -> None:
    """Remove a link whose sets are about to be searched, so that no later branch repeats them."""
    kept = 0
    for candidate in tree.candidates[depth, : tree.candidate_count[depth]]:
        tree.candidates[depth, kept] = candidate
        kept += candidate != link
    tree.candidate_count[depth] = kept


@kernel(part=True)
def _select_branches(tree: Tree, depth: int) -> None:
    """Cover the candidates with cliques, lightest first. Those left uncovered are the branches.

    A clique costs the uncovered weight of its first link, and covers as much of each other link's.
    """
    count, uncovered = tree.candidate_count[depth], tree.branches[depth]
    for index in range(count):
        uncovered[index] = tree.candidates[depth, count - 1 - index]
        tree.uncovered_weight[uncovered[index]] = tree.weight[uncovered[index]]
    tight_count = _find_tight_members(tree, depth)
    affordable = tree.levels.cutoff - tree.chosen_weight[depth]
    while count and tree.uncovered_weight[uncovered[0]] <= affordable:
        cost = tree.uncovered_weight[uncovered[0]]
        affordable -= cost
        tree.counters.work += count * (2 + tight_count // 2)
        tree.clique[0], size, kept = uncovered[0], 1, 0
        for link in uncovered[1:count]:
            if _excludes_clique(tree, depth, link, size, tight_count):
                tree.clique[size] = link
                size += 1
                tree.uncovered_weight[link] -= cost
            uncovered[kept] = link
            kept += tree.uncovered_weight[link] > 0
        count = kept
    tree.branch_count[depth] = count


@kernel(inline=True)
def _find_tight_members(tree: Tree, depth: int) -> int:
    """List the members that two candidates together could overload, and return their number."""
    count = 0
    for member in tree.members[: tree.member_count[depth]]:
        strongest = second = 0.0
        for link in tree.candidates[depth, : tree.candidate_count[depth]]:
            second = max(second, min(strongest, tree.load[link, member]))
            strongest = max(strongest, tree.load[link, member])
        tree.tight_members[count] = member
        count += strongest + second >= tree.room[depth, member]
    return count


@kernel(inline=True)
def _excludes_clique(tree: Tree, depth: int, link: int, size: int, tight_count: int) -> bool:
    """Say whether a candidate excludes each of the first `size` links of the clique."""
    load, room = tree.load, tree.room[depth]
    for other in tree.clique[:size]:
        excluded = (load[link, other] >= room[other]) | (load[other, link] >= room[link])
        if not excluded:
            for member in tree.tight_members[:tight_count]:
                excluded |= load[link, member] + load[other, member] >= room[member]
            if not excluded:
                return False
    return True


@kernel(part=True)
def _record(tree: Tree, depth: int) -> None:
    """Raise the cutoff to the chosen set, and keep that set in place of the lightest one kept."""
    weight = tree.chosen_weight[depth]
    tree.levels.cutoff = max(tree.levels.cutoff, weight)
    if weight <= tree.levels.worthwhile:
        return
    lightest = 0
    for row in range(len(tree.found_weight)):
        if tree.found_weight[row] < tree.found_weight[lightest]:
            lightest = row
    if weight > tree.found_weight[lightest]:
        tree.found_weight[lightest] = weight
        _mark_chosen(tree, depth, tree.found[lightest])


@kernel()
def fill_up(tree: Tree, sets: BoolArray, orders: IntArray) -> None:
    """Extend each feasible set to a maximal one, trying the links in that set's row of `orders`."""
    for row in range(len(sets)):
        depth = 0
        tree.candidate_count[0] = orders.shape[1]
        for index in range(orders.shape[1]):
            tree.candidates[0, index] = orders[row, index]
        for link in range(sets.shape[1]):
            if sets[row, link]:
                _choose(tree, depth, link)
                depth += 1
        while tree.candidate_count[depth]:
            link = tree.candidates[depth, 0]
            sets[row, link] = True
            _choose(tree, depth, link)
            depth += 1
