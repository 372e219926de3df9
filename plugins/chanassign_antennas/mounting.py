"""Convert directions to the frame of a mounted antenna."""

import numpy as np

from chanassign import Beams
from chanassign.toolkit import FloatArray

TILT_HELP = "The mechanical downtilt. By default, the antenna is aimed up or down at its peer."


def off_boresight_deg(beams: Beams, tilt_deg: float | None) -> tuple[FloatArray, FloatArray]:
    """Return each direction's azimuth and elevation in the frame of an antenna that is tilted.

    The tilt is mechanical: the whole antenna pitches, so its back rises as its front falls.
    """
    pitch = np.radians(beams.beam_elevation_deg if tilt_deg is None else -tilt_deg)
    if not np.any(pitch):
        return beams.offset_deg, beams.elevation_deg
    azimuth, elevation = np.radians(beams.offset_deg), np.radians(beams.elevation_deg)
    level, up = np.cos(elevation), np.sin(elevation)
    ahead, right = level * np.cos(azimuth), level * np.sin(azimuth)
    ahead, up = (
        ahead * np.cos(pitch) + up * np.sin(pitch),
        up * np.cos(pitch) - ahead * np.sin(pitch),
    )
    return np.degrees(np.arctan2(right, ahead)), np.degrees(np.arctan2(up, np.hypot(ahead, right)))
