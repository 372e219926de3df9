"""Move built links off their sectors and onto free radios, where that raises the fair rate."""

from collections import defaultdict
from typing import Any

import numpy as np

from chanassign import RoutingProblem, Ways
from chanassign.toolkit import IntArray, new_milp, pair_places, served_sources, solve_milp


def with_free_radios(problem: RoutingProblem, usual: Ways) -> tuple[Ways, float | None]:
    """Return a way for every candidate, and the highest possible fair rate if that was proved.

    `usual` has each candidate's usual way, within the sites' radios. A MILP finds the highest fair
    rate, and then the fewest links that must leave their sectors to reach it.
    """
    network, ways, context = problem.network, problem.ways, problem.context
    link, first = pair_places(ways.pairs, usual.pairs), usual.places(ways)
    is_built = pair_places(ways.pairs, network.pairs(network.links)) >= 0
    others = np.setdiff1d(np.arange(len(ways)), first)
    dedicated = others[is_built[others]]
    if not len(dedicated):
        return usual, None

    milp, throughput, moves = _formulate(ways, first, dedicated, usual)

    def solution() -> Ways:
        moved, row = dedicated[[each.varValue > 0.5 for each in moves]], first.copy()
        row[link[moved]] = moved
        return ways[row]

    outcome = solve_milp(milp, context)
    if outcome.status not in ("optimal", "feasible"):
        return usual, None
    best = solution()
    milp += throughput >= throughput.varValue * (1 - 1e-7)
    milp.setObjective(sum(moves))
    fewest = [solution()] if solve_milp(milp, context).status == "optimal" else []
    found = [usual, *fewest, best]
    rates = np.array([each.fair_flow()[0] for each in found])
    chosen = int((rates >= rates.max() * (1 - 1e-9)).argmax())
    proved = outcome.status == "optimal" and len(dedicated) == len(others) and not network.max_hops
    return found[chosen], float(rates[chosen]) if proved else None


def _formulate(
    ways: Ways, first: IntArray, dedicated: IntArray, usual: Ways
) -> tuple[Any, Any, list[Any]]:
    """Return the program, its throughput, and whether each `dedicated` way replaces the usual one.

    `first` has the rows of the usual ways.
    """
    milp, network = new_milp(), ways.network
    from pulp import lpSum

    every = ways.with_cables()
    rows = [*first.tolist(), *dedicated.tolist(), *range(len(ways), len(every))]
    throughput = milp.add_variable("throughput", 0)
    milp += -throughput

    time, sent, in_cell = {}, defaultdict(list), defaultdict(list)
    for row in rows:
        out, back = (milp.add_variable(f"{name}{row:07}", 0, 1) for name in ("out", "back"))
        time[row], flow = out + back, float(every.capacity[row]) * (out - back)
        sent[every.pairs[row, 0]].append(flow)
        sent[every.pairs[row, 1]].append(-flow)
        in_cell[every.sector[row]].append(time[row])
    weights = network.demand_weights * served_sources(network, ways.pairs)
    for site, flows in sent.items():
        if not network.is_gateway[site]:
            milp += lpSum(flows) == float(weights[site] / weights.sum()) * throughput
    for index, sector in enumerate(network.sectors):
        if in_cell[index]:
            milp += lpSum(in_cell[index]) <= sector.airtime

    moves, at_site = [], defaultdict(list)
    replaced = first[pair_places(ways.pairs[dedicated], usual.pairs)]
    for row, old in zip(dedicated.tolist(), replaced.tolist(), strict=True):
        moves.append(move := milp.add_variable(f"move{row:07}", cat="Binary"))
        milp += time[row] <= move
        milp += time[old] <= 1 - move
        at_site[network.sector_sites[ways.sector[old]]].append(move)
    spare = network.radios - usual.radios_used
    for site, some in at_site.items():
        milp += lpSum(some) <= int(spare[site])
    return milp, throughput, moves
