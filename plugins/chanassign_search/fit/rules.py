"""The rules of the air as terms of a search: bands, power limits, pins, and what to keep."""

from functools import cache
from typing import Self

import attrs
import numpy as np

from chanassign import Channel, Draft, Ways
from chanassign.toolkit import FloatArray, IntArray, excess_db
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
        plain = super().terms(ways, numbers)
        terms = attrs.evolve(plain, locked=plain.locked | (ways.pin > 0))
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
        barred = ways.barred(self.physics.radio, numbers)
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


def drawback(channel: Channel) -> float:
    """Return the cost of a link on this channel, where two adjacent ones at a site cost 1."""
    return 8.0 * channel.indoor + 0.3 * channel.weather_radar + 0.05 * channel.dfs
