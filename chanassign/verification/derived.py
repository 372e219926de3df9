"""Derive every figure of a plan from its decisions."""

from collections import defaultdict
from itertools import combinations
from typing import Any

import attrs
import numpy as np

from chanassign.model.arrays import FloatArray, IntArray, to_db
from chanassign.model.conflicts import channel_members, sum_of_others
from chanassign.model.draft import Draft
from chanassign.model.flow import served_sources
from chanassign.model.links import LinkSet
from chanassign.model.physics import Physics
from chanassign.model.plan import Link
from chanassign.model.radio import Channel, Radio
from chanassign.model.settings import as_link_settings, checksum


@attrs.frozen(kw_only=True, eq=False)
class Derived:
    """One value for each link. `strongest` is the link that loads it most, if any does."""

    tx_power_mw: FloatArray
    eirp_mw: FloatArray
    budget_mw: FloatArray
    capacity_mbps: FloatArray
    total_load: FloatArray
    strongest: IntArray
    sir_db: FloatArray
    sir_margin_db: FloatArray


def derive(draft: Draft, physics: Physics) -> Derived:
    """Compute powers and interference, with each link at the frequency of its channel."""
    radio, links = physics.radio, draft.links(physics.radio)
    total_load, heard_mw = np.zeros(len(links)), np.zeros(len(links))
    strongest = np.arange(len(links))
    for members in channel_members(draft.channel):
        if len(members) > 1:
            shared = links[members]
            load = physics.load(shared)
            np.fill_diagonal(load, 0.0)
            total_load[members] = load.sum(axis=1)
            strongest[members] = members[load.argmax(axis=1)]
            heard_mw[members] = sum_of_others(physics.received_mw(shared, shared))
    budget = physics.link_budget(links)
    with np.errstate(invalid="ignore"):  # No budget, and no interference.
        sir_margin_db = to_db(budget.budget_mw.clip(0)) - to_db(heard_mw)
    return Derived(
        tx_power_mw=budget.tx_power_mw,
        eirp_mw=budget.eirp_mw,
        budget_mw=budget.budget_mw,
        capacity_mbps=radio.capacity_mbps(links.rate_mbps),
        total_load=total_load,
        strongest=strongest,
        sir_db=to_db(budget.signal_mw) - to_db(heard_mw),
        sir_margin_db=sir_margin_db,
    )


def budget_shares(shared: LinkSet, physics: Physics) -> FloatArray:
    """Return the loads under SIR, whatever the plan's model, with 0 on the diagonal."""
    shares = physics.received_mw(shared, shared) / physics.budget_mw(shared)[:, None]
    np.fill_diagonal(shares, 0.0)
    return shares


def measured_links(draft: Draft, derived: Derived) -> tuple[Link, ...]:
    """Return the links of a plan."""
    ids, count = draft.network.ids, len(draft.pairs)
    decided_mw = np.zeros(count) if draft.tx_power_mw is None else draft.tx_power_mw
    settings = [
        as_link_settings({name: values[link] for name, values in draft.settings.items()})
        for link in range(count)
    ]
    return tuple(
        Link(
            source=ids[source],
            target=ids[target],
            flow_mbps=float(draft.flow_mbps[link]),
            rate_mbps=float(draft.rate_mbps[link]),
            channel=int(draft.channel[link]),
            tx_power_mw=float(derived.tx_power_mw[link]),
            sir_db=_finite(derived.sir_db[link]),
            utilization=float(draft.flow_mbps[link] / derived.capacity_mbps[link]),
            decided_power_mw=float(decided_mw[link]) or None,
            settings=settings[link],
            settings_checksum=checksum(settings[link]),
        )
        for link, (source, target) in enumerate(draft.pairs)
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
        "mean_tx_power_mw": float(derived.tx_power_mw.mean()),
        "worst_sir_margin_db": _finite(derived.sir_margin_db.min()),
        "adjacent_channel_pairs": _adjacent_pairs(draft, radio),
    }


def _adjacent_pairs(draft: Draft, radio: Radio) -> int:
    band = {channel.number: channel for channel in radio.band}
    at_site: dict[int, list[Channel]] = defaultdict(list)
    for ends, number in zip(draft.pairs.tolist(), draft.channel.tolist(), strict=True):
        for node in ends if number in band else ():
            at_site[node].append(band[number])
    return sum(a.is_adjacent(b) for here in at_site.values() for a, b in combinations(here, 2))


def _finite(value: float) -> float | None:
    return float(value) if np.isfinite(value) else None
