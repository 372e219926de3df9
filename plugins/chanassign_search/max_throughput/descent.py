"""Raise the fair rate, and then give up the channels that add nothing to it."""

from contextlib import suppress

import numpy as np

from chanassign import Draft, NoPlanError, RefineProblem
from chanassign_search.max_throughput.choices import Choices
from chanassign_search.max_throughput.fitting import (
    all_choices,
    on_real_channels,
    with_best_channels,
)
from chanassign_search.max_throughput.limits import ThroughputLimit, gateway_ceiling_mbps
from chanassign_search.max_throughput.restrictions import off_restricted_channels
from chanassign_search.max_throughput.search import Rated, Search
from chanassign_search.max_throughput.simple import simple_drafts

# Work is in units of `joint`'s, and heat in units of a fresh search's.
_RAISING_WORK = 1.4
_DROPPING_WORK, _WORK_OF_A_DROP, _DROPPING_HEAT = 0.5, 0.35, 0.4
_SHORTENING_WORK, _SHORTENING_HEAT = 0.1, 0.03


def highest_rate(problem: RefineProblem, work: float, *, rates: bool) -> Draft:
    """Return the best draft that was found: at worst, the best of the simple ones."""
    choices, most = all_choices(problem, rates=rates)
    context = problem.context
    start = on_real_channels(choices, problem.draft, most, context, relink=True)
    if context.should_stop():
        return off_restricted_channels(choices, start, context)
    best = Rated.of(start, problem.physics)
    if best.carries(gateway_ceiling_mbps(problem, most)) and not best.rivals:
        return off_restricted_channels(choices, best.draft, context)
    limit = ThroughputLimit.on(most, problem, start, rates=rates)
    searched = with_best_channels(choices, start, most)
    best = _improved(problem, searched, best, limit.mbps, work, rates)
    return limit.reported_in(off_restricted_channels(choices, best.draft, context))


def _improved(
    problem: RefineProblem,
    choices: Choices,
    best: Rated,
    bound_mbps: float,
    work: float,
    rates: bool,
) -> Rated:
    """Raise the throughput up to its bound, then save channels, and then shorten the routes."""
    context = problem.context
    for simple in simple_drafts(choices, context):
        best = max(best, Rated.of(simple, problem.physics))
    if context.should_stop():  # The search's tables take seconds on a large network.
        return best
    search = Search.around(choices, best.draft, context)
    if not best.carries(bound_mbps):
        best = max(best, search.improved(best.draft, _RAISING_WORK * work, bound_mbps)[0])
    best = _on_fewer_channels(problem, search, best, work, rates)
    if context.should_stop():
        return best
    search = search.on(np.unique(best.draft.channel))
    return max(best, search.improved(best.draft, _SHORTENING_WORK * work, heat=_SHORTENING_HEAT)[0])


def _on_fewer_channels(
    problem: RefineProblem, search: Search, best: Rated, work: float, rates: bool
) -> Rated:
    left, step = _DROPPING_WORK * work, max(1, best.channels // 8)
    while step and left > 0 and not problem.context.should_stop():
        channels, found = best.channels - step, best
        with suppress(NoPlanError):
            if _might_suffice(channels, problem, best, rates):
                start = on_real_channels(search.choices, best.draft, channels, problem.context)
                found, spent = search.on(np.unique(start.channel)).improved(
                    start, min(left, _WORK_OF_A_DROP * work), best.throughput_mbps, _DROPPING_HEAT
                )
                left -= spent
        best, step = (found, step) if found > best else (best, step // 2)
    return best


def _might_suffice(channels: int, problem: RefineProblem, best: Rated, rates: bool) -> bool:
    """Say whether no bound rules out the best throughput on so few channels."""
    wanted_mbps = best.throughput_mbps * (1 - 1e-6)
    return (
        channels > 0
        and gateway_ceiling_mbps(problem, channels) >= wanted_mbps
        and ThroughputLimit.on(channels, problem, best.draft, rates=rates).mbps >= wanted_mbps
    )
