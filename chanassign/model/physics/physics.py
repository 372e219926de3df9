"""How an antenna, a propagation and an interference model fit together."""

from collections.abc import Callable, Iterator
from functools import cache, cached_property, partial

import attrs
import numpy as np
from numpy.typing import ArrayLike

from chanassign.base.arrays import BoolArray, FloatArray, IntArray, bools, floats, from_db, ints
from chanassign.model.links.link_set import LinkSet
from chanassign.model.network.geo import bearing_deg, distance_m
from chanassign.model.network.network import STAND_IN, Network
from chanassign.model.network.radio import Radio
from chanassign.model.physics.beams import Beams, beams_of, from_axis_deg, partner_elevation_deg
from chanassign.model.physics.link_budget import LinkBudget, budget_of
from chanassign.model.physics.paths import Masts, Paths, all_paths, masts_of, paths_between
from chanassign.model.physics.peaks import searched_peak_gain

_TILE_LINKS = 1500  # Links on each side of one call to an interference model: bounds memory.
_CHUNK_ENTRIES = 32_768  # Entries in one array operation: keeps temporaries in the CPU's cache.


@attrs.frozen(kw_only=True, eq=False)
class LinkPairs:
    """What an interference model is asked: the load that each source puts on each victim.

    The answer has the shape (victims, sources). A link may be among both.
    """

    victims: LinkSet
    sources: LinkSet
    physics: "Physics"


