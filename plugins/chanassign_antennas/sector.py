"""The parabolic sector antenna."""

import attrs
import numpy as np

from chanassign import Beams, parameter
from chanassign.toolkit import FloatArray, from_db


@attrs.frozen(kw_only=True)
class Sector:
    """One main lobe, parabolic in dB, over a flat floor.

    The gain is `gain_dbi` − min(12·(offset / beamwidth)², `floor_db`), whatever the elements.
    """

    beamwidth_deg: float = parameter(60.0, help="Between the −3 dB points.", above=0, at_most=360)
    gain_dbi: float = parameter(14.0, help="At the peak.", at_least=-100, at_most=100)
    floor_db: float = parameter(
        20.0, help="How far below the peak the gain levels off.", at_least=0, at_most=200
    )

    def gain(self, beams: Beams) -> FloatArray:
        loss_db = np.minimum(12 * np.square(beams.offset_deg / self.beamwidth_deg), self.floor_db)
        return from_db(self.gain_dbi - loss_db)
