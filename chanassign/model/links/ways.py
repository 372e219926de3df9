"""The ways to join two sites: with a radio of its own at each end, or on a sector at one."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import Any, Self

import attrs
import numpy as np
from numpy.typing import ArrayLike

from chanassign.base.arrays import (
    BoolArray,
    FloatArray,
    IntArray,
    floats,
    index_pairs,
    ints,
    pair_places,
)
from chanassign.model.flow.fair_rate import max_fair_flow, max_flow_bound
from chanassign.model.flow.linear_program import FlowProgram
from chanassign.model.links.cells import cell_numbers, first_links
from chanassign.model.network.cables import CABLE
from chanassign.model.network.channel_rules import channel_rules
from chanassign.model.network.geo import bearing_deg
from chanassign.model.network.network import ExistingLink, Network, interfaces_of
from chanassign.model.network.radio import Radio
from chanassign.model.network.sectors import DEDICATED, NO_SECTOR

_ROUNDING_DEG = 1e-9


@attrs.frozen(kw_only=True, eq=False)
class Ways:
    """Links that are built or might be. Select rows as in an array.

    Attributes:
        pairs: Shape (ways, 2): node indexes. A pair may be there several times; a plan has it once.
        sector: Shape (ways,): the index of the sector that each uses, or −1 for none.
        capacity: Shape (ways,): what each can carry, in any one unit.
        free: The share of the time that other people's networks leave: to each, or to all.
        unit_mbps: What a capacity of 1 stands for, so that the network's cables can be counted.
    """

    network: Network = attrs.field(repr=False)
    pairs: IntArray = attrs.field(converter=index_pairs)
    sector: IntArray = attrs.field(converter=ints)
    capacity: FloatArray = attrs.field(converter=floats)
    free: FloatArray = attrs.field(default=np.ones(()), converter=floats)
    unit_mbps: float = 1.0

    @classmethod
    def of(
        cls,
        network: Network,
        pairs: ArrayLike,
        sector: ArrayLike | None = None,
        capacity: ArrayLike = 1.0,
    ) -> Self:
        """Return these links: by default with radios of their own, and of capacity 1."""
        ends = index_pairs(pairs)
        return cls(
            network=network,
            pairs=ends,
            sector=np.broadcast_to(DEDICATED if sector is None else sector, len(ends)),
            capacity=np.broadcast_to(capacity, len(ends)),
        )

    @classmethod
    def between(cls, network: Network, pairs: ArrayLike) -> Self:
        """Return every way to join each pair, in their order, and the usual way first.

        A pair can use any sector whose beamwidth covers its other end. The usual one is at the site
        with more links; of those the narrowest, and then the best aligned.

        A built link has only the way that it names, if that covers it. Otherwise it has the usual
        way, and also a radio of its own if the `radios` of that sector's site were given.
        """
        ends = index_pairs(pairs)
        if not network.sectors:
            return cls.of(network, ends)
        built, of_built = pair_places(ends, network.pairs(network.links)), _built_sectors(network)
        rows = [
            (row, sector)
            for row, (sectors, link) in enumerate(zip(_ranked(network, ends), built, strict=True))
            for sector in (sectors if link < 0 else of_built[link])
        ]
        which, sector_of = index_pairs(rows).T
        return cls.of(network, ends[which], sector_of)

    def __len__(self) -> int:
        return len(self.pairs)

    def __getitem__(self, which: slice | ArrayLike) -> Self:
        rows: Any = which
        return attrs.evolve(
            self,
            pairs=self.pairs[rows],
            sector=self.sector[rows],
            capacity=self.capacity[rows],
            free=self.free[rows] if self.free.ndim else self.free,
        )

    def with_cables(self) -> Self:
        """Return them followed by the network's cables, as ways whose `sector` is −2.

        That is for a search to route over. The other methods count the cables by themselves.
        """
        if not (network := self.network).cables:
            return self
        ones = np.ones(len(network.cables))
        return attrs.evolve(
            self,
            pairs=np.concatenate([self.pairs, network.cable_pairs]),
            sector=np.append(self.sector, CABLE * ones),
            capacity=np.append(self.capacity, network.cable_mbps / self.unit_mbps),
            free=np.append(np.broadcast_to(self.free, len(self)), ones),
        )

    def on(self, radio: Radio, channel: ArrayLike) -> Self:
        """Return them with the time that the scans leave free on each one's channel."""
        spectrum = self.network.spectrum(radio)
        return (
            attrs.evolve(self, free=spectrum.free_share(self.pairs, channel)) if spectrum else self
        )

    @property
    def on_sector(self) -> BoolArray:
        """Shape (ways,): whether each uses a sector at one end."""
        return self.sector > DEDICATED

    @property
    def is_dedicated(self) -> BoolArray:
        """Shape (ways,): whether each is a radio link with a radio of its own at both ends."""
        return np.asarray(self.sector == DEDICATED)

    @property
    def is_cable(self) -> BoolArray:
        """Shape (ways,): whether each is one of the cables that `with_cables` adds."""
        return np.asarray(self.sector == CABLE)

    @cached_property
    def own_ends(self) -> BoolArray:
        """Shape (ways, 2): the ends that take one of their site's `radios`."""
        return np.asarray((interface_rows(self) == self.pairs) & ~self.is_cable[:, None])

    @property
    def radios_used(self) -> IntArray:
        """Shape (nodes,): what it takes to build them all."""
        return np.bincount(self.pairs[self.own_ends], minlength=len(self.network.nodes))

    @cached_property
    def cell(self) -> IntArray:
        """Shape (ways,): each one's cell, from 0, in the order of the cells' first links."""
        return cell_numbers(self.sector, len(self))

    @property
    def airtime(self) -> FloatArray:
        """Shape (ways,): the share of the time that each one's cell can use."""
        airtime = np.asarray(interfaces_of(self.network).airtime[interface_rows(self)].min(axis=1))
        if (self.free == 1).all():
            return airtime
        least = np.ones(len(self))
        np.minimum.at(least, self.cell, self.free)
        return np.asarray(airtime * least[self.cell])

    @property
    def pin(self) -> IntArray:
        """Shape (ways,): the channel that each one's pair is pinned to, or 0."""
        pins = [link for link in self.network.links if link.channel]
        channel = np.array([*(link.channel for link in pins), 0])
        return np.asarray(channel[pair_places(self.pairs, self.network.pairs(pins))])

    def barred(self, radio: Radio, numbers: ArrayLike) -> BoolArray:
        """Shape (ways, numbers): what pins, exclusions and the control channel rule out."""
        barred, ends = np.zeros((len(self), np.size(numbers)), dtype=np.bool_), interface_rows(self)
        for rule in channel_rules(self.network, radio):
            barred[rule.binds(self.pairs, ends)] |= rule.bars(numbers)
        return barred

    def busy(self, flow: FloatArray) -> FloatArray:
        """Shape (ways,): the share of its airtime that each one's cell needs for these flows."""
        with np.errstate(divide="ignore", invalid="ignore"):
            time = np.where(flow != 0, np.abs(flow) / self.capacity, 0.0)
        return np.asarray(np.bincount(self.cell, time)[self.cell] / self.airtime)

    def fair_flow(self) -> tuple[float, FloatArray]:
        """Return the fair rate if all are built, and each one's flow from its first node.

        The flows keep to the network's `max_hops`. The rate is 0 if some source is further away.
        """
        if self._is_plain and self.network.max_hops is None:
            return max_fair_flow(self.network, self.pairs, self.capacity * self.free)
        return program_for(self).fair_flow(*self._cell_limits())

    def fair_rate_bound(self) -> float:
        """Return a fair rate that no choice among them can pass, within each site's radios."""
        if self._is_plain:
            return max_flow_bound(self.network, self.pairs, self.capacity)
        # It is the fair rate if each site's radios could take turns among all its links.
        cell, way, airtime = self._cell_limits()
        own = self.pairs[self.own_ends] + len(airtime), np.nonzero(self.own_ends)[0]
        limits: Any = map(np.append, (cell, way, airtime), (*own, self.network.radios))
        return program_for(self).fair_rate(*limits)

    @property
    def _is_plain(self) -> bool:
        return bool(self.is_dedicated.all()) and not self.network.cables

    def _cell_limits(self) -> tuple[IntArray, IntArray, FloatArray]:
        return self.cell, np.arange(len(self)), self.airtime[first_links(self.cell)]

    def places(self, among: "Ways") -> IntArray:
        """Return the row of `among` that has each one's pair and sector, or −1."""
        place = np.full(len(self), -1)
        for sector in np.unique(self.sector):
            own, rows = self.sector == sector, np.flatnonzero(among.sector == sector)
            place[own] = np.append(rows, -1)[pair_places(self.pairs[own], among.pairs[rows])]
        return place


