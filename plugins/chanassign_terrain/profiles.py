"""The compiled loops: heights along each path, and from those, its loss.

A path is drawn in a raster's own coordinates as the parabola through its ends and its true middle,
which follows the great circle far closer than a pixel.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from chanassign.toolkit import FloatArray, IntArray, kernel
from chanassign_standard.kernels.records import Record
from chanassign_terrain.diffraction import CLEAR_OF_CLUTTER_KM, loss_db, summarize
from chanassign_terrain.mosaic import Mosaic


class Layer(NamedTuple):
    """A mosaic, with some paths in its coordinates."""

    mosaic: Mosaic
    points: FloatArray  # By path: its start, middle and end, each as x and y.
    elsewhere_m: float  # The height where there is no tile. NaN makes the path fail.


class Scratch(NamedTuple):
    """Work arrays that are long enough for the longest profile."""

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
        step_km = length_km[path] / steps[path]
        for at in range(count):
            x_km[at] = at * step_km
        if clutter is None:
            top_m = ground_m
        else:
            _sample(clutter, path, top_m)
            for at in range(count):
                clear = min(x_km[at], length_km[path] - x_km[at]) < CLEAR_OF_CLUTTER_KM
                top_m[at] = ground_m[at] + (0.0 if clear else top_m[at])
        summary = summarize(x_km, ground_m, top_m, masts_m[path, 0], masts_m[path, 1], radius_km)
        for index in range(4):
            summaries[path, index] = summary[index] if known else np.nan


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
    for index in range(len(points)):
        heights_m[index], tile = _height_m(
            mosaic, points[index, 0], points[index, 1], tile, elsewhere_m
        )


@kernel(inline=True)
def _sample(layer: Layer, path: int, heights_m: FloatArray) -> bool:
    """Fill in the heights at even steps along a path, and say whether all are known."""
    start, middle, end = layer.points[path, 0], layer.points[path, 1], layer.points[path, 2]
    bend_x = 2 * (start[0] + end[0]) - 4 * middle[0]
    bend_y = 2 * (start[1] + end[1]) - 4 * middle[1]
    run_x, run_y = end[0] - start[0] - bend_x, end[1] - start[1] - bend_y
    x, y, tiles, step = start[0], start[1], layer.mosaic.tiles, 1 / (len(heights_m) - 1)
    total_m = np.nan
    if len(tiles) and _contains(tiles[0], x, y, run_x, run_y, bend_x, bend_y):  # Nearly always.
        tile, total_m = tiles[0], 0.0
        left, top, per_x, per_y, columns = tile.x, tile.y, tile.per_x, tile.per_y, tile.columns
        for at in range(len(heights_m)):
            along = at * step
            column = (x + along * (run_x + along * bend_x) - left) * per_x
            row = (y + along * (run_y + along * bend_y) - top) * per_y
            heights_m[at] = _bilinear(layer.mosaic, 0, columns, column, row, int(column), int(row))
            total_m += heights_m[at]
    if math.isnan(total_m):
        likely, total_m = 0, 0.0
        for at in range(len(heights_m)):
            along = at * step
            here = x + along * (run_x + along * bend_x), y + along * (run_y + along * bend_y)
            heights_m[at], likely = _height_m(layer.mosaic, *here, likely, layer.elsewhere_m)
            total_m += heights_m[at]
    return not math.isnan(total_m)


@kernel(inline=True)
def _contains(
    tile: Record, x: float, y: float, run_x: float, run_y: float, bend_x: float, bend_y: float
) -> bool:
    """Return whether a parabola is well inside a tile, by testing its three control points."""
    inside = True
    for run, bend in ((0.0, 0.0), (0.5, 0.0), (1.0, 1.0)):
        column = (x + run * run_x + bend * bend_x - tile.x) * tile.per_x
        row = (y + run * run_y + bend * bend_y - tile.y) * tile.per_y
        inside &= 0.5 < column < tile.columns - 1.5 and 0.5 < row < tile.rows - 1.5
    return inside


@kernel(inline=True)
def _bilinear(
    mosaic: Mosaic, first: int, columns: int, column: float, row: float, left: int, top: int
) -> float:
    at, right, down = np.uint64(first + top * columns + left), column - left, row - top
    below, one, heights = at + np.uint64(columns), np.uint64(1), mosaic.heights_m
    upper = heights[at] + right * (heights[at + one] - heights[at])
    lower = heights[below] + right * (heights[below + one] - heights[below])
    return float(upper + down * (lower - upper))


@kernel(inline=True)
def _height_m(
    mosaic: Mosaic, x: float, y: float, likely: int, elsewhere_m: float
) -> tuple[float, int]:
    """Interpolate bilinearly. Try the tile `likely` first, and return the one that served.

    At the edge of a void that no tile fills, as on a shore, the nearest sample holds.
    """
    last_resort_m, tiles = elsewhere_m, len(mosaic.tiles)
    for offset in range(tiles):
        index = likely + offset - tiles * (likely + offset >= tiles)
        tile = mosaic.tiles[index]
        column, row = (x - tile.x) * tile.per_x, (y - tile.y) * tile.per_y
        last_column, last_row = tile.columns - 1, tile.rows - 1
        if (
            -tile.rim <= column <= last_column + tile.rim
            and -tile.rim <= row <= last_row + tile.rim
        ):
            column, row = min(max(column, 0.0), last_column), min(max(row, 0.0), last_row)
            left, top = min(int(column), last_column - 1), min(int(row), last_row - 1)
            height_m = _bilinear(mosaic, tile.first, tile.columns, column, row, left, top)
            if not math.isnan(height_m):
                return height_m, index
            nearest = tile.first + int(row + 0.5) * tile.columns + int(column + 0.5)
            if not math.isnan(mosaic.heights_m[nearest]):
                last_resort_m = float(mosaic.heights_m[nearest])
    return last_resort_m, likely
