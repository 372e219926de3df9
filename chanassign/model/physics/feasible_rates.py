"""Which rates a link can run at, within the limits of the radio and of its band."""

from collections.abc import Sequence

import attrs
import numpy as np
from numpy.typing import ArrayLike

from chanassign.base.arrays import BoolArray, FloatArray
from chanassign.model.links.link_set import LinkSet, on_channel, ways_from_link_set
from chanassign.model.network.radio import Channel, Radio
from chanassign.model.physics.physics import Physics


def excess_db(
    physics: Physics,
    links: LinkSet,
    rate_mbps: ArrayLike,
    channels: Sequence[Channel] | None = None,
) -> FloatArray:
    """Shape (rates, links): how far each link is over its limits, on the channel that suits it.

    A link can run where this is at most 0. It is infinite where no signal arrives, noise leaves
    no budget, or the path is not clear enough. The channels are by default those of the band that
    the link's pins and sites allow; with none, only the radio's limits count.
    """
    least_db = np.full((np.size(rate_mbps), len(links)), np.inf)
    among = physics.radio.band if channels is None else channels
    loosest_first = sorted(among, key=lambda each: -(each.max_eirp_dbm or np.inf))
    allowed = np.ones((len(links), len(among) or 1), dtype=np.bool_)
    if among and channels is None:
        allowed = _allowed(physics.radio, links, loosest_first)
    for channel, may in zip(loosest_first or (None,), allowed.T, strict=True):
        if not len(rows := np.flatnonzero(may & (least_db > 0).any(axis=0))):
            continue
        tuned = (
            on_channel(links[rows], physics.radio, channel)
            if channel
            else attrs.evolve(
                links[rows], frequency_mhz=np.full(len(rows), physics.radio.frequency_mhz)
            )
        )
        budget = physics.link_budget(tuned).at_rates(rate_mbps)
        over_db = np.where(budget.budget_mw > 0, budget.excess_db(channel), np.inf)
        least_db[:, rows] = np.minimum(least_db[:, rows], over_db)
    return np.where(obstructed(physics, links), np.inf, least_db)


def obstructed(physics: Physics, links: LinkSet) -> BoolArray:
    """Shape (links,): those that lack clearance on the lowest channel, whose zone is widest."""
    if physics.least_clearance is None:
        return np.zeros(len(links), dtype=np.bool_)
    lowest_mhz = min(each.frequency_mhz for each in physics.radio.band or [physics.radio])
    lowest = attrs.evolve(links, frequency_mhz=np.full(len(links), lowest_mhz))
    return physics.link_clearance(lowest) < physics.least_clearance


def usable_rates_mbps(radio: Radio) -> FloatArray:
    """Return the radio's rate and the slower ones, by rising capacity."""
    top = radio.rate(radio.rate_mbps)
    slower = (each for each in radio.rates if each.capacity_mbps < top.capacity_mbps)
    rates = [*sorted(slower, key=lambda each: each.capacity_mbps), top]
    return np.array([each.rate_mbps for each in rates], dtype=np.float64)


def best_rates_mbps(physics: Physics, links: LinkSet) -> FloatArray:
    """Shape (links,): the best rate at which each can run, or 0."""
    rates = usable_rates_mbps(physics.radio)[0 if physics.radio.is_limited else -1 :]
    closes = excess_db(physics, links, rates) <= 0
    best = (closes * np.arange(1, len(rates) + 1)[:, None]).max(axis=0)
    return np.asarray(np.append(0.0, rates)[best])


def _allowed(radio: Radio, links: LinkSet, channels: Sequence[Channel]) -> BoolArray:
    """Shape (links, channels). Rules that leave a link none are for the refiner to name."""
    if links.network is None:
        return np.ones((len(links), len(channels)), dtype=np.bool_)
    ways = ways_from_link_set(links, links.network)
    barred = ways.barred(radio, [each.number for each in channels])
    return np.asarray(~barred | barred.all(axis=1, keepdims=True))
