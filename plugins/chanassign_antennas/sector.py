"""The parabolic sector antenna."""

from typing import ClassVar

import attrs
import numpy as np

from chanassign import Beams, InputError, parameter
from chanassign.toolkit import FloatArray, from_db
from chanassign_antennas.mounting import TILT_HELP, off_boresight_deg


@attrs.frozen(kw_only=True)
class Sector:
    """A directional antenna with one main lobe, parabolic in dB, and a constant side-lobe level.

    At an angle θ from the boresight, the gain in dBi is::

        gain_dbi − min(12·(θ / beamwidth_deg)², floor_db)

    A vertical beamwidth adds a term of the same form for the elevation, inside the minimum. The
    number of array elements has no effect.
    """

    serves_many: ClassVar[bool] = False

    beamwidth_deg: float = parameter(
        60.0, help="The horizontal beamwidth, between the −3 dB points.", above=0, at_most=360
    )
    gain_dbi: float = parameter(14.0, help="The peak gain.", at_least=-100, at_most=100)
    floor_db: float = parameter(
        20.0,
        help="How far below the peak the gain levels off: the front-to-back ratio.",
        at_least=0,
        at_most=200,
    )
    vertical_beamwidth_deg: float | None = parameter(
        None,
        help="The vertical beamwidth. By default, the gain is the same at every elevation.",
        above=0,
        at_most=180,
    )
    tilt_deg: float | None = parameter(None, help=TILT_HELP, at_least=-90, at_most=90)

    def __attrs_post_init__(self) -> None:
        if self.tilt_deg and self.vertical_beamwidth_deg is None:
            raise InputError("a tilt has no effect without vertical_beamwidth_deg")

    def gain(self, beams: Beams) -> FloatArray:
        if self.vertical_beamwidth_deg is None:
            widths_off = np.square(beams.offset_deg / self.beamwidth_deg)
        else:
            azimuth_deg, elevation_deg = off_boresight_deg(beams, self.tilt_deg)
            widths_off = np.square(azimuth_deg / self.beamwidth_deg)
            widths_off += np.square(elevation_deg / self.vertical_beamwidth_deg)
        return from_db(self.gain_dbi - np.minimum(12 * widths_off, self.floor_db))

    def peak_gain(self, beams: Beams) -> FloatArray:
        return from_db(np.full(beams.beam_deg.shape, self.gain_dbi))
