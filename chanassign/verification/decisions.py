"""Check what a plan decides: its links, flows and channels."""

from collections.abc import Collection, Iterator

import attrs
import numpy as np

from chanassign.model.arrays import to_db
from chanassign.model.budget import ROUNDING_DB
from chanassign.model.draft import Draft
from chanassign.model.flow import served_sources
from chanassign.model.plan import Plan
from chanassign.model.radio import Radio
from chanassign.model.settings import checksum
from chanassign.verification.derived import Derived

_FLOW_TOLERANCE_MBPS = 1e-6


@attrs.frozen
class Fault:
    """One thing that is wrong: its kind, the link or site at fault, and why."""

    kind: str
    subject: str
    reason: str

    def __str__(self) -> str:
        return f"{self.subject}: {self.reason}"


def shape_faults(plan: Plan) -> Iterator[Fault]:
    """Find links that cannot even be measured."""
    if not plan.links:
        yield Fault("link", "the plan", "it has no links")
    rates = {rate.rate_mbps for rate in plan.radio.rates}
    for link in plan.links:
        subject = f"link {link.name}"
        for end in {link.source, link.target} - plan.network.index.keys():
            yield Fault("link", subject, f"there is no site {end!r}")
        if link.source == link.target:
            yield Fault("link", subject, "it joins a site to itself")
        if link.rate_mbps not in rates:
            yield Fault("link", subject, f"{link.rate_mbps:g} Mbit/s is not in the rate table")
        if link.settings_checksum != checksum(link.settings):
            yield Fault("settings", subject, "its settings were changed after it was planned")
        if (link.decided_power_mw or 0) < 0:
            yield Fault("power", subject, "its decided power is negative")
    for name in plan.unreachable:
        if name not in plan.network.index:
            yield Fault("flow", f"site {name}", "it is listed as unreachable, but does not exist")


def decision_faults(
    draft: Draft, derived: Derived, unreachable: Collection[str]
) -> Iterator[Fault]:
    """Check radios, capacities, flows and interference."""
    yield from _radio_faults(draft)
    yield from _flow_faults(draft, derived, unreachable)
    for link in np.flatnonzero(~np.isfinite(derived.tx_power_mw)):
        yield Fault("power", _link(draft, link), "no signal arrives: a gain along it is zero")
    for link in np.flatnonzero(derived.total_load >= 1):
        other, load = derived.strongest[link], derived.total_load[link]
        if set(draft.pairs[link]) & set(draft.pairs[other]):
            cause = f"it shares a site with {_link(draft, other)}"
        elif np.isinf(load):
            cause = f"it conflicts with {_link(draft, other)}"
        else:
            cause = f"{to_db(load):.2f} dB over its budget, most from {_link(draft, other)}"
        reason = f"interference on channel {draft.channel[link]}: {cause}"
        yield Fault("interference", _link(draft, link), reason)


def rule_faults(draft: Draft, derived: Derived, radio: Radio) -> Iterator[Fault]:
    """Check the band, power limits, noise, excluded channels and pins."""
    network = draft.network
    band = {channel.number: channel for channel in radio.band}
    tx_dbm, eirp_dbm = to_db(derived.tx_power_mw), to_db(derived.eirp_mw)
    for link, number in enumerate(draft.channel.tolist()):
        subject = _link(draft, link)
        if number < 1 or (band and number not in band):
            yield Fault("channel", subject, f"channel {number} is not one that may carry data")
        elif number == radio.control_channel:
            yield Fault("channel", subject, f"channel {number} is kept for the control radios")
        limits = [("needs", tx_dbm, "a radio gives", radio.max_tx_power_dbm)]
        if channel := band.get(number):
            allows = f"channel {number} allows"
            limits.append(("radiates", eirp_dbm, allows, channel.max_eirp_dbm))
            limits.append(("feeds its antenna", tx_dbm, allows, channel.max_tx_power_dbm))
        for does, power_dbm, rule, limit_dbm in limits:
            if limit_dbm is not None and power_dbm[link] > limit_dbm + 2 * ROUNDING_DB:
                reason = f"it {does} {power_dbm[link]:.1f} dBm; {rule} {limit_dbm:g}"
                yield Fault("power", subject, reason)
        if derived.budget_mw[link] <= 0:
            reason = f"noise alone is too much for it at {draft.rate_mbps[link]:g} Mbit/s"
            yield Fault("power", subject, reason)
        for node in (network.nodes[end] for end in draft.pairs[link]):
            if number in node.excluded_channels:
                yield Fault("channel", subject, f"site {node.id} excludes channel {number}")

    planned = dict(zip(map(frozenset, draft.pairs.tolist()), draft.channel.tolist(), strict=True))
    for pin, ends in zip(network.links, network.pairs(network.links).tolist(), strict=True):
        found = planned.get(frozenset(ends))
        if pin.channel not in (None, found):
            actual = "is not in the plan" if found is None else f"is on channel {found}"
            reason = f"it is pinned to channel {pin.channel}, but {actual}"
            yield Fault("pin", f"link {pin.source} -> {pin.target}", reason)


