"""Coloring under cumulative interference with OR-Tools CP-SAT, as a careful user would model it."""

import math

import networkx as nx
import numpy as np

SCALE = 1_000_000  # CP-SAT takes whole numbers. Rounding loads down keeps its bound valid.


def color_with_cp_sat(load, clique, start, limit_s):
    """Return the lower bound, the channels and the solver's seconds.

    The model fixes the clique's channels, orders the others, and is given `start` as a hint.
    """
    from ortools.sat.python import cp_model

    labels = list(dict.fromkeys([*(start[link] for link in clique), *start]))
    links, channels, model = range(len(load)), range(len(labels)), cp_model.CpModel()
    on = [[model.new_bool_var("") for _ in channels] for _ in links]
    used = [model.new_bool_var("") for _ in channels]
    conflicts = ((load >= 1) | (load >= 1).T) & ~np.eye(len(load), dtype=bool)
    pairs = nx.from_numpy_array(conflicts).edges
    weak = np.floor(np.where(conflicts | (load >= 1), 0, load) * SCALE).astype(int).tolist()
    for channel in channels:
        model.add_hint(used[channel], True)
        if channel:
            model.add_implication(used[channel], used[channel - 1])
        for one, other in pairs:
            model.add_at_most_one(on[one][channel], on[other][channel])
        for link in links:
            model.add_hint(on[link][channel], start[link] == labels[channel])
            model.add_implication(on[link][channel], used[channel])
            heard = sum(size * on[other][channel] for other, size in enumerate(weak[link]) if size)
            if sum(weak[link]) >= SCALE:
                model.add(heard < SCALE).only_enforce_if(on[link][channel])
    for link in links:
        model.add_exactly_one(on[link])
    for channel, link in enumerate(clique):
        model.add(on[link][channel] == 1)
    model.minimize(sum(used))

    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.max_time_in_seconds = 2, limit_s
    solved = solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    found = round(solver.objective_value) if solved else len(labels)
    return math.ceil(solver.best_objective_bound - 1e-6), found, solver.wall_time
