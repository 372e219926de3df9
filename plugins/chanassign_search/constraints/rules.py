"""Bands, power limits, pins and what to keep, as the terms of a search."""

from functools import cache
from typing import Self

import attrs
import numpy as np

from chanassign import Channel, Draft, Ways
from chanassign.toolkit import BoolArray, FloatArray, IntArray, excess_db
from chanassign_search.constraints.search_space import WEIGHTS, LinkCosts, SearchSpace, ways_of

_CHANGE = 0.3  # The cost of dropping or retuning a kept link, where an overloaded link costs 1.
_NEW_CHANNEL = 1.5 * _CHANGE
_REBUILD = 5 * _CHANGE  # That of taking down an installed link, or putting one up.

RETUNE_COST = 0.01  # The share of the throughput that is worth one retuned link.
REBUILD_COST = 0.03  # The same for one that is built or removed.


@attrs.frozen(kw_only=True, eq=False)
class Rules(SearchSpace):
    """A scope in which channels differ.

    Attributes:
        kept: Links to leave as they are where possible, and never to slow without need.
        installed: They are built, so that slowing one is much less work than replacing it.
    """

    kept: Draft | None = None
    installed: bool = False
    _known: list[tuple[object, object, dict[int, BoolArray]]] = attrs.Factory(list)

    @property
    def prefers_short_routes(self) -> bool:
        return self.kept is None

    def score(self, draft: Draft) -> float:
        """Return the logarithm of a draft's throughput, less the work of installing it."""
        score = float(np.log(draft.throughput_mbps))
        if self.kept is None or not self.installed:
            return score
        place = ways_of(draft).places(ways_of(self.kept))
        stays = place >= 0
        retuned = np.count_nonzero(self.kept.channel[place[stays]] != draft.channel[stays])
        rebuilt = len(place) + len(self.kept.pairs) - 2 * np.count_nonzero(stays)
        return score - RETUNE_COST * retuned - REBUILD_COST * rebuilt

    def link_costs(self, ways: Ways, numbers: IntArray) -> LinkCosts:
        plain = super().link_costs(ways, numbers)
        costs = attrs.evolve(plain, locked=plain.locked | (ways.pin > 0))
        if self.kept is None or not len(self.kept.pairs):
            return costs

        place = ways.places(ways_of(self.kept))
        was = place >= 0
        retuned = was[:, None] & (self.kept.channel[place, None] != numbers)
        band = [each.number for each in self.physics.radio.band]
        lost_one = bool(band) and not np.isin(self.kept.channel, [0, *band]).all()  # As to radar.
        cost = _CHANGE * retuned + _NEW_CHANNEL * ~(lost_one | np.isin(numbers, self.kept.channel))
        costs = attrs.evolve(costs, choice_cost=costs.choice_cost + cost[:, None])
        if self.installed:
            return attrs.evolve(costs, removal_cost=np.where(was, _REBUILD, -_REBUILD))
        lowest = np.maximum(
            costs.lowest_rate_index, was * self.rate_indices(self.kept.rate_mbps)[place]
        )
        return attrs.evolve(
            costs, removal_cost=np.where(was, _CHANGE, 0.0), lowest_rate_index=lowest
        )

    def _fees(self, ways: Ways, numbers: IntArray) -> FloatArray:
        """What each channel forbids is kept for as long as the bearings and the powers stay."""
        if not any(n is ways.network and d is self.decided for n, d, _ in self._known):
            self._known[:] = [(ways.network, self.decided, {})]
        known, every = self._known[0][2], attrs.evolve(self.ways, network=ways.network)
        if new := [number for number in numbers.tolist() if number not in known]:
            forbidden = self.excess_db(every, np.array(new)) > 0
            forbidden |= every.barred(self.physics.radio, new)[:, None]
            known |= dict(zip(new, np.moveaxis(forbidden, 2, 0), strict=True))
        place = ways.places(every)
        forbidden = np.stack([known[number][place] for number in numbers.tolist()], axis=2)
        return np.where(forbidden | (place < 0)[:, None, None], np.inf, 0.0)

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
        """Return the rules without the decided powers and array weights that no channel allows."""
        decided, settings = self.decided, dict(self.decided.settings)
        if decided.tx_power_mw is None and WEIGHTS not in settings:
            return self
        allowed = self.excess_db(ways_of(decided), numbers).min(axis=(1, 2)) <= 0
        power_mw = None if decided.tx_power_mw is None else decided.tx_power_mw * allowed
        if WEIGHTS in settings:
            settings[WEIGHTS] = settings[WEIGHTS] * allowed[:, None, None]
        return attrs.evolve(
            self, decided=attrs.evolve(decided, tx_power_mw=power_mw, settings=settings)
        )


def channel_cost(channel: Channel) -> float:
    """Return the cost of a link on this channel, where two adjacent ones at a site cost 1."""
    return 8.0 * channel.indoor + 0.3 * channel.weather_radar + 0.05 * channel.dfs
