"""The same work under an older release and under this one, in turns."""

import json
import os
import subprocess
import sys
import tempfile

from tests.benchmarks.common import show, timed
from tests.support import VILLAGE

PROGRAM = """
import chanassign, json, sys, time
sites, side_m, gateways, method, times = json.loads(sys.argv[1])
chanassign.plan(chanassign.generate(400, side_m=1000), method, time_limit_s=0.2)
network, seconds = chanassign.generate(sites, side_m=side_m, gateways=gateways), []
for _ in range(times):
    started = time.perf_counter()
    plan = chanassign.plan(network, method)
    seconds.append(time.perf_counter() - started)
print(min(seconds), plan.summary.channels)
"""
CASES = [
    (100, 500, 1, "lab-ca:routing=milp", 2),
    (100, 500, 1, "lab-ca:routing=fast,coloring=anneal", 2),
    (100, 500, 1, "joint", 1),
    (1600, 2000, 4, "lab-ca:routing=fast", 8),
    (10_000, 5000, 25, "lab-ca:routing=fast", 2),
    (20_000, 7071, 50, "lab-ca:routing=fast", 1),
    (1600, 2000, 4, "joint", 1),
]


def output(python, *arguments, **environment):
    with tempfile.TemporaryDirectory() as folder:
        own = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
        environment = (os.environ if python == sys.executable else own) | environment
        command = [python, *map(str, arguments)]
        return subprocess.run(
            command, capture_output=True, check=True, cwd=folder, env=environment, text=True
        ).stdout


def first_plan_s(python):
    with tempfile.TemporaryDirectory() as cache:
        return timed(output, python, "-m", "chanassign", "plan", VILLAGE, NUMBA_CACHE_DIR=cache)[1]


def run(options):
    if options.release is None:
        print("Left out: give --release.")
        return
    pythons = options.release, sys.executable
    old_s, new_s = map(min, zip(*([*map(first_plan_s, pythons)] for _ in range(3)), strict=True))
    rows = [["A first plan, with an empty cache", f"{old_s:.1f}", f"{new_s:.1f}", "", ""]]
    for case in CASES:
        old, new = (output(python, "-c", PROGRAM, json.dumps(case)).split() for python in pythons)
        seconds = (f"{float(each[0]):.2f}" for each in (old, new))
        rows.append([f"{case[3]}, {case[0]:,} sites", *seconds, old[1], new[1]])
    show(["work", "then, s", "now, s", "channels then", "now"], rows)
