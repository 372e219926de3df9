"""Check that a plan is well formed, so that its links can be evaluated at all."""

from collections.abc import Iterator

import numpy as np

from chanassign.model.links.cells import cell_numbers
from chanassign.model.links.plan import Plan, sector_id_of
from chanassign.model.links.settings import checksum
from chanassign.model.network.network import sectors_by_id
from chanassign.model.network.sectors import DEDICATED
from chanassign.verification.faults import FLOW_TOLERANCE_MBPS, Fault
from chanassign.verification.schedules import malformed_slots

_CAPACITY_ROUNDING = 1e-9


def structure_faults(plan: Plan) -> Iterator[Fault]:
    """Yield a fault for each part of a plan that refers to nothing, or that is inconsistent."""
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
        sector_id = sector_id_of(link)
        if sector_id and site_of.get(sector_id) not in (link.source, link.target):
            yield Fault("cell", subject, f"neither of its ends has a radio called {sector_id!r}")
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
        sector = [
            plan.network.sector_index.get(link.sector or "", DEDICATED) for link in plan.links
        ]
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
        if cable.flow_mbps > cable.capacity_mbps * (1 + _CAPACITY_ROUNDING) + FLOW_TOLERANCE_MBPS:
            over = f"{cable.flow_mbps:g} Mbit/s is over its capacity of {cable.capacity_mbps:g}"
            yield Fault("capacity", subject, f"its flow of {over}")
        if cable.flow_mbps and plan.network.is_gateway[plan.network.index[cable.source]]:
            yield Fault("flow", subject, "traffic flows out of a gateway")
