"""Path gain over flat, open ground, with a fixed margin for shadowing."""

from statistics import NormalDist

import attrs
import numpy as np

from chanassign import Paths, parameter
from chanassign.toolkit import FloatArray, from_db


@attrs.frozen(kw_only=True)
class Shadowed:
    """The base of path-loss models with log-normal shadowing.

    The shadowing margin raises transmit power only, so it does not cancel out of the SIR.
    """

    sigma_db: float = parameter(
        3.0, help="The standard deviation of log-normal shadowing.", at_least=0, at_most=30
    )
    outage: float = parameter(
        0.1,
        help="The allowed probability that shadowing takes a signal below its threshold.",
        above=0,
        at_most=0.5,
    )

    @property
    def margin_db(self) -> float:
        """The fade margin σ · z(1 − outage), where z is the standard normal quantile."""
        return -self.sigma_db * NormalDist().inv_cdf(self.outage)


@attrs.frozen(kw_only=True)
class FreeSpace(Shadowed):
    """Free-space path loss, by the Friis equation.

    The path gain is (λ / 4πd)² for wavelength λ and distance d. It is valid in the far field, with
    a clear line of sight.
    """

    def path_gain(self, paths: Paths) -> FloatArray:
        return _free_space(paths.wavelength_m, paths.distance_m)


@attrs.frozen(kw_only=True)
class TwoRay(Shadowed):
    """The two-ray ground-reflection model, with free-space loss at short range.

    For antenna heights h₁ and h₂, wavelength λ and distance d, the path gain is (λ / 4πd)² up to
    the crossover distance 4π·h₁·h₂ / λ, and (h₁·h₂)² / d⁴ beyond it.
    """

    def path_gain(self, paths: Paths) -> FloatArray:
        ground = np.square(paths.tx_height_m * paths.rx_height_m / np.square(paths.distance_m))
        # The two laws meet at the crossover, and on each side of it the one that holds is lower.
        return np.minimum(_free_space(paths.wavelength_m, paths.distance_m), ground)


@attrs.frozen(kw_only=True)
class LogDistance(Shadowed):
    """The log-distance model, in which path loss grows as a power of the distance.

    At distance d, the loss in dB is `reference_loss_db` + 10 · `exponent` · log₁₀(d /
    `reference_m`).
    """

    exponent: float = parameter(
        3.0,
        help="The path-loss exponent: 2 in open space, and 3 to 4 in a town.",
        above=0,
        at_most=10,
    )
    reference_m: float = parameter(
        1.0, help="The reference distance. Shorter paths have the same loss as this one.", above=0
    )
    reference_loss_db: float | None = parameter(
        None,
        help="The loss at the reference distance. The default is the free-space loss.",
        at_least=0,
        at_most=300,
    )

    def path_gain(self, paths: Paths) -> FloatArray:
        if self.reference_loss_db is None:
            reference = _free_space(paths.wavelength_m, np.array(self.reference_m))
        else:
            reference = from_db(-self.reference_loss_db)
        return reference * np.maximum(paths.distance_m / self.reference_m, 1.0) ** -self.exponent


def _free_space(wavelength_m: float, distance_m: FloatArray) -> FloatArray:
    return np.square(wavelength_m / (4 * np.pi) / distance_m)
