"""Report on the scans of other networks, and on their effect on an earlier plan."""

from collections.abc import Iterator

import attrs
import numpy as np

from chanassign.base.errors import InputError, counted, listed
from chanassign.model.flow.fair_rate import served_demand
from chanassign.model.interference.aggregate import borne_loads
from chanassign.model.interference.medium_access import medium_access
from chanassign.model.links.plan import Plan, draft_of
from chanassign.model.network.network import Network
from chanassign.model.network.radio import Radio
from chanassign.model.network.scans import ScanReading
from chanassign.model.physics.physics import Physics
from chanassign.verification.derived import derive

_MOST_NAMED = 4
_SHOWN_MBPS = 0.005  # Smaller differences and losses would be rounded to 0 in the message.
_SHOWN_LOSS = 0.005
_POWER_ROUNDING = 1e-6


def about_scans(network: Network, radio: Radio) -> Iterator[str]:
    """Yield notices for readings outside the band, and for sites without a reading in it."""
    if not network.scans:
        return
    if (spectrum := network.spectrum(radio)) is None:
        raise InputError("scans describe real channels, so use --channels to choose a band")
    site = np.array([each.site for each in network.scans])
    if len(outside := site[~spectrum.in_band]):
        names = listed(dict.fromkeys(outside.tolist()), _MOST_NAMED)
        readings = counted(len(outside), "reading")
        yield f"The plan ignores {readings} of another band, or of other channels, at {names}."
    scanned = set(site[spectrum.in_band].tolist())
    if quiet := [name for name in network.ids if name not in scanned]:
        sites, names = counted(len(quiet), "site"), listed(quiet, _MOST_NAMED)
        yield f"The plan treats {sites} with no scan of this band as quiet: {names}."


def under_scans(plan: Plan, scans: tuple[ScanReading, ...], physics: Physics) -> str:
    """Say what a plan would carry under new scans, with its channels, rates and powers fixed."""
    radio, known = plan.radio, plan.network.own_id
    scans = tuple(attrs.evolve(each, site=known[each.site]) for each in scans if each.site in known)
    network = attrs.evolve(plan.network, scans=scans)
    draft = attrs.evolve(draft_of(plan), network=network)
    mbps = medium_access(draft, physics).fair_rate_mbps() * served_demand(network, draft.pairs)
    stated_mbps = plan.summary.throughput_mbps
    words = f"With these scans, the plan as it stands carries {mbps:.2f} Mbit/s"
    words += f", not {stated_mbps:.2f}." if abs(mbps - stated_mbps) >= _SHOWN_MBPS else "."
    if (loss := 1 - mbps / stated_mbps) >= _SHOWN_LOSS:
        words += f" It loses {loss:.0%} of its throughput."

    power_mw = np.array([link.tx_power_mw for link in plan.links])
    links = attrs.evolve(draft, tx_power_mw=power_mw).links(radio)
    failing = physics.tx_power_mw(links) > power_mw * (1 + _POWER_ROUNDING)
    if not draft.shared:
        failing |= borne_loads(physics, links, draft.channel) >= 1
    elif draft.schedule is not None:  # Fixed slots cannot adapt to noise, as contention does.
        failing |= derive(attrs.evolve(draft, tx_power_mw=power_mw), physics).total_load >= 1
    if failing.any():
        names = listed(network.link_names(draft.pairs[failing]), _MOST_NAMED)
        count = counted(int(failing.sum()), "link")
        words += f" It may carry less, because the noise is too high for {count}: {names}."
    return words
