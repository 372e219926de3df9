"""Raise the fair rate, and then give up the channels that add nothing to it."""

from contextlib import suppress

import numpy as np

from chanassign import Draft, NoPlanError, RefineProblem
from chanassign.toolkit import SAME_THROUGHPUT
from chanassign_search.max_throughput.choices import Choices
from chanassign_search.max_throughput.fitting import (
    all_choices,
    on_real_channels,
    with_best_channels,
)
from chanassign_search.max_throughput.limits import ThroughputLimit, gateway_ceiling_mbps
from chanassign_search.max_throughput.restrictions import off_restricted_channels
from chanassign_search.max_throughput.scored import ScoredDraft
from chanassign_search.max_throughput.search import Search
from chanassign_search.max_throughput.simple import simple_drafts

# The three phases. Work is a multiple of `joint`'s, and heat scales the first temperature.
_RAISING_WORK = 1.4
_DROPPING_WORK = 0.5  # For all tries on fewer channels together.
_WORK_PER_DROP = 0.35  # For one of those tries.
_DROPPING_HEAT = 0.4
_SHORTENING_WORK = 0.1
_SHORTENING_HEAT = 0.03


def highest_rate(problem: RefineProblem, work: float, *, rates: bool) -> Draft:
    """Return the draft with the highest fair rate that the search finds.

    Args:
        problem: The draft to start from, and the channels that may be used.
        work: The work that `joint` would do on this problem.
        rates: Whether links may run below their best rate.
    """
    choices, max_channels = all_choices(problem, rates=rates)
    context = problem.context
    start = on_real_channels(choices, problem.draft, max_channels, context, relink=True)
    if context.should_stop():
        return off_restricted_channels(choices, start, context)
    best = ScoredDraft.of(start, problem.physics)
    if best.carries(gateway_ceiling_mbps(problem, max_channels)) and not best.rival_pairs:
        return off_restricted_channels(choices, best.draft, context)
    limit = ThroughputLimit.on(max_channels, problem, start, rates=rates)
    narrowed = with_best_channels(choices, start, max_channels)
    best = _improved(problem, narrowed, best, limit.mbps, work, rates)
    return limit.reported_in(off_restricted_channels(choices, best.draft, context))


def _improved(
    problem: RefineProblem,
    choices: Choices,
    best: ScoredDraft,
    bound_mbps: float,
    work: float,
    rates: bool,
) -> ScoredDraft:
    """Raise the throughput up to its bound, then save channels, and then shorten the routes."""
    context = problem.context
    for simple in simple_drafts(choices, context):
        best = max(best, ScoredDraft.of(simple, problem.physics))
    if context.should_stop():  # The search's tables take seconds on a large network.
        return best
    search = Search.around(choices, best.draft, context)
    if not best.carries(bound_mbps):
        raised, _ = search.improved(best.draft, _RAISING_WORK * work, bound_mbps)
        best = max(best, raised)
    best = _on_fewer_channels(problem, search, best, work, rates)
    if context.should_stop():
        return best
    search = search.on(np.unique(best.draft.channel))
    shortened, _ = search.improved(best.draft, _SHORTENING_WORK * work, heat=_SHORTENING_HEAT)
    return max(best, shortened)


def _on_fewer_channels(
    problem: RefineProblem, search: Search, best: ScoredDraft, work: float, rates: bool
) -> ScoredDraft:
    """Drop channels while the throughput can be regained. After a failure, drop half as many."""
    work_left, step = _DROPPING_WORK * work, max(1, best.channels // 8)
    while step and work_left > 0 and not problem.context.should_stop():
        channels, found = best.channels - step, best
        with suppress(NoPlanError):
            if _might_suffice(channels, problem, best, rates):
                start = on_real_channels(search.choices, best.draft, channels, problem.context)
                allowed_work = min(work_left, _WORK_PER_DROP * work)
                found, spent = search.on(np.unique(start.channel)).improved(
                    start, allowed_work, best.throughput_mbps, _DROPPING_HEAT
                )
                work_left -= spent
        if found > best:
            best = found
        else:
            step //= 2
    return best


def _might_suffice(channels: int, problem: RefineProblem, best: ScoredDraft, rates: bool) -> bool:
    """Say whether the bounds leave it possible to carry the best throughput on so few channels."""
    wanted_mbps = best.throughput_mbps * (1 - SAME_THROUGHPUT)
    return (
        channels > 0
        and gateway_ceiling_mbps(problem, channels) >= wanted_mbps
        and ThroughputLimit.on(channels, problem, best.draft, rates=rates).mbps >= wanted_mbps
    )
