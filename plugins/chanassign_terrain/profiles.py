"""The compiled loops: heights along each path, and from those, its loss.

A path is drawn in a raster's own coordinates as the parabola through its ends and its true middle,
which follows the great circle far closer than a pixel.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from chanassign.toolkit import FloatArray, IntArray, kernel
from chanassign_terrain.diffraction import CLEAR_OF_CLUTTER_KM, loss_db, summarize
from chanassign_terrain.mosaic import Mosaic


class Layer(NamedTuple):
    """A mosaic, with some paths in its coordinates."""

    mosaic: Mosaic
    points: FloatArray  # By path: its start, middle and end, each as x and y.
    elsewhere_m: float  # The height where there is no tile. NaN makes the path fail.


class Scratch(NamedTuple):
    """Room for the longest profile."""

    x_km: FloatArray
    ground_m: FloatArray
    top_m: FloatArray


@kernel()
def summarize_paths(
    ground: Layer,
    clutter: Layer | None,
    length_km: FloatArray,
    masts_m: FloatArray,
    steps: IntArray,
    radius_km: float,
    scratch: Scratch,
    summaries: NDArray[np.float32],
) -> None:
    """Fill a row of `summaries` for each path: NaN if any of its ground is unknown."""
    for path in range(len(steps)):
        count = steps[path] + 1
        x_km = scratch.x_km[:count]
        ground_m = scratch.ground_m[:count]
        top_m = scratch.top_m[:count]
        known = _sample(ground, path, ground_m)
        for at in range(count):
            x_km[at], top_m[at] = at * length_km[path] / steps[path], 0.0
        if clutter is not None:
            _sample(clutter, path, top_m)
        for at in range(count):
            clear = min(x_km[at], length_km[path] - x_km[at]) < CLEAR_OF_CLUTTER_KM
            top_m[at] = ground_m[at] + (0.0 if clear else top_m[at])
        summary = summarize(x_km, ground_m, top_m, masts_m[path, 0], masts_m[path, 1], radius_km)
        for place in range(4):
            summaries[path, place] = summary[place] if known else np.nan


@kernel()
def losses_db(
    summaries: NDArray[np.float32],
    length_km: FloatArray,
    ghz: float,
    radius_km: float,
    vertical: bool,
    losses: FloatArray,
) -> None:
    """Fill `losses`, for paths over land."""
    for path in range(len(losses)):
        row = summaries[path]
        summary = np.float64(row[0]), np.float64(row[1]), np.float64(row[2]), np.float64(row[3])
        losses[path] = loss_db(summary, length_km[path], ghz, radius_km, 0.0, vertical)


@kernel()
def heights_at(
    mosaic: Mosaic, points: FloatArray, elsewhere_m: float, heights_m: FloatArray
) -> None:
    """Fill `heights_m`, for points as x and y."""
    tile = 0
    for place in range(len(points)):
        heights_m[place], tile = _height_m(
            mosaic, points[place, 0], points[place, 1], tile, elsewhere_m
        )


@kernel(inline=True)
def _sample(layer: Layer, path: int, heights_m: FloatArray) -> bool:
    """Fill in the heights at even steps along a path, and say whether all are known."""
    start, middle, end = layer.points[path, 0], layer.points[path, 1], layer.points[path, 2]
    bend_x = 2 * (start[0] + end[0]) - 4 * middle[0]
    bend_y = 2 * (start[1] + end[1]) - 4 * middle[1]
    run_x, run_y = end[0] - start[0] - bend_x, end[1] - start[1] - bend_y
    tile, total_m, step = 0, 0.0, 1 / (len(heights_m) - 1)
    for at in range(len(heights_m)):
        along = at * step
        x = start[0] + along * (run_x + along * bend_x)
        y = start[1] + along * (run_y + along * bend_y)
        heights_m[at], tile = _height_m(layer.mosaic, x, y, tile, layer.elsewhere_m)
        total_m += heights_m[at]
    return not math.isnan(total_m)


@kernel(inline=True)
def _height_m(
    mosaic: Mosaic, x: float, y: float, likely: int, elsewhere_m: float
) -> tuple[float, int]:
    """Interpolate bilinearly. Try the tile `likely` first, and return the one that served."""
    height_m, tiles = elsewhere_m, len(mosaic.tiles)
    for offset in range(tiles):
        place = likely + offset - tiles * (likely + offset >= tiles)
        tile = mosaic.tiles[place]
        column, row = (x - tile.x) * tile.per_x, (y - tile.y) * tile.per_y
        last_column, last_row = tile.columns - 1, tile.rows - 1
        if (
            -tile.rim <= column <= last_column + tile.rim
            and -tile.rim <= row <= last_row + tile.rim
        ):
            column, row = min(max(column, 0.0), last_column), min(max(row, 0.0), last_row)
            left, top = min(int(column), last_column - 1), min(int(row), last_row - 1)
            at = np.uint64(tile.first + top * tile.columns + left)
            right = column - left
            down = row - top
            below, one, heights = at + np.uint64(tile.columns), np.uint64(1), mosaic.heights_m
            upper = heights[at] + right * (heights[at + one] - heights[at])
            lower = heights[below] + right * (heights[below + one] - heights[below])
            height_m = upper + down * (lower - upper)
            if not math.isnan(height_m):
                return height_m, place
    return height_m, likely