@attrs.frozen(kw_only=True, eq=False)
class Physics:
    """Powers and loads under one choice of antenna, propagation and interference model.

    Attributes:
        gain: The antenna's method. It hands each beam to the antenna of its site.
        path_gain: The propagation model's method.
        sigma_db: The standard deviation of shadowing.
        margin_db: How far above the receiver's threshold the wanted signal is planned.
        network: The sites, for links that do not name their own.
        seed: The plan's, which antennas and propagation models are given.
        terrain_m: The propagation model's method of that name, or `None` if its ground is flat.
        least_clearance: The share of its first Fresnel zone that a link must have clear, if any.
        serves_many: Shape (nodes,): whether the site's antenna lets one radio serve many links.
    """

    radio: Radio
    gain: Callable[[Beams], FloatArray]
    path_gain: Callable[[Paths], FloatArray]
    _load: Callable[[LinkPairs], FloatArray]
    sigma_db: float
    margin_db: float
    network: Network = attrs.field(default=STAND_IN, repr=False)
    seed: int = 0
    terrain_m: Callable[[Network, FloatArray], tuple[FloatArray, FloatArray]] | None = None
    serves_many: BoolArray = attrs.field(repr=False, converter=bools)
    least_clearance: float | None = None
    _path_clearance: Callable[[Paths], FloatArray] | None = attrs.field(default=None, repr=False)
    _peak_gain: Callable[[Beams], FloatArray] | None = attrs.field(default=None, repr=False)

    @serves_many.default
    def _dishes(self) -> BoolArray:
        return np.zeros(len(self.network.nodes), dtype=np.bool_)

    def link_budget(self, links: LinkSet) -> LinkBudget:
        """Return the gains along each link, from which its powers and its budget follow."""
        gain = floats(self.partner_gain(links))
        peak = cache(lambda: np.maximum(gain, self._peaks(links)))
        return budget_of(links, self.radio, self.margin_db, gain, self.link_path_gain(links), peak)

    def tx_power_mw(self, links: LinkSet) -> FloatArray:
        """Shape (links,): the power at which both ends of each link transmit."""
        return self.link_budget(links).tx_power_mw.copy()

    def eirp_mw(self, links: LinkSet) -> FloatArray:
        """Shape (links,): the most that either end radiates in any direction."""
        return self.link_budget(links).eirp_mw

    def budget_mw(self, links: LinkSet) -> FloatArray:
        """Shape (links,): the interference that each link can bear, at the power that it has."""
        radio = self.radio
        exact = radio.min_tx_power_dbm is None and not radio.tx_power_step_db
        if exact and links.tx_power_mw is None:  # Every signal is the least.
            return radio.budget_mw(
                links.rate_mbps, None, 0 if links.noise_mw is None else links.noise_mw
            )
        return self.link_budget(links).budget_mw

    def partner_gain(self, links: LinkSet) -> FloatArray:
        """Shape (links, 2): the gain of each end toward its partner."""
        return self.gain(self.beams(links, np.zeros(1))).reshape(-1, 2)

    def link_path_gain(self, links: LinkSet) -> FloatArray:
        """Shape (links,): the path gain of each link, in its weaker direction."""
        return self._along(links, self.path_gain)

    def link_clearance(self, links: LinkSet) -> FloatArray:
        """Shape (links,): the clear share of each one's first Fresnel zone; NaN with no terrain."""
        if self._path_clearance is None:
            return np.full(len(links), np.nan)
        return self._along(links, self._path_clearance)

    def path_gains(self, rx_nodes: ArrayLike, frequency_mhz: float) -> FloatArray:
        """Shape (rx_nodes, nodes): the path gain to these sites from every site; 0 from itself."""
        masts = Masts.of(self.network)
        return self._path_gains(masts, masts.at(ints(rx_nodes)), frequency_mhz, self.network)

    def beams(self, links: LinkSet, offset_deg: FloatArray) -> Beams:
        """Return the question for these angles from each end's partner, at the partner's elevation.

        Its rows are the ends of the first link, then those of the second, and so on.
        """
        toward_deg = from_axis_deg(links, links.beam_bearing_deg) + offset_deg
        elevation_deg = partial(partner_elevation_deg, links)
        return beams_of(links, toward_deg, elevation_deg, links.network or self.network, self.seed)

    def gains_toward(
        self, links: LinkSet, position_m: FloatArray, altitude_m: FloatArray | None = None
    ) -> FloatArray:
        """Shape (links, 2, positions): the gain of each end's beam toward each position.

        `altitude_m` is the ground plus the mast at each. Without it, all lie on the horizon.
        """
        gains = np.empty((len(links), 2, len(position_m)))
        for rows in _chunks(len(links), 2 * len(position_m)):
            some = links if rows.stop >= len(links) and not rows.start else links[rows]
            toward = self._beams_toward(some, position_m, altitude_m)
            gains[rows] = self.gain(toward).reshape(len(some), 2, -1)
        return gains

    def received_mw(
        self, victims: LinkSet, sources: LinkSet, *, isolated: bool = False
    ) -> FloatArray:
        """Shape (victims, sources): the strongest of the four transmitter–receiver pairs.

        Links that share a node give infinity. With `isolated`, as for links on different channels,
        two radios at one site are `site_isolation_db` apart instead.
        """
        if (sources.frequency_mhz != sources.frequency_mhz[:1]).any():
            received = np.empty((len(victims), len(sources)))
            for _, chosen in _by_frequency(sources):
                received[:, chosen] = self.received_mw(victims, sources[chosen], isolated=isolated)
            return received
        return _tiled(partial(self._received_tile, isolated=isolated), victims, sources)

    def load(
        self, victims: LinkSet, sources: LinkSet | None = None, *, isolated: bool = False
    ) -> FloatArray:
        """Shape (victims, sources): the share of each victim's budget that each source uses.

        Links that share a node give infinity, so the diagonal of a whole matrix is infinite.
        With `isolated`, those give `received_mw` ÷ the budget.
        """
        tile = partial(self._load_tile, isolated=isolated)
        return _tiled(tile, victims, victims if sources is None else sources)

    def _along(self, links: LinkSet, ask: Callable[[Paths], FloatArray]) -> FloatArray:
        """Shape (links,): the lower answer for each link's two directions."""
        answer = np.empty(len(links))
        for frequency_mhz, chosen in _by_frequency(links):
            tx = masts_of(links).at(chosen)
            rx, network = tx.at(np.s_[:, ::-1]), links.network or self.network
            answer[chosen] = ask(paths_between(tx, rx, frequency_mhz, network, self.seed)).min(
                axis=1
            )
        return answer

    def _peaks(self, links: LinkSet) -> FloatArray:
        """Shape (links, 2): the highest gain of each end, wherever that points."""
        peak_gain = self._peak_gain or partial(searched_peak_gain, self.gain)
        return peak_gain(self.beams(links, np.zeros(1))).reshape(-1, 2)

    def _beams_toward(
        self, links: LinkSet, position_m: FloatArray, altitude_m: FloatArray | None
    ) -> Beams:
        place, sites = _distinct_masts(links)  # Angles are worked out once for each site.
        place, origin_m = place.ravel(), sites.position_m[:, None]

        def elevation_deg() -> ArrayLike:
            if altitude_m is None:
                return 0.0
            rise_m = altitude_m - sites.altitude_m[:, None]
            return np.degrees(np.arctan2(rise_m, distance_m(origin_m, position_m)))[place]

        toward_deg = bearing_deg(origin_m, position_m)[place]
        toward_deg -= links.axis_bearing_deg.reshape(-1, 1)
        return beams_of(links, toward_deg, elevation_deg, links.network or self.network, self.seed)

    def _path_gains(
        self, tx: Masts, rx: Masts, frequency_mhz: float, network: Network
    ) -> FloatArray:
        gains = np.empty((len(rx.node), len(tx.node)))
        for rows in _chunks(*gains.shape):
            gains[rows] = self.path_gain(
                all_paths(tx, rx.at(rows), frequency_mhz, network, self.seed)
            )
        gains[rx.node[:, None] == tx.node] = 0.0
        return gains

    def _load_tile(self, victims: LinkSet, sources: LinkSet, isolated: bool) -> FloatArray:
        load = self._load(LinkPairs(victims=victims, sources=sources, physics=self))
        sharing = _share_a_node(victims, sources)
        if not (isolated and sharing.any()):
            return np.where(sharing, np.inf, load)
        budget_mw = self.budget_mw(victims).clip(np.finfo(np.float64).tiny)[:, None]
        with np.errstate(over="ignore"):
            return np.where(
                sharing, self.received_mw(victims, sources, isolated=True) / budget_mw, load
            )

    @cached_property
    def _last_gains(self) -> dict[tuple[LinkSet, LinkSet], tuple[FloatArray, FloatArray]]:
        return {}

    def _mutual_gains(self, one: LinkSet, other: LinkSet) -> tuple[FloatArray, FloatArray]:
        """Return each set's gains toward the other's masts, and keep them for the reverse tile."""

        def toward(links: LinkSet, ends: LinkSet) -> FloatArray:
            masts = _distinct_masts(ends)[1]
            return self.gains_toward(links, masts.position_m, masts.altitude_m)

        if one is other:
            return (toward(one, one),) * 2
        if kept := self._last_gains.pop((other, one), None):
            return kept[1], kept[0]
        self._last_gains.clear()
        self._last_gains[one, other] = gains = toward(one, other), toward(other, one)
        return gains

    def _received_tile(self, victims: LinkSet, sources: LinkSet, isolated: bool) -> FloatArray:
        """Compute each beam's gain once per node, then combine the gains pair by pair."""
        (rx_node, rx), (tx_node, tx) = _distinct_masts(victims), _distinct_masts(sources)
        rx_gain, tx_gain = self._mutual_gains(victims, sources)
        frequency_mhz, network = float(sources.frequency_mhz[0]), sources.network or self.network
        path_gain = self._path_gains(tx, rx, frequency_mhz, network)

        received = np.zeros((len(victims), len(sources)))
        for tx_end in (0, 1):
            sent = np.ascontiguousarray(tx_gain[:, tx_end].T)
            for rows in _chunks(*received.shape):
                for rx_end in (0, 1):
                    at = rx_node[rows, rx_end]
                    heard = (rx_gain[rows, rx_end] * path_gain[at]).take(tx_node[:, tx_end], axis=1)
                    heard *= sent[at]
                    np.maximum(received[rows], heard, out=received[rows])
        sharing, at_site = _share_a_node(victims, sources), from_db(-self.radio.site_isolation_db)
        received[sharing] = np.maximum(received[sharing], at_site) if isolated else np.inf
        with np.errstate(over="ignore"):  # A link with no signal needs infinite power.
            received *= np.minimum(self.tx_power_mw(sources), np.finfo(np.float64).max)
        return received


