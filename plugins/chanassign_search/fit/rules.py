"""The rules of the air as terms of a search: bands, power limits, pins, and what to keep."""

from collections import defaultdict
from functools import cache
from typing import Self

import attrs
import numpy as np

from chanassign import Channel, Draft, Network, NoPlanError
from chanassign.toolkit import (
    BoolArray,
    FloatArray,
    IntArray,
    clusters,
    listed,
    pair_places,
    served_sources,
    total_loads,
)
from chanassign_search.engine.scope import Scope, Terms

_CHANGE = 0.3  # The cost of dropping or retuning a kept link, where an overloaded link costs 1.
_NEW_CHANNEL = 1.5 * _CHANGE


@attrs.frozen(kw_only=True, eq=False)
class Rules(Scope):
    """A scope in which channels differ.

    Attributes:
        kept: Links to leave as they are where possible, and never to slow without need.
    """

    kept: Draft | None = None

    def terms(self, network: Network, pairs: IntArray, numbers: IntArray) -> Terms:
        plain = super().terms(network, pairs, numbers)
        pin = pins_of(network, pairs)
        barred = np.array([np.isin(numbers, node.excluded_channels) for node in network.nodes])
        barred = barred[pairs].any(axis=1) | ((pin[:, None] > 0) & (pin[:, None] != numbers))
        barred |= numbers == self.physics.radio.control_channel
        too_loud = self.excess_db(network, pairs, numbers) > 0
        fee = np.where(barred[:, None] | too_loud, np.inf, 0.0)
        terms = attrs.evolve(plain, fee=fee, locked=plain.locked | (pin > 0))
        if self.kept is None or not len(self.kept.pairs):
            return terms

        place = pair_places(pairs, self.kept.pairs)
        was = place >= 0
        retuned = was[:, None] & (self.kept.channel[place, None] != numbers)
        cost = _CHANGE * retuned + _NEW_CHANNEL * ~np.isin(numbers, self.kept.channel)
        lowest = was * self.levels(self.kept.rate_mbps)[place]
        return attrs.evolve(
            terms, fee=fee + cost[:, None], reward=np.where(was, _CHANGE, 0.0), lowest=lowest
        )

    def excess_db(self, network: Network, pairs: IntArray, numbers: IntArray) -> FloatArray:
        """Shape (links, levels, channels): how far each choice is over its power limit.

        It is infinite where noise leaves no budget.
        """
        band = {channel.number: channel for channel in self.physics.radio.band}
        links = self.links(network, pairs, self.rate_mbps[0])

        @cache
        def on(channel: Channel | None) -> FloatArray:
            frequency_mhz = np.full(len(pairs), (channel or self.physics.radio).frequency_mhz)
            tuned = attrs.evolve(links, frequency_mhz=frequency_mhz)
            budget = self.physics.link_budget(tuned).at_rates(self.rate_mbps)
            return np.where(budget.budget_mw > 0, budget.excess_db(channel), np.inf).T

        return np.stack([on(band.get(number)) for number in numbers.tolist()], axis=2)

    def within_limits(self, network: Network, numbers: IntArray) -> Self:
        """Return the rules without the decided powers that no channel allows."""
        decided = self.decided
        if decided.tx_power_mw is None:
            return self
        allowed = self.excess_db(network, decided.pairs, numbers).min(axis=(1, 2)) <= 0
        power_mw = decided.tx_power_mw * allowed
        return attrs.evolve(self, decided=attrs.evolve(decided, tx_power_mw=power_mw))


def drawback(channel: Channel) -> float:
    """Return the cost of a link on this channel, where two adjacent ones at a site cost 1."""
    return 8.0 * channel.indoor + 0.3 * channel.weather_radar + 0.05 * channel.dfs


def pins_of(network: Network, pairs: IntArray) -> IntArray:
    """Return the channel that each link is pinned to, or 0."""
    pins = [link for link in network.links if link.channel]
    channel = np.array([*(link.channel for link in pins), 0])
    return np.asarray(channel[pair_places(pairs, network.pairs(pins))])


def check_pins(rules: Rules, network: Network) -> None:
    """Name the pins that contradict the band, a site or each other."""
    pairs = rules.candidates[pins_of(network, rules.candidates) > 0]
    pin, names = pins_of(network, pairs), network.link_names(pairs)
    band = [channel.number for channel in rules.physics.radio.band]
    problems = []
    at_site: dict[int, list[int]] = defaultdict(list)
    for link, number in enumerate(pin.tolist()):
        if (band and number not in band) or number == rules.physics.radio.control_channel:
            problems.append(f"{names[link]} is pinned to {number}, which is not a data channel")
        for site in pairs[link]:
            node = network.nodes[site]
            if number in node.excluded_channels:
                problems.append(f"{names[link]} is pinned to {number}, which {node.id} excludes")
            problems += [
                f"{names[other]} and {names[link]} share {node.id}, and are both pinned to {number}"
                for other in at_site[site]
                if pin[other] == number
            ]
            at_site[site].append(link)
    for site, links in at_site.items():
        if len(links) > (node := network.nodes[site]).radios:
            pinned = listed(names[link] for link in links)
            problems.append(f"{pinned} are all pinned, but {node.id} has {node.radios} radios")
    if problems:
        raise NoPlanError(f"no plan exists: {'; '.join(problems)}")


def interfering_pins(rules: Rules, network: Network) -> list[str]:
    """Name the pinned links that interfere with each other even at the lowest rate."""
    pairs = rules.candidates[pins_of(network, rules.candidates) > 0]
    pin, links = pins_of(network, pairs), rules.links(network, pairs, rules.rate_mbps[0])
    overloaded = total_loads(rules.physics.load(links), pin) >= 1
    return network.link_names(pairs[np.isin(pin, pin[overloaded])])


def check_reach(rules: Rules, network: Network, numbers: IntArray) -> None:
    """Refuse by name the links that a plan needs, but that no channel allows at any rate."""
    terms = rules.terms(network, rules.candidates, numbers)
    usable = terms.highest >= 0
    cut_off: BoolArray = served_sources(network, rules.candidates)
    cut_off &= ~served_sources(network, rules.candidates[usable])
    cluster = clusters(network, rules.candidates[usable])
    ends_cut_off = np.isin(cluster, cluster[cut_off])[rules.candidates].sum(axis=1)
    needed = rules.candidates[~usable & (terms.locked | (ends_cut_off == 1))]
    if not len(needed):
        return
    excess_db = rules.excess_db(network, needed, numbers).min(axis=(1, 2))
    names, lengths_m = network.link_names(needed), network.lengths_m(needed)
    reasons = [
        f"{names[link]} {_obstacle(excess_db[link], lengths_m[link])}"
        for link in np.argsort(excess_db, kind="stable")
    ]
    sites = listed(np.array(network.ids, dtype=object)[cut_off])
    lost = f" That cuts off {sites}." if sites else ""
    advice = " Antennas with more gain, or a relay site, need less power."
    raise NoPlanError(
        f"no plan exists over these candidate links: even at {rules.rate_mbps[0]:g} Mbit/s, "
        f"{listed(reasons, 4)}.{lost}{advice * bool(0 < excess_db.max() < np.inf)}"
    )


def _obstacle(excess_db: float, length_m: float) -> str:
    if excess_db == np.inf:
        return "has too weak a signal for the radio's noise"
    if excess_db > 0:
        return f"is {excess_db:.1f} dB over the power limit ({length_m:,.0f} m)"
    return "has only channels that its sites exclude or its pin rules out"
