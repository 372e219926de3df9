"""Bound the throughput on K channels, by treating them as one channel with K times the airtime."""

import math
from contextlib import suppress

import attrs
import numpy as np

from chanassign import Context
from chanassign.toolkit import FloatArray
from chanassign_exact.budget import Budget, OutOfBudgetError
from chanassign_exact.flows.generation import Generation
from chanassign_exact.flows.program import FlowProgram
from chanassign_exact.throughput.limits import limits_on, total_airtime
from chanassign_exact.throughput.setups import Setups

_WORK_PER_LOAD = 10  # To work out one entry of the load matrix, on one channel.
_MOST_SETUPS = 3000


@attrs.frozen
class ThroughputBound:
    """A proved limit on the throughput.

    Attributes:
        mbps: No plan over the setups carries more. It is infinite if nothing was proved.
        converged: More work would not lower it.
    """

    mbps: float
    converged: bool


def throughput_bound(
    setups: Setups, demand: FloatArray, channels: int, context: Context, work: float
) -> ThroughputBound:
    """Bound what any choice of routes, channels and schedule over some setups can carry.

    Args:
        setups: The links that may be built.
        demand: Shape (sites,): the demand weight of each site that must be served.
        channels: K, the most channels that may be used.
        context: Gives the time limit and the random numbers.
        work: The most work to spend on interference. The bound that ignores it comes first.
    """
    budget, bound_mbps = Budget(context), math.inf
    one_domain = np.zeros(len(setups), dtype=np.int64), np.array([total_airtime(channels, setups)])
    arguments = setups.ways, demand, limits_on(channels, setups), *one_domain, budget
    with suppress(OutOfBudgetError):
        program = FlowProgram(*arguments)
        program.add(np.ones((1, len(setups)), dtype=np.bool_))  # As if no link interfered.
        prices = program.solve()[1]
        bound_mbps = prices.bound_mbps(np.array([math.fsum(prices.weight)]))
        if len(setups) <= _MOST_SETUPS and _work_for_loads(setups) <= 2 * work:
            budget.allow(work)
            generation = Generation(FlowProgram(*arguments), setups.least_load(), budget)
            generation.add(np.eye(len(setups), dtype=np.bool_))
            for _, proved_mbps in generation.rounds(bound_mbps):
                bound_mbps = proved_mbps
                context.progress(f"bounding the throughput: at most {bound_mbps:.4g} Mbit/s")
            return ThroughputBound(bound_mbps, converged=True)
    return ThroughputBound(bound_mbps, converged=False)


def _work_for_loads(setups: Setups) -> int:
    return _WORK_PER_LOAD * int((setups.usable.sum(axis=0) ** 2).sum())
