"""Random numbers inside kernels: SplitMix64, seeded from the run's generator."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from chanassign.toolkit import kernel

KernelRng: TypeAlias = NDArray[np.uint64]


def new_rng(rng: np.random.Generator) -> KernelRng:
    """Return the state of a new stream."""
    return rng.integers(0, 2**64, size=1, dtype=np.uint64)


@kernel(inline=True)
def uniform(rng: KernelRng) -> float:
    """Draw from 0 up to, but not including, 1."""
    rng[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = rng[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(11))) * 2.0**-53


@kernel(inline=True)
def below(rng: KernelRng, count: int) -> int:
    """Draw a whole number from 0 to `count` − 1."""
    return int(uniform(rng) * count)


@kernel(inline=True)
def metropolis_threshold(rng: KernelRng, temperature: float) -> float:
    """Draw the rise in cost that Metropolis's rule accepts. Knowing it first allows early exits."""
    return float(-temperature * np.log(1.0 - uniform(rng)))
