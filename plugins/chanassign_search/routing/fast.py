"""The routing `fast`: negotiated routes, which are proved optimal if they meet an upper bound."""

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
_REBUILDING_SOLVES = 1000  # The linear programs that the search among sectors may solve.
_SECTOR_LINK_WEIGHT = 20  # A link on a sector slows the MILP about as much as this many others.


@attrs.frozen(kw_only=True)
class Fast:
    """The highest fair rate, built without a solver wherever it meets a cheap upper bound.

    The routing first looks for links that carry an upper bound on the fair rate (the maximum
    concurrent flow), by negotiated congestion. Such links are optimal. If it finds none, it bisects
    the fair rate below the bound. It then hands a small problem to the routing `milp`, and improves
    a larger one that has sectors by large neighborhood search.

    Attributes:
        milp_up_to: The largest number of candidate links for which the MILP runs when the bound is
            missed. Links on sectors count extra, because they slow the solver.

    Example:
        >>> import chanassign
        >>> network = chanassign.generate(9, seed=1)
        >>> plan = chanassign.plan(network, "lab-ca", routing="fast")
        >>> plan.summary.throughput_mbps > 0
        True
    """

    milp_up_to: int = parameter(
        1000,
        help="The most candidate links for which the MILP runs if the upper bound is missed.",
        at_least=0,
    )

    def route(self, problem: RoutingProblem) -> Routes:
        """Choose the links to build.

        Args:
            problem: The network and its candidate links.

        Returns:
            Links that keep to the sites' radios and to the limit on hops, with an upper bound on
            the fair rate.

        Raises:
            NoPlanError: No routes were found.
        """
        return within_hop_limit(problem, self._route)

    def _route(self, problem: RoutingProblem) -> Routes:
        problem = servable(problem)
        bound = problem.ways.fair_rate_bound()
        if bound == 0:  # No routing exists, and the MILP reports the cause at once.
            return Milp().route(problem)
        for _ in range(_TRIES_AT_BOUND):
            if (chosen := _negotiated(problem, bound)) is not None:
                return Routes(pairs=chosen.pairs, sector=chosen.sector, fair_rate_bound=bound)
            if problem.context.should_stop():
                break
        return self._route_below(problem, bound)

    def _route_below(self, problem: RoutingProblem, bound: float) -> Routes:
        """Return the best routes that can be found after negotiation has missed the bound."""
        found = _bisected(problem, bound)
        candidates = len(problem.ways)
        on_sectors = np.count_nonzero(problem.ways.on_sector)
        is_small = candidates + _SECTOR_LINK_WEIGHT * on_sectors <= self.milp_up_to
        if is_small or not found:
            fallback = Milp() if candidates <= self.milp_up_to else ShortestPath()
            routes = fallback.route(problem)
            indices = Ways.of(problem.network, routes.pairs, routes.sector).places(problem.ways)
            found.append(problem.ways[indices])
            bound = min(bound, routes.fair_rate_bound or bound)
        elif on_sectors:
            found.append(_rebuilt(problem, found[-1], bound))
        return best_routes(found, bound)


def _negotiated(problem: RoutingProblem, fair_rate: float) -> Ways | None:
    """Return links that carry a fair rate, or `None` if negotiation finds none."""
    from chanassign_search.routing.negotiation import negotiate

    chosen = negotiate(problem.ways, fair_rate, problem.context)
    return None if chosen is None else problem.ways[chosen]


def _bisected(problem: RoutingProblem, high: float) -> list[Ways]:
    """Bisect the fair rate below `high`, and return all routes that were found, the best last."""
    low = any_tree_carries(problem.ways) / served_demand(problem.network, problem.candidates)
    if (chosen := _negotiated(problem, low)) is None:
        return []
    found, low = [chosen], chosen.fair_flow()[0]
    for done in range(_BISECTIONS):
        if low >= high or problem.context.should_stop():
            break
        problem.context.progress(
            f"routing: within {1 - low / high:.0%} of the target fair rate", done / _BISECTIONS
        )
        middle = (low + high) / 2
        if (chosen := _negotiated(problem, middle)) is None:
            high = middle
        else:
            found.append(chosen)
            low = chosen.fair_flow()[0]
    return found


def _rebuilt(problem: RoutingProblem, start: Ways, bound: float) -> Ways:
    """Improve some routes by large neighborhood search, at most up to the bound."""
    from chanassign_search.routing.rebuilding import rebuilt

    ways = problem.ways
    built = ways.places(start) >= 0
    return ways[rebuilt(ways, built, bound, _REBUILDING_SOLVES, problem.context)]
