"""Make a valid draft cheaper, at the same throughput and on the same channels.

Each round cools geometrically. At each temperature it first makes moves that may overload links,
and then searches until the state is valid again.
"""

import numpy as np

from chanassign import Context, Draft
from chanassign.toolkit import IntArray
from chanassign_search.constraints.search_space import SearchSpace
from chanassign_search.constraints.validity import is_feasible
from chanassign_search.min_channels.rounds import Round

# Each round builds new tables, so the number of rounds falls as the number of links grows.
_MAX_ROUNDS = 4
_ROUNDS_TIMES_LINKS = 1000
_MAX_OVERRUN = 3  # While the longest route keeps shrinking, the rounds may grow by this factor.

_RELATIVE_TEMPERATURES = np.geomspace(0.8, 0.1, 30)
_EXPLORING_SHARE = 0.3  # The share of the work at each temperature that may overload links.
_LONGEST_ROUTE_HOP_COST = 2.0  # An overloaded link costs 1.
_MIN_IMPROVEMENT = 1e-9


def polished(
    space: SearchSpace, best: Draft, numbers: IntArray, work: float, context: Context
) -> Draft:
    """Return a valid draft with cheaper choices, fewer hops or shorter links, or else `best`."""
    rounds = int(np.clip(_ROUNDS_TIMES_LINKS / len(best.pairs), 1, _MAX_ROUNDS))
    work_per_temperature = work / (rounds * len(_RELATIVE_TEMPERATURES))
    for done in range(_MAX_OVERRUN * rounds):
        if context.should_stop():
            break
        so_far = f"{best.throughput_mbps:.4g} Mbit/s on {len(np.unique(best.channel))} channels"
        context.progress(f"polishing: {so_far}", done / max(rounds, done + 1))

        found = _cool(space, best, numbers, work_per_temperature, context)
        better = next((draft for draft in reversed(found) if is_feasible(space, draft)), None)
        if better is None:
            break
        is_shorter = _longest_route_cost(space, better) < _longest_route_cost(space, best)
        best = better
        if done + 1 >= rounds and not is_shorter:
            break
    return best


def _cool(
    space: SearchSpace,
    start: Draft,
    numbers: IntArray,
    work_per_temperature: float,
    context: Context,
) -> list[Draft]:
    """Run one round, and return the valid drafts that improved on all before them, in order."""
    search = Round(space, start, numbers, context, polishing=True)
    cost_to_beat = search.cost() + _longest_route_cost(space, start) - _MIN_IMPROVEMENT
    found = []
    for relative_temperature in _RELATIVE_TEMPERATURES:
        if context.should_stop():
            break
        search.anneal(_EXPLORING_SHARE * work_per_temperature, relative_temperature)
        search.search((1 - _EXPLORING_SHARE) * work_per_temperature)
        if search.valid and search.cost() < cost_to_beat:
            draft = search.draft()
            cost = search.cost() + _longest_route_cost(space, draft)
            if cost < cost_to_beat:
                found.append(draft)
                cost_to_beat = cost - _MIN_IMPROVEMENT
    return found


def _longest_route_cost(space: SearchSpace, draft: Draft) -> float:
    """Return the cost of a draft's longest route, which the kernels' objective leaves out."""
    if not space.prefers_short_routes:
        return 0.0
    return _LONGEST_ROUTE_HOP_COST * float(draft.route_hops.max())
