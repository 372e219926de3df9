"""A planar array, steered in azimuth and elevation."""

import attrs
import numpy as np

from chanassign import hookimpl, parameter


def direction_cosines(azimuth_deg, elevation_deg):
    """Return how far a direction runs along the array's axis, and upward."""
    azimuth, elevation = np.radians(azimuth_deg), np.radians(elevation_deg)
    return np.cos(elevation) * np.cos(azimuth), np.sin(elevation)


def line_gain(elements, off):
    """Return the gain of elements half a wavelength apart, in a direction so far off the beam."""
    off = (off + 1) % 2 - 1
    return elements * (np.sinc(elements * off / 2) / np.sinc(off / 2)) ** 2


@attrs.frozen(kw_only=True)
class Planar:
    """An upright panel of dipoles: several rows, each as long as the site's array."""

    serves_many = True  # It is steered frame by frame, so one radio can serve many links.

    rows: int = parameter(8, help="One above the other.", at_least=1)

    def gain(self, beams):
        along, up = direction_cosines(beams.direction_deg, beams.elevation_deg)
        aim_along, aim_up = direction_cosines(beams.beam_deg, beams.beam_elevation_deg)
        across = line_gain(beams.elements, along - aim_along)
        return 1.64 * across * line_gain(self.rows, up - aim_up)


@hookimpl
def chanassign_antennas(register):
    register("planar", Planar)
