"""Find the sites that a drawn line joins."""

from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING

import attrs
import numpy as np

from chanassign.base.arrays import FloatArray
from chanassign.formats.records import items
from chanassign.formats.tables import values
from chanassign.formats.tables.crs import PLAIN_METERS, to_lon_lat
from chanassign.model.network.geo import project
from chanassign.model.network.network import Network

if TYPE_CHECKING:
    from scipy.spatial import KDTree

AT_THE_SITE_M = 10.0

# An end that is farther off must be within this share of the line's length and this distance, and
# this many times nearer to its site than to any other.
_SHARE_OFF, _MOST_OFF_M, _CLEARLY = 0.15, 100.0, 3.0
_MOST_CLICKS = 20  # A line with more vertices than this is a program's drawing.
_BEND = 0.002  # Of its length: a line that strays no more from straight has only extra vertices.


@attrs.frozen
class Tracing:
    """The ends of the links that a line stands for, and how far the worst was from its site."""

    links: list[tuple[str | None, str | None]]
    off_m: float = 0.0


@attrs.frozen
class Tracer:
    """Lays lines over a network. `crs` is that of their points, if it is not WGS 84."""

    network: Network
    crs: str | None

    @cached_property
    def _tree(self) -> "KDTree":
        from scipy.spatial import KDTree

        return KDTree(self.network.positions_m)

    def trace(self, line: Sequence[object]) -> Tracing | None:
        """Return `None` for a drawing: a line with a bend that is at no site."""
        points_m = self._on_the_plane(line)
        if points_m is None or len(points_m) < 2:
            return Tracing([(None, None)]) if len(line) <= 2 else None
        along_m = points_m[-1] - points_m[0]
        length_m, from_start_m = float(np.hypot(*along_m)), points_m - points_m[0]
        aside_m = np.abs(from_start_m @ [along_m[1], -along_m[0]]) / max(length_m, 1e-9)
        ends_m = np.linalg.norm(points_m[:, None] - points_m[[0, -1]], axis=2).min(axis=1)
        inner = ends_m > AT_THE_SITE_M
        stops = [self._site_near(point_m, AT_THE_SITE_M)[0] for point_m in points_m[inner][:1000]]
        straight = length_m > 0 and aside_m.max() <= max(AT_THE_SITE_M, _BEND * length_m)
        if None in stops and not (straight and len(stops) <= _MOST_CLICKS):
            return None
        reach_m = float(np.clip(_SHARE_OFF * length_m, AT_THE_SITE_M, _MOST_OFF_M))
        (first, first_m), (last, last_m) = (
            self._site_near(points_m[at], reach_m) for at in (0, -1)
        )
        sites = [first, *([] if None in stops else stops), last]
        return Tracing(
            [(a, b) for a, b in pairwise(sites) if a != b] or [(first, last)], max(first_m, last_m)
        )

    def _site_near(self, point_m: FloatArray, reach_m: float) -> tuple[str | None, float]:
        (nearest_m, next_m), (site, _) = map(np.asarray, self._tree.query(point_m, 2))
        if nearest_m <= AT_THE_SITE_M or nearest_m <= min(reach_m, next_m / _CLEARLY):
            return self.network.ids[site], float(nearest_m)
        return None, 0.0

    def _on_the_plane(self, line: Sequence[object]) -> FloatArray | None:
        try:
            east, north = np.array([[*map(values.Notation().number, items(p)[:2])] for p in line]).T
        except ValueError:
            return None
        if self.network.origin is None:
            return np.column_stack([east, north])
        if self.crs not in (None, PLAIN_METERS):
            east, north = np.array(
                [to_lon_lat(x, y, str(self.crs)) for x, y in zip(east, north, strict=True)]
            ).T
        points_m = project(north, east, self.network.origin)
        return points_m if np.isfinite(points_m).all() else None
