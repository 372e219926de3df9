"""The parts of some rasters that a network needs, joined into arrays that a kernel can read."""

from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import attrs
import numpy as np

from chanassign import InputError
from chanassign.toolkit import FloatArray
from chanassign_standard.kernel_records import Records
from chanassign_terrain.rasters import DEGREES, Heights, Raster, corner, files_in, open_rasters
from chanassign_terrain.voids import fill_voids

_MOST_SAMPLES = 400_000_000  # 1.6 GB.
_MARGIN = 0.12  # Of the network's extent: loaded around it, for the map and for curved paths.
_METERS_A_DEGREE = 111_320.0
_TILE = np.dtype(
    [(name, np.float64) for name in ("x", "y", "per_x", "per_y", "rim")]
    + [(name, np.int64) for name in ("rows", "columns", "first")],
    align=True,
)


class Mosaic(NamedTuple):
    """Tiles, the finest first. Each has a first sample at `x` and `y`, and `per_x` in a unit."""

    tiles: Records
    heights_m: Heights  # Row by row, and tile after tile.


@attrs.frozen(kw_only=True, eq=False)
class Surface:
    """Heights under and around a network.

    Attributes:
        spacing_m: Of the finest grid.
        filled: How many void samples were filled.
        middle_x: Longitudes are taken within half a turn of this.
    """

    mosaic: Mosaic
    crs: str
    middle_x: float
    files: list[Path]
    spacing_m: float
    filled: int

    def locate(self, lat_lon: FloatArray) -> FloatArray:
        """Return x and y in the rasters' system, in the shape of `lat_lon`."""
        return _in_system(lat_lon, self.crs, self.middle_x)


def load_surface(path: Path, lat_lon: FloatArray, *, voids_m: float | None = None) -> Surface:
    """Load what lies under these sites, and between them. `voids_m` stands in every void."""
    middle_x = float(lat_lon[0, 1])
    degrees = _in_system(lat_lon, DEGREES, middle_x)
    files = [each for each in files_in(path) if _may_matter(corner(each), degrees)]
    windows: list[tuple[Raster, slice, slice]] = []
    for raster in (raster for each in files for raster in open_rasters(each)):
        if raster.crs == DEGREES:  # So that tiles on both sides of the 180th meridian touch.
            center = raster.x + raster.step_x * raster.columns / 2
            raster = attrs.evolve(raster, x=raster.x + 360 * round((middle_x - center) / 360))
        if window := _window(raster, _in_system(lat_lon, raster.crs, middle_x)):
            windows.append((raster, *window))
    if len(systems := {raster.crs: raster.path.name for raster, _, _ in windows}) > 1:
        raise InputError(f"{' and '.join(systems.values())} are in different coordinate systems")
    sizes = [
        (rows.stop - rows.start) * (columns.stop - columns.start) for _, rows, columns in windows
    ]
    if sum(sizes) > _MOST_SAMPLES:
        raise InputError(
            f"{path}: the network covers {sum(sizes):,} samples, which is more than the limit of "
            f"{_MOST_SAMPLES:,}. Use a coarser raster"
        )
    crs, spacings_m = next(iter(systems), DEGREES), [_spacing_m(each[0]) for each in windows]
    order = np.argsort(spacings_m, kind="stable")
    mosaic, filled = _joined([windows[at] for at in order], sum(sizes), voids_m)
    return Surface(
        mosaic=mosaic,
        crs=crs,
        middle_x=middle_x,
        files=list(dict.fromkeys(raster.path for raster, _, _ in windows)),
        spacing_m=min(spacings_m, default=np.inf),
        filled=filled,
    )


def _joined(
    windows: Sequence[tuple[Raster, slice, slice]], size: int, voids_m: float | None
) -> tuple[Mosaic, int]:
    tiles = np.zeros(len(windows), _TILE)
    heights_m = np.empty(size, np.float32)
    first = 0
    filled = 0
    for place, (raster, rows, columns) in enumerate(windows):
        part = raster.read(rows, columns)
        if voids_m is None:
            filled += fill_voids(part, _spacing_m(raster))
        else:
            part = np.fmax(part, np.float32(voids_m))
        x, y = raster.x + columns.start * raster.step_x, raster.y + rows.start * raster.step_y
        tiles[place] = (x, y, 1 / raster.step_x, 1 / raster.step_y, raster.rim, *part.shape, first)
        heights_m[first : first + part.size] = part.ravel()
        first += part.size
    return Mosaic(tiles.view(np.recarray), heights_m), filled


def _in_system(lat_lon: FloatArray, crs: str, middle_x: float) -> FloatArray:
    lat, lon = lat_lon[..., 0], lat_lon[..., 1]
    if crs == DEGREES:
        return np.stack([lon + 360 * np.round((middle_x - lon) / 360), lat], axis=-1)
    return np.stack(_transformer(crs).transform(lon, lat), axis=-1)


@lru_cache(maxsize=8)
def _transformer(crs: str) -> Any:
    import pyproj

    try:
        return pyproj.Transformer.from_crs(DEGREES, crs, always_xy=True)
    except pyproj.exceptions.ProjError:
        raise InputError(f"a raster's coordinate system is not one on Earth: {crs:.80}") from None


def _may_matter(south_west: tuple[int, int] | None, points: FloatArray) -> bool:
    """Say whether a tile must be opened. Only a tile's name can spare that."""
    if south_west is None:
        return True
    west = south_west[1] + 360 * round((points[0, 0] - south_west[1]) / 360)
    return _touches(
        points, np.array([west, south_west[0]]), np.array([west + 1, south_west[0] + 1])
    )


def _touches(points: FloatArray, low: FloatArray, high: FloatArray) -> bool:
    """Say whether a box meets the convex hull of some points, looking from 36 directions."""
    angle = np.radians(np.arange(0, 180, 5))
    directions = np.array([np.cos(angle), np.sin(angle)])
    box = np.array([low, high, [low[0], high[1]], [high[0], low[1]]]) @ directions
    hull, slack = points @ directions, 0.005 * np.ptp(points, axis=0).max()  # Paths curve a little.
    return bool(
        (
            (box.min(axis=0) <= hull.max(axis=0) + slack)
            & (box.max(axis=0) >= hull.min(axis=0) - slack)
        ).all()
    )


def _window(raster: Raster, points: FloatArray) -> tuple[slice, slice] | None:
    """Return the rows and columns around the points, or `None` if the raster is not needed."""
    if not np.isfinite(points).all():
        return None
    at = (points - [raster.x, raster.y]) / [raster.step_x, raster.step_y]
    size = np.array([raster.columns, raster.rows])
    if not _touches(at, np.full(2, -raster.rim), size - 1 + raster.rim):
        return None
    middle = (at.min(axis=0) + at.max(axis=0)) / 2
    reach = np.ptp(at, axis=0).max() * (0.5 + _MARGIN) * 1.4 + 40
    low = np.floor(middle - reach).clip(0, size - 2).astype(int)
    high = np.ceil(middle + reach).clip(low + 2, size).astype(int)
    return slice(int(low[1]), int(high[1])), slice(int(low[0]), int(high[0]))


def _spacing_m(raster: Raster) -> float:
    if raster.crs == DEGREES or (system := _transformer(raster.crs).target_crs).is_geographic:
        return abs(raster.step_y) * _METERS_A_DEGREE
    return float(
        min(abs(raster.step_x), abs(raster.step_y)) * system.axis_info[0].unit_conversion_factor
    )
