"""Time and peak memory for large networks, each in a process of its own. Needs Linux."""

import re
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import chanassign
from tests.benchmarks.common import real_network, show, timed

SQUARES = ((1600, 2000, 4), (10_000, 5000, 25), (20_000, 7071, 50))  # Sites, side, gateways.


def measure(name, network, method):
    chanassign.plan(chanassign.generate(16), method)  # Loads the kernels.
    plan, seconds = timed(chanassign.plan, network, method)
    assert chanassign.verify(plan)
    peak_gb = (
        int(re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1]) * 1024 / 1e9
    )
    summary = plan.summary
    figures = [f"{summary.links:,}", summary.channels, f"{summary.throughput_gap:.1%}"]
    return [name, method, *figures, f"{seconds:.1f}", f"{peak_gb:.1f}"]


def run(options):
    cases = [
        (f"{n:,} sites", chanassign.generate(n, side_m=side, gateways=g), "lab-ca:routing=fast")
        for n, side, g in SQUARES
    ]
    cases += [(*case[:2], "joint") for case in cases[:2]]
    if city := real_network(options, "nyc-all.csv"):
        cases += [("nyc-all.csv", city, method) for method in ("lab-ca", "joint")]
    with ProcessPoolExecutor(1, max_tasks_per_child=1) as pool:
        rows = [pool.submit(measure, *case).result() for case in cases]
    show(["network", "method", "links", "channels", "throughput gap", "seconds", "peak GB"], rows)
