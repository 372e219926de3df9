"""Find the peak gain of an antenna that does not report it, by sampling its pattern."""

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
_NEARBY = np.mgrid[-1:1:5j, -1:1:5j].reshape(2, -1)  # A grid of offsets in azimuth and elevation.
_UP_AND_DOWN = _NEARBY[:, _NEARBY[0] == 0]
_SPANS_DEG = _STEP_DEG / 3 ** np.arange(7)  # The half-width of each finer grid.
_BEAMS_AT_A_TIME = 200


def searched_peak_gain(gain: Callable[[Beams], FloatArray], beams: Beams) -> FloatArray:
    """Return the highest gain of each beam in any direction, with shape (beams, 1).

    The search scans in elevation through the beam, then in azimuth at the best elevation, and then
    in elevation again. From the best direction of each elevation scan, it climbs in ever finer
    steps. It first climbs in elevation alone, because a tilted fan beam is a curved ridge.
    """
    peak = np.empty(beams.beam_deg.shape)
    for top in range(0, len(peak), _BEAMS_AT_A_TIME):
        some = beams[top : top + _BEAMS_AT_A_TIME]
        highest = partial(_highest, gain, some)
        _, *ahead = highest(some.beam_deg, _UPWARD_DEG)
        _, around_deg, _ = highest(some.beam_deg + _AROUND_DEG, ahead[1])
        _, *aside = highest(around_deg, _UPWARD_DEG)
        local_peaks = []
        for best in (ahead, aside):
            for nearby, span_deg in product((_UP_AND_DOWN, _NEARBY), _SPANS_DEG):
                found, *best = highest(*(np.array(best) + span_deg * nearby[:, None]))
            local_peaks.append(found)
        peak[top : top + _BEAMS_AT_A_TIME] = np.maximum(*local_peaks)
    return peak


def _highest(
    gain: Callable[[Beams], FloatArray], beams: Beams, around_deg: FloatArray, up_deg: FloatArray
) -> list[FloatArray]:
    """Return the highest gain of each beam among some directions, and that direction."""
    around_deg, up_deg = np.array(np.broadcast_arrays(around_deg, up_deg.clip(-90, 90)))
    gains = gain(attrs.evolve(beams, direction_deg=around_deg, elevation_deg=up_deg))
    best = gains.argmax(axis=1, keepdims=True)
    return [np.take_along_axis(each, best, axis=1) for each in (gains, around_deg, up_deg)]
