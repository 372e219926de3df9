"""Settle what stands at the sites: their gateway, their ground, their radios and cables."""

import attrs
import numpy as np

from chanassign.base.arrays import IntArray
from chanassign.base.errors import counted, listed
from chanassign.model.flow.fair_rate import clusters
from chanassign.model.network.cables import USUAL_CABLE_MBPS, Cable
from chanassign.model.network.channel_numbers import band_of
from chanassign.model.network.network import Network, Skipped
from chanassign.model.network.node import MOST_RADIOS, Node
from chanassign.model.network.radio import Radio
from chanassign.model.physics.physics import Physics

_SAME_BAND = 0.2  # Frequencies that differ by less than this share, outside the bands of 802.11.


def with_gateway(network: Network) -> Network:
    """Make the most central site the gateway if there is none.

    Where links exist, it is chosen from the largest group of sites that they join.
    """
    if network.is_gateway.any():
        return network
    eligible = np.arange(len(network.nodes))
    if network.links:
        cluster = clusters(network, network.pairs(network.links))
        eligible = np.flatnonzero(cluster == np.bincount(cluster).argmax())
    position_m = network.positions_m[eligible]
    off_center_m = np.linalg.norm(position_m - position_m.mean(axis=0), axis=1)
    if np.count_nonzero(network.demand_weights) == 1:  # The one source must stay one.
        off_center_m[network.demand_weights[eligible] > 0] = np.inf
    central = network.ids[eligible[off_center_m.round(3).argmin()]]
    notice = (
        f"The most central site, {central}, is the gateway, since none is marked as one. "
        "Name another with --gateway."
    )
    return attrs.evolve(network.equipped(gateways=[central]), notices=(*network.notices, notice))


def with_ground_elevation(physics: Physics) -> Physics:
    """Give each site with no `ground_m` of its own that of the propagation model's terrain."""
    if physics.terrain_m is None:
        return physics
    network = physics.network
    ground_m = physics.terrain_m(network, network.positions_m)[0].round(2).tolist()
    nodes = [
        node
        if "ground_m" in node.given or np.isnan(height_m)
        else attrs.evolve(node, ground_m=height_m, given=set(node.given))
        for node, height_m in zip(network.nodes, ground_m, strict=True)
    ]
    return attrs.evolve(physics, network=attrs.evolve(network, nodes=nodes))


def link_limits(physics: Physics) -> list[IntArray]:
    """Return the most links that each site can have where links take turns: two tries' worth.

    In the first each link still has its own radios. In the second, only dishes set a limit.
    """
    radios, many = physics.network.radios, physics.serves_many
    dishes = radios.clip(max=physics.radio.usable_channels or MOST_RADIOS)
    return [np.where(many, radios, dishes), np.where(many, MOST_RADIOS, dishes)][: 1 + many.any()]


def limited_to(network: Network, links: IntArray | None) -> Network:
    """Return the network as a routing should see it: with a radio for each link that it may use."""
    if links is None or np.array_equal(links, network.radios):
        return network
    counts = zip(network.nodes, links.tolist(), strict=True)
    return attrs.evolve(
        network, nodes=[attrs.evolve(n, radios=k, given=set(n.given)) for n, k in counts]
    )


def with_radios(network: Network, radios: IntArray | None) -> Network:
    """Give each site whose radios were not given this many, and at least one. Elements follow."""

    def equipped(node: Node, count: int) -> Node:
        if "radios" in node.given:
            return node
        change = max(count, 1) - node.radios
        elements = node.elements + (0 if "elements" in node.given else change)
        return attrs.evolve(
            node, radios=node.radios + change, elements=max(elements, 1), given=set(node.given)
        )

    if radios is None:
        return network
    return attrs.evolve(network, nodes=map(equipped, network.nodes, radios.tolist()))


def without_other_bands(network: Network, radio: Radio) -> Network:
    """Make cables of the built links that are on another band, or else leave those out."""
    others = [each for each in network.links if each.band_mhz and not _is_on(each.band_mhz, radio)]
    own = {frozenset((e.source, e.target)): e for e in network.links[::-1] if e not in others}
    if len(own) == len(network.links) or not any(each.band_mhz for each in network.links):
        return network
    cables, skipped = {frozenset((c.source, c.target)): c for c in network.cables}, []
    for link in others:
        band = f"{(link.band_mhz or 0) / 1000:g} GHz"
        if mbps := link.capacity_mbps:
            cable = Cable(source=link.source, target=link.target, capacity_mbps=mbps, medium=band)
            cables.setdefault(frozenset((link.source, link.target)), cable)
        else:
            name = f"link {link.source} – {link.target}"
            skipped.append(Skipped(item=name, where=band, reason="on another band"))
    bands = listed(sorted({f"{(each.band_mhz or 0) / 1000:g} GHz" for each in others}))
    notice = f"No channel goes to {counted(len(others), 'built link')} on another band ({bands})."
    if skipped and not cables:
        notice += " To let those carry traffic, give --cables."
    if usual := sum(each.capacity_mbps == USUAL_CABLE_MBPS for each in others):
        notice += f" {usual} of them count as cables of {USUAL_CABLE_MBPS:,g} Mbit/s."
    return attrs.evolve(
        network,
        links=[*own.values()][::-1],
        cables=cables.values(),
        skipped=(*network.skipped, *skipped),
        notices=(*network.notices, *[notice] * bool(others)),
    )


def _is_on(marked_mhz: float, radio: Radio) -> bool:
    """Abstract channels stand for any of the bands of 802.11."""
    own_mhz = radio.band[0].frequency_mhz if radio.band else radio.frequency_mhz
    marked, own = band_of(marked_mhz), band_of(own_mhz)
    if marked and own:
        return marked == own or not radio.band
    return abs(marked_mhz / own_mhz - 1) < _SAME_BAND
