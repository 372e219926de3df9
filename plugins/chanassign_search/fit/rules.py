"""The rules of the air as terms of a search: bands, power limits, pins, and what to keep."""

from functools import cache
from typing import Self

import attrs
import numpy as np

from chanassign import Channel, Draft, Network, Radio, Ways
from chanassign.toolkit import BoolArray, FloatArray, IntArray, excess_db, pair_places
from chanassign_search.engine.scope import Scope, Terms, ways_of

_CHANGE = 0.3  # The cost of dropping or retuning a kept link, where an overloaded link costs 1.
_NEW_CHANNEL = 1.5 * _CHANGE


@attrs.frozen(kw_only=True, eq=False)
class Rules(Scope):
    """A scope in which channels differ.

    Attributes:
        kept: Links to leave as they are where possible, and never to slow without need.
    """

    kept: Draft | None = None

    def terms(self, ways: Ways, numbers: IntArray) -> Terms:
        pairs, plain = ways.pairs, super().terms(ways, numbers)
        terms = attrs.evolve(plain, locked=plain.locked | (link_pins(ways.network, pairs) > 0))
        if self.kept is None or not len(self.kept.pairs):
            return terms

        place = ways.places(ways_of(self.kept))
        was = place >= 0
        retuned = was[:, None] & (self.kept.channel[place, None] != numbers)
        cost = _CHANGE * retuned + _NEW_CHANNEL * ~np.isin(numbers, self.kept.channel)
        lowest = np.maximum(terms.lowest, was * self.levels(self.kept.rate_mbps)[place])
        return attrs.evolve(
            terms, fee=terms.fee + cost[:, None], reward=np.where(was, _CHANGE, 0.0), lowest=lowest
        )

    def _fees(self, ways: Ways, numbers: IntArray) -> FloatArray:
        radio, network = self.physics.radio, ways.network

        @cache
        def among(channels: tuple[int, ...]) -> BoolArray:
            return np.isin(numbers, [*radio.overlapping(channels)])

        barred = np.array([among(node.excluded_channels) for node in network.nodes])
        barred = barred[ways.pairs].any(axis=1) | among(control(radio))
        for pins in (link_pins(network, ways.pairs), sector_pins(ways)):
            for pin in np.unique(pins[pins > 0]).tolist():
                barred[pins == pin] |= ~np.isin(numbers, [*radio.pinned_to(pin)])
        return np.where(barred[:, None] | (self.excess_db(ways, numbers) > 0), np.inf, 0.0)

    def excess_db(self, ways: Ways, numbers: IntArray) -> FloatArray:
        """Shape (links, levels, channels): how far each choice is over its power limit.

        It is infinite where noise leaves no budget.
        """
        band = {channel.number: (channel,) for channel in self.physics.radio.band}
        links = self.links(ways, self.rate_mbps[0])

        @cache
        def on(channels: tuple[Channel, ...]) -> FloatArray:
            return excess_db(self.physics, links, self.rate_mbps, channels).T

        return np.stack([on(band.get(number, ())) for number in numbers.tolist()], axis=2)

    def within_limits(self, numbers: IntArray) -> Self:
        """Return the rules without the decided powers that no channel allows."""
        decided = self.decided
        if decided.tx_power_mw is None:
            return self
        allowed = self.excess_db(ways_of(decided), numbers).min(axis=(1, 2)) <= 0
        power_mw = decided.tx_power_mw * allowed
        return attrs.evolve(self, decided=attrs.evolve(decided, tx_power_mw=power_mw))


def control(radio: Radio) -> tuple[int, ...]:
    """Return the control channel, or nothing."""
    return () if radio.control_channel is None else (radio.control_channel,)


def drawback(channel: Channel) -> float:
    """Return the cost of a link on this channel, where two adjacent ones at a site cost 1."""
    return 8.0 * channel.indoor + 0.3 * channel.weather_radar + 0.05 * channel.dfs


def link_pins(network: Network, pairs: IntArray) -> IntArray:
    """Return the channel that each link is pinned to, or 0."""
    pins = [link for link in network.links if link.channel]
    channel = np.array([*(link.channel for link in pins), 0])
    return np.asarray(channel[pair_places(pairs, network.pairs(pins))])


def sector_pins(ways: Ways) -> IntArray:
    """Return the channel that each link's sector is pinned to, or 0."""
    return np.array([*(sector.channel or 0 for sector in ways.network.sectors), 0])[ways.sector]
