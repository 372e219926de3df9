"""Random numbers inside kernels: SplitMix64, seeded from the run's generator."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from chanassign.toolkit import kernel

KernelRng: TypeAlias = NDArray[np.uint64]


def new_rng(rng: np.random.Generator) -> KernelRng:
    """Return the state of a new random stream, seeded by one draw from `rng`."""
    return rng.integers(0, 2**64, size=1, dtype=np.uint64)


@kernel(inline=True)
def uniform(rng: KernelRng) -> float:
    """Draw a float uniformly from the interval [0, 1)."""
    rng[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = rng[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(11))) * 2.0**-53


@kernel(inline=True)
def below(rng: KernelRng, count: int) -> int:
    """Draw an integer uniformly from 0 to `count` − 1."""
    return int(uniform(rng) * count)


@kernel(inline=True)
def metropolis_threshold(rng: KernelRng, temperature: float) -> float:
    """Draw the largest rise in cost that the Metropolis rule accepts for one move.

    Accepting a rise of at most −T·ln(u), for uniform u, is the same as accepting it with
    probability exp(−rise / T). Drawing the threshold first lets a search stop evaluating a move
    early.
    """
    return float(-temperature * np.log(1.0 - uniform(rng)))
