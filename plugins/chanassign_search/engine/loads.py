"""The loads between the links of a pool, at any of their rates and bearings.

The table comes from the interference plugin, at the rates and bearings in force when it is made,
so it is exact there for any model. A change of rate or bearing scales it as it would scale SIR.
That is exact for `sir` and `protocol`, and a guess for other models, which the search checks.
"""

from typing import NamedTuple, TypeAlias

import attrs
import numpy as np
from numpy.typing import NDArray

from chanassign import LinkSet, Network, Paths, Physics
from chanassign.toolkit import FloatArray, IntArray, kernel
from chanassign_search.engine.scope import Scope

Singles: TypeAlias = NDArray[np.float32]

_BEARINGS = 16  # Offered to an array at a time.
_MOST_TURNED_GAINS = 40_000_000  # Beyond this many table entries, only some arrays may turn.
_BLOCK = 1500  # Links whose double-precision rows are held at a time.
_LEAST_GAIN = 1e-10  # Keeps products of gains within single precision.


class Loads(NamedTuple):
    """The tables. A *beam* is one end of one link, at one of the bearings offered to its site."""

    sites: IntArray  # By link and end.
    base: Singles  # By victim and source.
    emission: FloatArray  # By level.
    sensitivity: FloatArray  # By level.
    turning: bool  # If false, the beam tables are empty.
    offered: IntArray  # By site: how many bearings.
    first_beam: IntArray  # By link and end.
    reach: Singles  # By beam and site: the gain, times the square root of the path gain.
    aim: FloatArray  # By beam: 1 ÷ its gain toward its partner.
    turn: IntArray  # By site: the bearing in force. The fields from here on change.
    beam: IntArray  # By link and end.
    power: FloatArray  # By link.
    sense: FloatArray  # By link.


def new_loads(
    scope: Scope, network: Network, pairs: IntArray, level: IntArray, rng: np.random.Generator
) -> tuple[Loads, FloatArray]:
    """Return the tables, and shape (sites, bearings): the bearing that each `turn` stands for."""
    physics, radio = scope.physics, scope.physics.radio
    links = LinkSet.between(
        network, pairs, rate_mbps=scope.rate_mbps[level], frequency_mhz=radio.frequency_mhz
    )
    bearing_deg, offered = _offer_bearings(scope, network, links, rng)
    beams = offered[pairs] * (offered.max() > 1)
    loads = Loads(
        sites=np.array(pairs, order="C"),
        base=worst_loads(physics, links),
        emission=radio.threshold_mw(scope.rate_mbps) / radio.threshold_mw(scope.rate_mbps[-1:]),
        sensitivity=radio.budget_mw(scope.rate_mbps[-1:]) / radio.budget_mw(scope.rate_mbps),
        turning=bool(beams.any()),
        offered=offered,
        first_beam=(beams.cumsum() - beams.ravel()).reshape(-1, 2),
        reach=np.empty((beams.sum(), len(network.nodes)), dtype=np.float32),
        aim=np.empty(beams.sum()),
        turn=np.zeros(len(network.nodes), dtype=np.int64),
        beam=np.zeros((len(pairs), 2), dtype=np.int64),
        power=np.ones(len(pairs)),
        sense=np.ones(len(pairs)),
    )
    if loads.turning:
        _fill_beams(loads, physics, network, links, bearing_deg)
    _divide_out_present_state(loads, level)
    return loads, bearing_deg


@kernel(inline=True)
def tune(loads: Loads, link: int, level: int) -> None:
    """Set a link to a level, and to the bearings in force at its ends."""
    loads.power[link], loads.sense[link] = loads.emission[level], loads.sensitivity[level]
    if loads.turning:
        for end in range(2):
            beam = loads.first_beam[link, end] + loads.turn[loads.sites[link, end]]
            loads.beam[link, end] = beam
            loads.power[link] *= loads.aim[beam]


@kernel(inline=True)
def mutual(loads: Loads, link: int, other: int) -> tuple[float, float]:
    """Return the load on `link` from `other`, and the load on `other` from `link`.

    Loads above 1 are squeezed below 2. That changes no verdict, and keeps every sum finite.
    """
    coupling = _coupling(loads, link, other)
    taken = loads.base[link, other] * coupling * loads.sense[link] * loads.power[other]
    given = loads.base[other, link] * coupling * loads.sense[other] * loads.power[link]
    return min(taken, 2.0 - 1.0 / max(taken, 1.0)), min(given, 2.0 - 1.0 / max(given, 1.0))


