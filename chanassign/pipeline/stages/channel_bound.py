"""Find a lower bound on the number of channels that a finished draft needs."""

from collections.abc import Collection

import numpy as np

from chanassign.base.arrays import BoolArray
from chanassign.base.tolerances import SAME_THROUGHPUT
from chanassign.model.flow.fair_rate import cable_intake_mbps
from chanassign.model.interference.conflicts import conflict_matrix, largest_clique
from chanassign.model.links.cells import cell_loads
from chanassign.model.links.draft import Draft, ways_of
from chanassign.model.links.link_set import LinkSet, on_channel
from chanassign.model.links.ways import interface_rows
from chanassign.model.network.radio import Channel
from chanassign.model.physics.physics import Physics
from chanassign.pipeline.session import Session
from chanassign.pipeline.stages.coloring import Colored
from chanassign.verification.derived import fastest_mbps


def with_channel_bound(
    draft: Draft, physics: Physics, session: Session, before: Colored | None
) -> Colored:
    """Return a draft with its conflict density and a lower bound on its channels.

    `before` is the result of the coloring, whose figures still hold if the refiners kept its links.
    Otherwise the bound is the size of a clique. In a real band, two links count as conflicting only
    if they conflict on every channel.
    """
    radio = physics.radio
    if before and not draft.shared:
        unchanged = draft is before.draft or (not radio.band and _same_links(before.draft, draft))
        if unchanged:
            return before._replace(draft=draft)
    with session.stage("interference"):
        links = draft.links(radio)
        band = sorted(radio.band, key=lambda channel: channel.frequency_mhz)
        band_edges = {*band[:1], *band[-1:]}
        overloads = _overloads_on_all(links, band_edges, physics)
        density = float(overloads.mean())
        if draft.shared:
            return Colored(draft, density, _channels_for_throughput(draft, physics))
        clique = largest_clique(conflict_matrix(overloads))
        if len(band) > 2:  # Power steps, noise or a plugin can make an inner channel the best.
            in_clique = links[np.isin(links.cell, clique)]
            clique = largest_clique(conflict_matrix(_overloads_on_all(in_clique, band, physics)))
        return Colored(draft, density, len(clique))


def _channels_for_throughput(draft: Draft, physics: Physics) -> int:
    """Return the fewest shared channels on which the gateways could receive a draft's traffic.

    On each channel, a gateway receives over only one link at a time.
    """
    gateways = np.count_nonzero(draft.network.is_gateway)
    per_channel_mbps = fastest_mbps(draft, physics.radio) * physics.radio.airtime
    by_radio_mbps = draft.throughput_mbps - cable_intake_mbps(draft.network)
    fewest = np.ceil(by_radio_mbps / gateways / per_channel_mbps - SAME_THROUGHPUT)
    return max(1, int(fewest))


def _overloads_on_all(links: LinkSet, channels: Collection[Channel], physics: Physics) -> BoolArray:
    """Return, with shape (cells, cells), whether each load is at least 1 on all these channels."""
    cell = links.cell
    over = np.ones((cell.max() + 1,) * 2, dtype=np.bool_)
    for tuned in [on_channel(links, physics.radio, each) for each in channels] or [links]:
        over &= cell_loads(physics.load(tuned), cell) >= 1
    return over


def _same_links(one: Draft, other: Draft) -> bool:
    """Say whether `other` has the links and rates of `one`, and no powers or settings."""
    return (
        one.network == other.network
        and np.array_equal(interface_rows(ways_of(one)), interface_rows(ways_of(other)))
        and np.array_equal(one.rate_mbps, other.rate_mbps)
        and other.tx_power_mw is None
        and not other.settings
    )
