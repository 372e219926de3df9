"""A linear array with an amplitude taper."""

from typing import ClassVar

import attrs
import numpy as np

from chanassign import Beams, parameter
from chanassign.toolkit import FloatArray


@attrs.frozen(kw_only=True)
class TaperedArray:
    """A linear array of dipoles whose outer elements get less power, for lower side lobes."""

    serves_many: ClassVar[bool] = True  # It is steered frame by frame, unlike a dish.

    taper: float = parameter(
        0.5,
        help="The strength of the taper, from 0 (uniform) to 1 (a sine window).",
        at_least=0,
        at_most=1,
    )

    def gain(self, beams: Beams) -> FloatArray:
        steer = np.cos(np.radians(beams.direction_deg)) - np.cos(np.radians(beams.beam_deg))
        field, power = np.zeros(steer.shape, complex), np.zeros(steer.shape)
        for element in range(beams.elements.max()):
            window = np.sin(np.pi * (element + 0.5) / beams.elements)
            weight = (1 - self.taper + self.taper * window) * (element < beams.elements)
            field += weight * np.exp(1j * np.pi * element * steer)
            power += weight**2
        return 1.64 * np.abs(field) ** 2 / power
