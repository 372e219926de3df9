"""The link budget: how an antenna, a propagation and an interference model fit together."""

from collections.abc import Callable, Iterator

import attrs
import numpy as np

from chanassign.model.arrays import BoolArray, FloatArray, IntArray, floats, from_db, ints
from chanassign.model.links import LinkSet, bearing_deg, distance_m
from chanassign.model.radio import Radio

_LIGHT_M_PER_US = 299.792458
_TILE_LINKS = 1500  # Links on each side of one call to an interference model: bounds memory.
_CHUNK_ENTRIES = 32_768  # Entries in one array operation: keeps temporaries in the CPU's cache.


@attrs.frozen(kw_only=True, eq=False)
class Beams:
    """What an antenna is asked: the gain of each beam in each direction.

    Angles run clockwise from the array's axis, and are not reduced to any range.

    Attributes:
        beam_deg: Shape (beams, 1), where each beam points.
        direction_deg: Shape (beams, directions), where its gain is wanted.
        elements: Shape (beams, 1), the size of the array that forms it.
        frequency_mhz: Shape (beams, 1).
    """

    beam_deg: FloatArray = attrs.field(converter=floats)
    direction_deg: FloatArray = attrs.field(converter=floats)
    elements: IntArray = attrs.field(converter=ints)
    frequency_mhz: FloatArray = attrs.field(converter=floats)

    @property
    def offset_deg(self) -> FloatArray:
        """Shape (beams, directions): clockwise from the beam, from −180 to 180."""
        offset = self.direction_deg - self.beam_deg
        return offset - 360.0 * np.round(offset / 360.0)


@attrs.frozen(kw_only=True, eq=False)
class Paths:
    """What a propagation model is asked. The heights broadcast to the shape of `distance_m`."""

    distance_m: FloatArray = attrs.field(converter=floats)
    tx_height_m: FloatArray = attrs.field(converter=floats)
    rx_height_m: FloatArray = attrs.field(converter=floats)
    frequency_mhz: float

    @property
    def wavelength_m(self) -> float:
        """The wavelength in free space."""
        return _LIGHT_M_PER_US / self.frequency_mhz


@attrs.frozen(kw_only=True, eq=False)
class LinkPairs:
    """What an interference model is asked: the load that each source puts on each victim."""

    victims: LinkSet
    sources: LinkSet
    physics: "Physics"


