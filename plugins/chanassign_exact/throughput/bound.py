"""Bound the throughput on K channels, by column generation."""

import math
from collections.abc import Iterator
from contextlib import suppress

import attrs
import numpy as np

from chanassign import Context
from chanassign.toolkit import BoolArray, FloatArray
from chanassign_exact.budget import WORK_PER_SECOND, Budget, OutOfBudgetError
from chanassign_exact.pricing.feasible_sets import FeasibleSets
from chanassign_exact.pricing.search import filled_up, price
from chanassign_exact.throughput.program import FlowProgram, Prices
from chanassign_exact.throughput.setups import Setups

_CONVERGED = 5e-8  # The relative gap to the restricted program at which the generation ends.
_IMPROVING = 1e-8  # The relative excess weight at which a set improves the program.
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
    with suppress(OutOfBudgetError):
        program = FlowProgram(setups, demand, channels, budget)
        program.add(np.ones((1, len(setups)), dtype=np.bool_))  # As if no link interfered.
        prices = program.solve()
        bound_mbps = prices.bound_mbps(math.fsum(prices.weight))
        if len(setups) <= _MOST_SETUPS and _work_for_loads(setups) <= 2 * work:
            budget.allow(work)
            program = FlowProgram(setups, demand, channels, budget)
            for bound_mbps in _falling_bounds(program, setups, budget, bound_mbps):  # noqa: B020
                context.progress(f"bounding the throughput: at most {bound_mbps:.4g} Mbit/s")
            return ThroughputBound(bound_mbps, converged=True)
    return ThroughputBound(bound_mbps, converged=False)


def _work_for_loads(setups: Setups) -> int:
    return _WORK_PER_LOAD * int((setups.usable.sum(axis=0) ** 2).sum())


def _falling_bounds(
    program: FlowProgram, setups: Setups, budget: Budget, bound_mbps: float
) -> Iterator[float]:
    """Generate columns until the program is solved, and yield the best bound after each round."""
    feasible = FeasibleSets.of(setups.least_load())

    def add(sets: BoolArray) -> int:
        return program.add(filled_up(feasible, sets, budget.context.rng.random(sets.shape)))

    add(np.eye(len(setups), dtype=np.bool_))
    began = budget.spent
    next_interim: float = began + WORK_PER_SECOND // 4
    while (prices := program.solve()).throughput_mbps < bound_mbps * (1 - _CONVERGED):
        if budget.spent > next_interim:
            work = budget.spent - began
            yield (bound_mbps := _interim_bound(feasible, prices, bound_mbps, budget, work / 4))
            next_interim = budget.spent + work / 2
        improving = prices.set_price * (1 + _IMPROVING)
        priced = price(
            feasible,
            prices.weight,
            budget,
            worthwhile=improving,
            cutoff=improving,
            starts=prices.sets,
        )
        yield (bound_mbps := min(bound_mbps, prices.bound_mbps(priced.weight_bound)))
        if not add(priced.sets):
            return


def _interim_bound(
    feasible: FeasibleSets, prices: Prices, bound_mbps: float, budget: Budget, work: float
) -> float:
    """Halve the gap for as long as that is quick, in case the budget runs out before the end."""
    until = budget.spent + work
    while budget.spent < until and bound_mbps > prices.throughput_mbps * 1.001:
        halfway_mbps = (bound_mbps + prices.throughput_mbps) / 2
        cutoff = (halfway_mbps - prices.base_mbps) / prices.mbps_per_weight
        priced = price(
            feasible,
            prices.weight,
            budget,
            worthwhile=math.inf,
            cutoff=max(cutoff, 0.0),
            most_work=until - budget.spent,
        )
        if (proved_mbps := prices.bound_mbps(priced.weight_bound)) > halfway_mbps * 1.0001:
            return min(bound_mbps, proved_mbps)
        bound_mbps = proved_mbps
    return bound_mbps
