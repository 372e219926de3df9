"""The ways to join two sites: with a radio of its own at each end, or on a sector at one."""

from collections.abc import Iterator
from functools import cache, cached_property
from typing import Any, Self

import attrs
import numpy as np
from numpy.typing import ArrayLike

from chanassign.model.airtime import fair_flow_in_cells, fair_rate_bound_in_cells
from chanassign.model.arrays import (
    BoolArray,
    FloatArray,
    IntArray,
    floats,
    index_pairs,
    ints,
    pair_places,
)
from chanassign.model.cells import cell_numbers
from chanassign.model.flow import fair_flow, fair_rate_bound
from chanassign.model.network import Network
from chanassign.model.paths import bearing_deg
from chanassign.model.radio import Radio

OWN = -1  # In place of a sector's index.

_ROUNDING_DEG = 1e-9


@attrs.frozen(kw_only=True, eq=False)
class Ways:
    """Links that are built or might be. Select rows as in an array.

    Attributes:
        pairs: Shape (ways, 2): node indexes. A pair may be there several times; a plan has it once.
        sector: Shape (ways,): the index of the sector that each uses, or −1 for none.
        capacity: Shape (ways,): what each can carry, in any one unit.
    """

    network: Network = attrs.field(repr=False)
    pairs: IntArray = attrs.field(converter=index_pairs)
    sector: IntArray = attrs.field(converter=ints)
    capacity: FloatArray = attrs.field(converter=floats)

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
            sector=np.broadcast_to(OWN if sector is None else sector, len(ends)),
            capacity=np.broadcast_to(capacity, len(ends)),
        )

    @classmethod
    def between(cls, network: Network, pairs: ArrayLike) -> Self:
        """Return every way to join each pair, in their order, and the usual way first.

        A pair can use any sector whose beamwidth covers its other end. The usual one is at the site
        with more links; of those the narrowest, and then the best aligned. A link that exists
        already has only the way that it names, or else the usual one.
        """
        ends = index_pairs(pairs)
        if not network.sectors:
            return cls.of(network, ends)
        built = pair_places(ends, network.pairs(network.links))
        counted = network.pairs(network.links) if network.links else ends
        links = np.bincount(counted.ravel(), minlength=len(network.nodes))
        ranked: list[list[tuple[Any, ...]]] = [[(np.inf, 0, 0, OWN)] for _ in ends]
        for sector, row, off_deg in _covered(network, ends):
            site, width_deg = network.sector_sites[sector], network.sectors[sector].beamwidth_deg
            ranked[row].append((-links[site], width_deg, off_deg, sector))
        rows: list[tuple[int, int]] = []
        for row, options in enumerate(ranked):
            sectors = [option[-1] for option in sorted(options)]
            if built[row] >= 0:
                named = network.links[built[row]].sector
                sectors = sectors[:1] if named is None else [network.sector_index.get(named, OWN)]
            rows += [(row, sector) for sector in sectors]
        which, sector_of = index_pairs(rows).T
        return cls.of(network, ends[which], sector_of)

    def __len__(self) -> int:
        return len(self.pairs)

    def __getitem__(self, which: slice | ArrayLike) -> Self:
        rows: Any = which
        return attrs.evolve(
            self, pairs=self.pairs[rows], sector=self.sector[rows], capacity=self.capacity[rows]
        )

    @cached_property
    def own_ends(self) -> BoolArray:
        """Shape (ways, 2): the ends that take one of their site's `radios`."""
        return np.asarray(np.append(self.network.sector_sites, -1)[self.sector, None] != self.pairs)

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
        return np.array([*(each.airtime for each in self.network.sectors), 1.0])[self.sector]

    @property
    def pin(self) -> IntArray:
        """Shape (ways,): the channel that each one's pair is pinned to, or 0."""
        pins = [link for link in self.network.links if link.channel]
        channel = np.array([*(link.channel for link in pins), 0])
        return np.asarray(channel[pair_places(self.pairs, self.network.pairs(pins))])

    def barred(self, radio: Radio, numbers: ArrayLike) -> BoolArray:
        """Shape (ways, numbers): what pins, exclusions and the control channel rule out."""

        @cache
        def among(channels: tuple[int, ...]) -> BoolArray:
            return np.isin(ints(numbers), [*radio.overlapping(channels)])

        control = () if radio.control_channel is None else (radio.control_channel,)
        at_site = np.array([among(node.excluded_channels) for node in self.network.nodes])
        barred: BoolArray = at_site[self.pairs].any(axis=1) | among(control)
        of_sector = np.array([*(each.channel or 0 for each in self.network.sectors), 0])
        for pins in (self.pin, of_sector[self.sector]):
            for pin in np.unique(pins[pins > 0]).tolist():
                barred[pins == pin] |= ~np.isin(ints(numbers), [*radio.pinned_to(pin)])
        return barred

    def busy(self, flow: FloatArray) -> FloatArray:
        """Shape (ways,): the share of its airtime that each one's cell needs for these flows."""
        with np.errstate(divide="ignore", invalid="ignore"):
            time = np.where(flow != 0, np.abs(flow) / self.capacity, 0.0)
        return np.asarray(np.bincount(self.cell, time)[self.cell] / self.airtime)

    def fair_flow(self) -> tuple[float, FloatArray]:
        """Return the fair rate if all are built, and each one's flow from its first node."""
        if (self.sector == OWN).all():
            return fair_flow(self.network, self.pairs, self.capacity)
        return fair_flow_in_cells(self)

    def fair_rate_bound(self) -> float:
        """Return a fair rate that no choice among them can pass, within each site's radios."""
        if (self.sector == OWN).all():
            return fair_rate_bound(self.network, self.pairs, self.capacity)
        return fair_rate_bound_in_cells(self)

    def places(self, among: "Ways") -> IntArray:
        """Return the row of `among` that has each one's pair and sector, or −1."""
        place = np.full(len(self), -1)
        for sector in np.unique(self.sector):
            own, rows = self.sector == sector, np.flatnonzero(among.sector == sector)
            place[own] = np.append(rows, -1)[pair_places(self.pairs[own], among.pairs[rows])]
        return place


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
