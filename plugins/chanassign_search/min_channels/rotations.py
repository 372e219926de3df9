"""The bearings that a search may try for each array, and the array's gains at each of them.

A *rotation* is the index of one of a site's bearings. Rotation 0 is the bearing that the array had
when the round began.
"""

import attrs
import numpy as np

from chanassign import LinkSet, Network, Physics
from chanassign.toolkit import BoolArray, FloatArray, IntArray
from chanassign_search.constraints.search_space import SearchSpace
from chanassign_search.min_channels.loads import RotatedBeams

MIN_GAIN = 1e-10
"""The floor on tabulated gains, which keeps their products within single precision."""

_ROTATIONS = 16  # The number of bearings that an array may choose from in one round.
_STEP_DEG = 5.0
_NEARBY_OFFSETS_DEG = _STEP_DEG * np.array([-2, -1, 1, 2])
_MAX_TABLE_ENTRIES = 40_000_000  # If the gains would need more, only a sample of arrays may rotate.
_BLOCK_LINKS = 1500  # The number of links whose gains are held in double precision at a time.
_PROBE_DIRECTIONS_DEG = np.arange(0.37, 360, 15)  # The offset avoids the edges of lobes.
_PROBE_ROTATION_DEG = 37.0


def with_bearings(network: Network, bearing_deg: FloatArray, is_rotated: BoolArray) -> Network:
    """Return the network with the marked sites' arrays at these bearings from the y axis."""
    if not is_rotated.any():
        return network
    nodes = [
        node.turned(new_deg - node.axis_north_deg) if rotate else node
        for node, new_deg, rotate in zip(
            network.nodes, bearing_deg.tolist(), is_rotated, strict=True
        )
    ]
    return attrs.evolve(network, nodes=nodes)


def draw_bearings(
    space: SearchSpace, network: Network, links: LinkSet, rng: np.random.Generator
) -> tuple[FloatArray, IntArray]:
    """Choose each array's bearings: its present one, a few near that, and others at random.

    Returns:
        The bearing of each rotation, in shape (sites, rotations), and the number of rotations that
        each site may use, which is 1 if it may not rotate.
    """
    site_count = len(network.nodes)
    present_deg = network.column("axis_bearing_deg") + network.column("axis_north_deg")
    bearing_deg = _STEP_DEG * rng.integers(0, round(360 / _STEP_DEG), (site_count, _ROTATIONS))
    nearby_deg = (present_deg[:, None] + _NEARBY_OFFSETS_DEG) % 360
    bearing_deg[:, 0] = present_deg
    bearing_deg[:, 1 : 1 + len(_NEARBY_OFFSETS_DEG)] = nearby_deg

    rotation_count = np.ones(site_count, dtype=np.int64)
    if space.rotate:
        may_rotate = np.array(["axis_bearing_deg" not in node.given for node in network.nodes])
        may_rotate &= bearing_matters(space.physics, links, site_count)
        # The loads of a cell are tabulated only at the present bearings.
        may_rotate[links.nodes[links.end_on_sector.any(axis=1)]] = False
        affordable_share = _MAX_TABLE_ENTRIES / (2 * len(links) * _ROTATIONS * site_count)
        rotation_count[may_rotate & (rng.random(site_count) < affordable_share)] = _ROTATIONS
    return np.asarray(bearing_deg, dtype=np.float64), rotation_count


def bearing_matters(physics: Physics, links: LinkSet, site_count: int) -> BoolArray:
    """Return, in shape (sites,), whether rotating a site's antenna changes any of its gains."""
    rotated = attrs.evolve(links, axis_bearing_deg=links.axis_bearing_deg + _PROBE_ROTATION_DEG)
    before = physics.gain(physics.beams(links, _PROBE_DIRECTIONS_DEG))
    after = physics.gain(physics.beams(rotated, _PROBE_DIRECTIONS_DEG))
    differs = ~np.isclose(before, after, rtol=1e-6, atol=1e-9).all(axis=1)
    return np.bincount(links.nodes.ravel(), differs, site_count) > 0


def new_rotated_beams(
    physics: Physics,
    links: LinkSet,
    bearing_deg: FloatArray,
    rotation_count: IntArray,
    partner_gain: FloatArray,
) -> RotatedBeams:
    """Return the gains of every link end toward every site, at each of its rotations.

    This function also writes each end's gain toward its partner into `partner_gain`, which has
    shape (links, 2, rotations).
    """
    network = physics.network
    altitude_m = network.column("ground_m") + network.column("height_m")
    beam_count = rotation_count[links.nodes]
    first_beam = (beam_count.cumsum() - beam_count.ravel()).reshape(-1, 2)
    reach = np.empty((beam_count.sum(), len(network.nodes)), dtype=np.float32)
    networks = [network] + [
        with_bearings(network, bearing_deg[:, rotation], rotation_count > 1)
        for rotation in range(1, _ROTATIONS)
    ]
    for start in range(0, len(links), _BLOCK_LINKS):
        block = np.arange(start, min(start + _BLOCK_LINKS, len(links)))
        sites, site_row = np.unique(links.nodes[block].ravel(), return_inverse=True)
        site_row = site_row.reshape(-1, 2)
        root_path_gain = np.sqrt(physics.path_gains(sites, physics.radio.frequency_mhz))
        for rotation, rotated_network in enumerate(networks):
            has_rotation = beam_count[block] > rotation
            rows = has_rotation.any(axis=1)
            if not rows.any():
                continue
            chosen, ends = block[rows], has_rotation[rows]
            rotated = links[chosen]
            new_axis_deg = bearing_deg[rotated.nodes, rotation]
            axis_deg = np.where(ends, new_axis_deg, rotated.axis_bearing_deg)
            rotated = attrs.evolve(rotated, axis_bearing_deg=axis_deg, network=rotated_network)

            gains = physics.gains_toward(rotated, network.positions_m, altitude_m).clip(MIN_GAIN)
            beams = first_beam[chosen][ends] + rotation
            reach[beams] = gains[ends] * root_path_gain[site_row[rows][ends]]
            partner_gain[chosen, :, rotation] = physics.partner_gain(rotated)
    return RotatedBeams(first=first_beam, reach=reach, current=first_beam.copy())
