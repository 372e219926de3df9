"""Random numbers that belong to a site or a path, and so are the same whenever they are drawn."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from chanassign.base.arrays import FloatArray


def normal_draws(seed: int, *keys: ArrayLike) -> FloatArray:
    """Return a standard normal number for each combination of whole-number keys.

    The keys broadcast together. The result depends on nothing else, so an antenna or a propagation
    model gives the same world however it is asked. `Network.site_keys` has a key for each site:

        normal_draws(beams.seed, keys[beams.node], keys[beams.partner])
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
