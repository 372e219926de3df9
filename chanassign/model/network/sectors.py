"""Interfaces: the physical radios at the sites. A link joins two, and its channel is theirs.

A site has `radios` like ones, each aimed at one link's partner, and any sectors, each with a fixed
antenna that serves many links. `Interfaces` lists both kinds alike, so that no stage needs to tell
them apart. Plugins see a link's two interfaces as one number, its `sector`.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any, Self

import attrs
import numpy as np
from numpy.typing import NDArray

from chanassign.base.arrays import FloatArray, IntArray, floats, ints
from chanassign.base.validators import FINITE, Range
from chanassign.model.network.node import Node

NO_SECTOR = "none"  # In place of a sector's id: the link has a radio of its own at each end.
DEDICATED = -1  # The same, in place of a sector's index.


@attrs.frozen(kw_only=True)
class Sector:
    """One shared radio, extra to its site's `radios`. Its links take turns on one channel.

    Attributes:
        site: The id of its site.
        bearing_deg: Where it points, from true north.
        beamwidth_deg: It serves the sites within half of this on either side. 360 is an omni.
        id: Default: the site and the bearing, as in `mast@120`.
        antenna: The spec of its antenna. Default: a parabolic lobe of this width and gain.
        gain_dbi: At the peak. Default: 10 + 10·log₁₀(360 ÷ beamwidth), unless it has an antenna.
        channel: Pins it.
        airtime: The share of the time that its links can use between them.
    """

    site: str = attrs.field(validator=attrs.validators.instance_of(str))
    bearing_deg: float = attrs.field(validator=FINITE)
    beamwidth_deg: float = attrs.field(validator=Range(above=0, at_most=360))
    id: str = attrs.field(validator=attrs.validators.instance_of(str))
    antenna: str | None = None
    gain_dbi: float | None = attrs.field(validator=Range(at_least=-100, at_most=100))
    channel: int | None = attrs.field(
        default=None, validator=Range(at_least=1, at_most=1000, whole=True)
    )
    airtime: float = attrs.field(default=1.0, validator=Range(at_least=0.001, at_most=1))

    @id.default
    def _named(self) -> str:
        FINITE.check("bearing_deg", self.bearing_deg)
        return f"{self.site}@{self.bearing_deg:g}"

    @gain_dbi.default
    def _usual_gain_dbi(self) -> float | None:
        Range(above=0).check("beamwidth_deg", self.beamwidth_deg)
        return None if self.antenna else 10 + 10 * math.log10(360 / self.beamwidth_deg)

    @property
    def antenna_spec(self) -> str:
        """Its own antenna, or else the usual one."""
        gain_dbi = self._usual_gain_dbi() if self.gain_dbi is None else self.gain_dbi
        shape = "floor_db=0" if self.beamwidth_deg == 360 else f"beamwidth_deg={self.beamwidth_deg}"
        return self.antenna or f"sector:{shape},gain_dbi={gain_dbi}"


def _objects(values: Sequence[object]) -> NDArray[Any]:
    return np.array(values, dtype=object)


@attrs.frozen(kw_only=True, eq=False)
class InterfaceTable:
    """A table whose row n stands for the radios of site n. The sectors follow, a row each.

    Attributes:
        site: The index of its node.
        name: A sector's id, or `None`.
        label: How messages name it.
        antenna: The spec of its antenna, or `None` for the method's.
        bearing_deg: From true north; NaN if it is aimed at each link's partner.
        beamwidth_deg: It serves the sites within half of this on either side.
        airtime: The share of the time that its links can use.
        pin: The channel that it must have, or 0.
    """

    site: IntArray = attrs.field(converter=ints)
    name: Sequence[str | None]
    label: Sequence[str]
    antenna: NDArray[Any] = attrs.field(converter=_objects)
    bearing_deg: FloatArray = attrs.field(converter=floats)
    beamwidth_deg: FloatArray = attrs.field(converter=floats)
    airtime: FloatArray = attrs.field(converter=floats)
    pin: IntArray = attrs.field(converter=ints)

    @classmethod
    def of(cls, nodes: Sequence[Node], sectors: Sequence[Sector], index: Mapping[str, int]) -> Self:
        """List the radios of some sites."""
        rows: list[tuple[Any, ...]] = [
            (site, None, f"site {node.id}", node.antenna, np.nan, 360, 1, 0)
            for site, node in enumerate(nodes)
        ]
        for each in sectors:
            identity = index[each.site], each.id, f"sector {each.id}", each.antenna_spec
            rows.append(
                (*identity, each.bearing_deg, each.beamwidth_deg, each.airtime, each.channel or 0)
            )
        return cls(**dict(zip(attrs.fields_dict(cls), zip(*rows, strict=True), strict=True)))

    @property
    def sector_rows(self) -> IntArray:
        """The rows that are one radio each, whose antenna stays as it is for all its links."""
        return np.flatnonzero(~np.isnan(self.bearing_deg))

    def rows(self, site: IntArray, sector: IntArray | None) -> IntArray:
        """Return the row that a link on `sector` uses at `site`. The two broadcast."""
        if sector is None:
            return site
        row = np.append(self.sector_rows, 0)[sector]
        return np.where((sector != DEDICATED) & (self.site[row] == site), row, site)
