"""The paper's routing: a mixed-integer program for the highest fair rate."""

from collections import defaultdict
from typing import Any, ClassVar

import attrs
import numpy as np

from chanassign import InputError, Routes, RoutingProblem, Ways, parameter
from chanassign.toolkit import (
    BoolArray,
    MilpOutcome,
    check_solver,
    clusters,
    new_milp,
    served_demand,
    served_sources,
    solve_milp,
)
from chanassign_standard.routing.hop_limit import within_hop_limit
from chanassign_standard.routing.shortest_path import (
    any_tree_carries,
    best_routes,
    short_tree,
    too_few_radios,
)
from chanassign_standard.routing.spanning_tree import servable
from chanassign_standard.source import PAPER

_MOST_CANDIDATES = 1_000_000
_SECONDS_PER_CANDIDATE = 2e-4  # The time to build the program, which cannot be interrupted.
_ROUNDING = 1e-9  # The relative error of a computed bound.
_SOLVER_TOLERANCE = 1e-6  # The relative error of the solver's bound.
_MIN_FLOW = 1e-9  # An arc with no more flow than this is unused.


@attrs.frozen(kw_only=True)
class Milp:
    """The paper's routing: a mixed-integer linear program (MILP) that maximizes the fair rate.

    The program chooses links and their flows so that every site sends the same rate, per unit of
    its demand, to the gateways. Flow is conserved, no link exceeds its capacity, and no site uses
    more radios than it has. The objective ignores interference and the lengths of the links.
    """

    citation: ClassVar[str] = PAPER

    first_feasible: bool = parameter(
        False, help="Whether to stop at the first feasible solution, as the paper does."
    )
    solver: str = parameter(
        "HiGHS", help="The name of any MILP solver that PuLP can find on this machine."
    )

    def __attrs_post_init__(self) -> None:
        check_solver(self.solver)

    def route(self, problem: RoutingProblem) -> Routes:
        return within_hop_limit(problem, self._route)

    def _route(self, problem: RoutingProblem) -> Routes:
        problem = servable(problem)
        network, ways = problem.network, problem.ways
        sources = int(served_sources(network, ways.pairs).sum())
        bound, demand = ways.fair_rate_bound(), served_demand(network, ways.pairs)
        if bound * demand < any_tree_carries(ways) * (1 - _ROUNDING):
            raise too_few_radios(short_tree(problem)[1], proved=True)

        outcome, solution = self._solve(problem, bound)
        served = served_sources(network, solution.pairs).sum()  # Rounding can lose some.
        found = [solution] if served == sources else []
        if found and outcome.status == "optimal":
            return best_routes(found, 0.0)
        if not (found and self.first_feasible):
            tree, crowded = short_tree(problem)
            if crowded and not found:
                raise too_few_radios(crowded, proved=outcome.status == "infeasible")
            if not crowded:
                found.append(tree)
        solver_bound = -outcome.bound / demand * (1 + _SOLVER_TOLERANCE)
        return best_routes(found, min(bound, solver_bound))

    def _solve(self, problem: RoutingProblem, bound: float) -> tuple[MilpOutcome, Ways]:
        """Return how the solver ended, and the links of its solution, if it has one."""
        context, count, none = problem.context, len(problem.ways), problem.ways[:0]
        if context.should_stop() or context.seconds_left() < count * _SECONDS_PER_CANDIDATE:
            context.stopped_early()
            return MilpOutcome("unknown"), none
        if count > _MOST_CANDIDATES:
            raise InputError(
                f"{count:,} candidate links are more than a MILP can hold in memory "
                f"({_MOST_CANDIDATES:,}): use fewer candidates, or the routing 'fast'"
            )
        milp, arcs, chosen, flow = _formulate(problem, bound)
        context.progress(f"routing: solving a MILP over {count:,} candidate links")
        outcome = solve_milp(milp, context, solver=self.solver, first_feasible=self.first_feasible)
        if outcome.status not in ("optimal", "feasible"):
            return outcome, none
        used = [
            is_chosen.varValue > 0.5 and arc_flow.varValue > _MIN_FLOW
            for is_chosen, arc_flow in zip(chosen, flow, strict=True)
        ]
        return outcome, arcs[used]


