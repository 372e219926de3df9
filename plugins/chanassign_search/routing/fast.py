"""Routes built by negotiation, and proved optimal by meeting an upper bound."""

import attrs
import numpy as np

from chanassign import Routes, RoutingProblem, parameter
from chanassign.toolkit import IntArray, fair_flow, fair_rate_bound, served_demand
from chanassign_standard.milp import Milp
from chanassign_standard.routing import ShortestPath

_TRIES_AT_BOUND = 3
_BISECTIONS = 7


@attrs.frozen(kw_only=True)
class Fast:
    """The highest fair rate, built without a solver wherever it meets a cheap upper bound."""

    milp_up_to: int = parameter(
        1000,
        help="If the bound is missed, hand over to the MILP up to this many candidate links.",
        at_least=0,
    )

    def route(self, problem: RoutingProblem) -> Routes:
        network, candidates = problem.network, problem.candidates
        bound = fair_rate_bound(network, candidates)
        if bound == 0:  # No routing exists. The MILP says why, at once.
            return Milp().route(problem)
        for _ in range(_TRIES_AT_BOUND):
            if (pairs := _routes_for(problem, bound)) is not None:
                return Routes(pairs=pairs, fair_rate_bound=bound)
            if problem.context.should_stop():
                break

        found = _best_below(problem, bound)
        if len(candidates) <= self.milp_up_to:
            solved = Milp().route(problem)
            found, bound = [*found, solved.pairs], min(bound, solved.fair_rate_bound or bound)
        found = found or [ShortestPath().route(problem)]
        rates = [fair_flow(network, pairs)[0] for pairs in found]
        return Routes(pairs=found[int(np.argmax(rates))], fair_rate_bound=max(bound, *rates))


def _routes_for(problem: RoutingProblem, fair_rate: float) -> IntArray | None:
    from chanassign_search.routing.negotiation import negotiate

    capacity = np.full(len(problem.candidates), 1 / fair_rate)
    chosen = negotiate(problem.network, problem.candidates, capacity, problem.context)
    return None if chosen is None else problem.candidates[chosen]


def _best_below(problem: RoutingProblem, high: float) -> list[IntArray]:
    """Bisect the rate, and return the routes that were found."""
    low = 1 / served_demand(problem.network, problem.candidates)  # Any tree gives this.
    if (pairs := _routes_for(problem, low)) is None:
        return []
    found, low = [pairs], fair_flow(problem.network, pairs)[0]
    for _ in range(_BISECTIONS):
        if low >= high or problem.context.should_stop():
            break
        problem.context.progress(f"routing: within {1 - low / high:.0%} of the best in reach")
        if (pairs := _routes_for(problem, (low + high) / 2)) is None:
            high = (low + high) / 2
        else:
            found, low = [*found, pairs], fair_flow(problem.network, pairs)[0]
    return found
