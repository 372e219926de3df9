"""From latitude and longitude to meters on a plane."""

import numpy as np

from chanassign.model.arrays import FloatArray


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
    import pyproj

    plane = pyproj.Proj(proj="aeqd", lat_0=origin[0], lon_0=origin[1], ellps="WGS84")
    return np.column_stack(plane(list(lon), list(lat)))
