"""Coordinate systems: those that are declared, and those that the numbers give away."""

from collections.abc import Sequence
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from chanassign.base.errors import InputError

if TYPE_CHECKING:
    import pyproj

PLAIN_METERS = "meters"

_EQUATOR_M = 6_378_137.0
_WIDEST_DEG = 10.0
_KM_A_DEGREE = 111.0
_EASTINGS_M = (0.0, 1e6)  # Of UTM, and of many national grids.


def to_lon_lat(x: float, y: float, crs: str) -> tuple[float, float]:
    """Return a position on WGS 84. One that is nowhere on Earth comes back infinite."""
    lon, lat = _transformer(crs).transform(x, y)
    return lon, lat


def is_in_degrees(crs: str) -> bool:
    """Say whether a system counts in latitude and longitude. Refuse one that is unknown."""
    return _system(crs).is_geographic


@lru_cache(maxsize=8)
def unit_m(crs: str) -> float:
    """Return the meters in a projected system's unit."""
    return _system(crs).axis_info[0].unit_conversion_factor


def outside_km(points: Sequence[tuple[float, float]], crs: str) -> float:
    """Return roughly how far the points lie outside the area that a system is meant for."""
    area = _system(crs).area_of_use
    if area is None:
        return 0.0
    x, y = np.median(points, axis=0)
    lon, lat = to_lon_lat(x, y, crs)
    if not abs(lat) <= 90:
        return np.inf
    eastward, width = (lon - area.west) % 360, (area.east - area.west) % 360 or 360
    beside = max(0, min(eastward - width, 360 - eastward)) * np.cos(np.radians(lat))
    return float(np.hypot(beside, max(0, area.south - lat, lat - area.north)) * _KM_A_DEGREE)


def calls_north_x(crs: str) -> bool:
    """Say whether a system's own X runs north or south, as on many survey grids."""
    axes = _system(crs).axis_info
    return any(axis.abbrev in ("X", "x") and axis.direction in ("north", "south") for axis in axes)


def look_like_degrees(points: Sequence[tuple[float, float]]) -> bool:
    """Say whether they fit on the globe, and as meters would stand in one heap."""
    from scipy.spatial import KDTree

    spots = np.unique([point for point in points if any(point)], axis=0)
    if len(spots) < 2 or np.median(np.abs(spots).max(axis=1)) > 360:
        return False
    apart = np.asarray(KDTree(spots).query(spots, 2)[0])[:, 1]
    near_the_middle = np.linalg.norm(spots - np.median(spots, axis=0), axis=1) < _WIDEST_DEG
    return bool(np.median(apart) < 1 and near_the_middle.mean() > 0.8)


def mercator_notice(points: Sequence[tuple[float, float]]) -> str | None:
    """Warn of coordinates that fit a web map, where its meters are too long, and that UTM lacks."""
    x_m, y_m = np.median(points, axis=0)
    in_the_world = max(abs(x_m), abs(y_m)) <= np.pi * _EQUATOR_M
    like_utm = _EASTINGS_M[0] <= x_m <= _EASTINGS_M[1] and 0 <= y_m <= 1e7
    if not in_the_world or like_utm or max(abs(x_m), abs(y_m)) < 1e6:
        return None
    lon, lat = to_lon_lat(x_m, y_m, "EPSG:3857")
    return (
        f"Read x and y as true meters. If they are from a web map (Web Mercator), near {lat:.2f}, "
        f"{lon:.2f}, every distance is {np.cosh(y_m / _EQUATOR_M):.2f} times too long: give --crs "
        f"EPSG:3857. To confirm, give their own system, or --crs {PLAIN_METERS}."
    )


@lru_cache(maxsize=8)
def _system(crs: str) -> "pyproj.CRS":
    import pyproj

    _transformer(crs)  # It refuses one that is unknown.
    return pyproj.CRS.from_user_input(crs)


@lru_cache(maxsize=8)
def _transformer(crs: str) -> "pyproj.Transformer":
    import pyproj

    try:
        source = pyproj.CRS.from_user_input(crs)
        if source.is_geographic or source.is_projected:
            return pyproj.Transformer.from_crs(source, "EPSG:4326", always_xy=True)
    except pyproj.exceptions.ProjError:
        pass
    raise InputError(f"unknown coordinate system {crs!r:.80}: give one such as EPSG:25831")
