"""OAP-CA: the paper's baseline, with omnidirectional antennas."""

from typing import ClassVar

import attrs
import numpy as np

from chanassign import Beams, Register, hookimpl
from chanassign.toolkit import FloatArray
from chanassign_standard import paper_method


@attrs.frozen(kw_only=True)
class Omni:
    """An ideal omnidirectional antenna, with a gain of 1 (0 dBi) in every direction."""

    serves_many: ClassVar[bool] = True

    def gain(self, beams: Beams) -> FloatArray:
        return np.ones(beams.direction_deg.shape)

    def peak_gain(self, beams: Beams) -> FloatArray:
        return np.ones(beams.beam_deg.shape)


@hookimpl
def chanassign_antennas(register: Register) -> None:
    """Register the antenna."""
    register("omni", Omni)


@hookimpl
def chanassign_methods(register: Register) -> None:
    """Register the method."""
    register("oap-ca", paper_method("The paper's method with omnidirectional antennas.", "omni"))
