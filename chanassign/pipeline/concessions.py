"""Say what a refiner gave up, whoever wrote it, and what a plan's channels demand."""

from collections.abc import Iterator

import numpy as np

from chanassign.hooks.protocols import RefineProblem
from chanassign.model.arrays import BoolArray, pair_places
from chanassign.model.draft import Draft
from chanassign.model.errors import counted, listed
from chanassign.model.radio import Radio
from chanassign.pipeline.decisions import dropped

_MOST_NAMED = 4


def lost_throughput(before: Draft, after: Draft, purpose: str) -> Iterator[str]:
    """Yield a notice if the throughput fell."""
    if (share := after.throughput_mbps / before.throughput_mbps) < 1 - 1e-6:
        yield (
            f"{purpose}, throughput is {after.throughput_mbps:.2f} Mbit/s: "
            f"{share:.1%} of the {before.throughput_mbps:.2f} possible otherwise."
        )


def lost_decisions(before: Draft, after: Draft, subject: str) -> Iterator[str]:
    """Yield a notice for each setting or decided power that some links have lost."""
    for what, links in dropped(before, after):
        yield from _about_links(f"{subject} dropped {what}, or the link itself, on", before, links)


def reworkings(problem: RefineProblem, fitted: Draft) -> Iterator[str]:
    """Yield a notice for each way in which fitting made the plan another than it was given."""
    given, replanning = problem.draft, problem.installed is not None
    purpose = "To keep to the old plan" if replanning else "To fit the channels and power limits"
    hurried = given.throughput_mbps > fitted.throughput_mbps and problem.context.should_stop()
    yield from lost_throughput(given, fitted, purpose + " in the time allowed" * hurried)

    before = problem.installed or given
    place = pair_places(fitted.pairs, before.pairs)
    was_mbps = np.append(before.rate_mbps, problem.physics.radio.rate_mbps)[place]
    yield from _about_links("To fit, slowed", fitted, fitted.rate_mbps < was_mbps)
    if not replanning:
        yield from _about_links(
            "To fit, rerouted", given, pair_places(given.pairs, fitted.pairs) < 0
        )
        had, has = (len(np.unique(draft.channel)) for draft in (given, fitted))
        if had != has:
            yield f"To fit, regrouped the links from {counted(had, 'channel')} onto {has}."


def channel_warnings(draft: Draft, radio: Radio) -> Iterator[str]:
    """Yield a notice for the links on channels that an operator must think twice about."""
    indoor = [each.number for each in radio.band if each.indoor]
    weather = [each.number for each in radio.band if each.weather_radar]
    for numbers, warning in (
        (indoor, "are for indoor use only"),
        (weather, "belong to weather radar, so a radio listens for 10 minutes before using them"),
    ):
        on_them = np.isin(draft.channel, numbers)
        used = listed(np.unique(draft.channel[on_them]))
        yield from _about_links(
            f"Some channels in use ({used}) {warning}. They carry", draft, on_them
        )


def _about_links(words: str, draft: Draft, chosen: BoolArray) -> Iterator[str]:
    if chosen.any():
        names = listed(draft.network.link_names(draft.pairs[chosen]), _MOST_NAMED)
        yield f"{words} {counted(int(chosen.sum()), 'link')}: {names}."
