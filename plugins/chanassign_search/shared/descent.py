"""Raise the fair rate, and then give up the channels that add nothing to it."""

from contextlib import suppress

import numpy as np

from chanassign import Draft, NoPlanError, RefineProblem
from chanassign.toolkit import cable_intake_mbps
from chanassign_search.shared.choices import Choices
from chanassign_search.shared.fitting import all_choices, on_real_channels, with_best_channels
from chanassign_search.shared.restrictions import off_restricted_channels
from chanassign_search.shared.search import Rated, Search
from chanassign_search.shared.simple import simple_drafts

# Work is in units of `joint`'s, and heat in units of a fresh search's.
_RAISING_WORK = 1.4
_DROPPING_WORK, _WORK_OF_A_DROP, _DROPPING_HEAT = 0.5, 0.35, 0.4
_SHORTENING_WORK, _SHORTENING_HEAT = 0.1, 0.03


def highest_rate(problem: RefineProblem, work: float, *, rates: bool) -> Draft:
    """Return the best draft that was found: at worst, the best of the simple ones."""
    choices, most = all_choices(problem, rates=rates)
    return off_restricted_channels(
        choices, _searched(problem, choices, most, work), problem.context
    )


def _searched(problem: RefineProblem, choices: Choices, most: int, work: float) -> Draft:
    context = problem.context
    start = on_real_channels(choices, problem.draft, most, context, relink=True)
    if context.should_stop():
        return start
    best, ceiling_mbps = Rated.of(start, problem.physics), _ceiling_mbps(problem, most)
    if best.carries(ceiling_mbps) and not best.rivals:
        return best.draft
    choices = with_best_channels(choices, start, most)
    for simple in simple_drafts(choices, context):
        best = max(best, Rated.of(simple, problem.physics))
    if context.should_stop():  # The search's tables take seconds on a large network.
        return best.draft
    search = Search.around(choices, best.draft, context)
    if not best.carries(ceiling_mbps):
        best = max(best, search.improved(best.draft, _RAISING_WORK * work, ceiling_mbps)[0])
    best = _on_fewer_channels(problem, search, best, work)
    if context.should_stop():
        return best.draft
    search = search.on(np.unique(best.draft.channel))
    shortened = search.improved(best.draft, _SHORTENING_WORK * work, heat=_SHORTENING_HEAT)[0]
    return max(best, shortened).draft


def _on_fewer_channels(problem: RefineProblem, search: Search, best: Rated, work: float) -> Rated:
    left, step = _DROPPING_WORK * work, max(1, best.channels // 8)
    while step and left > 0 and not problem.context.should_stop():
        channels, found = best.channels - step, best
        with suppress(NoPlanError):
            if _ceiling_mbps(problem, channels) >= best.throughput_mbps * (1 - 1e-6):
                start = on_real_channels(search.choices, best.draft, channels, problem.context)
                found, spent = search.on(np.unique(start.channel)).improved(
                    start, min(left, _WORK_OF_A_DROP * work), best.throughput_mbps, _DROPPING_HEAT
                )
                left -= spent
        best, step = (found, step) if found > best else (best, step // 2)
    return best


def _ceiling_mbps(problem: RefineProblem, channels: int) -> float:
    """Return what the gateways could take in, with a radio on each channel."""
    network, radio = problem.draft.network, problem.physics.radio
    radios = network.radios + np.bincount(network.sector_sites, minlength=len(network.nodes))
    intake = radios.clip(0, max(channels, 0))[network.is_gateway].sum()
    each_mbps = radio.airtime * radio.rate(radio.rate_mbps).capacity_mbps
    return float(intake * each_mbps) + cable_intake_mbps(network)
