"""Derive every figure of a plan from its decisions."""

from collections import defaultdict
from itertools import combinations
from typing import Any

import attrs
import numpy as np
from numpy.typing import ArrayLike

from chanassign.base.arrays import BoolArray, FloatArray, IntArray, to_db
from chanassign.model.flow.fair_rate import cable_intake_mbps, gateway_ceiling, served_sources
from chanassign.model.interference.aggregate import heard
from chanassign.model.interference.medium_access import medium_access
from chanassign.model.links.draft import Draft
from chanassign.model.links.plan import Link, links_of
from chanassign.model.network.radio import Channel, Radio
from chanassign.model.physics.link_budget import LinkBudget
from chanassign.model.physics.physics import Physics


@attrs.frozen(kw_only=True, eq=False)
class Derived:
    """The quantities that follow from a draft. Arrays have shape (links,) unless stated otherwise.

    Attributes:
        budget: The link budget of each link.
        serves_many: Shape (nodes,): whether one radio at each site can serve several links.
        capacity_mbps: The capacity of each link at its rate.
        busy: The share of its available airtime that the link's cell needs.
        free: The share of the time that other networks leave available to the link.
        airtime_used: The share of the time in which the link or a contending link transmits.
        rivals: Shape (pairs, 2): the pairs of contending links, in both orders. It is empty unless
            the links share channels.
        total_load: The aggregate load on the link's cell. If links share channels, it is the load
            on the link itself from those that may transmit at the same time.
        leaked_load: The load on the link from other channels.
        strongest: The index of the strongest interferer, or of the link itself if it has none.
        leakiest: The index of the strongest interferer on another channel, or of the link itself.
        sir_db: The signal-to-interference ratio.
        sir_margin_db: How far the interference is below the link's interference threshold.
        clearance: The clear share of the link's first Fresnel zone, or NaN without terrain.
        least_clearance: The clearance that every link must have, or `None`.
    """

    budget: LinkBudget
    serves_many: BoolArray
    capacity_mbps: FloatArray
    busy: FloatArray
    free: FloatArray
    airtime_used: FloatArray
    rivals: IntArray
    total_load: FloatArray
    leaked_load: FloatArray
    strongest: IntArray
    leakiest: IntArray
    sir_db: FloatArray
    sir_margin_db: FloatArray
    clearance: FloatArray
    least_clearance: float | None


def derive(draft: Draft, physics: Physics) -> Derived:
    """Compute powers and interference, with each link at the frequency of its channel."""
    radio, links = physics.radio, draft.links(physics.radio)
    total_load, leaked_load, interference_mw = np.zeros((3, len(links)))
    strongest, leakiest = np.arange(len(links)), np.arange(len(links))
    cell = links.cell
    budget, ways = physics.link_budget(links), draft.ways(radio)
    access = medium_access(draft, physics)
    for block in access.active_interference(heard(physics.load, links, draft.channel, radio)):
        total_load[block.victims] = block.totals(cell) if draft.shared else block.cell_totals(cell)
        leaked_load[block.victims] = block.totals(cell, block.leaked)
        for interferer, amount in (
            (strongest, block.amount),
            (leakiest, np.where(block.leaked, block.amount, 0)),
        ):
            interferer[block.victims] = np.where(
                amount.any(axis=1), block.sources[amount.argmax(axis=1)], block.victims
            )
    for block in access.active_interference(
        heard(physics.received_mw, links, draft.channel, radio)
    ):
        interference_mw[block.victims] = block.totals(cell)
    with np.errstate(invalid="ignore"):  # Both powers may be 0.
        sir_margin_db = to_db(budget.budget_mw.clip(0)) - to_db(interference_mw)
    return Derived(
        budget=budget,
        serves_many=physics.serves_many,
        capacity_mbps=ways.capacity,
        busy=ways.busy(draft.flow_mbps),
        free=np.broadcast_to(ways.free, len(ways)),
        airtime_used=access.airtime_used(),
        rivals=access.rivals(),
        total_load=total_load,
        leaked_load=leaked_load,
        strongest=strongest,
        leakiest=leakiest,
        sir_db=to_db(budget.signal_mw) - to_db(interference_mw),
        sir_margin_db=sir_margin_db,
        clearance=physics.link_clearance(links),
        least_clearance=physics.least_clearance,
    )


