"""Find the peak of a pattern by asking its antenna, which need not say where that is."""

from collections.abc import Callable
from functools import partial
from itertools import product

import attrs
import numpy as np

from chanassign.base.arrays import FloatArray
from chanassign.model.physics.beams import Beams

_STEP_DEG = 2.0
_AROUND_DEG = np.arange(-180, 180, _STEP_DEG)
_UPWARD_DEG = np.r_[-90:-20:_STEP_DEG, -20 : 20 : _STEP_DEG / 4, 20:90.1:_STEP_DEG]
_NEARBY = np.mgrid[-1:1:5j, -1:1:5j].reshape(2, -1)  # In azimuth and in elevation.
_UP_AND_DOWN = _NEARBY[:, _NEARBY[0] == 0]
_SPANS_DEG = _STEP_DEG / 3 ** np.arange(7)  # Of the ever finer looks.
_BEAMS_AT_A_TIME = 200


def searched_peak_gain(gain: Callable[[Beams], FloatArray], beams: Beams) -> FloatArray:
    """Shape (beams, 1): the highest gain in any direction.

    It scans up and down through the beam, and then all around. From the best direction of each
    scan it climbs in ever finer steps: first only up and down, as a tilted fan is a curved ridge.
    """
    peak = np.empty(beams.beam_deg.shape)
    for top in range(0, len(peak), _BEAMS_AT_A_TIME):
        highest = partial(_highest, gain, some := beams[top : top + _BEAMS_AT_A_TIME])
        _, *ahead = highest(some.beam_deg, _UPWARD_DEG)
        _, around_deg, _ = highest(some.beam_deg + _AROUND_DEG, ahead[1])
        _, *aside = highest(around_deg, _UPWARD_DEG)
        tops = []
        for best in (ahead, aside):
            for nearby, span_deg in product((_UP_AND_DOWN, _NEARBY), _SPANS_DEG):
                found, *best = highest(*(np.array(best) + span_deg * nearby[:, None]))
            tops.append(found)
        peak[top : top + _BEAMS_AT_A_TIME] = np.maximum(*tops)
    return peak


def _highest(
    gain: Callable[[Beams], FloatArray], beams: Beams, around_deg: FloatArray, up_deg: FloatArray
) -> list[FloatArray]:
    """Return the highest gain of each beam among some directions, and that direction."""
    around_deg, up_deg = np.array(np.broadcast_arrays(around_deg, up_deg.clip(-90, 90)))
    gains = gain(attrs.evolve(beams, direction_deg=around_deg, elevation_deg=up_deg))
    best = gains.argmax(axis=1, keepdims=True)
    return [np.take_along_axis(each, best, axis=1) for each in (gains, around_deg, up_deg)]
