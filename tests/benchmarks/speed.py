"""Each fast path beside a plain baseline, in one run."""

import statistics

import numpy as np

import chanassign
from chanassign.hooks.registry import load_registry
from chanassign.model.links.plan import draft_of
from chanassign.verification import physics_of
from chanassign_standard.greedy import BestOfThree
from tests.benchmarks import plain
from tests.benchmarks.common import show, timed


def row(work, baseline, theirs_s, ours_s, ratio=None):
    return [
        work,
        baseline,
        f"{theirs_s:.3g}",
        f"{ours_s:.3g}",
        f"{ratio or theirs_s / ours_s:.1f}×",
    ]


def best_of(times, function, *arguments):
    return min((timed(function, *arguments) for _ in range(times)), key=lambda each: each[1])


def routing(networks):
    solved, built = [], []
    for seed in range(networks):
        network = chanassign.generate(100, seed=seed)
        milp, fast = (chanassign.plan(network, "lab-ca", routing=r) for r in ("milp", "fast"))
        assert np.isclose(milp.summary.throughput_mbps, fast.summary.throughput_mbps), seed
        solved.append(milp.seconds["routing"])
        built.append(fast.seconds["routing"])
    medians = map(statistics.median, (solved, built, np.divide(solved, built)))
    return row(f"Routing, median of {networks} dense networks", "milp", *medians)


def run(options):
    plan = chanassign.plan(
        chanassign.generate(1024, side_m=1600, gateways=4), "lab-ca:routing=fast"
    )
    draft, physics = draft_of(plan), physics_of(plan, load_registry())
    pairs, links = draft.pairs[:1000], draft.links(plan.radio)[:1000]

    load, ours_s = best_of(5, physics.load, links)
    by_loops, loops_s = timed(plain.loads_by_loops, plan.network, pairs)
    by_broadcast, broadcast_s = best_of(5, plain.loads_by_broadcast, plan.network, pairs)
    np.testing.assert_allclose(by_loops, load, rtol=1e-6, atol=1e-12)
    np.testing.assert_allclose(by_broadcast, load, rtol=1e-6, atol=1e-12)

    channel, greedy_s = best_of(
        5, lambda: BestOfThree().color(chanassign.ColoringProblem(load=load))
    )
    count, numpy_s = timed(plain.best_of_three, load, np.random.default_rng(0))
    rows = [
        routing(options.networks),
        row("Load matrix, 1,000 links", "Python loops", loops_s, ours_s),
        row("Load matrix, 1,000 links", "one NumPy broadcast", broadcast_s, ours_s),
        row("best-of-three, 1,000 links", "a NumPy loop", numpy_s, greedy_s),
    ]
    show(["work", "baseline", "its seconds", "ours", "faster"], rows)
    print(f"Channels from best-of-three: {channel.max() + 1}; from the loop: {count}.")
