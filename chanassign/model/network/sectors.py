"""Sectors, and the table of all physical radios (interfaces) in a network.

A site has `radios` identical radios, each of which is aimed at the other end of its link. It may
also have sectors, each with a fixed antenna that serves many links. `InterfaceTable` lists both
kinds in one form. A link joins two interfaces, and plugins see that choice as one number: the
link's `sector`.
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

# A link with a dedicated radio at both ends has these in place of a sector's id and index.
NO_SECTOR = "none"
DEDICATED = -1


@attrs.frozen(kw_only=True)
class Sector:
    """A point-to-multipoint radio with a fixed antenna, in addition to its site's `radios`.

    Its links form a *cell*: they have one channel, and only one of them transmits at a time.

    Attributes:
        site: The id of the sector's site.
        bearing_deg: Where it points, clockwise from true north.
        beamwidth_deg: The angle that it covers. It serves the sites within half of this on either
            side of its bearing, so 360 is an omnidirectional antenna.
        id: Its name. The default is the site and the bearing, as in `mast@120`.
        antenna: The spec of its antenna. The default is a parabolic lobe of this width and gain.
        gain_dbi: The peak gain of that default antenna. It defaults to 10 + 10·log₁₀(360 ÷
            beamwidth), or to `None` if the sector has an `antenna`.
        channel: The channel that it is pinned to, if any.
        airtime: The share of the time, up to 1, that its links can use in total.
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
    def _default_id(self) -> str:
        FINITE.check("bearing_deg", self.bearing_deg)
        return f"{self.site}@{self.bearing_deg:g}"

    @gain_dbi.default
    def _usual_gain_dbi(self) -> float | None:
        Range(above=0).check("beamwidth_deg", self.beamwidth_deg)
        return None if self.antenna else 10 + 10 * math.log10(360 / self.beamwidth_deg)

    @property
    def antenna_spec(self) -> str:
        """The spec of the antenna in use: `antenna`, or else the default lobe."""
        gain_dbi = self._usual_gain_dbi() if self.gain_dbi is None else self.gain_dbi
        shape = "floor_db=0" if self.beamwidth_deg == 360 else f"beamwidth_deg={self.beamwidth_deg}"
        return self.antenna or f"sector:{shape},gain_dbi={gain_dbi}"


def _objects(values: Sequence[object]) -> NDArray[Any]:
    return np.array(values, dtype=object)


@attrs.frozen(kw_only=True, eq=False)
class InterfaceTable:
    """The physical radios of a network, as columns.

    Row n stands for all the `radios` of site n. After the sites, each sector has a row.

    Attributes:
        site: The node index of each row.
        name: The id of a sector, or `None` for a site's radios.
        label: The name of the row in messages.
        antenna: The spec of its antenna, or `None` for the method's antenna.
        bearing_deg: A sector's bearing from true north, or NaN for radios aimed at their partners.
        beamwidth_deg: The angle that it covers.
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
        """Build the table. `index` gives the node index of each site's id."""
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
        """The row of each sector, in the order of the network's sectors."""
        return np.flatnonzero(~np.isnan(self.bearing_deg))

    def rows(self, site: IntArray, sector: IntArray | None) -> IntArray:
        """Return the row that a link on `sector` uses at `site`. The arguments broadcast."""
        if sector is None:
            return site
        row = np.append(self.sector_rows, 0)[sector]
        return np.where((sector != DEDICATED) & (self.site[row] == site), row, site)
