"""How fast `exact` proves an optimum: beside OR-Tools CP-SAT, on DIMACS graphs, and at scale."""

import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from statistics import median

import numpy as np

import chanassign
from tests.benchmarks.common import in_a_new_process, peak_gb, show
from tests.benchmarks.cp_sat import color_with_cp_sat
from tests.benchmarks.graphs import BEST_KNOWN

LIMIT_S = 60
GRAPH_LIMIT_S = 10


def dense_problem(seed):
    return chanassign.coloring_problem(chanassign.generate(100, seed=seed), "lab-ca", seed=seed)


def beside_cp_sat(matrices):
    """CP-SAT gets the same start as `exact`, and the clique, and has two workers."""
    rows = []
    for seed in range(matrices):
        problem = dense_problem(seed)
        ours = chanassign.color(problem.load, "exact", time_limit_s=LIMIT_S)
        start = chanassign.color(problem.load, "anneal:effort=0.05")
        arguments = np.array(problem.load), problem.clique, list(start.coloring.values()), LIMIT_S
        # OR-Tools bundles its own HiGHS, which cannot be loaded beside ours.
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            bound, channels, seconds = pool.submit(color_with_cp_sat, *arguments).result()
        faster = f"{'' if bound == channels else 'over '}{seconds / ours.seconds:.0f}×"
        theirs = [span(bound, channels), f"{seconds:.1f}", faster]
        rows.append([seed, len(problem.load), span_of(ours), f"{ours.seconds:.2f}", *theirs])
    show(["seed", "links", "exact", "seconds", "CP-SAT", "seconds", "faster"], rows)


def span_of(result):
    return span(result.channels_lower_bound, result.channels)


def span(bound, channels):
    return f"{channels}" if bound == channels else f"{bound} to {channels}"


def on_dimacs(folder):
    rows = []
    for name, best in BEST_KNOWN.items():
        graph = chanassign.read_dimacs(folder / f"{name}.col")
        result = chanassign.color(graph, "exact", time_limit_s=GRAPH_LIMIT_S)
        rows.append([name, best, span_of(result), f"{result.seconds:.2f}"])
    show(["graph", "best known", "exact", "seconds"], rows)


def at_scale(sites):
    network = chanassign.generate(sites, side_m=50 * sites**0.5)
    problem = chanassign.coloring_problem(network, "lab-ca:routing=fast")
    result = chanassign.color(problem.load, "exact", time_limit_s=LIMIT_S)
    figures = len(problem.load), len(problem.clique), span_of(result)
    return [sites, *figures, f"{result.seconds:.0f}", f"{peak_gb():.2f}"]


def on_dense_networks(networks):
    plans = [
        chanassign.plan(chanassign.generate(100, seed=seed), "lab-ca:coloring=exact", seed=seed)
        for seed in range(networks)
    ]
    proved = sum(each.summary.channels == each.summary.channels_lower_bound for each in plans)
    seconds = [each.seconds["coloring"] for each in plans]
    row = [f"{proved} of {networks}", f"{median(seconds):.2f}", f"{max(seconds):.2f}"]
    show(["proved optimal", "median seconds", "most seconds"], [row])


def run(options):
    on_dense_networks(options.networks)
    beside_cp_sat(min(10, options.networks))
    if options.data is not None:
        on_dimacs(options.data / "dimacs")
    rows = [in_a_new_process(at_scale, sites) for sites in (200, 400)]
    show(["sites", "links", "clique", "exact", "seconds", "peak GB"], rows)
