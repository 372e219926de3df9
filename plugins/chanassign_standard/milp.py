"""The paper's routing: a mixed-integer program for the highest fair rate."""

from typing import Any

import attrs
import numpy as np

from chanassign import Routes, RoutingProblem, parameter
from chanassign.toolkit import (
    IntArray,
    check_solver,
    fair_flow,
    fair_rate_bound,
    new_milp,
    served_sources,
    solve_milp,
)
from chanassign_standard.routing import short_tree, too_few_radios


@attrs.frozen(kw_only=True)
class Milp:
    """The highest fair rate within each site's radios, by a MILP. It ignores link lengths."""

    first_feasible: bool = parameter(False, help="Stop at the first solution, as the paper does.")
    solver: str = parameter("HiGHS", help="Any solver that PuLP finds here.")

    def __attrs_post_init__(self) -> None:
        check_solver(self.solver)

    def route(self, problem: RoutingProblem) -> Routes:
        network, context = problem.network, problem.context
        sources = int(served_sources(network, problem.candidates).sum())
        bound = fair_rate_bound(network, problem.candidates)
        if bound * sources < 1 - 1e-9:
            raise too_few_radios(short_tree(problem)[1], proved=True)

        milp, arcs, chosen, flow = _formulate(problem, bound)
        context.progress(
            f"routing: solving a MILP over {len(problem.candidates):,} candidate links"
        )
        outcome = solve_milp(milp, context, solver=self.solver, first_feasible=self.first_feasible)

        found = []
        if outcome.status in ("optimal", "feasible"):
            used = [
                z.varValue > 0.5 and f.varValue > 1e-9 for z, f in zip(chosen, flow, strict=True)
            ]
            if served_sources(network, arcs[used]).sum() == sources:  # Not lost in tolerances.
                found.append(arcs[used])
        if found and outcome.status == "optimal":
            return Routes(pairs=found[0], fair_rate_bound=fair_flow(network, found[0])[0])
        if not (found and self.first_feasible):
            tree, crowded = short_tree(problem)
            if crowded and not found:
                raise too_few_radios(crowded, proved=outcome.status == "infeasible")
            found += [] if crowded else [tree]

        rates = [fair_flow(network, pairs)[0] for pairs in found]
        bound = max(min(bound, -outcome.bound / sources * (1 + 1e-6)), *rates)
        return Routes(pairs=found[int(np.argmax(rates))], fair_rate_bound=bound)


def _formulate(problem: RoutingProblem, bound: float) -> tuple[Any, IntArray, list[Any], list[Any]]:
    """Return the program, its arcs, and each arc's variables: whether chosen, and its flow."""
    milp = new_milp()
    from pulp import lpSum

    network = problem.network
    served = served_sources(network, problem.candidates)
    sources = int(served.sum())
    arcs = np.stack([problem.candidates, problem.candidates[:, ::-1]], axis=1).reshape(-1, 2)
    arcs = arcs[served[arcs[:, 0]]]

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
        if served[node]:
            milp += lpSum(flow[arc] for arc in out) - lpSum(flow[arc] for arc in into) == rate
            milp += lpSum(chosen[arc] for arc in out) >= 1  # Implied, but tightens the relaxation.
    return milp, arcs, chosen, flow
