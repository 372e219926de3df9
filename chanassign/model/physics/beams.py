"""The question that an antenna is asked."""

from functools import cached_property
from typing import Self

import attrs
import numpy as np
from numpy.typing import ArrayLike

from chanassign.base.arrays import Deferred, FloatArray, IntArray, floats, ints, worked_out
from chanassign.model.links.link_set import LinkSet
from chanassign.model.links.settings import NO_SETTINGS, Settings, as_settings
from chanassign.model.network.network import STAND_IN, Network, interfaces_of
from chanassign.model.physics.paths import masts_of


@attrs.frozen(kw_only=True, eq=False)
class Beams:
    """What an antenna is asked: the gain of each beam in each direction.

    A beam is one end of one link. Angles run clockwise from the array's axis, and are not reduced
    to any range. Elevations are worked out only if they are read. Select rows as in an array.

    Attributes:
        beam_deg: Shape (beams, 1), where each beam points.
        direction_deg: Shape (beams, directions), where its gain is wanted.
        elements: Shape (beams, 1), the size of the array that forms it.
        frequency_mhz: Shape (beams, 1).
        settings: By name, shape (beams, k): what refiners chose for each beam. See `setting`.
        network: The sites that `node` and `partner` are indexes of.
        seed: The plan's. It is the same in every call, and in `verify`.
    """

    beam_deg: FloatArray = attrs.field(converter=floats)
    direction_deg: FloatArray = attrs.field(converter=floats)
    elements: IntArray = attrs.field(converter=ints)
    frequency_mhz: FloatArray = attrs.field(converter=floats)
    settings: Settings = attrs.field(default=NO_SETTINGS, converter=as_settings)
    network: Network = attrs.field(default=STAND_IN, repr=False)
    seed: int = 0
    _node: Deferred = attrs.field(default=0, repr=False)
    _partner: Deferred = attrs.field(default=1, repr=False)
    _sector: Deferred = attrs.field(default=-1, repr=False)
    _axis_bearing_deg: Deferred = attrs.field(default=0.0, repr=False)
    _beam_elevation_deg: Deferred = attrs.field(default=0.0, repr=False)
    _elevation_deg: Deferred = attrs.field(default=0.0, repr=False)

    @property
    def offset_deg(self) -> FloatArray:
        """Shape (beams, directions): clockwise from the beam, from −180 to 180."""
        offset = self.direction_deg - self.beam_deg
        return offset - 360.0 * np.round(offset / 360.0)

    @cached_property
    def node(self) -> IntArray:
        """Shape (beams, 1): the site at which each beam is formed."""
        return ints(worked_out(self._node, self.beam_deg.shape))

    @cached_property
    def partner(self) -> IntArray:
        """Shape (beams, 1): the site at the other end of its link."""
        return ints(worked_out(self._partner, self.beam_deg.shape))

    @cached_property
    def sector(self) -> IntArray:
        """Shape (beams, 1): the sector that forms it, or −1. A sector's beam is fixed and level."""
        return ints(worked_out(self._sector, self.beam_deg.shape))

    @cached_property
    def axis_bearing_deg(self) -> FloatArray:
        """Shape (beams, 1): the bearing of the array's axis. Add it to get bearings on the map."""
        return floats(worked_out(self._axis_bearing_deg, self.beam_deg.shape))

    @cached_property
    def beam_elevation_deg(self) -> FloatArray:
        """Shape (beams, 1): how far above the horizon the beam points."""
        return floats(worked_out(self._beam_elevation_deg, self.beam_deg.shape))

    @cached_property
    def elevation_deg(self) -> FloatArray:
        """Shape (beams, directions): how far above the horizon each direction is."""
        return floats(worked_out(self._elevation_deg, self.direction_deg.shape))

    def setting(self, name: str, size: int = 1) -> FloatArray:
        """Shape (beams, size): a setting, with zeros for whatever no refiner has written."""
        values = np.zeros((len(self.beam_deg), size))
        written = self.settings.get(name, values)[:, :size]
        values[:, : written.shape[1]] = written
        return values

    def __getitem__(self, rows: slice | ArrayLike) -> Self:
        """Select beams with a slice, a mask or a list of indexes."""
        which = np.arange(len(self.beam_deg))[rows]  # type: ignore[index]
        return attrs.evolve(
            self,
            beam_deg=self.beam_deg[which],
            direction_deg=self.direction_deg[which],
            elements=self.elements[which],
            frequency_mhz=self.frequency_mhz[which],
            settings={name: values[which] for name, values in self.settings.items()},
            node=self.node[which],
            partner=self.partner[which],
            sector=lambda: self.sector[which],
            axis_bearing_deg=self.axis_bearing_deg[which],
            beam_elevation_deg=lambda: self.beam_elevation_deg[which],
            elevation_deg=lambda: self.elevation_deg[which],
        )


def beams_of(
    links: LinkSet, direction_deg: FloatArray, elevation_deg: Deferred, network: Network, seed: int
) -> Beams:
    """Return the question for both ends of some links, the first link's first."""
    return Beams(
        beam_deg=from_axis_deg(links, links.aim_deg),
        direction_deg=direction_deg,
        elements=links.elements.reshape(-1, 1),
        frequency_mhz=links.frequency_mhz.repeat(2).reshape(-1, 1),
        settings={name: each.reshape(-1, each.shape[2]) for name, each in links.settings.items()},
        network=network,
        seed=seed,
        node=links.nodes.reshape(-1, 1),
        partner=lambda: links.nodes[:, ::-1].reshape(-1, 1),
        axis_bearing_deg=links.axis_bearing_deg.reshape(-1, 1),
        sector=lambda: links.end_sector.reshape(-1, 1),
        beam_elevation_deg=lambda: (
            partner_elevation_deg(links) * (~links.end_on_sector).reshape(-1, 1)
        ),
        elevation_deg=elevation_deg,
    )


def from_axis_deg(links: LinkSet, bearing_deg: FloatArray) -> FloatArray:
    """Shape (ends, 1): a bearing at each end, measured from its array's axis."""
    return (bearing_deg - links.axis_bearing_deg).reshape(-1, 1)


def partner_elevation_deg(links: LinkSet) -> FloatArray:
    """Shape (ends, 1): how far above the horizon each end's partner is."""
    altitude_m = masts_of(links).altitude_m
    rise_m = altitude_m[:, ::-1] - altitude_m
    return np.degrees(np.arctan2(rise_m, links.length_m[:, None])).reshape(-1, 1)


def interface_rows(beams: Beams) -> IntArray:
    """Shape (beams,): the row of `Interfaces` that forms each beam."""
    return interfaces_of(beams.network).rows(beams.node, beams.sector)[:, 0]
