"""Move built links off their sectors and onto free radios, where that raises the fair rate."""

from collections import defaultdict
from typing import Any

import numpy as np

from chanassign import RoutingProblem, Ways
from chanassign.toolkit import IntArray, new_milp, pair_places, served_sources, solve_milp

_SOLVER_TOLERANCE = 1e-7  # The share of the throughput that the second program may give up.
_TIE_TOLERANCE = 1e-9  # Fair rates that differ by a smaller share count as equal.


def with_free_radios(problem: RoutingProblem, default: Ways) -> tuple[Ways, float | None]:
    """Choose the radio that serves each candidate link.

    One MILP finds the highest fair rate, and a second finds the fewest links that must leave their
    sectors to reach it.

    Args:
        problem: The routing problem.
        default: One row for each candidate, with the radio that serves it by default. These rows
            must fit within the sites' radios.

    Returns:
        One row for each candidate, and the highest possible fair rate if that was proved.
    """
    network, ways, context = problem.network, problem.ways, problem.context
    link, default_rows = pair_places(ways.pairs, default.pairs), default.places(ways)
    is_built = pair_places(ways.pairs, network.pairs(network.links)) >= 0
    others = np.setdiff1d(np.arange(len(ways)), default_rows)
    dedicated = others[is_built[others]]
    if not len(dedicated):
        return default, None

    milp, throughput, moves = _formulate(ways, default_rows, dedicated, default)

    def solution() -> Ways:
        moved, row = dedicated[[each.varValue > 0.5 for each in moves]], default_rows.copy()
        row[link[moved]] = moved
        return ways[row]

    outcome = solve_milp(milp, context)
    if outcome.status not in ("optimal", "feasible"):
        return default, None
    best = solution()
    milp += throughput >= throughput.varValue * (1 - _SOLVER_TOLERANCE)
    milp.setObjective(sum(moves))
    fewest = [solution()] if solve_milp(milp, context).status == "optimal" else []
    found = [default, *fewest, best]
    rates = np.array([each.fair_flow()[0] for each in found])
    chosen = int((rates >= rates.max() * (1 - _TIE_TOLERANCE)).argmax())
    proved = outcome.status == "optimal" and len(dedicated) == len(others) and not network.max_hops
    return found[chosen], float(rates[chosen]) if proved else None


def _formulate(
    ways: Ways, default_rows: IntArray, dedicated: IntArray, default: Ways
) -> tuple[Any, Any, list[Any]]:
    """Return the program, its throughput variable, and a binary variable for each `dedicated` row.

    A binary variable is 1 if its row replaces the default row of the same pair. `dedicated` and
    `default_rows` are indexes into `ways`.
    """
    milp, network = new_milp(), ways.network
    from pulp import lpSum

    every = ways.with_cables()
    rows = [*default_rows.tolist(), *dedicated.tolist(), *range(len(ways), len(every))]
    throughput = milp.add_variable("throughput", 0)
    milp += -throughput

    time, sent, sector_times = {}, defaultdict(list), defaultdict(list)
    for row in rows:
        out, back = (milp.add_variable(f"{name}{row:07}", 0, 1) for name in ("out", "back"))
        time[row], flow = out + back, float(every.capacity[row]) * (out - back)
        sent[every.pairs[row, 0]].append(flow)
        sent[every.pairs[row, 1]].append(-flow)
        sector_times[every.sector[row]].append(time[row])
    weights = network.demand_weights * served_sources(network, ways.pairs)
    for site, flows in sent.items():
        if not network.is_gateway[site]:
            milp += lpSum(flows) == float(weights[site] / weights.sum()) * throughput
    for index, sector in enumerate(network.sectors):
        if sector_times[index]:
            milp += lpSum(sector_times[index]) <= sector.airtime

    moves, at_site = [], defaultdict(list)
    replaced = default_rows[pair_places(ways.pairs[dedicated], default.pairs)]
    for row, old in zip(dedicated.tolist(), replaced.tolist(), strict=True):
        moves.append(move := milp.add_variable(f"move{row:07}", cat="Binary"))
        milp += time[row] <= move
        milp += time[old] <= 1 - move
        at_site[network.sector_sites[ways.sector[old]]].append(move)
    spare = network.radios - default.radios_used
    for site, site_moves in at_site.items():
        milp += lpSum(site_moves) <= int(spare[site])
    return milp, throughput, moves
