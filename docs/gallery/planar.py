"""A planar antenna array that is steered in both azimuth and elevation."""

import attrs
import numpy as np

from chanassign import hookimpl, parameter


def direction_cosines(azimuth_deg, elevation_deg):
    """Return a direction's unit components along the array's axis and along the vertical."""
    azimuth, elevation = np.radians(azimuth_deg), np.radians(elevation_deg)
    return np.cos(elevation) * np.cos(azimuth), np.sin(elevation)


def line_gain(elements, off):
    """Return the gain of a uniform line of elements that are half a wavelength apart.

    `off` is the direction cosine along the line, minus that of the beam.
    """
    off = (off + 1) % 2 - 1
    return elements * (np.sinc(elements * off / 2) / np.sinc(off / 2)) ** 2


@attrs.frozen(kw_only=True)
class Planar:
    """A vertical panel with several rows of dipoles, each as long as the site's array."""

    serves_many = True  # The beam is steered for each frame, so one radio can serve many links.

    rows: int = parameter(8, help="The number of rows, one above the other.", at_least=1)

    def gain(self, beams):
        along, up = direction_cosines(beams.direction_deg, beams.elevation_deg)
        aim_along, aim_up = direction_cosines(beams.beam_deg, beams.beam_elevation_deg)
        across = line_gain(beams.elements, along - aim_along)
        return 1.64 * across * line_gain(self.rows, up - aim_up)


@hookimpl
def chanassign_antennas(register):
    register("planar", Planar)
