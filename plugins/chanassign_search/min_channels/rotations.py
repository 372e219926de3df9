"""The bearings that a search may try for each array, and its gains at each."""

import attrs
import numpy as np

from chanassign import LinkSet, Network, Physics
from chanassign.toolkit import BoolArray, FloatArray, IntArray
from chanassign_search.constraints.search_space import SearchSpace
from chanassign_search.min_channels.loads import Singles

LEAST_GAIN = 1e-10  # Keeps products of gains within single precision.

_TURNS = 16  # Offered to an array at a time.
_MOST_TURNED_GAINS = 40_000_000  # Beyond this many table entries, only some arrays may turn.
_BLOCK = 1500  # Links whose double-precision rows are held at a time.
_PROBES_DEG = np.arange(0.37, 360, 15)  # Off the edge of any lobe.


def turned(network: Network, bearing_deg: FloatArray, which: BoolArray) -> Network:
    """Return the network with some arrays at these bearings from the y axis."""
    sites = zip(network.nodes, bearing_deg.tolist(), which, strict=True)
    nodes = [node.turned(new - node.axis_north_deg) if turn else node for node, new, turn in sites]
    return attrs.evolve(network, nodes=nodes) if which.any() else network


def offer_turns(
    space: SearchSpace, network: Network, links: LinkSet, rng: np.random.Generator
) -> tuple[FloatArray, IntArray]:
    """Offer each free array its present bearing, a few near it, and others at random."""
    size = len(network.nodes)
    present_deg = network.column("axis_bearing_deg") + network.column("axis_north_deg")
    bearing_deg = 5.0 * rng.integers(0, 72, (size, _TURNS))
    bearing_deg[:, 1:5] = (present_deg[:, None] + [-10, -5, 5, 10]) % 360
    bearing_deg[:, 0] = present_deg
    offered = np.ones(size, dtype=np.int64)
    if space.rotate:
        free = np.array(["axis_bearing_deg" not in node.given for node in network.nodes])
        free &= bearing_matters(space.physics, links, size)
        free[links.nodes[links.end_on_sector.any(axis=1)]] = False  # A cell's loads are fixed.
        share = _MOST_TURNED_GAINS / (2 * len(links) * _TURNS * size)
        offered[free & (rng.random(size) < share)] = _TURNS
    return np.asarray(bearing_deg, dtype=np.float64), offered


def bearing_matters(physics: Physics, links: LinkSet, size: int) -> BoolArray:
    """Mark the sites whose antenna has other gains once its axis is turned."""
    other = attrs.evolve(links, axis_bearing_deg=links.axis_bearing_deg + 37.0)
    before, after = (physics.gain(physics.beams(each, _PROBES_DEG)) for each in (links, other))
    differs = ~np.isclose(before, after, rtol=1e-6, atol=1e-9).all(axis=1)
    return np.bincount(links.nodes.ravel(), differs, size) > 0


def fill_beams(
    reach: Singles,
    partner_gain: FloatArray,
    first_beam: IntArray,
    physics: Physics,
    links: LinkSet,
    bearing_deg: FloatArray,
    offered: IntArray,
) -> None:
    """Fill `reach`, and `partner_gain`, which has shape (links, 2, turns)."""
    network = physics.network
    altitude_m = network.column("ground_m") + network.column("height_m")
    networks = [network]
    networks += [turned(network, bearing_deg[:, turn], offered > 1) for turn in range(1, _TURNS)]
    for top in range(0, len(links), _BLOCK):
        block = np.arange(top, min(top + _BLOCK, len(links)))
        sites, place = np.unique(links.nodes[block].ravel(), return_inverse=True)
        root = np.sqrt(physics.path_gains(sites, physics.radio.frequency_mhz))
        for turn, mounted in enumerate(networks):
            wanted = offered[links.nodes[block]] > turn
            if not (rows := wanted.any(axis=1)).any():
                continue
            some, wanted = links[block[rows]], wanted[rows]
            axis_deg = np.where(wanted, bearing_deg[some.nodes, turn], some.axis_bearing_deg)
            some = attrs.evolve(some, axis_bearing_deg=axis_deg, network=mounted)
            gains = physics.gains_toward(some, network.positions_m, altitude_m).clip(LEAST_GAIN)
            from_site = place.reshape(-1, 2)[rows][wanted]
            reach[first_beam[block[rows]][wanted] + turn] = gains[wanted] * root[from_site]
            partner_gain[block[rows], :, turn] = physics.partner_gain(some)
