import re
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import chanassign
from chanassign.report.tables import Table


def show(headers, rows):
    print(Table(headers, [[str(cell) for cell in row] for row in rows]).markdown(), flush=True)


def timed(function, *arguments, **keywords):
    started = time.perf_counter()
    result = function(*arguments, **keywords)
    return result, time.perf_counter() - started


def real_network(options, name):
    """Read a network from the data folder, or say that it is left out."""
    if options.data is None:
        print(f"Left out {name}: give --data.\n")
        return None
    return chanassign.read_network(options.data / "networks" / name)


def peak_gb():
    """The most memory that this process has used. Needs Linux."""
    status = Path("/proc/self/status").read_text()
    return int(re.search(r"VmHWM:\s*(\d+)", status)[1]) * 1024 / 1e9


def in_a_new_process(function, *arguments):
    with ProcessPoolExecutor(1, max_tasks_per_child=1) as pool:
        return pool.submit(function, *arguments).result()