def fair_flow(
    network: Network, pairs: IntArray, capacity: ArrayLike = 1.0
) -> tuple[float, FloatArray]:
    """Return the fair rate over these links, and each link's flow from its first node.

    A negative flow runs the other way. Radios are not counted, and cables count in Mbit/s.
    """
    return Ways.of(network, pairs, None, capacity).fair_flow()


def fair_rate_bound(network: Network, candidates: IntArray, capacity: ArrayLike = 1.0) -> float:
    """Return a rate that no choice among the candidates can pass, within each site's radios."""
    return Ways.of(network, candidates, None, capacity).fair_rate_bound()


def program_for(ways: Ways) -> FlowProgram:
    """Return the linear program over some ways and the network's cables."""
    return FlowProgram(ways.network, ways.pairs, ways.capacity, ways.unit_mbps)


def interface_rows(ways: Ways) -> IntArray:
    """Shape (ways, 2): the interface at each end, as a row of `Interfaces`."""
    return interfaces_of(ways.network).rows(ways.pairs, ways.sector.clip(DEDICATED)[:, None])


def usable_ways(
    network: Network, pairs: ArrayLike, capacity: Callable[..., FloatArray], unit_mbps: float = 1.0
) -> Ways:
    """Return the ways to join these pairs that can close. `capacity` takes pairs and sectors."""
    every = Ways.between(network, pairs)
    every = attrs.evolve(every, capacity=capacity(every.pairs, every.sector), unit_mbps=unit_mbps)
    return every[every.capacity > 0]


