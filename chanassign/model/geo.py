"""From latitude and longitude to meters on a plane."""

from collections.abc import Sequence
from functools import lru_cache
from typing import TYPE_CHECKING

import attrs
import numpy as np

from chanassign.model.arrays import FloatArray
from chanassign.model.network import Node

if TYPE_CHECKING:
    import pyproj


def median_position(lat: FloatArray, lon: FloatArray) -> tuple[float, float]:
    """Return the median latitude and longitude, also for sites across the 180th meridian."""
    mean_lon = np.degrees(np.angle(np.exp(1j * np.radians(lon)).sum()))
    unwrapped = lon + 360.0 * np.round((mean_lon - lon) / 360.0)
    return float(np.median(lat)), float((np.median(unwrapped) + 180.0) % 360.0 - 180.0)


def project(lat: FloatArray, lon: FloatArray, origin: tuple[float, float]) -> FloatArray:
    """Return shape (sites, 2): meters east and north of `origin`.

    The projection is azimuthal equidistant on WGS 84. Within 300 km of the origin it stretches
    no distance by more than 0.04%.
    """
    return np.column_stack(_plane(*origin)(list(lon), list(lat)))


def lat_lon(nodes: Sequence[Node]) -> tuple[FloatArray, FloatArray]:
    """Return the nodes' latitudes and their longitudes."""
    lat, lon = np.array([(node.lat, node.lon) for node in nodes], dtype=np.float64).T
    return lat, lon


def projected(nodes: Sequence[Node], origin: tuple[float, float]) -> list[Node]:
    """Return the nodes with their x and y on the plane about `origin`."""
    placed = zip(nodes, project(*lat_lon(nodes), origin).tolist(), strict=True)
    return [attrs.evolve(node, x_m=x_m, y_m=y_m) for node, (x_m, y_m) in placed]


@lru_cache(maxsize=1)  # Each end of each drawn line is projected by itself.
def _plane(lat: float, lon: float) -> "pyproj.Proj":
    import pyproj

    return pyproj.Proj(proj="aeqd", lat_0=lat, lon_0=lon, ellps="WGS84")
