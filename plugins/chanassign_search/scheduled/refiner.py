"""The refiner `joint-scheduled`: the links and channels that carry the most under a schedule."""

import math
from contextlib import suppress
from typing import ClassVar

import attrs
import numpy as np

from chanassign import Draft, RefineProblem, parameter
from chanassign.toolkit import BoolArray
from chanassign_exact.budget import WORK_PER_SECOND, Budget, OutOfBudgetError
from chanassign_search.max_throughput.choices import Choices
from chanassign_search.max_throughput.fitting import (
    all_choices,
    on_real_channels,
    with_best_channels,
)
from chanassign_search.max_throughput.limits import ThroughputLimit
from chanassign_search.scheduled.assignments import Assignments
from chanassign_search.scheduled.dive import Evaluated, dive

_WORK = 60 * WORK_PER_SECOND
_REGION_SHARES = 1.0, 1.0, 0.5, 0.25, 0.25, 0.25  # Of the sites, for each dive in turn.
_LARGEST_REGION = 120  # Sites.
_MOST_NEW_ASSIGNMENTS = 1400  # In one dive. More make its linear program slow.
_GATEWAY_PREFERENCE = 10  # How much likelier a link is to be offered for each step nearer one.


@attrs.frozen(kw_only=True)
class JointScheduled:
    """Choose links and channels for the highest throughput under an optimal schedule."""

    shares_channels: ClassVar[bool] = True
    real_channels: ClassVar[bool] = True

    effort: float = parameter(1.0, help="Multiplies the number of steps.", above=0, at_most=1e6)

    def refine(self, problem: RefineProblem) -> Draft:
        (choices, most), context = all_choices(problem), problem.context
        start = problem.draft
        if not _keeps_to(choices, start, most):
            start = on_real_channels(choices, start, most, context, relink=True)
        choices = with_best_channels(choices, start, most)
        limit = ThroughputLimit.on(most, problem, start, rates=False)
        budget, best = Budget(context, max(self.effort, 1) * _WORK), None
        with suppress(OutOfBudgetError):
            best = Evaluated.of(Assignments.of(choices, start), start, budget)
            for number in range(math.ceil(self.effort * len(_REGION_SHARES))):
                if best.carries(limit.mbps):
                    break
                context.progress(f"choosing links to schedule: {best.throughput_mbps:.4g} Mbit/s")
                share = _REGION_SHARES[number % len(_REGION_SHARES)]
                table, fixed = _neighborhood(best, share, context.rng)
                if (built := dive(table, fixed, start, budget)) is not None:
                    found = Evaluated.of(built, start, budget)
                    best = found if found.beats(best) else best
        if best is None or not best.flow_mbps.any():
            return start
        return limit.reported_in(best.built.draft(best.flow_mbps))


def _keeps_to(choices: Choices, draft: Draft, most: int) -> bool:
    """Say whether a draft already shares its radios on channels that it may really use."""
    way, channel = choices.way_indices(draft), choices.channel_indices(draft.channel)
    known = (way >= 0) & (channel >= 0) & (choices.top_rate_index[way, channel] >= 0)
    return bool(draft.shared and known.all() and len(np.unique(channel)) <= most)


def _neighborhood(
    best: Evaluated, share: float, rng: np.random.Generator
) -> tuple[Assignments, BoolArray]:
    """Release the links around a busy one. Return the table for a dive, and its fixed rows."""
    built, network = best.built, best.built.choices.ways.network
    flow_mbps = np.abs(best.flow_mbps)
    center = rng.choice(built.pairs[rng.choice(len(built), p=flow_mbps / flow_mbps.sum())])
    distance_m = np.hypot(*(network.positions_m - network.positions_m[center]).T)
    size = math.ceil(share * min(len(distance_m), _LARGEST_REGION))
    region = np.isin(np.arange(len(distance_m)), np.argsort(distance_m)[:size])
    is_pinned = built.choices.ways.pin[built.way] > 0
    kept = built[~region[built.pairs].all(axis=1) | is_pinned]

    every = Assignments.every(built.choices)
    offered = np.flatnonzero(region[every.pairs].any(axis=1) & every.addable_to(kept))
    at_gateway = network.is_gateway[every.pairs].any(axis=1)
    near_gateway = np.isin(every.pairs, every.pairs[at_gateway]).any(axis=1)
    preference = np.power(_GATEWAY_PREFERENCE, 1.0 * at_gateway + near_gateway)
    offered = offered[np.argsort(rng.random(len(offered)) / preference[offered])]
    in_table = every.among(built)
    in_table[offered[:_MOST_NEW_ASSIGNMENTS]] = True
    return every[in_table], every[in_table].among(kept)
