"""The gain of a linear array of dipoles at half-wavelength spacing, for antennas and searches."""

import numpy as np
from numpy.typing import NDArray

from chanassign.toolkit import FloatArray

DIPOLE_GAIN = 1.64  # The linear gain of one half-wave dipole (2.15 dBi).
FLOOR = 0.01  # The linear gain in the deepest null (−20 dBi), which models imperfect hardware.


def element_phase(direction_deg: FloatArray) -> NDArray[np.complex128]:
    """Return the phase factor exp(jπ·cos φ) between adjacent elements, at φ from the axis."""
    return np.asarray(np.exp(1j * np.pi * np.cos(np.radians(direction_deg))))


def weighted_gain(weights: NDArray[np.complex128], direction_deg: FloatArray) -> FloatArray:
    """Return the linear gain of arrays with the given complex weights, limited below by `FLOOR`.

    Args:
        weights: Shape (beams, elements). Each row has unit norm.
        direction_deg: Shape (beams, directions): angles from the array's axis.

    Returns:
        The gains, with shape (beams, directions).
    """
    phase = element_phase(direction_deg)
    field = np.zeros_like(phase)
    for weight in weights.conj().T[::-1]:  # Horner's rule.
        field *= phase
        field += weight[:, None]
    return np.asarray(np.maximum(DIPOLE_GAIN * (field.real**2 + field.imag**2), FLOOR))