def _radio_faults(draft: Draft) -> Iterator[Fault]:
    network = draft.network
    used = np.bincount(draft.pairs.ravel(), minlength=len(network.nodes))
    for node in np.flatnonzero(used > network.radios):
        reason = f"its {used[node]} links need more radios than its {network.radios[node]}"
        yield Fault("radios", f"site {network.ids[node]}", reason)
    first = np.unique(np.sort(draft.pairs, axis=1), axis=0, return_index=True)[1]
    for link in np.setdiff1d(np.arange(len(draft.pairs)), first):
        yield Fault("link", _link(draft, link), "its sites are linked twice; links are half-duplex")


def _flow_faults(draft: Draft, derived: Derived, unreachable: Collection[str]) -> Iterator[Fault]:
    network, flow = draft.network, draft.flow_mbps
    for link in np.flatnonzero(~(flow >= 0)):
        yield Fault("flow", _link(draft, link), f"its flow is negative: {flow[link]:g} Mbit/s")
    for link in np.flatnonzero(flow > derived.capacity_mbps + _FLOW_TOLERANCE_MBPS):
        reason = f"its flow of {flow[link]:g} Mbit/s is over its capacity of "
        yield Fault("capacity", _link(draft, link), f"{reason}{derived.capacity_mbps[link]:g}")
    for link in np.flatnonzero(network.is_gateway[draft.pairs[:, 0]] & (flow > 0)):
        yield Fault("flow", _link(draft, link), "traffic flows out of a gateway")

    size = len(network.nodes)
    sent = np.bincount(draft.pairs[:, 0], flow, size) - np.bincount(draft.pairs[:, 1], flow, size)
    served = served_sources(network, draft.pairs)
    weight = network.demand_weights
    heavy = served & (
        weight >= weight.max(where=served, initial=0) / 100
    )  # Least upset by rounding.
    fair = float(np.median(sent[heavy] / weight[heavy])) if served.any() else 0.0
    if not fair > 0:
        yield Fault("flow", "the plan", "no traffic reaches a gateway")
    listed = set(unreachable)
    for node in np.flatnonzero(~network.is_gateway):
        subject, expected = f"site {network.ids[node]}", fair * served[node] * weight[node]
        if served[node] and network.ids[node] in listed:
            yield Fault("flow", subject, "it is listed as unreachable, but reaches a gateway")
        elif weight[node] and not served[node] and network.ids[node] not in listed:
            yield Fault("flow", subject, "no links join it to a gateway")
        elif abs(sent[node] - expected) > _FLOW_TOLERANCE_MBPS:
            reason = f"flow is not conserved: it sends {sent[node]:g} Mbit/s, not {expected:g}"
            yield Fault("flow", subject, reason)


def _link(draft: Draft, link: int | np.integer) -> str:
    return "link " + " -> ".join(draft.network.ids[end] for end in draft.pairs[link])
