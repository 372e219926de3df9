"""Check a plan against the rules of the air: its band, limits on power, exclusions and pins."""

from collections.abc import Iterator

from chanassign.model.arrays import pair_places, to_db
from chanassign.model.budget import ROUNDING_DB
from chanassign.model.draft import Draft
from chanassign.model.radio import Radio
from chanassign.verification.decisions import Fault, link_subject
from chanassign.verification.derived import Derived


def rule_faults(draft: Draft, derived: Derived, radio: Radio) -> Iterator[Fault]:
    """Find every rule that a draft breaks. Channel numbers are matched by overlap."""
    yield from _channel_faults(draft, radio)
    yield from _power_faults(draft, derived, radio)
    yield from _pin_faults(draft, radio)


def _channel_faults(draft: Draft, radio: Radio) -> Iterator[Fault]:
    band = {channel.number for channel in radio.band}
    control = radio.overlapping([radio.control_channel] if radio.control_channel else [])
    for link, number in enumerate(draft.channel.tolist()):
        subject = link_subject(draft, link)
        if number < 1 or (band and number not in band):
            yield Fault("channel", subject, f"channel {number} is not one that may carry data")
        elif number in control:
            yield Fault("channel", subject, f"channel {number} is kept for the control radios")
        for node in (draft.network.nodes[end] for end in draft.pairs[link]):
            if number in radio.overlapping(node.excluded_channels):
                yield Fault("channel", subject, f"site {node.id} excludes channel {number}")


def _power_faults(draft: Draft, derived: Derived, radio: Radio) -> Iterator[Fault]:
    band, budget = {channel.number: channel for channel in radio.band}, derived.budget
    tx_dbm, eirp_dbm, shared_dbm = map(
        to_db, (budget.tx_power_mw, budget.eirp_mw, budget.shared_eirp_mw)
    )
    drowned = budget.budget_mw <= 0
    for link, number in enumerate(draft.channel.tolist()):
        subject = link_subject(draft, link)
        limits = [("it needs", tx_dbm, "a radio gives", radio.max_tx_power_dbm)]
        if channel := band.get(number):
            allows = f"channel {number} allows"
            limits.append(("it radiates", eirp_dbm, allows, channel.max_eirp_dbm))
            limits.append(("it feeds its antenna", tx_dbm, allows, channel.max_tx_power_dbm))
            limits.append(("its sector radiates", shared_dbm, allows, channel.max_shared_eirp_dbm))
        for does, power_dbm, rule, limit_dbm in limits:
            if limit_dbm is not None and power_dbm[link] > limit_dbm + 2 * ROUNDING_DB:
                yield Fault(
                    "power", subject, f"{does} {power_dbm[link]:.1f} dBm; {rule} {limit_dbm:g}"
                )
        if drowned[link]:
            reason = f"noise alone is too much for it at {draft.rate_mbps[link]:g} Mbit/s"
            yield Fault("power", subject, reason)


def _pin_faults(draft: Draft, radio: Radio) -> Iterator[Fault]:
    network = draft.network
    for pin, link in zip(
        network.links, pair_places(network.pairs(network.links), draft.pairs), strict=True
    ):
        if pin.channel and (link < 0 or draft.channel[link] not in radio.pinned_to(pin.channel)):
            actual = "is not in the plan" if link < 0 else f"is on channel {draft.channel[link]}"
            reason = f"it is pinned to channel {pin.channel}, but {actual}"
            yield Fault("pin", f"link {pin.source} -> {pin.target}", reason)
    for index, sector in enumerate(network.sectors):
        if sector.channel and draft.sector is not None:
            used = set(draft.channel[draft.sector == index].tolist())
            for number in sorted(used - radio.pinned_to(sector.channel)):
                reason = f"it is pinned to channel {sector.channel}, but is on channel {number}"
                yield Fault("pin", f"sector {sector.id}", reason)
