import time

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