def _formulate(problem: RoutingProblem, bound: float) -> tuple[Any, Ways, list[Any], list[Any]]:
    """Return the program, its arcs, and two variables for each arc: its choice and its flow.

    An arc is one direction of a row of `problem.ways`. `bound` is an upper bound on the fair rate.
    """
    milp = new_milp()
    from pulp import lpSum

    network, ways = problem.network, problem.ways
    served = served_sources(network, problem.candidates)
    sources = int(served.sum())
    both = np.stack([ways.pairs, ways.pairs[:, ::-1]], axis=1)
    arcs = attrs.evolve(ways[np.arange(len(ways)).repeat(2)], pairs=both)
    cluster = clusters(network, problem.candidates)
    sending = np.isin(cluster, cluster[served]) & ~network.is_gateway  # Sources, and relays.
    arcs = arcs[sending[arcs.pairs[:, 0]]]
    mean_weight = network.demand_weights[served].mean()  # The program's weights average 1.
    weight, bound = network.demand_weights / mean_weight, bound * mean_weight

    # Names sort in the order of creation, so PuLP 3 and PuLP 4 hand over the same columns.
    chosen = [milp.add_variable(f"chosen{arc:07}", cat="Binary") for arc in range(len(arcs))]
    flow = [milp.add_variable(f"flow{arc:07}", 0, 1) for arc in range(len(arcs))]
    rate = milp.add_variable("rate", min(any_tree_carries(ways) / sources, bound), bound)
    milp += -sources * rate

    _add_link_constraints(milp, arcs, chosen, flow)
    _add_sector_constraints(milp, arcs, flow)
    by_cable = _add_cable_flows(milp, ways, sending)

    leaving: list[list[int]] = [[] for _ in network.nodes]
    entering: list[list[int]] = [[] for _ in network.nodes]
    for arc, (tail, head) in enumerate(arcs.pairs.tolist()):
        leaving[tail].append(arc)
        entering[head].append(arc)

    # Each site stays within its radios, and sends its own demand plus all that it receives.
    for node, (out, into) in enumerate(zip(leaving, entering, strict=True)):
        dedicated = [arc for arc in out if arcs.own_ends[arc, 0]]
        dedicated += [arc for arc in into if arcs.own_ends[arc, 1]]
        if dedicated:
            milp += lpSum(chosen[arc] for arc in dedicated) <= int(network.radios[node])
        if sending[node]:
            sent = lpSum(flow[arc] for arc in out) - lpSum(flow[arc] for arc in into)
            milp += sent + lpSum(by_cable[node]) == float(weight[node]) * rate
        if served[node] and not by_cable[node]:
            milp += lpSum(chosen[arc] for arc in out) >= 1  # Implied, but tightens the relaxation.
    return milp, arcs, chosen, flow


def _add_link_constraints(milp: Any, arcs: Ways, chosen: list[Any], flow: list[Any]) -> None:
    """Let only chosen arcs carry flow, and allow at most one chosen arc for each pair of sites."""
    from pulp import lpSum

    arcs_of_pair: dict[frozenset[int], list[int]] = defaultdict(list)
    pairs = [frozenset(pair) for pair in arcs.pairs.tolist()]
    for arc, pair in enumerate(pairs):
        arcs_of_pair[pair].append(arc)
        milp += flow[arc] <= float(arcs.capacity[arc]) * chosen[arc]
        is_last_of_pair = pairs[arc + 1 : arc + 2] != [pair]
        if is_last_of_pair and len(arcs_of_pair[pair]) > 1:
            milp += lpSum(chosen[other] for other in arcs_of_pair[pair]) <= 1


def _add_sector_constraints(milp: Any, arcs: Ways, flow: list[Any]) -> None:
    """Make the links of each sector share its airtime."""
    from pulp import lpSum

    for index, sector in enumerate(arcs.network.sectors):
        cell = np.flatnonzero(arcs.sector == index)
        if len(cell):
            airtime = lpSum(flow[arc] * (1 / float(arcs.capacity[arc])) for arc in cell)
            milp += airtime <= sector.airtime


def _add_cable_flows(milp: Any, ways: Ways, sending: BoolArray) -> dict[int, list[Any]]:
    """Add a signed flow for each cable, and return the flows that leave each site by cable."""
    network = ways.network
    by_cable: dict[int, list[Any]] = defaultdict(list)
    for index, (one, other) in enumerate(network.cable_pairs.tolist()):
        capacity = float(network.cable_mbps[index] / ways.unit_mbps)
        lowest, highest = -capacity * bool(sending[other]), capacity * bool(sending[one])
        carried = milp.add_variable(f"wired{index:07}", lowest, highest)
        by_cable[one].append(carried)
        by_cable[other].append(-carried)
    return by_cable
