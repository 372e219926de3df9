"""Colorings that go beyond the paper's greedy heuristics, and lower bounds on them.

A coloring gives each link a channel. Two links *conflict* if they can never share one. Weaker
interference is a *load* between 0 and 1, and the loads on a link must sum to less than 1. A file
whose name ends in `_kernel` holds compiled loops, and is imported on first use.

To minimize the number of channels, read::

    dsatur, classic        The constructive heuristics `dsatur`, `rlf` and `smallest-last`.
    descent                Removes one channel at a time. The next two colorings build on it.
    anneal                 The coloring `anneal`, which interleaves three searches:
      anneal_kernel          simulated annealing,
      eviction_kernel        tabu search over partial colorings,
      proof_kernel           and exhaustive backtracking.
    memetic, tabu_kernel   The coloring `memetic`: crossover and tabu search.

To minimize the conflicts on a fixed number of channels, read::

    radio_limits           The sites whose radios constrain the assignment.
    least_conflict         The coloring `least-conflict`.
    least_conflict_kernel  Its moves.
    conflict_bound         Its lower bound.

`cumulative` and `cumulative_kernel` measure how many channels aggregate interference costs.
"""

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
