"""Run the pricing kernel within a budget, and report what it proved."""

import math

import attrs
import numpy as np

from chanassign.toolkit import BoolArray, FloatArray
from chanassign_exact.budget import Budget
from chanassign_exact.pricing.feasible_sets import FeasibleSets

_SLICE = 1_000_000  # Work between two checks of the budget.
_WEIGHT_BITS = 36  # Leaves room in a double for the exact sum of 2¹⁷ weights.
_MOST_SETS = 40  # That one search returns. More slow the master program down for little gain.
_MOST_STARTS, _KICKS_PER_START = 100, 20


@attrs.frozen(eq=False)
class Priced:
    """The result of pricing.

    Attributes:
        sets: Shape (sets, links): distinct feasible sets that are worth adding, heaviest first.
        weight_bound: No feasible set is heavier. It is infinite unless the search was complete.
    """

    sets: BoolArray
    weight_bound: float


def price(
    feasible: FeasibleSets,
    weight: FloatArray,
    budget: Budget,
    *,
    worthwhile: float,
    cutoff: float,
    starts: BoolArray | None = None,
    most_work: float = math.inf,
) -> Priced:
    """Find feasible sets that are heavier than `cutoff`, or prove that there are none.

    Proving takes most of the time, so a search that has found such a set ends after a short while.

    Args:
        feasible: The sets to search.
        weight: Shape (links,): a weight of at least 0 for each link.
        budget: The search is charged to it.
        worthwhile: Any set that the search meets is returned if it is heavier than this.
        cutoff: The weight to beat. A higher one makes the proof faster, and the bound weaker.
        starts: Shape (sets, links): heavy sets, from which a local search looks for heavier ones.
        most_work: The search gives up after about this much work.

    Raises:
        OutOfBudgetError: The budget ran out first.
    """
    from chanassign_exact.pricing import kernel

    # Weights are rounded up to whole units, so their sums are exact and never too low.
    group_weight = np.bincount(feasible.leader, weight, len(feasible))
    unit = 2.0 ** (math.frexp(group_weight.max())[1] - _WEIGHT_BITS)
    to_beat = float(np.floor(cutoff / unit))
    tree = kernel.new_tree(feasible, np.ceil(group_weight / unit), worthwhile / unit, to_beat)

    kernel.build_greedily(tree)
    if starts is not None and group_weight.any():
        rng, chance = budget.context.rng, group_weight / group_weight.sum()
        starts = np.ascontiguousarray(starts[rng.permutation(len(starts))[:_MOST_STARTS]])
        kicks = rng.choice(len(feasible), (len(starts), _KICKS_PER_START), p=chance)
        kernel.improve_locally(tree, starts, kicks)
    while True:
        kernel.branch_and_bound(tree, _SLICE)
        budget.spent += int(tree.counters.work)
        most_work -= int(tree.counters.work)
        tree.counters.work = 0
        complete = tree.counters.depth < 0
        if complete or tree.levels.cutoff > to_beat or most_work <= 0:
            break
        budget.check()

    weights, first = np.unique(tree.found_weight, return_index=True)
    heaviest_first = first[weights > 0][::-1][:_MOST_SETS]
    return Priced(
        sets=tree.found[heaviest_first][:, feasible.leader],
        weight_bound=float(tree.levels.cutoff) * unit if complete else math.inf,
    )


def filled_up(feasible: FeasibleSets, sets: BoolArray, priority: FloatArray) -> BoolArray:
    """Return each feasible set with links added to it until no more fit.

    Args:
        feasible: The sets that count as feasible.
        sets: Shape (sets, links).
        priority: Shape (sets, links): for each set, links of higher priority are tried first.
    """
    from chanassign_exact.pricing import kernel

    leads = feasible.leader == np.arange(len(feasible))
    orders = np.flatnonzero(leads)[np.argsort(-priority[:, leads], axis=1)]
    leaders = np.ascontiguousarray(sets & leads)
    kernel.fill_up(kernel.new_tree(feasible, np.zeros(len(feasible)), 0, 0), leaders, orders)
    return leaders[:, feasible.leader]
