"""Links as arrays: the form in which physics and interference models see them."""

from collections.abc import Mapping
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
    optional_floats,
    optional_indexes,
)
from chanassign.model.links.cells import cell_numbers
from chanassign.model.links.settings import NO_SETTINGS, Settings, as_settings
from chanassign.model.links.ways import Ways
from chanassign.model.network.geo import bearing_deg, distance_m
from chanassign.model.network.network import Network
from chanassign.model.network.radio import Channel, Radio
from chanassign.model.network.sectors import DEDICATED


@attrs.frozen(kw_only=True, eq=False)
class LinkSet:
    """Some links of one network. An axis of length 2 holds the two ends of each link.

    Attributes:
        nodes: Shape (links, 2), node indexes.
        position_m: Shape (links, 2, 2), x and y of each end.
        height_m: Shape (links, 2).
        elements: Shape (links, 2).
        axis_bearing_deg: Shape (links, 2), from the y axis, like every bearing here.
        rate_mbps: Shape (links,).
        frequency_mhz: Shape (links,).
        ground_m: Shape (links, 2).
        tx_power_mw: Shape (links,): the power that a refiner decided on, or 0. `None` if it
            decided none. `Physics.tx_power_mw` gives the power that is used.
        settings: By name, shape (links, 2, k).
        network: The sites that `nodes` are indexes of.
        sector: Shape (links,): the index of the sector that each uses, or −1. `None` if none does.
        noise_mw: Shape (links,): what the scans show on each one's channel. `None` with no scans.
    """

    nodes: IntArray = attrs.field(converter=ints)
    position_m: FloatArray = attrs.field(converter=floats)
    height_m: FloatArray = attrs.field(converter=floats)
    elements: IntArray = attrs.field(converter=ints)
    axis_bearing_deg: FloatArray = attrs.field(converter=floats)
    rate_mbps: FloatArray = attrs.field(converter=floats)
    frequency_mhz: FloatArray = attrs.field(converter=floats)
    ground_m: FloatArray = attrs.field(converter=floats)
    tx_power_mw: FloatArray | None = attrs.field(default=None, converter=optional_floats)
    settings: Settings = attrs.field(default=NO_SETTINGS, converter=as_settings)
    network: Network | None = attrs.field(default=None, repr=False)
    sector: IntArray | None = attrs.field(default=None, converter=optional_indexes)
    noise_mw: FloatArray | None = attrs.field(default=None, converter=optional_floats)

    @ground_m.default
    def _level(self) -> FloatArray:
        return np.zeros(self.height_m.shape)

    @classmethod
    def between(
        cls,
        network: Network,
        pairs: ArrayLike,
        *,
        rate_mbps: ArrayLike,
        frequency_mhz: ArrayLike,
        tx_power_mw: ArrayLike | None = None,
        settings: Mapping[str, ArrayLike] = NO_SETTINGS,
        sector: ArrayLike | None = None,
    ) -> Self:
        """Build the links that join `pairs` of node indexes."""
        ends, column = index_pairs(pairs), network.column
        return cls(
            nodes=ends,
            position_m=network.positions_m[ends],
            height_m=column("height_m")[ends],
            ground_m=column("ground_m")[ends],
            elements=column("elements")[ends],
            axis_bearing_deg=column("axis_bearing_deg")[ends] + column("axis_north_deg")[ends],
            rate_mbps=np.broadcast_to(rate_mbps, len(ends)),
            frequency_mhz=np.broadcast_to(frequency_mhz, len(ends)),
            tx_power_mw=None if tx_power_mw is None else np.broadcast_to(tx_power_mw, len(ends)),
            settings=settings,
            network=network,
            sector=sector,
        )

    def __len__(self) -> int:
        return len(self.nodes)

    def __getitem__(self, which: slice | ArrayLike) -> Self:
        """Select links with a slice, a mask or a list of indexes."""
        rows: Any = which
        fields = {field.name: getattr(self, field.name) for field in attrs.fields(LinkSet)}
        fields |= {
            name: each[rows] for name, each in fields.items() if isinstance(each, np.ndarray)
        }
        fields["settings"] = {name: each[rows] for name, each in self.settings.items()}
        return type(self)(**fields)

    @property
    def length_m(self) -> FloatArray:
        """Shape (links,)."""
        return distance_m(self.position_m[:, 0], self.position_m[:, 1])

    @property
    def beam_bearing_deg(self) -> FloatArray:
        """Shape (links, 2): the bearing from each end to its partner."""
        return bearing_deg(self.position_m, self.position_m[:, ::-1])

    @property
    def cell(self) -> IntArray:
        """Shape (links,): each one's cell, from 0. A sector's links are one cell."""
        return cell_numbers(self.sector, len(self))

    @property
    def end_sector(self) -> IntArray:
        """Shape (links, 2): the index of the sector that is each end's radio, or −1."""
        if self.sector is None or self.network is None:
            return np.full(self.nodes.shape, -1)
        site = np.append(self.network.sector_sites, -1)[self.sector]
        return np.where(site[:, None] == self.nodes, self.sector[:, None], -1)

    @property
    def end_on_sector(self) -> BoolArray:
        """Shape (links, 2): whether the radio at each end is a sector."""
        return self.end_sector > DEDICATED

    @property
    def aim_deg(self) -> FloatArray:
        """Shape (links, 2): where each end points: at its partner, or as its sector does."""
        if self.sector is None or self.network is None:
            return self.beam_bearing_deg
        sector_deg = self.network.sector_bearings_deg[self.end_sector]
        return np.where(self.end_on_sector, sector_deg, self.beam_bearing_deg)


def links_on(ways: Ways, radio: Radio) -> LinkSet:
    """Return some ways as links at the radio's own rate and frequency."""
    tuning = {"rate_mbps": radio.rate_mbps, "frequency_mhz": radio.frequency_mhz}
    return LinkSet.between(ways.network, ways.pairs, sector=ways.sector, **tuning)  # type: ignore[arg-type]


def on_channel(links: LinkSet, radio: Radio, channel: Channel) -> LinkSet:
    """Return the links at the frequency of one of the band's channels, and in its noise."""
    spectrum = links.network.spectrum(radio) if links.network else None
    return attrs.evolve(
        links,
        frequency_mhz=np.full(len(links), channel.frequency_mhz),
        noise_mw=spectrum.link_noise_mw(links.nodes, channel.number) if spectrum else None,
    )


def ways_from_link_set(links: LinkSet, network: Network) -> Ways:
    """Return the way in which each link is built."""
    return Ways.of(network, links.nodes, links.sector)
