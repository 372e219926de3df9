"""The paper's routing: a mixed-integer program for the highest fair rate."""

from typing import Any

import attrs
import numpy as np

from chanassign import InputError, Routes, RoutingProblem, parameter
from chanassign.toolkit import (
    IntArray,
    MilpOutcome,
    check_solver,
    clusters,
    fair_flow,
    fair_rate_bound,
    new_milp,
    served_demand,
    served_sources,
    solve_milp,
)
from chanassign_standard.routing import short_tree, too_few_radios

_MOST_CANDIDATES = 1_000_000
_SECONDS_PER_CANDIDATE = 2e-4  # To write the program and hand it over, which cannot be cut short.


@attrs.frozen(kw_only=True)
class Milp:
    """The highest fair rate within each site's radios, by a MILP. It ignores link lengths."""

    first_feasible: bool = parameter(False, help="Stop at the first solution, as the paper does.")
    solver: str = parameter("HiGHS", help="Any solver that PuLP finds here.")

    def __attrs_post_init__(self) -> None:
        check_solver(self.solver)

    def route(self, problem: RoutingProblem) -> Routes:
        network = problem.network
        sources = int(served_sources(network, problem.candidates).sum())
        bound = fair_rate_bound(network, problem.candidates)
        demand = served_demand(network, problem.candidates)
        if bound * demand < 1 - 1e-9:
            raise too_few_radios(short_tree(problem)[1], proved=True)

        outcome, solution = self._solve(problem, bound)
        complete = served_sources(network, solution).sum() == sources  # None lost in tolerances.
        found = [solution] if complete else []
        if found and outcome.status == "optimal":
            return Routes(pairs=found[0], fair_rate_bound=fair_flow(network, found[0])[0])
        if not (found and self.first_feasible):
            tree, crowded = short_tree(problem)
            if crowded and not found:
                raise too_few_radios(crowded, proved=outcome.status == "infeasible")
            found += [] if crowded else [tree]

        rates = [fair_flow(network, pairs)[0] for pairs in found]
        bound = max(min(bound, -outcome.bound / demand * (1 + 1e-6)), *rates)
        return Routes(pairs=found[int(np.argmax(rates))], fair_rate_bound=bound)

    def _solve(self, problem: RoutingProblem, bound: float) -> tuple[MilpOutcome, IntArray]:
        """Return how the solver ended, and the links of its solution, if it has one."""
        context, count, none = problem.context, len(problem.candidates), problem.candidates[:0]
        if context.should_stop() or context.seconds_left() < count * _SECONDS_PER_CANDIDATE:
            context.stopped_early()
            return MilpOutcome("unknown"), none
        if count > _MOST_CANDIDATES:
            raise InputError(
                f"{count:,} candidate links are more than a MILP can hold in memory "
                f"({_MOST_CANDIDATES:,}): offer fewer, or use the routing 'fast'"
            )
        milp, arcs, chosen, flow = _formulate(problem, bound)
        context.progress(f"routing: solving a MILP over {count:,} candidate links")
        outcome = solve_milp(milp, context, solver=self.solver, first_feasible=self.first_feasible)
        if outcome.status not in ("optimal", "feasible"):
            return outcome, none
        used = [z.varValue > 0.5 and f.varValue > 1e-9 for z, f in zip(chosen, flow, strict=True)]
        return outcome, arcs[used]


def _formulate(problem: RoutingProblem, bound: float) -> tuple[Any, IntArray, list[Any], list[Any]]:
    """Return the program, its arcs, and each arc's variables: whether chosen, and its flow."""
    milp = new_milp()
    from pulp import lpSum

    network = problem.network
    served = served_sources(network, problem.candidates)
    sources = int(served.sum())
    arcs = np.stack([problem.candidates, problem.candidates[:, ::-1]], axis=1).reshape(-1, 2)
    cluster = clusters(network, problem.candidates)
    sending = np.isin(cluster, cluster[served]) & ~network.is_gateway  # Sources, and relays.
    arcs = arcs[sending[arcs[:, 0]]]
    mean_weight = network.demand_weights[served].mean()  # The program's weights average 1.
    weight, bound = network.demand_weights / mean_weight, bound * mean_weight

    # Names sort in the order of creation, so PuLP 3 and PuLP 4 hand over the same columns.
    chosen = [milp.add_variable(f"chosen{arc:07}", cat="Binary") for arc in range(len(arcs))]
    flow = [milp.add_variable(f"flow{arc:07}", 0, 1) for arc in range(len(arcs))]
    rate = milp.add_variable("rate", min(1 / sources, bound), bound)  # Any tree gives 1 / sources.
    milp += -sources * rate

    leaving: list[list[int]] = [[] for _ in network.nodes]
    entering: list[list[int]] = [[] for _ in network.nodes]
    for arc, (tail, head) in enumerate(arcs.tolist()):
        leaving[tail].append(arc)
        entering[head].append(arc)
        milp += flow[arc] <= chosen[arc]
        if arc and arcs[arc - 1].tolist() == [head, tail]:
            milp += chosen[arc - 1] + chosen[arc] <= 1  # Half-duplex.
    for node, (out, into) in enumerate(zip(leaving, entering, strict=True)):
        if out or into:
            milp += lpSum(chosen[arc] for arc in out + into) <= int(network.radios[node])
        if sending[node]:
            sent = lpSum(flow[arc] for arc in out) - lpSum(flow[arc] for arc in into)
            milp += sent == float(weight[node]) * rate
        if served[node]:
            milp += lpSum(chosen[arc] for arc in out) >= 1  # Implied, but tightens the relaxation.
    return milp, arcs, chosen, flow
