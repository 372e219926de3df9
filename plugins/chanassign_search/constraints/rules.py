"""Express a band, power limits, pins and an installed plan as the costs of a search."""

from functools import cache
from typing import NamedTuple, Self

import attrs
import numpy as np

from chanassign import Channel, Draft, Network, Ways
from chanassign.toolkit import BoolArray, FloatArray, IntArray, excess_db
from chanassign_search.constraints.search_space import WEIGHTS, LinkCosts, SearchSpace, ways_of

# These costs guide the search for a valid draft, in which an overloaded link costs 1.
_CHANGE_COST = 0.3  # The cost of dropping or retuning a kept link.
_NEW_CHANNEL_COST = 1.5 * _CHANGE_COST  # The cost of using a channel that no kept link has.
_CONSTRUCTION_COST = 5 * _CHANGE_COST  # The cost of taking down an installed link, or adding one.

RETUNE_COST = 0.01
"""The share of the throughput that is worth giving up to avoid retuning one installed link."""

REBUILD_COST = 0.03
"""The share of the throughput that is worth giving up to avoid building or removing one link."""


class _ForbiddenChoices(NamedTuple):
    """A cache of what each channel number forbids, for one network and one set of decisions."""

    network: Network
    decided: Draft
    by_number: dict[int, BoolArray]  # Each value has shape (ways, rates).


@attrs.frozen(kw_only=True, eq=False)
class Rules(SearchSpace):
    """A search space in which channels differ, by their power limits, pins and exclusions.

    Attributes:
        kept: A draft whose links should change as little as possible, and not slow without need.
        installed: Whether those links are built, so that slowing one is much less work than
            replacing it.
    """

    kept: Draft | None = None
    installed: bool = False
    # This holds at most one entry. Copies share it, so one with other physics must pass `known=[]`.
    _known: list[_ForbiddenChoices] = attrs.Factory(list)

    @property
    def prefers_short_routes(self) -> bool:
        return self.kept is None

    def score(self, draft: Draft) -> float:
        """Return the logarithm of a draft's throughput, less the cost of changing what is built."""
        score = float(np.log(draft.throughput_mbps))
        if self.kept is None or not self.installed:
            return score
        kept_row = ways_of(draft).places(ways_of(self.kept))
        stays = kept_row >= 0
        retuned = np.count_nonzero(self.kept.channel[kept_row[stays]] != draft.channel[stays])
        rebuilt = len(draft.pairs) + len(self.kept.pairs) - 2 * np.count_nonzero(stays)
        return score - RETUNE_COST * retuned - REBUILD_COST * rebuilt

    def link_costs(self, ways: Ways, numbers: IntArray) -> LinkCosts:
        """Return the costs, with pinned links locked and with changes to kept links charged."""
        costs = super().link_costs(ways, numbers)
        costs = attrs.evolve(costs, locked=costs.locked | (ways.pin > 0))
        kept = self.kept
        if kept is None or not len(kept.pairs):
            return costs

        kept_row = ways.places(ways_of(kept))
        is_kept = kept_row >= 0
        is_retuned = is_kept[:, None] & (kept.channel[kept_row, None] != numbers)
        # If the band has lost a channel, as to radar, a replacement for it costs nothing extra.
        band = [channel.number for channel in self.physics.radio.band]
        lost_a_channel = bool(band) and not np.isin(kept.channel, [0, *band]).all()
        is_new_channel = ~(lost_a_channel | np.isin(numbers, kept.channel))
        change_cost = _CHANGE_COST * is_retuned + _NEW_CHANNEL_COST * is_new_channel
        costs = attrs.evolve(costs, choice_cost=costs.choice_cost + change_cost[:, None])
        if self.installed:
            removal_cost = np.where(is_kept, _CONSTRUCTION_COST, -_CONSTRUCTION_COST)
            return attrs.evolve(costs, removal_cost=removal_cost)
        kept_rate_index = np.where(is_kept, self.rate_indices(kept.rate_mbps)[kept_row], 0)
        return attrs.evolve(
            costs,
            removal_cost=np.where(is_kept, _CHANGE_COST, 0.0),
            lowest_rate_index=np.maximum(costs.lowest_rate_index, kept_rate_index),
        )

    def _choice_costs(self, ways: Ways, numbers: IntArray) -> FloatArray:
        """Forbid the choices that break a power limit or a channel rule, and all unknown links."""
        every_way = attrs.evolve(self.ways, network=ways.network)
        known = self._cache_for(ways.network)
        if missing := [number for number in numbers.tolist() if number not in known]:
            forbidden = self.excess_db(every_way, np.array(missing)) > 0
            forbidden |= every_way.barred(self.physics.radio, missing)[:, None]
            known.update(zip(missing, np.moveaxis(forbidden, 2, 0), strict=True))
        row = ways.places(every_way)
        forbidden = np.stack([known[number][row] for number in numbers.tolist()], axis=2)
        return np.where(forbidden | (row < 0)[:, None, None], np.inf, 0.0)

    def _cache_for(self, network: Network) -> dict[int, BoolArray]:
        """Return the cached forbidden choices, emptied if the bearings or powers have changed."""
        if not any(old.network is network and old.decided is self.decided for old in self._known):
            self._known[:] = [_ForbiddenChoices(network, self.decided, {})]
        return self._known[0].by_number

    def excess_db(self, ways: Ways, numbers: IntArray) -> FloatArray:
        """Return, in shape (links, rates, channels), how far each choice is over its power limit.

        The excess is infinite where noise leaves a link no budget for interference.
        """
        band = {channel.number: (channel,) for channel in self.physics.radio.band}
        links = self.links(ways, self.rate_mbps[0])

        @cache  # All abstract channels have the same excess.
        def excess_on(channels: tuple[Channel, ...]) -> FloatArray:
            return excess_db(self.physics, links, self.rate_mbps, channels).T

        return np.stack([excess_on(band.get(number, ())) for number in numbers.tolist()], axis=2)

    def within_limits(self, numbers: IntArray) -> Self:
        """Return the rules without the decided powers and array weights that no channel allows."""
        decided, settings = self.decided, dict(self.decided.settings)
        if decided.tx_power_mw is None and WEIGHTS not in settings:
            return self
        allowed = self.excess_db(ways_of(decided), numbers).min(axis=(1, 2)) <= 0
        # A power or a set of weights that is zero stands for no decision.
        power_mw = None if decided.tx_power_mw is None else decided.tx_power_mw * allowed
        if WEIGHTS in settings:
            settings[WEIGHTS] = settings[WEIGHTS] * allowed[:, None, None]
        decided = attrs.evolve(decided, tx_power_mw=power_mw, settings=settings)
        return attrs.evolve(self, decided=decided)


def channel_cost(channel: Channel) -> float:
    """Return the cost of a link on a channel that is indoor-only or needs radar detection.

    The unit is the cost of two radios at one site on adjacent channels.
    """
    return 8.0 * channel.indoor + 0.3 * channel.weather_radar + 0.05 * channel.dfs
