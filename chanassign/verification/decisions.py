"""Check what a plan decides: its links, flows, cells and channels."""

from collections.abc import Collection, Iterator, Sequence

import attrs
import numpy as np

from chanassign.base.arrays import to_db
from chanassign.base.errors import listed
from chanassign.model.flow.fair_rate import served_sources
from chanassign.model.interference.contention import radio_shortages
from chanassign.model.links.cells import cell_numbers
from chanassign.model.links.draft import Draft, ways_of
from chanassign.model.links.plan import Plan, sector_id_of
from chanassign.model.links.settings import checksum
from chanassign.model.links.ways import interface_rows, uncovered
from chanassign.model.network.cables import Cable
from chanassign.model.network.network import interfaces_of, sectors_by_id
from chanassign.verification.derived import Derived
from chanassign.verification.schedules import malformed_slots

_FLOW_TOLERANCE_MBPS = 1e-6
_AIRTIME_TOLERANCE = 1e-7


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
    site_of = {name: each.site for name, each in sectors_by_id(plan.network).items()}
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
        if (shared := sector_id_of(link)) and site_of.get(shared) not in (
            link.source,
            link.target,
        ):
            yield Fault("cell", subject, f"neither of its ends has a radio called {shared!r}")
    yield from _cable_faults(plan)
    yield from _schedule_faults(plan)
    for ends in plan.candidates or ():
        if len({*ends} & plan.network.index.keys()) < 2:
            yield Fault(
                "link", f"candidate {' - '.join(ends)}", "it does not join two of the sites"
            )
    for name in plan.unreachable:
        if name not in plan.network.index:
            yield Fault("flow", f"site {name}", "it is listed as unreachable, but does not exist")
        elif plan.require_all:
            yield Fault("flow", f"site {name}", "it is left out, but the plan requires all sites")


def _schedule_faults(plan: Plan) -> Iterator[Fault]:
    if plan.schedule is not None:
        sector = [plan.network.sector_index.get(link.sector or "", -1) for link in plan.links]
        cell = cell_numbers(np.array(sector), len(sector))
        for subject, reason in malformed_slots(plan.schedule, cell):
            yield Fault("schedule", subject, reason)


def _cable_faults(plan: Plan) -> Iterator[Fault]:
    stated, built = (
        [({each.source, each.target}, each.capacity_mbps) for each in cables]
        for cables in (plan.cables, plan.network.cables)
    )
    if stated != built:
        yield Fault("link", "the plan", "its cables are not those of its network")
        return
    for cable in plan.cables:
        subject = f"cable {cable.source} -> {cable.target}"
        if cable.flow_mbps > cable.capacity_mbps * (1 + 1e-9) + _FLOW_TOLERANCE_MBPS:
            over = f"{cable.flow_mbps:g} Mbit/s is over its capacity of {cable.capacity_mbps:g}"
            yield Fault("capacity", subject, f"its flow of {over}")
        if cable.flow_mbps and plan.network.is_gateway[plan.network.index[cable.source]]:
            yield Fault("flow", subject, "traffic flows out of a gateway")


def decision_faults(
    draft: Draft, derived: Derived, unreachable: Collection[str], cables: Sequence[Cable]
) -> Iterator[Fault]:
    """Check radios, capacities, flows and interference."""
    yield from _radio_faults(draft, derived)
    yield from _cell_faults(draft, derived)
    yield from _airtime_faults(draft, derived)
    yield from _flow_faults(draft, derived)
    yield from _balance_faults(draft, unreachable, cables)
    for link in np.flatnonzero(~np.isfinite(derived.budget.tx_power_mw)):
        yield Fault(
            "power", link_subject(draft, link), "no signal arrives: a gain along it is zero"
        )
    if (least := derived.least_clearance) is not None:
        for link in np.flatnonzero(derived.clearance < least):
            reason = f"its clearance is {derived.clearance[link]:.3g}, and must be {least:g}"
            yield Fault("clearance", link_subject(draft, link), reason)
    for link in np.flatnonzero(derived.total_load >= 1):
        other, load = derived.strongest[link], derived.total_load[link]
        if other == link:  # It is another link of its cell that is overloaded.
            continue
        if draft.channel[other] != draft.channel[link]:
            over = "over its budget" if np.isinf(load) else f"{to_db(load):.2f} dB over its budget"
            leaking = f"which leaks from channel {draft.channel[other]}"
            cause = f"{over}, most from {link_subject(draft, other)}, {leaking}"
        elif set(draft.pairs[link]) & set(draft.pairs[other]):
            cause = f"it shares a site with {link_subject(draft, other)}"
        elif np.isinf(load):
            cause = f"it conflicts with {link_subject(draft, other)}"
        else:
            cause = f"{to_db(load):.2f} dB over its budget, most from {link_subject(draft, other)}"
        reason = f"interference on channel {draft.channel[link]}: {cause}"
        yield Fault("interference", link_subject(draft, link), reason)


