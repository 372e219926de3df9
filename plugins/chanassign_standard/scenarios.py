"""Random networks in a square: the paper's grids, and two that are less even."""

import math
import re
from collections.abc import Callable

import attrs
import numpy as np

from chanassign import Context, InputError, Network, Node, parameter
from chanassign.toolkit import BoolArray, FloatArray, IntArray

_MOST_SITES = 20_000
_MIN_SPACING_M = 1.02  # Closer sites would be merged when the network is read from a file.
_REDRAWS = 200
_NODES = "The number of sites."
_RADIOS = "The radios at each site: a number, or a range such as 2-6. Gateways get the maximum."
_SIDE = "The side length of the square area."


@attrs.frozen(kw_only=True)
class _Square:
    """The base of the scenarios. By default, it places each site at random in its own grid cell."""

    nodes: int = parameter(100, help=_NODES, at_least=2, at_most=_MOST_SITES)
    radios: str = parameter("2-6", help=_RADIOS)
    side_m: float = parameter(500.0, help=_SIDE, above=0, at_most=1e7)
    gateways: int = parameter(
        1,
        help="The number of gateways. Each is near the center of an equal part of the area.",
        at_least=1,
    )

    def __attrs_post_init__(self) -> None:
        _radio_range(self.radios)
        if self.gateways >= self.nodes:
            raise InputError(
                f"gateways must be below {self.nodes}, the number of sites, not {self.gateways}"
            )
        if self.side_m < (least_m := 2 * _cells_across(self.nodes)):
            raise InputError(
                f"side_m must be at least {least_m} to hold {self.nodes} sites, not {self.side_m}"
            )

    def network(self, context: Context) -> Network:
        position_m = self._positions_m(context.rng)
        gateway = _most_central(position_m, self.gateways, self.side_m)
        radios = _radios(self.radios, gateway, context.rng)
        return Network(
            nodes=[
                Node(id=f"n{n + 1}", x_m=x_m, y_m=y_m, radios=int(radios[n]), gateway=gateway[n])
                for n, (x_m, y_m) in enumerate(position_m.tolist())
            ]
        )

    def _positions_m(self, rng: np.random.Generator) -> FloatArray:
        cells = _cells_across(self.nodes)
        cell_m = self.side_m / cells
        row, column = np.divmod(np.sort(rng.permutation(cells * cells)[: self.nodes]), cells)
        inside_m = rng.uniform(_MIN_SPACING_M / 2, cell_m - _MIN_SPACING_M / 2, (self.nodes, 2))
        return np.asarray(np.column_stack([column, row]) * cell_m + inside_m).round(2)


@attrs.frozen(kw_only=True)
class Dense(_Square):
    """The paper's dense network: one site at random in each cell of a 10 × 10 grid.

    With another number of sites, the grid is the smallest square one that holds them.
    """


@attrs.frozen(kw_only=True)
class Sparse(_Square):
    """The paper's sparse network: one site at random in each cell of a 6 × 6 grid.

    With another number of sites, the grid is the smallest square one that holds them.
    """

    nodes: int = parameter(36, help=_NODES, at_least=2, at_most=_MOST_SITES)


@attrs.frozen(kw_only=True)
class Uniform(_Square):
    """Sites placed uniformly at random in a square, so that some are crowded and some isolated."""

    def _positions_m(self, rng: np.random.Generator) -> FloatArray:
        return _kept_apart(lambda: rng.uniform(0, self.side_m, (self.nodes, 2)))


