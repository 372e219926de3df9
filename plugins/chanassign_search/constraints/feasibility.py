"""What no search could overcome: pins that contradict, and links that no channel allows."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import attrs
import numpy as np

from chanassign import Draft, NoPlanError, Ways
from chanassign.toolkit import (
    BoolArray,
    IntArray,
    borne_loads,
    clusters,
    counted,
    listed,
    pair_places,
    served_sources,
)
from chanassign_search.constraints.rules import Rules
from chanassign_search.constraints.search_space import ways_of


class _Pin(NamedTuple):
    name: str
    number: int
    sites: tuple[int, ...]
    sector: int
    of_a_link: bool = True


def with_consistent_pins(rules: Rules, draft: Draft, *, shared: bool = False) -> Rules:
    """Leave off pinned sectors that contradict the band, a site or another pin, if a plan can.

    A pinned link must be built, so its contradictions are refused by name. Links that are `shared`
    may have one channel and one radio, unless that radio has a dish.
    """
    network, ways = rules.ways.network, _pinned(rules)
    pins = [
        _Pin(name, int(number), tuple(pair), int(sector))
        for name, number, pair, sector in zip(
            network.link_names(ways.pairs),
            ways.pin,
            ways.pairs,
            ways.sector,
            strict=True,
        )
    ]
    pins += [
        _Pin(f"sector {each.id}", each.channel, (network.index[each.site],), index, False)
        for index, each in enumerate(network.sectors)
        if each.channel and index in rules.ways.sector
    ]
    problems = [(problem, [pin]) for pin in pins for problem in _alone(rules, pin)]
    at_site: dict[int, list[_Pin]] = defaultdict(list)
    for pin in pins:
        for site in pin.sites:
            at_site[site].append(pin)
    sectors_at = {site: set(np.flatnonzero(network.sector_sites == site)) for site in at_site}
    for site, here in at_site.items():
        node = network.nodes[site]
        for one, other in combinations(here, 2):
            both_own = not {one.sector, other.sector} & sectors_at[site]
            dishes = both_own and not rules.physics.serves_many[site]
            if not shared or dishes or one.sector == other.sector >= 0:
                problems += [(each, [one, other]) for each in _together(rules, one, other, node.id)]
        own = [pin for pin in here if pin.sector not in sectors_at[site]]
        choices = [rules.physics.radio.pinned_to(pin.number) for pin in own]
        channels = {min(each) for each in choices if len(each) == 1}
        one_a_channel = shared and rules.physics.serves_many[site]
        if len(channels if one_a_channel else own) > node.radios:
            names = listed(f"{pin.name} (to {pin.number})" for pin in own)
            has = counted(node.radios, "radio")
            problems.append((f"{names} are all pinned, but {node.id} has {has}", []))
    carried = np.bincount(ways_of(draft).sector + 1, draft.flow_mbps, len(network.sectors) + 1)[1:]
    left, refusals = rules.ways, []
    for problem, culprits in problems:
        sectors = sorted(
            {pin.sector for pin in culprits if not pin.of_a_link}, key=carried.__getitem__
        )
        if np.isin(sectors, left.sector).all():  # Else one of them is off already.
            rest = (left[left.sector != sector] for sector in sectors)
            left = next((each for each in rest if _suffices(rules, each)), before := left)
            refusals += [problem] * (left is before)
    if refusals:
        proved = all(
            any(pin.of_a_link for pin in culprits) or len(culprits) < 2 for _, culprits in problems
        )
        verdict = "exists over these candidate links" if proved else "was found"
        raise NoPlanError(f"no plan {verdict}: {'; '.join(dict.fromkeys(refusals))}")
    return attrs.evolve(rules, ways=left)


def _suffices(rules: Rules, ways: Ways) -> bool:
    """Say whether some of the ways still join every site, and have every link that must stay."""
    needed = np.vstack([rules.locked, _pinned(rules).pairs])
    served, before = (served_sources(ways.network, each.pairs) for each in (ways, rules.ways))
    return bool((served == before).all() and (pair_places(needed, ways.pairs) >= 0).all())


def pinned_draft(rules: Rules) -> Draft | None:
    """Return the links whose pins leave them one channel, at the lowest rate; or `None`."""
    radio, ways = rules.physics.radio, _pinned(rules)
    choices = [radio.pinned_to(pin) for pin in ways.pin.tolist()]
    fixed = np.array([len(each) == 1 for each in choices], dtype=np.bool_)
    channel = [min(each) for each in choices if len(each) == 1]
    return rules.draft(ways[fixed], rules.rate_mbps[0], channel) if channel else None


def interfering_pins(rules: Rules) -> list[str]:
    """Name the pinned links that interfere with each other even at the lowest rate."""
    if (draft := pinned_draft(rules)) is None:
        return []
    radio, channel = rules.physics.radio, draft.channel
    overloaded = channel[borne_loads(rules.physics, draft.links(radio), channel) >= 1]
    return draft.network.link_names(
        draft.pairs[radio.leak(channel[:, None], overloaded).any(axis=1)]
    )


def check_reach(rules: Rules, numbers: IntArray) -> None:
    """Refuse by name the links that a plan needs, but that no channel allows at any rate."""
    network, pairs, costs = (
        rules.ways.network,
        rules.ways.pairs,
        rules.link_costs(rules.ways, numbers),
    )
    usable = pair_places(pairs, pairs[costs.highest_rate_index >= 0]) >= 0
    cut_off: BoolArray = served_sources(network, pairs) & ~served_sources(network, pairs[usable])
    cluster = clusters(network, pairs[usable])
    ends_cut_off = np.isin(cluster, cluster[cut_off])[pairs].sum(axis=1)
    needed = rules.ways[~usable & (costs.locked | (ends_cut_off == 1))]
    if not len(needed):
        return
    excess_db = rules.excess_db(needed, numbers).min(axis=(1, 2))
    names, lengths_m = network.link_names(needed.pairs), network.lengths_m(needed.pairs)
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
        return f"is {excess_db:.3g} dB over the power limit ({length_m:,.0f} m)"
    return "has only channels that its sites exclude or its pin rules out"


def _pinned(rules: Rules) -> Ways:
    return rules.ways[rules.ways.pin > 0]


def _alone(rules: Rules, pin: _Pin) -> Iterator[str]:
    radio = rules.physics.radio
    control = [radio.control_channel] if radio.control_channel else []
    allowed = radio.pinned_to(pin.number) - radio.overlapping(control)
    if not allowed:
        yield f"{pin.name} is pinned to {pin.number}, which is not a data channel"
    for node in (rules.ways.network.nodes[site] for site in pin.sites):
        if allowed and allowed <= radio.overlapping(node.excluded_channels):
            yield f"{pin.name} is pinned to {pin.number}, which {node.id} excludes"


def _together(rules: Rules, one: _Pin, other: _Pin, site: str) -> Iterator[str]:
    first, second = (rules.physics.radio.pinned_to(pin.number) for pin in (one, other))
    names = f"{one.name} and {other.name}"
    if one.sector == other.sector >= 0:
        if first.isdisjoint(second):
            yield f"{names} are one cell, but are pinned to {one.number} and {other.number}"
    elif len(first | second) == 1:
        yield f"{names} share {site}, and are both pinned to {min(first)}"
