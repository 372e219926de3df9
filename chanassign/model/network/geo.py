"""Bearings and distances on the plane of the sites, and its projection from the globe."""

from collections.abc import Sequence
from functools import lru_cache
from typing import TYPE_CHECKING

import attrs
import numpy as np

from chanassign.base.arrays import FloatArray
from chanassign.model.network.node import Node

if TYPE_CHECKING:
    import pyproj

EARTH_RADIUS_M = 6_371_000 * 4 / 3
"""The effective radius of the Earth: 4/3 of the true one, to allow for atmospheric refraction."""


def bearing_deg(origin_m: FloatArray, toward_m: FloatArray) -> FloatArray:
    """Return the bearing between positions (last axis x, y), clockwise from north."""
    east, north = toward_m[..., 0] - origin_m[..., 0], toward_m[..., 1] - origin_m[..., 1]
    return np.asarray(np.degrees(np.arctan2(east, north)))


def distance_m(origin_m: FloatArray, toward_m: FloatArray) -> FloatArray:
    """Return the distance between positions (last axis x, y)."""
    east, north = toward_m[..., 0] - origin_m[..., 0], toward_m[..., 1] - origin_m[..., 1]
    return np.asarray(np.sqrt(east * east + north * north))


def median_position(lat: FloatArray, lon: FloatArray) -> tuple[float, float]:
    """Return the median latitude and longitude, also for sites across the 180th meridian."""
    mean_lon = np.degrees(np.angle(np.exp(1j * np.radians(lon)).sum()))
    unwrapped = lon + 360.0 * np.round((mean_lon - lon) / 360.0)
    return float(np.median(lat)), float((np.median(unwrapped) + 180.0) % 360.0 - 180.0)


def project(lat: FloatArray, lon: FloatArray, origin: tuple[float, float]) -> FloatArray:
    """Convert latitudes and longitudes to meters east and north of `origin`, shaped (sites, 2).

    The projection is azimuthal equidistant on WGS 84. Within 300 km of the origin it stretches no
    distance by more than 0.04%.
    """
    return np.column_stack(_plane(*origin)(list(lon), list(lat)))


def to_degrees(position_m: FloatArray, origin: tuple[float, float]) -> FloatArray:
    """Convert positions on a network's plane to latitudes and longitudes on WGS 84.

    Args:
        position_m: Shape (..., 2): meters east and north of the origin.
        origin: The latitude and longitude of the origin, as in `Network.origin`.

    Returns:
        Shape (..., 2): the latitude and the longitude, in degrees.
    """
    x_m, y_m = np.reshape(position_m, (-1, 2)).T
    lon, lat = _plane(*origin)(x_m.tolist(), y_m.tolist(), inverse=True)
    return np.column_stack([lat, lon]).reshape(np.shape(position_m))


def lat_lon(nodes: Sequence[Node]) -> tuple[FloatArray, FloatArray]:
    """Return the nodes' latitudes and their longitudes."""
    lat, lon = np.array([(node.lat, node.lon) for node in nodes], dtype=np.float64).T
    return lat, lon


def projected(nodes: Sequence[Node], origin: tuple[float, float]) -> list[Node]:
    """Return the nodes on the plane around `origin`. A given bearing stays from true north."""
    placed = zip(
        nodes,
        project(*lat_lon(nodes), origin).tolist(),
        _north_deg(nodes, origin).tolist(),
        strict=True,
    )
    return [
        attrs.evolve(
            node,
            x_m=x_m,
            y_m=y_m,
            axis_north_deg=north if "axis_bearing_deg" in node.given else 0.0,
        )
        for node, (x_m, y_m), north in placed
    ]


def north_deg(nodes: Sequence[Node], origin: tuple[float, float] | None) -> FloatArray:
    """Return the bearing of true north on the plane at each site, with shape (nodes,)."""
    return _north_deg(nodes, origin) if origin and on_the_globe(nodes) else np.zeros(len(nodes))


def on_the_globe(nodes: Sequence[Node]) -> bool:
    """Say whether every site has a latitude and a longitude."""
    return all(node.lat is not None and node.lon is not None for node in nodes)


def _north_deg(nodes: Sequence[Node], origin: tuple[float, float]) -> FloatArray:
    lat, lon = lat_lon(nodes)
    south, north = (project((lat + step).clip(-90, 90), lon, origin) for step in (-1e-3, 1e-3))
    return bearing_deg(south, north).round(6)


@lru_cache(maxsize=1)  # A map converts many positions, one at a time, around one origin.
def _plane(lat: float, lon: float) -> "pyproj.Proj":
    import pyproj

    return pyproj.Proj(proj="aeqd", lat_0=lat, lon_0=lon, ellps="WGS84")