def _radio_faults(draft: Draft, derived: Derived) -> Iterator[Fault]:
    network = draft.network
    used = ways_of(draft).radios_used
    if draft.shared:
        link, end = np.nonzero(ways_of(draft).own_ends)
        ends = np.column_stack([draft.pairs[link, end], draft.channel[link]])
        for site, reason in radio_shortages(ends, network.radios, derived.serves_many):
            yield Fault("radios", f"site {network.ids[site]}", reason)
    else:
        for node in np.flatnonzero(used > network.radios):
            reason = f"its {used[node]} links need more radios than its {network.radios[node]}"
            yield Fault("radios", f"site {network.ids[node]}", reason)
    first = np.unique(np.sort(draft.pairs, axis=1), axis=0, return_index=True)[1]
    for link in np.setdiff1d(np.arange(len(draft.pairs)), first):
        yield Fault(
            "link", link_subject(draft, link), "its sites are linked twice; links are half-duplex"
        )


def _cell_faults(draft: Draft, derived: Derived) -> Iterator[Fault]:
    table, ways = interfaces_of(draft.network), ways_of(draft)
    shared = interface_rows(ways).max(axis=1)
    for row in np.intersect1d(shared, table.sector_rows):
        own, subject, airtime = shared == row, table.label[row], table.airtime[row]
        airtime *= derived.free[own].min()
        if len(channels := np.unique(draft.channel[own])) > 1:
            reason = f"its links are on channels {listed(channels)}, but a cell has one"
            yield Fault("cell", subject, reason)
        if (busy := derived.busy[own][0]) > 1 + _AIRTIME_TOLERANCE:
            reason = f"its links need an airtime of {busy * airtime:.6g}, and have {airtime:g}"
            yield Fault("cell", subject, reason)
    for link in np.flatnonzero(uncovered(ways)):
        reason = f"its other end is outside the beamwidth of {table.label[shared[link]]}"
        yield Fault("cell", link_subject(draft, link), reason)


def _airtime_faults(draft: Draft, derived: Derived) -> Iterator[Fault]:
    airtime = derived.budget.radio.airtime * derived.free
    # Where all links have all the time, the checks of capacities and cells are enough.
    limited = (draft.shared or draft.schedule is not None) | (airtime < 1)
    who = "it and its rivals" if draft.schedule is None else "its slots are too short: they"
    for link in np.flatnonzero(limited & (derived.airtime_used > airtime + _AIRTIME_TOLERANCE)):
        needed = f"an airtime of {derived.airtime_used[link]:.6g}, and have {airtime[link]:g}"
        yield Fault("airtime", link_subject(draft, link), f"{who} need {needed}")


def _flow_faults(draft: Draft, derived: Derived) -> Iterator[Fault]:
    network, flow = draft.network, draft.flow_mbps
    for link in np.flatnonzero(~(flow >= 0)):
        yield Fault(
            "flow", link_subject(draft, link), f"its flow is negative: {flow[link]:g} Mbit/s"
        )
    for link in np.flatnonzero(flow > derived.capacity_mbps + _FLOW_TOLERANCE_MBPS):
        reason = f"its flow of {flow[link]:g} Mbit/s is over its capacity of "
        yield Fault(
            "capacity", link_subject(draft, link), f"{reason}{derived.capacity_mbps[link]:g}"
        )
    for link in np.flatnonzero(network.is_gateway[draft.pairs[:, 0]] & (flow > 0)):
        yield Fault("flow", link_subject(draft, link), "traffic flows out of a gateway")

    if network.max_hops and (hops := draft.route_hops).max() > network.max_hops:
        last = np.flatnonzero(network.is_gateway[draft.pairs[:, 1]] & (hops > network.max_hops))
        for link in last if len(last) else [hops.argmax()]:
            reason = f"a route over it has {hops[link]} hops, and may have {network.max_hops}"
            yield Fault("hops", link_subject(draft, link), reason)


def _balance_faults(
    draft: Draft, unreachable: Collection[str], cables: Sequence[Cable]
) -> Iterator[Fault]:
    network, size = draft.network, len(draft.network.nodes)
    pairs = np.concatenate([draft.pairs, network.pairs(cables)])
    flow = np.append(draft.flow_mbps, [each.flow_mbps for each in cables])
    sent = np.bincount(pairs[:, 0], flow, size) - np.bincount(pairs[:, 1], flow, size)
    served = served_sources(network, draft.pairs)
    weight = network.demand_weights
    heaviest = weight.max(where=served, initial=0)
    heavy = served & (weight >= heaviest / 100)  # Least upset by rounding.
    fair = float(np.median(sent[heavy] / weight[heavy])) if served.any() else 0.0
    if not fair > 0:
        yield Fault("flow", "the plan", "no traffic reaches a gateway")
    left_out = set(unreachable)
    for node in np.flatnonzero(~network.is_gateway):
        subject, expected = f"site {network.ids[node]}", fair * served[node] * weight[node]
        if served[node] and network.ids[node] in left_out:
            yield Fault("flow", subject, "it is listed as unreachable, but reaches a gateway")
        elif weight[node] and not served[node] and network.ids[node] not in left_out:
            yield Fault("flow", subject, "no links join it to a gateway")
        elif abs(sent[node] - expected) > _FLOW_TOLERANCE_MBPS:
            reason = f"flow is not conserved: it sends {sent[node]:g} Mbit/s, not {expected:g}"
            yield Fault("flow", subject, reason)


def link_subject(draft: Draft, link: int | np.integer) -> str:
    """Name a link as the subject of a fault."""
    return "link " + " -> ".join(draft.network.ids[end] for end in draft.pairs[link])