def usual_ways(network: Network, pairs: IntArray) -> Ways:
    """Return the first way to join each pair."""
    every = Ways.between(network, pairs)
    return every[pair_places(pairs, every.pairs)]


def uncovered(ways: Ways) -> BoolArray:
    """Mark the links whose far end is outside the beamwidth of the sector that they use."""
    outside: BoolArray = ~ways.is_dedicated
    for sector, row, _ in _covered(ways.network, ways.pairs):
        outside[row] &= ways.sector[row] != sector
    return outside


def ways_from_records(network: Network, links: Sequence[Any]) -> Ways:
    """Return links that name their ends and their sector by id. One that is not there is none."""
    sector = [network.sector_index.get(link.sector, DEDICATED) for link in links]
    ways = Ways.of(network, network.pairs(links), sector)
    return attrs.evolve(ways, sector=np.where(ways.own_ends.all(axis=1), DEDICATED, ways.sector))


def with_built_links(
    network: Network, links: Sequence[ExistingLink], were: Sequence[Any]
) -> Network:
    """Give a network links that stay on the sectors that they `were` on, while those cover them."""
    was_on = {frozenset((each.source, each.target)): each.sector or NO_SECTOR for each in were}
    links = [
        attrs.evolve(link, sector=link.sector or was_on.get(frozenset((link.source, link.target))))
        for link in links
    ]
    ways = ways_from_records(network, links)
    stays = ~uncovered(ways) & ways.on_sector
    return attrs.evolve(
        network,
        links=[
            link if kept or link.sector == NO_SECTOR else attrs.evolve(link, sector=None)
            for link, kept in zip(links, stays, strict=True)
        ],
    )


def _ranked(network: Network, pairs: IntArray) -> list[list[int]]:
    """Return the sectors that each pair can use: the usual one first, and `OWN` last."""
    counted = network.pairs(network.links) if network.links else pairs
    links = np.bincount(counted.ravel(), minlength=len(network.nodes))
    ranked: list[list[tuple[Any, ...]]] = [[(np.inf, 0, 0, DEDICATED)] for _ in pairs]
    for sector, row, off_deg in _covered(network, pairs):
        site, width_deg = network.sector_sites[sector], network.sectors[sector].beamwidth_deg
        ranked[row].append((-links[site], width_deg, off_deg, sector))
    return [[option[-1] for option in sorted(options)] for options in ranked]


def _built_sectors(network: Network) -> list[list[int]]:
    """Return the sectors that each built link may be on, with `OWN` for a radio of its own."""
    options, unnamed = _ranked(network, network.pairs(network.links)), []
    for link, sectors in zip(network.links, options, strict=True):
        named = (
            DEDICATED if link.sector == NO_SECTOR else network.sector_index.get(link.sector or "")
        )
        unnamed.append(named not in sectors)
        sectors[:] = [named] if named in sectors else sectors[:1]
    pins = Counter((index, each.channel) for index, each in enumerate(network.sectors))
    pins.update((each[0], link.channel) for link, each in zip(network.links, options, strict=True))
    for link, sectors, is_unnamed in zip(network.links, options, unnamed, strict=True):
        if is_unnamed and (usual := sectors[0]) != DEDICATED:
            has_the_cells_pin = link.channel and pins[usual, link.channel] > 1  # So it is in it.
            site = network.nodes[network.sector_sites[usual]]
            if "radios" in site.given and not has_the_cells_pin:
                sectors.append(DEDICATED)
    return options


def _covered(network: Network, pairs: IntArray) -> Iterator[tuple[int, int, float]]:
    """Yield each sector with each pair that it covers, and the angle off its bearing."""
    for index, (sector, site) in enumerate(zip(network.sectors, network.sector_sites, strict=True)):
        rows = np.flatnonzero((pairs == site).any(axis=1))
        far_m = network.positions_m[pairs[rows].sum(axis=1) - site]
        turn_deg = (
            bearing_deg(network.positions_m[site], far_m) - network.sector_bearings_deg[index]
        )
        for row, off_deg in zip(rows.tolist(), np.abs((turn_deg + 180) % 360 - 180), strict=True):
            if off_deg <= sector.beamwidth_deg / 2 + _ROUNDING_DEG:
                yield index, row, float(off_deg)