@attrs.frozen(kw_only=True)
class Clustered(_Square):
    """Villages of homes, each scattered around a mast with a normal distribution.

    Each mast stands in its own cell of a grid, and the gateways are chosen among the masts.
    """

    nodes: int = parameter(
        60, help="The number of sites, including the masts.", at_least=2, at_most=_MOST_SITES
    )
    side_m: float = parameter(3000.0, help=_SIDE, above=0, at_most=1e7)
    villages: int = parameter(5, help="The number of villages. Each has one mast.", at_least=1)
    spread_m: float = parameter(
        120.0, help="The standard deviation of a home's position around its mast.", at_least=1
    )
    mast_height_m: float = parameter(
        15.0,
        help="The height of each mast. Homes have their antennas at 3 m.",
        above=0,
        at_most=1000,
    )

    def __attrs_post_init__(self) -> None:
        super().__attrs_post_init__()
        if not self.gateways <= self.villages <= self.nodes:
            raise InputError(
                f"villages must be at least gateways ({self.gateways}) and at most nodes "
                f"({self.nodes}), not {self.villages}"
            )

    def network(self, context: Context) -> Network:
        rng, masts = context.rng, self.villages
        cells = _cells_across(masts)
        cell = np.column_stack(np.divmod(rng.permutation(cells * cells)[:masts], cells))
        mast_m = (cell + rng.uniform(0.2, 0.8, (masts, 2))) * self.side_m / cells
        is_mast = np.arange(self.nodes) < masts
        center_m, spread_m = mast_m[np.arange(self.nodes) % masts], self.spread_m * ~is_mast
        position_m = _kept_apart(lambda: rng.normal(center_m, spread_m[:, None]))
        gateway = np.zeros(self.nodes, dtype=np.bool_)
        gateway[:masts] = _most_central(mast_m, self.gateways, self.side_m)
        radios = _radios(self.radios, is_mast, rng)
        return Network(
            nodes=[
                Node(
                    id=f"mast{n + 1}" if is_mast[n] else f"home{n + 1 - masts}",
                    x_m=x_m,
                    y_m=y_m,
                    radios=int(radios[n]),
                    gateway=gateway[n],
                    height_m=self.mast_height_m if is_mast[n] else None,
                )
                for n, (x_m, y_m) in enumerate(position_m.tolist())
            ]
        )


def _cells_across(sites: int) -> int:
    """Return the side of the smallest square grid that has a cell for every site."""
    return math.isqrt(sites - 1) + 1


def _radio_range(radios: str) -> tuple[int, int]:
    """Parse the parameter `radios` into the fewest and the most radios of a site."""
    found = re.fullmatch(r"\s*([0-9]{1,3})\s*(?:[-–]\s*([0-9]{1,3})\s*)?", str(radios))
    if not found or not 1 <= int(found[1]) <= int(found[2] or found[1]):
        raise InputError(f"radios must be a number from 1, or a range such as 2-6, not {radios!r}")
    return int(found[1]), int(found[2] or found[1])


def _radios(radios: str, with_most: BoolArray, rng: np.random.Generator) -> IntArray:
    """Draw each site's number of radios. The sites marked in `with_most` get the maximum."""
    fewest, most = _radio_range(radios)
    return np.where(with_most, most, rng.integers(fewest, most + 1, len(with_most)))


def _kept_apart(draw_m: Callable[[], FloatArray]) -> FloatArray:
    """Draw positions, and draw again for the later of any two that are too close."""
    from scipy.spatial import KDTree

    position_m = draw_m().round(2)
    for _ in range(_REDRAWS):
        crowded = KDTree(position_m).query_pairs(_MIN_SPACING_M, output_type="ndarray")[:, 1]
        if not len(crowded):
            return position_m
        position_m[crowded] = draw_m().round(2)[crowded]
    raise InputError("the sites do not fit 1 m apart: use fewer sites, or a larger area")


def _most_central(position_m: FloatArray, count: int, side_m: float) -> BoolArray:
    """Divide the square into `count` rectangles of equal area, and mark each one's central site."""
    chosen, bottom = np.zeros(len(position_m), dtype=np.bool_), 0.0
    for strip in np.array_split(np.arange(count), round(math.sqrt(count))):
        height = len(strip) / count
        for column in range(len(strip)):
            center_m = np.array([(column + 0.5) / len(strip), bottom + height / 2]) * side_m
            distance_m = np.linalg.norm(position_m - center_m, axis=1)
            chosen[np.where(chosen, np.inf, distance_m).argmin()] = True
        bottom += height
    return chosen
