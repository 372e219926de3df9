"""`memetic` on hard graphs, and beside `anneal` at equal time."""

import logging
import signal
import statistics

import numpy as np

import chanassign
from chanassign import read_dimacs
from chanassign.model.links.plan import draft_of
from tests.benchmarks.common import show
from tests.support import QUICK, physics

TARGETS = {
    "DSJC250.5": 28,
    "DSJC500.1": 12,
    "DSJC500.5": 48,
    "flat300_28_0": 31,
    "le450_25c": 26,
    "DSJR500.5": 122,
}


def until(graph, target, seed):
    """Press Ctrl-C once the progress shows the target, which the search itself is never told."""

    def watch(record):
        words = record.getMessage().split()
        if words[0] == "coloring:" and int(words[1]) <= target:
            signal.raise_signal(signal.SIGINT)

    progress = logging.getLogger("chanassign.progress")
    progress.setLevel(logging.INFO)
    progress.addFilter(watch)
    try:
        return chanassign.color(graph, "memetic", seed=seed, time_limit_s=60)
    finally:
        progress.removeFilter(watch)


def at_equal_time(problem, seconds):
    specs = "memetic:effort=1000", "anneal:effort=1000"
    return [chanassign.color(problem, spec, time_limit_s=seconds).channels for spec in specs]


def run(options):
    signal.signal(signal.SIGINT, signal.default_int_handler)
    plans = [chanassign.plan(chanassign.generate(100, seed=seed), QUICK) for seed in range(10)]
    loads = [physics(plan).load(draft_of(plan).links(plan.radio)) for plan in plans]
    ours, theirs = np.array([at_equal_time(load, 1) for load in loads]).T
    row = [f"{ours.mean():.1f}", f"{theirs.mean():.1f}", (ours > theirs).sum()]
    show(["10 dense load matrices, 1 s", "memetic", "anneal", "memetic worse"], [["mean", *row]])
    rows = []
    for name, target in TARGETS.items() if options.data else ():
        graph = read_dimacs(options.data / "dimacs" / f"{name}.col")
        runs = [until(graph, target, seed) for seed in range(5)]
        reached = sum(each.channels <= target for each in runs)
        seconds = statistics.median(each.seconds for each in runs)
        rows.append([name, target, reached, f"{seconds:.1f}", *at_equal_time(graph, 5)])
    show(["graph", "target", "seeds of 5", "median s", "memetic, 5 s", "anneal, 5 s"], rows)