def _tiled(
    compute: Callable[[LinkSet, LinkSet], FloatArray], victims: LinkSet, sources: LinkSet
) -> FloatArray:
    if 0 < len(victims) <= _TILE_LINKS and 0 < len(sources) <= _TILE_LINKS:
        return compute(victims, sources)
    result = np.empty((len(victims), len(sources)))
    tops = _strips(victims)
    lefts = tops if sources is victims else _strips(sources)
    for top, left in sorted(np.ndindex(len(tops), len(lefts)), key=sorted):  # Then its reverse.
        (rows, some), (columns, others) = tops[top], lefts[left]
        result[rows[:, None], columns] = compute(some, others)
    return result


def _strips(links: LinkSet) -> list[tuple[IntArray, LinkSet]]:
    """Divide links from west to east. Gains are asked for by site, so neighbors share them."""
    order = np.argsort(links.position_m[:, :, 0].sum(axis=1), kind="stable")
    strips = (np.sort(order[top : top + _TILE_LINKS]) for top in range(0, len(links), _TILE_LINKS))
    return [(rows, links[rows]) for rows in strips]


def _chunks(rows: int, width: int) -> Iterator[slice]:
    step = max(1, _CHUNK_ENTRIES // max(1, width))
    return (slice(top, top + step) for top in range(0, rows, step))


def _by_frequency(links: LinkSet) -> Iterator[tuple[float, BoolArray]]:
    for frequency_mhz in sorted(set(links.frequency_mhz.tolist())):
        yield frequency_mhz, links.frequency_mhz == frequency_mhz


def _distinct_masts(links: LinkSet) -> tuple[IntArray, Masts]:
    """Return each end's place among the distinct nodes, and those nodes' masts."""
    _, first, place = np.unique(links.nodes.ravel(), return_index=True, return_inverse=True)
    return place.reshape(-1, 2), masts_of(links).at((first // 2, first % 2))


def _share_a_node(victims: LinkSet, sources: LinkSet) -> BoolArray:
    shared = np.zeros((len(victims), len(sources)), dtype=np.bool_)
    for victim_end in victims.nodes.T.astype(np.int32):
        for source_end in sources.nodes.T.astype(np.int32):
            shared |= victim_end[:, None] == source_end
    return shared
