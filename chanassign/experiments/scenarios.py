"""The paper's controlled random networks."""

import math
import re

import numpy as np

from chanassign.model.arrays import FloatArray
from chanassign.model.errors import InputError
from chanassign.model.network import MAX_SITES, Network
from chanassign.model.node import Node
from chanassign.model.validators import Range

SCENARIO_NODES = {"sparse": 36, "dense": 100}

_WALL_M = 0.51  # Sites keep this far inside their cells, so that no two count as one on reading.


def generate(
    nodes: int = 100,
    *,
    radios: int | str = "2-6",
    side_m: float = 500.0,
    gateways: int = 1,
    seed: int = 0,
) -> Network:
    """Place one site at random in each cell of a square grid.

    Args:
        nodes: The paper has 36 (sparse) and 100 (dense). If this is no square number, some cells
            stay empty.
        radios: One number for every site, or a range such as `2-6` to draw from.
        side_m: The side of the square.
        gateways: The sites nearest the centers of this many equal regions. They have the most
            radios of the range.
        seed: Positions depend on it, and not on `radios`.
    """
    Range(at_least=2, at_most=MAX_SITES, whole=True).check("nodes", nodes)
    Range(at_least=1, below=nodes, whole=True).check("gateways", gateways)
    Range(at_least=0, whole=True).check("seed", seed)
    cells = math.isqrt(nodes - 1) + 1
    Range(at_least=2 * cells, at_most=1e7).check("side_m", side_m)
    fewest, most = parse_radios(radios)

    rng, cell_m = np.random.default_rng(seed), side_m / cells
    row, column = np.divmod(np.sort(rng.permutation(cells * cells)[:nodes]), cells)
    inside_m = rng.uniform(_WALL_M, cell_m - _WALL_M, (nodes, 2))
    position_m = (np.column_stack([column, row]) * cell_m + inside_m).round(2)
    count = rng.integers(fewest, most + 1, nodes)
    gateway = np.zeros(nodes, dtype=np.bool_)
    for center_m in _region_centers(gateways) * side_m:
        distance_m = np.linalg.norm(position_m - center_m, axis=1)
        gateway[np.where(gateway, np.inf, distance_m).argmin()] = True
    count[gateway] = most
    return Network(
        nodes=[
            Node(id=f"n{n + 1}", x_m=x_m, y_m=y_m, radios=int(count[n]), gateway=bool(gateway[n]))
            for n, (x_m, y_m) in enumerate(position_m.tolist())
        ]
    )


def parse_radios(radios: int | str) -> tuple[int, int]:
    """Return the fewest and the most radios that `4` or `2-6` allows."""
    found = re.fullmatch(r"\s*([0-9]{1,3})\s*(?:[-–]\s*([0-9]{1,3})\s*)?", str(radios))
    if not found or not 1 <= int(found[1]) <= int(found[2] or found[1]):
        raise InputError(f"radios must be a number from 1, or a range such as 2-6, not {radios!r}")
    return int(found[1]), int(found[2] or found[1])


def _region_centers(count: int) -> FloatArray:
    """Cut the unit square into strips, and each strip into rectangles, all of one area."""
    centers, bottom = [], 0.0
    for strip in np.array_split(np.arange(count), round(math.sqrt(count))):
        height = len(strip) / count
        centers += [((n + 0.5) / len(strip), bottom + height / 2) for n in range(len(strip))]
        bottom += height
    return np.array(centers)
