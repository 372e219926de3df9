"""Compare the figures that a plan states with those that follow from its decisions."""

import math
from collections.abc import Iterator

import attrs
import numpy as np

from chanassign.model.links.draft import Draft, ways_of
from chanassign.model.links.plan import Plan, Summary
from chanassign.model.links.ways import interface_rows
from chanassign.model.network.network import interfaces_of
from chanassign.verification.derived import Derived, ceiling_mbps, measured_links, measured_summary
from chanassign.verification.faults import Fault

_SAME_FIGURE = 1e-6  # The relative tolerance, and the absolute one of figures that can be near 0.
_BOUND_ROUNDING = 1e-9

# Plans in older file formats lack these figures of a link.
_SINCE_FORMAT_3 = "airtime_used", "signal_dbm", "fade_margin_db", "clearance"
_CEILING = "throughput_ceiling_mbps"


def figure_faults(plan: Plan, draft: Draft, derived: Derived) -> Iterator[Fault]:
    """Yield a fault for each stated figure that is wrong, and each bound that the plan refutes."""
    for stated, true in zip(plan.links, measured_links(draft, derived, plan.radio), strict=True):
        known = [name for name in _SINCE_FORMAT_3 if getattr(stated, name) is not None]
        for name in ("tx_power_mw", "sir_db", "utilization", "leakage_share", *known):
            yield from _compare(f"link {stated.name}", name, stated, getattr(true, name))

    summary = measured_summary(draft, derived, plan.radio)
    idle = np.setdiff1d(interfaces_of(plan.network).sector_rows, interface_rows(ways_of(draft)))
    in_use_mbps = ceiling_mbps(draft, plan.radio, idle)
    if in_use_mbps <= (plan.summary.throughput_ceiling_mbps or 0) <= summary[_CEILING]:
        del summary[_CEILING]  # The ceiling may or may not count the unused sectors.
    for name, value in summary.items():
        required = attrs.fields_dict(Summary)[name].default is attrs.NOTHING
        if required or getattr(plan.summary, name) is not None:  # Older plans lack the others.
            yield from _compare("summary", name, plan.summary, value)
    if not 1 <= plan.summary.channels_lower_bound <= summary["channels"]:
        yield Fault("figure", "summary", "channels_lower_bound is not between 1 and channels")
    if plan.summary.throughput_upper_bound_mbps < summary["throughput_mbps"] * (
        1 - _BOUND_ROUNDING
    ):
        yield Fault("figure", "summary", "throughput_upper_bound_mbps is below the throughput")


def _compare(subject: str, name: str, holder: object, true: float | None) -> Iterator[Fault]:
    """Yield a fault if the figure `name` of a link or a summary differs from its true value."""
    stated = getattr(holder, name)
    if stated is None or true is None:
        same = stated is true
    else:
        absolute = _SAME_FIGURE if name.endswith(("_db", "_share", "clearance")) else 0.0
        same = math.isclose(stated, true, rel_tol=_SAME_FIGURE, abs_tol=absolute)
    if not same:
        yield Fault(
            "figure", subject, f"{name} is given as {_shown(stated)}, but is {_shown(true)}"
        )


def _shown(value: float | None) -> str:
    return "null" if value is None else f"{value:.7g}"
