"""Routes built by negotiation, and proved optimal by meeting an upper bound."""

import attrs
import numpy as np

from chanassign import Routes, RoutingProblem, Ways, parameter
from chanassign.toolkit import served_demand
from chanassign_standard.routing.hop_limit import within_hop_limit
from chanassign_standard.routing.milp import Milp
from chanassign_standard.routing.shortest_path import ShortestPath, any_tree_carries, best_routes
from chanassign_standard.routing.spanning_tree import servable

_TRIES_AT_BOUND = 3
_BISECTIONS = 7
_SOLVES = 1000  # Linear programs, in the search among sectors.
_ON_A_SECTOR = 20  # Such a way slows the MILP about as much as so many more candidates.


@attrs.frozen(kw_only=True)
class Fast:
    """The highest fair rate, built without a solver wherever it meets a cheap upper bound."""

    milp_up_to: int = parameter(
        1000,
        help="If the bound is missed, hand over to the MILP up to this many candidate links.",
        at_least=0,
    )

    def route(self, problem: RoutingProblem) -> Routes:
        return within_hop_limit(problem, self._route)

    def _route(self, problem: RoutingProblem) -> Routes:
        problem = servable(problem)
        bound = problem.ways.fair_rate_bound()
        if bound == 0:  # No routing exists. The MILP says why, at once.
            return Milp().route(problem)
        for _ in range(_TRIES_AT_BOUND):
            if (chosen := _routes_for(problem, bound)) is not None:
                return Routes(pairs=chosen.pairs, sector=chosen.sector, fair_rate_bound=bound)
            if problem.context.should_stop():
                break

        found = _best_below(problem, bound)
        count, on_sectors = len(problem.ways), np.count_nonzero(problem.ways.on_sector)
        if not found or count + _ON_A_SECTOR * on_sectors <= self.milp_up_to:
            routes = (Milp() if count <= self.milp_up_to else ShortestPath()).route(problem)
            place = Ways.of(problem.network, routes.pairs, routes.sector).places(problem.ways)
            found = [*found, problem.ways[place]]
            bound = min(bound, routes.fair_rate_bound or bound)
        elif on_sectors:
            found = [*found, _rebuilt(problem, found[-1], bound)]
        return best_routes(found, bound)


def _routes_for(problem: RoutingProblem, fair_rate: float) -> Ways | None:
    from chanassign_search.routing.negotiation import negotiate

    chosen = negotiate(problem.ways, fair_rate, problem.context)
    return None if chosen is None else problem.ways[chosen]


def _best_below(problem: RoutingProblem, high: float) -> list[Ways]:
    """Bisect the rate, and return the routes that were found."""
    low = any_tree_carries(problem.ways) / served_demand(problem.network, problem.candidates)
    if (chosen := _routes_for(problem, low)) is None:
        return []
    found, low = [chosen], chosen.fair_flow()[0]
    for done in range(_BISECTIONS):
        if low >= high or problem.context.should_stop():
            break
        problem.context.progress(
            f"routing: within {1 - low / high:.0%} of the best in reach", done / _BISECTIONS
        )
        if (chosen := _routes_for(problem, (low + high) / 2)) is None:
            high = (low + high) / 2
        else:
            found, low = [*found, chosen], chosen.fair_flow()[0]
    return found


def _rebuilt(problem: RoutingProblem, start: Ways, bound: float) -> Ways:
    from chanassign_search.routing.rebuilding import rebuilt

    ways = problem.ways
    return ways[rebuilt(ways, ways.places(start) >= 0, bound, _SOLVES, problem.context)]
