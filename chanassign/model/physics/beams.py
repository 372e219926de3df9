"""`Beams`: the argument that an antenna receives."""

from functools import cached_property
from typing import Self

import attrs
import numpy as np
from numpy.typing import ArrayLike

from chanassign.base.arrays import Deferred, FloatArray, IntArray, evaluated, floats, ints
from chanassign.model.links.link_set import LinkSet
from chanassign.model.links.settings import NO_SETTINGS, Settings, as_settings
from chanassign.model.network.network import STAND_IN, Network, interfaces_of
from chanassign.model.network.sectors import DEDICATED
from chanassign.model.physics.paths import masts_of


@attrs.frozen(kw_only=True, eq=False)
class Beams:
    """The argument of an antenna: some beams, and the directions in which their gain is wanted.

    A beam is one end of one link. The antenna returns power ratios, in the shape of
    `direction_deg`. Select beams as in a NumPy array. Elevations are computed only if they are
    read.

    Azimuths are in degrees, **clockwise** from the array's axis as seen from above, and are not
    reduced to any range. Elevations are in degrees above the horizon. Antenna texts use the zenith
    angle θ, from the vertical z axis, and the azimuth φ, counterclockwise from the x axis. In
    degrees, they are::

        θ = 90 − elevation_deg
        φ = −direction_deg                           if x is the array's axis
        φ = −offset_deg                              if x is the beam's azimuth (boresight)
        φ = 90 − (axis_bearing_deg + direction_deg)  if x is east and y is north

    The steering direction (θ₀, φ₀) follows in the same way from `beam_elevation_deg` and
    `beam_deg`. A linear array has its broadside at a `direction_deg` of ±90.

    Attributes:
        beam_deg: Shape (beams, 1): the azimuth at which each beam points.
        direction_deg: Shape (beams, directions): the azimuths at which the gain is wanted.
        elements: Shape (beams, 1): the number of elements in the array that forms each beam.
        frequency_mhz: Shape (beams, 1): the frequency of each beam.
        settings: The values that refiners chose for each beam, by name, with shape (beams, k). Read
            them with `setting`.
        network: The network that `node`, `partner` and `sector` refer to.
        seed: The seed of the plan. It is the same in every call, and in `verify`.

    Example:
        >>> from chanassign import Beams
        >>> beams = Beams(
        ...     beam_deg=[[30]], direction_deg=[[30, 350]], elements=[[4]], frequency_mhz=[[5805]]
        ... )
        >>> beams.offset_deg.tolist()
        [[0.0, -40.0]]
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
    _sector: Deferred = attrs.field(default=DEDICATED, repr=False)
    _axis_bearing_deg: Deferred = attrs.field(default=0.0, repr=False)
    _beam_elevation_deg: Deferred = attrs.field(default=0.0, repr=False)
    _elevation_deg: Deferred = attrs.field(default=0.0, repr=False)

    @property
    def offset_deg(self) -> FloatArray:
        """Shape (beams, directions): each azimuth, clockwise from the beam, from −180 to 180."""
        offset = self.direction_deg - self.beam_deg
        return offset - 360.0 * np.round(offset / 360.0)

    @cached_property
    def node(self) -> IntArray:
        """Shape (beams, 1): the index of the site at which each beam is formed."""
        return ints(evaluated(self._node, self.beam_deg.shape))

    @cached_property
    def partner(self) -> IntArray:
        """Shape (beams, 1): the index of the site at the other end of each beam's link."""
        return ints(evaluated(self._partner, self.beam_deg.shape))

    @cached_property
    def sector(self) -> IntArray:
        """Shape (beams, 1): the index of the sector that forms each beam, or −1 for none.

        A sector's beam is horizontal, and keeps its bearing whichever link it serves.
        """
        return ints(evaluated(self._sector, self.beam_deg.shape))

    @cached_property
    def axis_bearing_deg(self) -> FloatArray:
        """Shape (beams, 1): the bearing of the array's axis. Add it to an azimuth for a bearing."""
        return floats(evaluated(self._axis_bearing_deg, self.beam_deg.shape))

    @cached_property
    def beam_elevation_deg(self) -> FloatArray:
        """Shape (beams, 1): how far above the horizon the beam points."""
        return floats(evaluated(self._beam_elevation_deg, self.beam_deg.shape))

    @cached_property
    def elevation_deg(self) -> FloatArray:
        """Shape (beams, directions): how far above the horizon each direction is."""
        return floats(evaluated(self._elevation_deg, self.direction_deg.shape))

    def setting(self, name: str, size: int = 1) -> FloatArray:
        """Read a value that a refiner may have chosen for each beam.

        Args:
            name: The name of the setting, as in `Draft.settings`.
            size: The length of the vector to return for each beam.

        Returns:
            Shape (beams, size). A longer vector is cut, and whatever no refiner wrote is 0.
        """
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
    """Return the beams at both ends of some links, in the order of the links."""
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
    """Convert a bearing at each end to an azimuth from its array's axis, with shape (ends, 1)."""
    return (bearing_deg - links.axis_bearing_deg).reshape(-1, 1)


def partner_elevation_deg(links: LinkSet) -> FloatArray:
    """Return the elevation of each end's partner above the horizon, with shape (ends, 1)."""
    altitude_m = masts_of(links).altitude_m
    rise_m = altitude_m[:, ::-1] - altitude_m
    return np.degrees(np.arctan2(rise_m, links.length_m[:, None])).reshape(-1, 1)


def interface_rows(beams: Beams) -> IntArray:
    """Return the row of the `InterfaceTable` that forms each beam, with shape (beams,)."""
    return interfaces_of(beams.network).rows(beams.node, beams.sector)[:, 0]
