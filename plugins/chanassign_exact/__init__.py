"""Proved optima and bounds, by column generation.

Each question here is a linear program with a variable for every *feasible set*: a set of links that
can transmit at the same time. There are too many to list, so a program starts with a few, and
*pricing* adds those that would improve it. Read the parts in this order:

    budget       Counts work, so that results repeat.
    pricing/     Finds the heaviest feasible set, or proves that none is heavy enough.
    master       The linear program over the known sets, in HiGHS.
    channels/    The fewest channels for given links: the coloring `exact`.
    flows/       The highest throughput when feasible sets take turns.
    schedules/   The best schedule for given links and channels: the scheduling `optimal`.
    throughput/  An upper bound on the throughput of K channels.
    band         Relaxes the unequal channels of a real band.
    measure      The measure `bounds`, which applies both bounds to any plan.
"""

from chanassign import Register, hookimpl
from chanassign_exact.channels.coloring import Exact
from chanassign_exact.measure import Bounds
from chanassign_exact.schedules.optimal import Optimal


@hookimpl
def chanassign_coloring(register: Register) -> None:
    """Register the coloring."""
    register("exact", Exact)


@hookimpl
def chanassign_scheduling(register: Register) -> None:
    """Register the scheduling."""
    register("optimal", Optimal)


@hookimpl
def chanassign_measures(register: Register) -> None:
    """Register the measure."""
    register("bounds", Bounds)
