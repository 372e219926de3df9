"""Random numbers that belong to a site or a path, and so are the same whenever they are drawn."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from chanassign.base.arrays import FloatArray


def normal_draws(seed: int, *keys: ArrayLike) -> FloatArray:
    """Return a reproducible standard normal number for each combination of integer keys.

    Each number is a hash of the seed and its keys, so it does not depend on which other numbers are
    drawn, or in what order. This lets an antenna or a propagation model give a site or a path the
    same random error every time that it is asked. `Network.site_keys` has a key for each site::

        normal_draws(beams.seed, keys[beams.node], keys[beams.partner])

    Args:
        seed: The seed of the run.
        *keys: Integers, or integer arrays that broadcast together. Their order matters.

    Returns:
        Numbers with mean 0 and standard deviation 1, in the broadcast shape of the keys.

    Example:
        >>> from chanassign.toolkit import normal_draws
        >>> bool(normal_draws(0, [5, 6, 7])[2] == normal_draws(0, 7))
        True
    """
    from scipy.special import ndtri

    shape = np.broadcast_shapes(*map(np.shape, keys))
    state = np.zeros(1, dtype=np.uint64)
    for key in (seed, *keys):
        state = _mixed(state ^ np.asarray(key, dtype=np.int64).astype(np.uint64))
    uniform = ((state >> np.uint64(12)) + 0.5) * 2.0**-52
    return np.asarray(ndtri(uniform)).reshape(shape)


def _mixed(bits: NDArray[np.uint64]) -> NDArray[np.uint64]:
    """Scramble 64 bits, as SplitMix64 does."""
    bits = bits + np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.asarray(bits ^ (bits >> np.uint64(31)))