def measured_links(draft: Draft, derived: Derived, radio: Radio) -> tuple[Link, ...]:
    """Return a draft's links as the `Link` values of a plan, with their figures."""
    names = [" -> ".join(draft.network.ids[end] for end in pair) for pair in draft.pairs]
    leaked = zip(derived.leaked_load, derived.leakiest, strict=True)
    signal_dbm = to_db(derived.budget.signal_mw) + derived.budget.margin_db
    return links_of(
        draft,
        tx_power_mw=derived.budget.tx_power_mw.tolist(),
        sir_db=[*map(_finite, derived.sir_db)],
        utilization=(draft.flow_mbps / derived.capacity_mbps).tolist(),
        airtime_used=derived.airtime_used.tolist(),
        signal_dbm=[*map(_finite, signal_dbm)],
        fade_margin_db=[*map(_finite, signal_dbm - to_db(radio.threshold_mw(draft.rate_mbps)))],
        clearance=[*map(_finite, derived.clearance)],
        leakage_share=[_finite(load) if radio.leaks else None for load in derived.leaked_load],
        leakage_from=[names[other] if load else None for load, other in leaked],
    )


def measured_summary(draft: Draft, derived: Derived, radio: Radio) -> dict[str, Any]:
    """Return the fields of a `Summary` that follow from the decisions alone."""
    channels, links = len(np.unique(draft.channel)), len(draft.pairs)
    sources = int(served_sources(draft.network, draft.pairs).sum())
    return {
        "channels": channels,
        "links": links,
        "links_per_channel": links / channels,
        "throughput_mbps": draft.throughput_mbps,
        "throughput_per_node_mbps": draft.throughput_mbps / max(sources, 1),
        "mean_tx_power_mw": float(derived.budget.tx_power_mw.mean()),
        "worst_sir_margin_db": _finite(derived.sir_margin_db.min()),
        "adjacent_channel_pairs": _adjacent_pairs(draft, radio),
        "throughput_ceiling_mbps": ceiling_mbps(draft, radio),
        "links_failing_sir": int((derived.sir_margin_db <= 0).sum()),
    }


def ceiling_mbps(draft: Draft, radio: Radio, without: ArrayLike = ()) -> float:
    """Return the most traffic that the gateways could receive over any choice of links.

    `without` has the rows of the interfaces that should not be counted.
    """
    channels = radio.usable_channels if draft.shared else radio.max_channels
    by_radio = gateway_ceiling(draft.network, radio.airtime, channels, without)
    return by_radio * fastest_mbps(draft, radio) + cable_intake_mbps(draft.network)


def fastest_mbps(draft: Draft, radio: Radio) -> float:
    """Return the capacity of the radio's top rate, or of a faster one that a refiner chose."""
    return float(radio.capacity_mbps(np.append(draft.rate_mbps, radio.rate_mbps)).max())


def _adjacent_pairs(draft: Draft, radio: Radio) -> int:
    """Count the pairs of adjacent channels that are in use at the same site."""
    band = {channel.number: channel for channel in radio.band}
    at_site: dict[int, set[Channel]] = defaultdict(set)
    for ends, number in zip(draft.pairs.tolist(), draft.channel.tolist(), strict=True):
        for node in ends if number in band else ():
            at_site[node].add(band[number])
    return sum(a.is_adjacent(b) for here in at_site.values() for a, b in combinations(here, 2))


def _finite(value: float) -> float | None:
    return float(value) if np.isfinite(value) else None
