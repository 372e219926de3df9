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
    """The argument of an interference model: victim links, and the links that interfere with them.

    The model returns the load of each interferer on each victim, with shape (victims, sources).
    `Physics.load` defines a load. A link may be in both sets.

    Attributes:
        victims: The links that receive the interference.
        sources: The interferers.
        physics: The physics, for received powers and interference thresholds.
    """

    victims: LinkSet
    sources: LinkSet
    physics: "Physics"


@attrs.frozen(kw_only=True, eq=False)
class Physics:
    """The radio model of a plan: its antennas, propagation model and interference model together.

    The core builds it from the chosen plugins and hands it to strategies. Its methods take a
    `LinkSet`. Gains are power ratios, not dB, and powers are in milliwatts.

    The central quantity is the *load*, or normalized interference (affectance)::

        load[i, j] = received_mw[i, j] / budget_mw[i]

    Here `received_mw[i, j]` is the power that link j puts on link i, and `budget_mw[i]` is the
    interference threshold of link i: the most that it tolerates at its rate. A load is not traffic.
    A load of 0.25 means that j uses up a quarter of what i tolerates, and a load of 1 or more means
    that j alone breaks i. Loads add, so a channel is *valid* if, for each link on it, the loads
    from the other links sum to less than 1.

    Attributes:
        radio: The radio settings, which give the thresholds and the limits on power.
        gain: A function from `Beams` to antenna gains, in the shape of their `direction_deg`. It
            passes each beam to the antenna of its own site or sector.
        path_gain: A function from `Paths` to path gains, in the shape of their `distance_m`.
        sigma_db: The standard deviation of log-normal shadowing.
        margin_db: The fade margin: how far above the least usable signal each link is planned.
        network: The sites. They are used for links that have no `network` of their own.
        seed: The seed of the plan, which antennas and propagation models receive.
        terrain_m: A function from a network and positions to the height of the ground and the
            height of what stands on it. It is `None` if the propagation model's ground is flat.
        serves_many: Shape (nodes,): whether each site's antenna is point to multipoint, so that one
            radio can serve several links. It is false for a dish.
        least_clearance: The share of its first Fresnel zone that a link must have clear, or `None`
            if there is no such requirement.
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
    def _no_site_serves_many(self) -> BoolArray:
        return np.zeros(len(self.network.nodes), dtype=np.bool_)

    def link_budget(self, links: LinkSet) -> LinkBudget:
        """Compute the link budget of each link.

        Args:
            links: The links.

        Returns:
            The gains along each link, with the powers and the threshold that follow from them.
        """
        gain = floats(self.partner_gain(links))
        peak = cache(lambda: np.maximum(gain, self._peaks(links)))
        return budget_of(links, self.radio, self.margin_db, gain, self.link_path_gain(links), peak)

    def tx_power_mw(self, links: LinkSet) -> FloatArray:
        """Compute the power at which both ends of each link transmit.

        Args:
            links: The links.

        Returns:
            Shape (links,): the power of each stream, before antenna gain. It is infinite for a link
            on which no signal arrives.
        """
        return self.link_budget(links).tx_power_mw.copy()

    def eirp_mw(self, links: LinkSet) -> FloatArray:
        """Compute the equivalent isotropically radiated power (EIRP) of each link.

        Args:
            links: The links.

        Returns:
            Shape (links,): the most that either end radiates in any direction, over all streams.
        """
        return self.link_budget(links).eirp_mw

    def budget_mw(self, links: LinkSet) -> FloatArray:
        """Compute the interference threshold of each link, at the power that the link has.

        Args:
            links: The links.

        Returns:
            Shape (links,): the aggregate interference that each link tolerates. At 0 or less, noise
            alone breaks the link.
        """
        radio = self.radio
        power_is_exact = radio.min_tx_power_dbm is None and not radio.tx_power_step_db
        if power_is_exact and links.tx_power_mw is None:
            # Every link has exactly the signal that it needs, so the gains do not matter.
            noise_mw = 0 if links.noise_mw is None else links.noise_mw
            return radio.budget_mw(links.rate_mbps, None, noise_mw)
        return self.link_budget(links).budget_mw

    def partner_gain(self, links: LinkSet) -> FloatArray:
        """Compute the antenna gain of each end toward the other end of its link.

        Args:
            links: The links.

        Returns:
            Shape (links, 2): power ratios.
        """
        return self.gain(self.beams(links, np.zeros(1))).reshape(-1, 2)

    def link_path_gain(self, links: LinkSet) -> FloatArray:
        """Compute the path gain of each link, which is the inverse of its path loss.

        Args:
            links: The links.

        Returns:
            Shape (links,): the power ratio in the weaker direction, without antenna gains.
        """
        return self._weaker_direction(links, self.path_gain)

    def link_clearance(self, links: LinkSet) -> FloatArray:
        """Compute the Fresnel clearance of each link.

        Args:
            links: The links.

        Returns:
            Shape (links,): the share of the first Fresnel zone that is clear at the worst point. It
            is negative if the line of sight is blocked, and NaN with no terrain.
        """
        if self._path_clearance is None:
            return np.full(len(links), np.nan)
        return self._weaker_direction(links, self._path_clearance)

    def path_gains(self, rx_nodes: ArrayLike, frequency_mhz: float) -> FloatArray:
        """Compute the path gain from every site to some receiving sites.

        Args:
            rx_nodes: Shape (receivers,): node indexes.
            frequency_mhz: The frequency.

        Returns:
            Shape (receivers, nodes): power ratios. The gain from a site to itself is 0.
        """
        masts = Masts.of(self.network)
        return self._path_gains(masts, masts.at(ints(rx_nodes)), frequency_mhz, self.network)

    def beams(self, links: LinkSet, offset_deg: FloatArray) -> Beams:
        """Build the argument of `gain` for some directions around each link.

        Args:
            links: The links.
            offset_deg: Shape (directions,): angles clockwise from the direction of each end's
                partner. All of them are at the partner's elevation.

        Returns:
            Two beams for each link: the ends of the first link, then those of the second, and so
            on.
        """
        toward_deg = from_axis_deg(links, links.beam_bearing_deg) + offset_deg
        elevation_deg = partial(partner_elevation_deg, links)
        return beams_of(links, toward_deg, elevation_deg, links.network or self.network, self.seed)

    def gains_toward(
        self, links: LinkSet, position_m: FloatArray, altitude_m: FloatArray | None = None
    ) -> FloatArray:
        """Compute the antenna gain of each end of each link toward some positions.

        Args:
            links: The links, which fix where each beam points.
            position_m: Shape (positions, 2): x and y.
            altitude_m: Shape (positions,): the height of the ground plus that of the mast. By
                default every position is on the horizon.

        Returns:
            Shape (links, 2, positions): power ratios.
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
        """Compute the interference power that each interferer puts on each victim.

        Both ends of a link transmit and receive, so two links have four paths between them. The
        strongest counts. The links are treated as if they were on one channel.

        Args:
            victims: The links that receive the interference.
            sources: The interferers.
            isolated: Whether two radios at one site are `Radio.site_isolation_db` apart, as they
                are on different channels. Otherwise, links that share a site give infinity.

        Returns:
            Shape (victims, sources): milliwatts.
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
        """Compute the normalized interference (affectance) of each interferer on each victim.

        A load is the share of the victim's interference threshold that the interferer would use up
        if both were on one channel. Under the SIR model, it is `received_mw` divided by
        `budget_mw`. Another interference model may define it otherwise: the protocol model gives 0
        or infinity. A victim works while the loads on it sum to less than 1.

        Args:
            victims: The links that receive the interference.
            sources: The interferers. The default is `victims`, which gives a square matrix.
            isolated: Whether two radios at one site are `Radio.site_isolation_db` apart, as they
                are on different channels. Otherwise, links that share a site give infinity.

        Returns:
            Shape (victims, sources). Entry [i, j] is the load of interferer j on victim i. The
            square matrix is not symmetric, and by default its diagonal is infinite.
        """
        tile = partial(self._load_tile, isolated=isolated)
        return _tiled(tile, victims, victims if sources is None else sources)

    def _weaker_direction(self, links: LinkSet, model: Callable[[Paths], FloatArray]) -> FloatArray:
        """Evaluate a model in both directions of each link, and return the lower value."""
        answer = np.empty(len(links))
        for frequency_mhz, chosen in _by_frequency(links):
            tx = masts_of(links).at(chosen)
            rx = tx.at(np.s_[:, ::-1])
            paths = paths_between(tx, rx, frequency_mhz, links.network or self.network, self.seed)
            answer[chosen] = model(paths).min(axis=1)
        return answer

    def _peaks(self, links: LinkSet) -> FloatArray:
        """Return the highest gain of each end in any direction, with shape (links, 2)."""
        peak_gain = self._peak_gain or partial(searched_peak_gain, self.gain)
        return peak_gain(self.beams(links, np.zeros(1))).reshape(-1, 2)

    def _beams_toward(
        self, links: LinkSet, position_m: FloatArray, altitude_m: FloatArray | None
    ) -> Beams:
        site_index, sites = _distinct_masts(links)  # Angles are computed once for each site.
        site_index = site_index.ravel()
        origin_m = sites.position_m[:, None]

        def elevation_deg() -> ArrayLike:
            if altitude_m is None:
                return 0.0
            rise_m = altitude_m - sites.altitude_m[:, None]
            return np.degrees(np.arctan2(rise_m, distance_m(origin_m, position_m)))[site_index]

        toward_deg = bearing_deg(origin_m, position_m)[site_index]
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
        """Ask the interference model, and then set the entries of links that share a site."""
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
        """Return each set's gains toward the other's masts, cached for the transposed tile."""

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
        rx_node, rx = _distinct_masts(victims)
        tx_node, tx = _distinct_masts(sources)
        rx_gain, tx_gain = self._mutual_gains(victims, sources)
        frequency_mhz = float(sources.frequency_mhz[0])
        path_gain = self._path_gains(tx, rx, frequency_mhz, sources.network or self.network)

        received = np.zeros((len(victims), len(sources)))
        for tx_end in (0, 1):
            sent = np.ascontiguousarray(tx_gain[:, tx_end].T)
            for rows in _chunks(*received.shape):
                for rx_end in (0, 1):
                    at = rx_node[rows, rx_end]
                    from_each_site = rx_gain[rows, rx_end] * path_gain[at]
                    arriving = from_each_site.take(tx_node[:, tx_end], axis=1)
                    arriving *= sent[at]
                    np.maximum(received[rows], arriving, out=received[rows])
        sharing = _share_a_node(victims, sources)
        at_site = from_db(-self.radio.site_isolation_db)
        received[sharing] = np.maximum(received[sharing], at_site) if isolated else np.inf
        with np.errstate(over="ignore"):  # A link with no signal needs infinite power.
            received *= np.minimum(self.tx_power_mw(sources), np.finfo(np.float64).max)
        return received


def _tiled(
    compute: Callable[[LinkSet, LinkSet], FloatArray], victims: LinkSet, sources: LinkSet
) -> FloatArray:
    """Compute a (victims, sources) matrix tile by tile, so that the memory in use is bounded."""
    if 0 < len(victims) <= _TILE_LINKS and 0 < len(sources) <= _TILE_LINKS:
        return compute(victims, sources)
    result = np.empty((len(victims), len(sources)))
    tops = _strips(victims)
    lefts = tops if sources is victims else _strips(sources)
    # Each tile is followed by its transpose, which reuses the gains that `_mutual_gains` cached.
    for top, left in sorted(np.ndindex(len(tops), len(lefts)), key=sorted):
        rows, tile_victims = tops[top]
        columns, tile_sources = lefts[left]
        result[rows[:, None], columns] = compute(tile_victims, tile_sources)
    return result


def _strips(links: LinkSet) -> list[tuple[IntArray, LinkSet]]:
    """Divide links into strips from west to east, so that a strip's links share many sites.

    Gains are computed once for each site, so that saves work.
    """
    order = np.argsort(links.position_m[:, :, 0].sum(axis=1), kind="stable")
    strips = (np.sort(order[top : top + _TILE_LINKS]) for top in range(0, len(links), _TILE_LINKS))
    return [(rows, links[rows]) for rows in strips]


def _chunks(rows: int, width: int) -> Iterator[slice]:
    """Yield slices of rows, each of which holds about `_CHUNK_ENTRIES` entries."""
    step = max(1, _CHUNK_ENTRIES // max(1, width))
    return (slice(top, top + step) for top in range(0, rows, step))


def _by_frequency(links: LinkSet) -> Iterator[tuple[float, BoolArray]]:
    for frequency_mhz in sorted(set(links.frequency_mhz.tolist())):
        yield frequency_mhz, links.frequency_mhz == frequency_mhz


def _distinct_masts(links: LinkSet) -> tuple[IntArray, Masts]:
    """Return each end's index among the distinct nodes, and the masts of those nodes."""
    _, first, site_index = np.unique(links.nodes.ravel(), return_index=True, return_inverse=True)
    return site_index.reshape(-1, 2), masts_of(links).at((first // 2, first % 2))


def _share_a_node(victims: LinkSet, sources: LinkSet) -> BoolArray:
    shared = np.zeros((len(victims), len(sources)), dtype=np.bool_)
    for victim_end in victims.nodes.T.astype(np.int32):
        for source_end in sources.nodes.T.astype(np.int32):
            shared |= victim_end[:, None] == source_end
    return shared
