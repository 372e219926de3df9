"""Check the figures that a plan states against the ones that its decisions give."""

import math
from collections.abc import Iterator

import attrs
import numpy as np

from chanassign.model.links.draft import Draft, ways_of
from chanassign.model.links.plan import Plan, Summary
from chanassign.model.links.ways import interface_rows
from chanassign.model.network.network import interfaces_of
from chanassign.verification.decisions import Fault
from chanassign.verification.derived import Derived, ceiling_mbps, measured_links, measured_summary

_SINCE_FORMAT_3 = "airtime_used", "signal_dbm", "fade_margin_db", "clearance"
_CEILING = "throughput_ceiling_mbps"


def figure_faults(plan: Plan, draft: Draft, derived: Derived) -> Iterator[Fault]:
    """Find each stated figure that is not the true one, and bounds that the plan itself breaks."""
    for stated, true in zip(plan.links, measured_links(draft, derived, plan.radio), strict=True):
        known = [name for name in _SINCE_FORMAT_3 if getattr(stated, name) is not None]
        for name in ("tx_power_mw", "sir_db", "utilization", "leakage_share", *known):
            yield from _compare(f"link {stated.name}", name, stated, getattr(true, name))

    summary = measured_summary(draft, derived, plan.radio)
    idle = np.setdiff1d(interfaces_of(plan.network).sector_rows, interface_rows(ways_of(draft)))
    in_use_mbps = ceiling_mbps(draft, plan.radio, idle)
    if in_use_mbps <= (plan.summary.throughput_ceiling_mbps or 0) <= summary[_CEILING]:
        del summary[_CEILING]  # It need not count the radios that are left off.
    for name, value in summary.items():
        required = attrs.fields_dict(Summary)[name].default is attrs.NOTHING
        if required or getattr(plan.summary, name) is not None:  # Older plans lack the others.
            yield from _compare("summary", name, plan.summary, value)
    if not 1 <= plan.summary.channels_lower_bound <= summary["channels"]:
        yield Fault("figure", "summary", "channels_lower_bound is not between 1 and channels")
    if plan.summary.throughput_upper_bound_mbps < summary["throughput_mbps"] * (1 - 1e-9):
        yield Fault("figure", "summary", "throughput_upper_bound_mbps is below the throughput")


def _compare(subject: str, name: str, holder: object, true: float | None) -> Iterator[Fault]:
    stated = getattr(holder, name)
    if stated is None or true is None:
        same = stated is true
    else:
        same = math.isclose(
            stated, true, rel_tol=1e-6, abs_tol=1e-6 * name.endswith(("_db", "_share", "clearance"))
        )
    if not same:
        yield Fault(
            "figure", subject, f"{name} is given as {_shown(stated)}, but is {_shown(true)}"
        )


def _shown(value: float | None) -> str:
    return "null" if value is None else f"{value:.7g}"
