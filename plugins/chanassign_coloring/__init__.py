"""Colorings that go beyond the paper's greedy heuristics, and a bound on them all."""

from chanassign import Register, hookimpl
from chanassign_coloring.anneal import Anneal
from chanassign_coloring.classic import Rlf, SmallestLast
from chanassign_coloring.cumulative import Cumulative
from chanassign_coloring.dsatur import Dsatur
from chanassign_coloring.least_conflict import LeastConflict
from chanassign_coloring.memetic import Memetic


@hookimpl
def chanassign_coloring(register: Register) -> None:
    """Register the colorings."""
    register("dsatur", Dsatur)
    register("rlf", Rlf)
    register("smallest-last", SmallestLast)
    register("anneal", Anneal)
    register("memetic", Memetic)
    register("least-conflict", LeastConflict)


@hookimpl
def chanassign_measures(register: Register) -> None:
    """Register the measure."""
    register("cumulative", Cumulative)