@kernel(inline=True)
def _coupling(loads: Loads, link: int, other: int) -> float:
    if not loads.turning:
        return 1.0
    strongest = np.float32(0.0)
    for end in range(2):
        for far in range(2):
            there = loads.reach[loads.beam[link, end], loads.sites[other, far]]
            back = loads.reach[loads.beam[other, far], loads.sites[link, end]]
            strongest = max(strongest, there * back)
    return max(float(strongest), 1e-36)


@kernel()
def _divide_out_present_state(loads: Loads, level: IntArray) -> None:
    for link in range(len(level)):
        tune(loads, link, level[link])
    if loads.turning or len(loads.emission) > 1:
        for victim in range(len(level)):
            for source in range(len(level)):
                scale = _coupling(loads, victim, source) * loads.sense[victim] * loads.power[source]
                loads.base[victim, source] /= scale


def worst_loads(physics: Physics, links: LinkSet) -> Singles:
    """Return the load matrix. In a real band, take the worse of its two ends."""
    band_mhz = [each.frequency_mhz for each in physics.radio.band] or [physics.radio.frequency_mhz]
    table = np.zeros((len(links), len(links)), dtype=np.float32)
    for frequency_mhz in {min(band_mhz), max(band_mhz)}:
        tuned = attrs.evolve(links, frequency_mhz=np.full(len(links), frequency_mhz))
        for top in range(0, len(links), _BLOCK):
            rows = table[top : top + _BLOCK]
            victims = tuned if len(links) <= _BLOCK else tuned[top : top + _BLOCK]
            with np.errstate(over="ignore", invalid="ignore"):
                np.fmax(rows, physics.load(victims, tuned), out=rows, casting="same_kind")
    return table


def _offer_bearings(
    scope: Scope, network: Network, links: LinkSet, rng: np.random.Generator
) -> tuple[FloatArray, IntArray]:
    """Offer each free array its present bearing, a few near it, and others at random."""
    size = len(network.nodes)
    present_deg = np.array([node.axis_bearing_deg + node.axis_north_deg for node in network.nodes])
    bearing_deg = 5.0 * rng.integers(0, 72, (size, _BEARINGS))
    bearing_deg[:, 1:5] = (present_deg[:, None] + [-10, -5, 5, 10]) % 360
    bearing_deg[:, 0] = present_deg
    offered = np.ones(size, dtype=np.int64)
    if scope.rotate and _bearing_matters(scope.physics, network, links[:50]):
        free = np.array(["axis_bearing_deg" not in node.given for node in network.nodes])
        share = _MOST_TURNED_GAINS / (2 * len(links) * _BEARINGS * size)
        offered[free & (rng.random(size) < share)] = _BEARINGS
    return np.asarray(bearing_deg, dtype=np.float64), offered


def _bearing_matters(physics: Physics, network: Network, links: LinkSet) -> bool:
    turned = attrs.evolve(links, axis_bearing_deg=links.axis_bearing_deg + 37.0)
    toward_m = network.positions_m[:200] + 0.37  # Off every site, and off the edge of any lobe.
    before, after = (physics.gains_toward(each, toward_m) for each in (links, turned))
    return not np.allclose(before, after, rtol=1e-6, atol=1e-9)


def _fill_beams(
    loads: Loads, physics: Physics, network: Network, links: LinkSet, bearing_deg: FloatArray
) -> None:
    from scipy.spatial.distance import cdist

    height_m = np.array([node.height_m for node in network.nodes])
    for top in range(0, len(links), _BLOCK):
        block = np.arange(top, min(top + _BLOCK, len(links)))
        paths = Paths(
            distance_m=cdist(links.position_m[block].reshape(-1, 2), network.positions_m).clip(
                0.01
            ),
            tx_height_m=links.height_m[block].reshape(-1, 1),
            rx_height_m=height_m,
            frequency_mhz=physics.radio.frequency_mhz,
        )
        root = np.sqrt(physics.path_gain(paths)).reshape(len(block), 2, -1)
        for turn in range(_BEARINGS):
            wanted = loads.offered[links.nodes[block]] > turn
            rows = wanted.any(axis=1)
            some, wanted = links[block[rows]], wanted[rows]
            if len(some):
                some = attrs.evolve(some, axis_bearing_deg=bearing_deg[some.nodes, turn])
                beams = loads.first_beam[block[rows]][wanted] + turn
                gains = physics.gains_toward(some, network.positions_m).clip(_LEAST_GAIN)
                loads.reach[beams] = (gains * root[rows])[wanted]
                loads.aim[beams] = 1 / physics.partner_gain(some).clip(_LEAST_GAIN)[wanted]
