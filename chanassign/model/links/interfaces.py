"""A plan as its installer sees it: each physical radio, with its channel and its aim."""

from collections import defaultdict

import attrs
import numpy as np

from chanassign.base.arrays import FloatArray, IntArray
from chanassign.model.links.plan import Link, Plan
from chanassign.model.links.ways import interface_rows, ways_from_records
from chanassign.model.network.geo import (
    EARTH_RADIUS_M,
    bearing_deg,
    lat_lon,
    north_deg,
    on_the_globe,
)
from chanassign.model.network.network import Network, interfaces_of

_NEGLIGIBLE_DEG = 0.05  # Finer than anyone can mount an array.


@attrs.frozen(kw_only=True)
class Interface:
    """One physical radio in a plan.

    Attributes:
        site: The id of its site.
        name: The id of a radio with a fixed antenna; `None` for one of the site's own `radios`.
        links: Those that it serves, all on its channel. A fixed one may have none.
        antenna: The spec of its antenna, or `None` for the method's.
        bearing_deg: From true north: as it is fixed, or toward its first link's partner.
        tilt_deg: Below the horizon: the antenna's parameter of that name, or else as it is aimed.
        beamwidth_deg: Of a fixed antenna.
        airtime: The share of the time that its links may use.
    """

    site: str
    name: str | None
    links: tuple[Link, ...]
    antenna: str | None
    bearing_deg: float
    tilt_deg: float
    beamwidth_deg: float | None
    airtime: float

    @property
    def channel(self) -> int | None:
        """That of its links."""
        return self.links[0].channel if self.links else None

    @property
    def utilization(self) -> float:
        """The share of the time that its links send."""
        return sum(link.utilization for link in self.links)


def interfaces(plan: Plan) -> list[Interface]:
    """List a plan's physical radios, site by site, and at each clockwise from north."""
    network, ways = plan.network, ways_from_records(plan.network, plan.links)
    table, ends = interfaces_of(network), interface_rows(ways)
    served: dict[tuple[int, int], list[tuple[int, int]]] = defaultdict(list)
    for link, end in np.ndindex(ends.shape):
        served[int(ends[link, end]), plan.links[link].channel].append((link, end))
    served |= {(row, 0): [] for row in np.setdiff1d(table.sector_rows, ends).tolist()}
    toward_deg, down_deg = true_bearings_deg(network, ways.pairs), _down_deg(network, ways.pairs)
    antennas = (each for each in plan.stages if each.stage.endswith("antenna"))
    set_tilt_deg = {each.spec: each.parameters.get("tilt_deg") for each in antennas}
    found = []
    for (row, _), own in served.items():
        fixed, tilt_deg = table.name[row] is not None, set_tilt_deg.get(table.antenna[row])
        aimed_deg = 0.0 if fixed else float(down_deg[own[0]])
        found.append(
            Interface(
                site=network.ids[table.site[row]],
                name=table.name[row],
                links=tuple(plan.links[link] for link, _ in own),
                antenna=table.antenna[row],
                bearing_deg=float(table.bearing_deg[row] if fixed else toward_deg[own[0]]) % 360,
                tilt_deg=aimed_deg if tilt_deg is None else tilt_deg,
                beamwidth_deg=float(table.beamwidth_deg[row]) if fixed else None,
                airtime=float(table.airtime[row]),
            )
        )
    return sorted(found, key=lambda each: (network.index[each.site], each.bearing_deg))


def true_bearings_deg(network: Network, pairs: IntArray) -> FloatArray:
    """Shape (links, 2): from each end to its partner, clockwise from true north, from 0 to 360.

    For sites in meters, north is the y axis.
    """
    if not on_the_globe(network.nodes):
        position_m = network.positions_m[pairs]
        return bearing_deg(position_m, position_m[:, ::-1]) % 360
    import pyproj

    lat, lon = (degrees[pairs].T.tolist() for degrees in lat_lon(network.nodes))
    there, back, _ = pyproj.Geod(ellps="WGS84").inv(lon[0], lat[0], lon[1], lat[1])
    return np.asarray(np.column_stack([there, back]) % 360)


def true_axis_bearings_deg(network: Network) -> list[float]:
    """Return the bearing of each site's array from true north. A given one comes back as it was."""
    norths_deg = north_deg(network.nodes, network.origin).tolist()
    return [
        node.axis_bearing_deg
        if abs(off_deg := node.axis_north_deg - north) < _NEGLIGIBLE_DEG
        else round(node.axis_bearing_deg + off_deg, 2) % 360
        for node, north in zip(network.nodes, norths_deg, strict=True)
    ]


def _down_deg(network: Network, pairs: IntArray) -> FloatArray:
    """Shape (links, 2): how far below the horizon each end's partner is, on a curved Earth."""
    length_m = network.lengths_m(pairs)[:, None]
    altitude_m = (network.column("ground_m") + network.column("height_m"))[pairs]
    drop_m = altitude_m - altitude_m[:, ::-1] + length_m**2 / (2 * EARTH_RADIUS_M)
    return np.asarray(np.degrees(np.arctan2(drop_m, length_m)))