@attrs.frozen(kw_only=True, eq=False)
class Physics:
    """Powers and loads under one choice of antenna, propagation and interference model.

    Attributes:
        gain: The antenna's method.
        path_gain: The propagation model's method.
        sigma_db: The standard deviation of shadowing.
        margin_db: How far above the receiver's threshold the wanted signal is planned.
    """

    radio: Radio
    gain: Callable[[Beams], FloatArray]
    path_gain: Callable[[Paths], FloatArray]
    _load: Callable[[LinkPairs], FloatArray]
    sigma_db: float
    margin_db: float

    def partner_gain(self, links: LinkSet) -> FloatArray:
        """Shape (links, 2): the gain of each end toward its partner."""
        toward_deg = links.beam_bearing_deg.reshape(-1, 1)
        return self._gain(links, toward_deg).reshape(-1, 2)

    def tx_power_mw(self, links: LinkSet) -> FloatArray:
        """Shape (links,): threshold × margin ÷ (both gains × path gain), the same at both ends."""
        path_gain = np.empty(len(links))
        for frequency_mhz, chosen in _by_frequency(links):
            height_m = links.height_m[chosen]
            both_ways = Paths(
                distance_m=np.repeat(links.length_m[chosen, None], 2, axis=1),
                tx_height_m=height_m,
                rx_height_m=height_m[:, ::-1],
                frequency_mhz=frequency_mhz,
            )
            path_gain[chosen] = self.path_gain(both_ways).min(axis=1)
        wanted_mw = self.radio.threshold_mw(links.rate_mbps) * from_db(self.margin_db)
        with np.errstate(divide="ignore", over="ignore"):
            return np.asarray(wanted_mw / (self.partner_gain(links).prod(axis=1) * path_gain))

    def eirp_mw(self, links: LinkSet) -> FloatArray:
        """Shape (links,): the power radiated along the link by the end with more gain."""
        return np.asarray(self.tx_power_mw(links) * self.partner_gain(links).max(axis=1))

    def gains_toward(self, links: LinkSet, position_m: FloatArray) -> FloatArray:
        """Shape (links, 2, positions): the gain of each end's beam toward each position."""
        gains = np.empty((len(links), 2, len(position_m)))
        for rows in _chunks(len(links), 2 * len(position_m)):
            some = links[rows]
            _, first, place = np.unique(some.nodes.ravel(), return_index=True, return_inverse=True)
            toward_deg = bearing_deg(some.position_m.reshape(-1, 1, 2)[first], position_m)
            gains[rows] = self._gain(some, toward_deg[place]).reshape(len(some), 2, -1)
        return gains

    def received_mw(self, victims: LinkSet, sources: LinkSet) -> FloatArray:
        """Shape (victims, sources): the strongest of the four transmitter–receiver pairs.

        Links that share a node give infinity.
        """
        if len(np.unique(sources.frequency_mhz)) > 1:
            received = np.empty((len(victims), len(sources)))
            for _, chosen in _by_frequency(sources):
                received[:, chosen] = self.received_mw(victims, sources[chosen])
            return received
        return _tiled(self._received_tile, victims, sources)

    def load(self, victims: LinkSet, sources: LinkSet | None = None) -> FloatArray:
        """Shape (victims, sources): the share of each victim's budget that each source uses.

        Links that share a node give infinity, so the diagonal of a whole matrix is infinite.
        """
        return _tiled(self._load_tile, victims, victims if sources is None else sources)

    def _gain(self, links: LinkSet, toward_deg: FloatArray) -> FloatArray:
        axis_deg = links.axis_bearing_deg.reshape(-1, 1)
        beams = Beams(
            beam_deg=links.beam_bearing_deg.reshape(-1, 1) - axis_deg,
            direction_deg=toward_deg - axis_deg,
            elements=links.elements.reshape(-1, 1),
            frequency_mhz=np.repeat(links.frequency_mhz, 2).reshape(-1, 1),
        )
        return self.gain(beams)

    def _load_tile(self, victims: LinkSet, sources: LinkSet) -> FloatArray:
        load = self._load(LinkPairs(victims=victims, sources=sources, physics=self))
        return np.where(_share_a_node(victims, sources), np.inf, load)

    def _received_tile(self, victims: LinkSet, sources: LinkSet) -> FloatArray:
        """Compute each beam's gain once per node, then combine the gains pair by pair."""
        rx_node, rx_position_m, rx_height_m = _distinct_nodes(victims)
        tx_node, tx_position_m, tx_height_m = _distinct_nodes(sources)
        rx_gain = self.gains_toward(victims, tx_position_m)
        tx_gain = rx_gain if sources is victims else self.gains_toward(sources, rx_position_m)

        path_gain = np.empty((len(rx_position_m), len(tx_position_m)))
        for rows in _chunks(*path_gain.shape):
            apart_m = distance_m(rx_position_m[rows, None], tx_position_m)
            paths = Paths(
                distance_m=np.where(apart_m > 0, apart_m, 1.0),  # One node: overwritten below.
                tx_height_m=tx_height_m,
                rx_height_m=rx_height_m[rows, None],
                frequency_mhz=float(sources.frequency_mhz[0]),
            )
            path_gain[rows] = self.path_gain(paths)

        received = np.zeros((len(victims), len(sources)))
        for tx_end in (0, 1):
            sent = np.ascontiguousarray(tx_gain[:, tx_end].T)
            for rows in _chunks(*received.shape):
                for rx_end in (0, 1):
                    at = rx_node[rows, rx_end]
                    heard = (rx_gain[rows, rx_end] * path_gain[at]).take(tx_node[:, tx_end], axis=1)
                    heard *= sent[at]
                    np.maximum(received[rows], heard, out=received[rows])
        with np.errstate(over="ignore"):  # A link with no signal needs infinite power.
            received *= np.minimum(self.tx_power_mw(sources), np.finfo(np.float64).max)
        received[_share_a_node(victims, sources)] = np.inf
        return received


def _tiled(
    compute: Callable[[LinkSet, LinkSet], FloatArray], victims: LinkSet, sources: LinkSet
) -> FloatArray:
    if 0 < len(victims) <= _TILE_LINKS and 0 < len(sources) <= _TILE_LINKS:
        return compute(victims, sources)
    result = np.empty((len(victims), len(sources)))
    for top in range(0, len(victims), _TILE_LINKS):
        rows = slice(top, top + _TILE_LINKS)
        some = victims[rows]
        for left in range(0, len(sources), _TILE_LINKS):
            columns = slice(left, left + _TILE_LINKS)
            on_diagonal = sources is victims and rows == columns
            result[rows, columns] = compute(some, some if on_diagonal else sources[columns])
    return result


def _chunks(rows: int, width: int) -> Iterator[slice]:
    step = max(1, _CHUNK_ENTRIES // max(1, width))
    return (slice(top, top + step) for top in range(0, rows, step))


def _by_frequency(links: LinkSet) -> Iterator[tuple[float, BoolArray]]:
    for frequency_mhz in np.unique(links.frequency_mhz):
        yield float(frequency_mhz), links.frequency_mhz == frequency_mhz


def _distinct_nodes(links: LinkSet) -> tuple[IntArray, FloatArray, FloatArray]:
    """Return each end's place among the distinct nodes, and those nodes' positions and heights."""
    _, first, place = np.unique(links.nodes.ravel(), return_index=True, return_inverse=True)
    position_m = links.position_m.reshape(-1, 2)[first]
    return place.reshape(-1, 2), position_m, links.height_m.ravel()[first]


def _share_a_node(victims: LinkSet, sources: LinkSet) -> BoolArray:
    shared = np.zeros((len(victims), len(sources)), dtype=np.bool_)
    for victim_end in victims.nodes.T.astype(np.int32):
        for source_end in sources.nodes.T.astype(np.int32):
            shared |= victim_end[:, None] == source_end
    return shared
