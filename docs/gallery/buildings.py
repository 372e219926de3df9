"""A propagation model in which buildings are polygons that attenuate the paths through them."""

import json

import attrs
import numpy as np

from chanassign import hookimpl, parameter
from chanassign.toolkit import from_db, read_text

BLOCKS = [[(90, 60), (150, 60), (150, 420), (90, 420)], [(300, 320), (470, 280), (380, 400)]]


def left_of(start, end, point):
    """Return whether each point lies to the left of the line from `start` to `end`."""
    ahead, aside = end - start, point - start
    return ahead[..., 0] * aside[..., 1] > ahead[..., 1] * aside[..., 0]


@attrs.frozen(kw_only=True)
class Buildings:
    """Free-space loss, plus a fixed loss for each wall that a path crosses."""

    file: str | None = parameter(None, help="A JSON file of polygons in meters. Default: a sample.")
    wall_db: float = parameter(8.0, help="The loss at one wall.", at_least=0)
    margin_db: float = parameter(3.845, help="The transmit power added for fading.", at_least=0)

    def path_gain(self, paths):
        tx, rx, walls = paths.tx_position_m, paths.rx_position_m, 0
        for corners in map(np.array, json.loads(read_text(self.file)) if self.file else BLOCKS):
            for one, other in zip(corners, np.roll(corners, 1, axis=0), strict=True):
                # Two segments cross if the ends of each lie on opposite sides of the other.
                astride = left_of(one, other, tx) != left_of(one, other, rx)
                walls = walls + (astride & (left_of(tx, rx, one) != left_of(tx, rx, other)))
        free_space = (paths.wavelength_m / (4 * np.pi * paths.distance_m)) ** 2
        return free_space * from_db(-self.wall_db * walls)


@hookimpl
def chanassign_propagation(register):
    register("buildings", Buildings)
