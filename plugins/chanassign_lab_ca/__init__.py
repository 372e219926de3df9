"""LAB-CA: the paper's method, with a steered linear array at each site."""

from typing import ClassVar

import attrs
import numpy as np

from chanassign import Beams, Register, hookimpl, parameter
from chanassign.toolkit import FloatArray
from chanassign_standard import paper_method
from chanassign_standard.dipoles import DIPOLE_GAIN
from chanassign_standard.source import PAPER


@attrs.frozen(kw_only=True)
class LinearArray:
    """A uniform linear array of half-wave dipoles, electronically steered toward the link's peer.

    With N elements d wavelengths apart, let φ be the direction and φ₀ the beam, both measured from
    the array's axis. The linear gain is::

        ψ = 2πd·(cos φ − cos φ₀)
        G = (1.64 / N)·sin²(Nψ/2) / sin²(ψ/2)

    It peaks at 1.64·N, both along the beam and in its mirror image across the axis. The model holds
    in the far field, and ignores mutual coupling.
    """

    citation: ClassVar[str] = PAPER
    serves_many: ClassVar[bool] = True

    spacing: float = parameter(
        0.5, help="The distance between adjacent elements, in wavelengths.", above=0, at_most=100
    )

    def gain(self, beams: Beams) -> FloatArray:
        cycles = self.spacing * (_cos(beams.direction_deg) - _cos(beams.beam_deg))
        cycles -= np.rint(
            cycles
        )  # Brings every main and grating lobe to 0, where rounding is safe.
        half_phase = np.pi * np.maximum(np.abs(cycles), 1e-30)
        factor = _sin_squared(beams.elements * half_phase) / _sin_squared(half_phase)
        return DIPOLE_GAIN / beams.elements * factor

    def peak_gain(self, beams: Beams) -> FloatArray:
        return np.asarray(DIPOLE_GAIN * beams.elements)


# These two functions use tan, which NumPy vectorizes in double precision, unlike sin and cos.
def _sin_squared(angle: FloatArray) -> FloatArray:
    tan_squared = np.square(np.tan(angle))
    return np.asarray(tan_squared / (1 + tan_squared))


def _cos(angle_deg: FloatArray) -> FloatArray:
    return np.asarray(2 / (1 + np.square(np.tan(angle_deg * (np.pi / 360)))) - 1)


@hookimpl
def chanassign_antennas(register: Register) -> None:
    """Register the antenna."""
    register("linear-array", LinearArray)


@hookimpl
def chanassign_methods(register: Register) -> None:
    """Register the method."""
    register("lab-ca", paper_method("The paper's method with beamforming arrays.", "linear-array"))
