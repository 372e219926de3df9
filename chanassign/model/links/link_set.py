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
    """Links as arrays of geometry and radio settings: the form that `Physics` works on.

    An axis of length 2 holds the two ends of each link. Bearings are in degrees, clockwise from the
    y axis. Get a link set from `Draft.links` or build one with `between`, and select links as in a
    NumPy array, with a slice, a mask or a list of indexes.

    Attributes:
        nodes: Shape (links, 2): the node index of each end.
        position_m: Shape (links, 2, 2): x and y of each end.
        height_m: Shape (links, 2): the height of each antenna above the ground.
        elements: Shape (links, 2): the number of elements in each end's antenna array.
        axis_bearing_deg: Shape (links, 2): the bearing along which each end's array is mounted.
        rate_mbps: Shape (links,): the data rate of each link, from the radio's rate table.
        frequency_mhz: Shape (links,): the center frequency of each link.
        ground_m: Shape (links, 2): the height of the ground at each end. The default is 0.
        tx_power_mw: Shape (links,): the power that a refiner chose, or 0 for the least that the
            link needs. `None` means 0 for all. `Physics.tx_power_mw` gives the power in use.
        settings: The values that refiners attached to each end, by name, with shape (links, 2, k).
        network: The network that `nodes` and `sector` refer to, if there is one.
        sector: Shape (links,): the index of the sector that each link uses, or −1 for none. It is
            `None` if no link uses one.
        noise_mw: Shape (links,): the noise that the scans show on each link's channel. It is `None`
            if there are no scans.

    Example:
        >>> from chanassign import LinkSet, Network, Node
        >>> network = Network(
        ...     nodes=[Node(id="a", x_m=0, y_m=0, gateway=True), Node(id="b", x_m=300, y_m=0)]
        ... )
        >>> links = LinkSet.between(network, [(0, 1)], rate_mbps=54, frequency_mhz=5805)
        >>> links.length_m.tolist(), links.beam_bearing_deg.tolist()
        ([300.0], [[90.0, -90.0]])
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
    def _flat_ground(self) -> FloatArray:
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
        """Build the links that join some pairs of sites.

        Args:
            network: The network, which gives each end's position, height and array.
            pairs: Shape (links, 2): node indexes.
            rate_mbps: The data rate of each link, or one for all.
            frequency_mhz: The center frequency of each link, or one for all.
            tx_power_mw: The chosen power of each link, or one for all. By default each link has the
                least power that it needs.
            settings: Values for each end, by name, with shape (links, 2, k).
            sector: Shape (links,): the index of each link's sector, or −1. By default none has one.

        Returns:
            The links, in the order of `pairs`.
        """
        ends = index_pairs(pairs)
        column = network.column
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
        """Shape (links,): the horizontal distance between the ends of each link."""
        return distance_m(self.position_m[:, 0], self.position_m[:, 1])

    @property
    def beam_bearing_deg(self) -> FloatArray:
        """Shape (links, 2): the bearing from each end to the other, from −180 to 180."""
        return bearing_deg(self.position_m, self.position_m[:, ::-1])

    @property
    def cell(self) -> IntArray:
        """Shape (links,): each link's cell, from 0. A cell is a sector's links, or one link."""
        return cell_numbers(self.sector, len(self))

    @property
    def end_sector(self) -> IntArray:
        """Shape (links, 2): the index of the sector at each end, or −1 for a dedicated radio."""
        if self.sector is None or self.network is None:
            return np.full(self.nodes.shape, DEDICATED)
        site = np.append(self.network.sector_sites, -1)[self.sector]
        return np.where(site[:, None] == self.nodes, self.sector[:, None], DEDICATED)

    @property
    def end_on_sector(self) -> BoolArray:
        """Shape (links, 2): whether the radio at each end is a sector."""
        return self.end_sector > DEDICATED

    @property
    def aim_deg(self) -> FloatArray:
        """Shape (links, 2): the bearing of each end's beam: its sector's, or toward its partner."""
        if self.sector is None or self.network is None:
            return self.beam_bearing_deg
        sector_deg = self.network.sector_bearings_deg[self.end_sector]
        return np.where(self.end_on_sector, sector_deg, self.beam_bearing_deg)


def links_on(ways: Ways, radio: Radio) -> LinkSet:
    """Return some ways as links at the radio's own rate and frequency."""
    return LinkSet.between(
        ways.network,
        ways.pairs,
        rate_mbps=radio.rate_mbps,
        frequency_mhz=radio.frequency_mhz,
        sector=ways.sector,
    )


def on_channel(links: LinkSet, radio: Radio, channel: Channel) -> LinkSet:
    """Return the links at the frequency of one of the band's channels, and in its noise."""
    spectrum = links.network.spectrum(radio) if links.network else None
    return attrs.evolve(
        links,
        frequency_mhz=np.full(len(links), channel.frequency_mhz),
        noise_mw=spectrum.link_noise_mw(links.nodes, channel.number) if spectrum else None,
    )


def ways_from_link_set(links: LinkSet, network: Network) -> Ways:
    """Return the links as `Ways`, each with its sector and a capacity of 1."""
    return Ways.of(network, links.nodes, links.sector)
