"""Check a draft against its band, power limits, exclusions and pins."""

from collections.abc import Iterator

import numpy as np

from chanassign.base.arrays import pair_places
from chanassign.model.links.draft import Draft, ways_of
from chanassign.model.links.ways import interface_rows
from chanassign.model.network.channel_rules import channel_rules
from chanassign.model.network.network import interfaces_of
from chanassign.model.network.radio import Radio
from chanassign.model.physics.link_budget import ROUNDING_DB, power_limits
from chanassign.verification.derived import Derived
from chanassign.verification.faults import Fault, link_subject


def rule_faults(draft: Draft, derived: Derived, radio: Radio) -> Iterator[Fault]:
    """Yield a fault for each rule that a draft breaks.

    A pin or an exclusion applies to every channel that overlaps the one that it names.
    """
    yield from _channel_faults(draft, radio)
    yield from _power_faults(draft, derived, radio)


def _channel_faults(draft: Draft, radio: Radio) -> Iterator[Fault]:
    network, ends = draft.network, interface_rows(ways_of(draft))
    numbers = [channel.number for channel in radio.band] or draft.channel
    for link in np.flatnonzero((draft.channel < 1) | ~np.isin(draft.channel, numbers)):
        reason = f"channel {draft.channel[link]} is not one that may carry data"
        yield Fault("channel", link_subject(draft, link), reason)
    if (used := len(np.unique(draft.channel))) > (radio.max_channels or used):
        yield Fault(
            "channel", "the plan", f"it uses {used} channels, and may use {radio.max_channels}"
        )
    for rule in channel_rules(network, radio):
        kind = "pin" if rule.is_pin else "channel"
        for link in np.flatnonzero(rule.binds(draft.pairs, ends) & rule.bars(draft.channel)):
            subjects = (
                interfaces_of(network).label[row] for row in ends[link] if row in rule.interfaces
            )
            reason = rule.reason.format(subject=next(subjects, "it"), channel=draft.channel[link])
            yield Fault(kind, link_subject(draft, link), reason)
        for source, target in rule.pairs[pair_places(rule.pairs, draft.pairs) < 0]:
            subject = f"link {network.ids[source]} -> {network.ids[target]}"
            yield Fault(kind, subject, "it is pinned, but is not in the plan")


def _power_faults(draft: Draft, derived: Derived, radio: Radio) -> Iterator[Fault]:
    band, budget = {channel.number: channel for channel in radio.band}, derived.budget
    summed = f" over its {radio.streams} streams" if radio.streams > 1 else ""
    for number in np.unique(draft.channel).tolist():
        for what, power_dbm, set_by, limit_dbm in power_limits(budget, band.get(number)):
            over = (draft.channel == number) & (power_dbm > limit_dbm + 2 * ROUNDING_DB)
            for link in np.flatnonzero(over):
                digits = 1 if power_dbm[link] - limit_dbm >= 0.1 else 3  # Show a slight excess.
                reason = (
                    f"{what} is {power_dbm[link]:.{digits}f} dBm{summed}; {set_by} {limit_dbm:g}"
                )
                yield Fault("power", link_subject(draft, link), reason)
    for link in np.flatnonzero(budget.budget_mw <= 0):
        reason = f"noise alone is too much for it at {draft.rate_mbps[link]:g} Mbit/s"
        yield Fault("power", link_subject(draft, link), reason)
