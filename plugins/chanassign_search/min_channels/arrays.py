"""Adaptive arrays inside the search: gains from weights, and the weights that suit a channel.

An end's best response is Capon's: with a₀ the phases toward its partner, and R the sum of a·aᴴ
over the directions of the channel's other ends, each by what a unit of gain there would cost,

    w ∝ (R + δI)⁻¹ a₀

δ stands for the price of gain that is lost toward the partner. It is drawn at random, and the
search judges the outcome by its true cost.
"""

import math
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from chanassign.toolkit import BoolArray, FloatArray, IntArray, kernel
from chanassign_standard.dipoles import DIPOLE_GAIN, FLOOR
from chanassign_standard.kernels.by_reference import by_reference
from chanassign_standard.kernels.records import Record

Complexes: TypeAlias = NDArray[np.complex128]

IN_FORCE, BEFORE, BEST = range(3)  # The copies of a link's weights.

_FORBIDDEN = 1e30


@by_reference
class Arrays(NamedTuple):
    """The weights of a pool's links. A *row* is one site at one of its turns."""

    sites: IntArray  # By link and end.
    elements: IntArray  # By link and end: 0 where the antenna is not adaptive.
    first_row: IntArray  # By site.
    phase: NDArray[np.complex64]  # By row, site and sample within the tolerance.
    path_gain: NDArray[np.float32]  # By two sites.
    fixed_row: IntArray  # By link and end that is not adaptive: its place in `fixed`.
    fixed: NDArray[np.float32]  # The gain toward each site.
    fixed_gain: FloatArray  # By link: the product of such ends' gains toward their partners.
    is_cell: BoolArray  # By link: it stands for several, so only unsteered links can join it.
    needed_mw: FloatArray  # By link and level, at a gain of 1.
    most_needed_mw: FloatArray  # By link and level: steering may not raise it further.
    least_mw: FloatArray  # By link.
    bearable_mw: FloatArray  # By level: at the least signal, with no noise.
    radio: Record  # `step_db`, `noise_mw` and `carrier_sense_mw`.
    # What the search changes:
    weights: Complexes  # By copy, link, end and element.
    steered: BoolArray  # By copy and link: it does not just point at its partners.
    row: IntArray  # By link and end.
    matrix: Complexes  # Scratch space: R + δI, with a₀ as a last column.


@kernel(inline=True)
def gain_toward(arrays: Arrays, link: int, end: int, site: int) -> float:
    """Return the most gain within the tolerance."""
    if not arrays.elements[link, end]:
        return np.float64(arrays.fixed[arrays.fixed_row[link, end], site])
    most = FLOOR
    for sample in range(arrays.phase.shape[2]):
        most = max(most, _gain(arrays, link, end, site, sample))
    return most


@kernel(part=True)
def array_coupling(arrays: Arrays, link: int, other: int) -> float:
    """Return both gains times the path gain, for the strongest of the four pairs of ends."""
    if arrays.is_cell[link] or arrays.is_cell[other]:
        steered = arrays.steered[IN_FORCE, link] or arrays.steered[IN_FORCE, other]
        return _FORBIDDEN if steered else 1.0
    strongest = 0.0
    for end in range(2):
        for far in range(2):
            here, there = arrays.sites[link, end], arrays.sites[other, far]
            gains = gain_toward(arrays, link, end, there) * gain_toward(arrays, other, far, here)
            strongest = max(strongest, gains * arrays.path_gain[here, there])
    return strongest


@kernel(inline=True)
def mount(arrays: Arrays, turn: IntArray, link: int) -> None:
    """Have a link's arrays face as its sites are turned."""
    for end in range(2):
        site = arrays.sites[link, end]
        arrays.row[link, end] = arrays.first_row[site] + turn[site]


@kernel(inline=True)
def needed_mw(arrays: Arrays, link: int, rate_index: int) -> float:
    """Return the power that a link needs, with the least gain within the tolerance."""
    needed = arrays.needed_mw[link, rate_index] / arrays.fixed_gain[link]
    for end in range(2):
        if arrays.elements[link, end]:
            least = np.inf
            for sample in range(arrays.phase.shape[2]):
                least = min(least, _gain(arrays, link, end, arrays.sites[link, 1 - end], sample))
            needed /= max(least, FLOOR)
    return float(needed)


@kernel(part=True)
def power_and_budget_mw(arrays: Arrays, link: int, rate_index: int) -> tuple[float, float]:
    """Work out what `LinkBudget` does."""
    needed, radio = needed_mw(arrays, link, rate_index), arrays.radio
    power = max(needed, arrays.least_mw[link])
    if radio.step_db:
        steps = math.ceil((10 * math.log10(power) - 1e-9) / radio.step_db)
        power = max(needed, 10 ** (steps * radio.step_db / 10))
    budget = arrays.bearable_mw[rate_index] * power / needed - radio.noise_mw
    return power, max(min(budget, radio.carrier_sense_mw), 1 / _FORBIDDEN)


@kernel(inline=True)
def copy_weights(arrays: Arrays | None, link: int, source: int, target: int) -> None:
    """Copy a link's weights, such as from `IN_FORCE` to `BEFORE`."""
    if arrays is not None:
        arrays.steered[target, link] = arrays.steered[source, link]
        for end in range(2):
            for k in range(arrays.elements[link, end]):
                arrays.weights[target, link, end, k] = arrays.weights[source, link, end, k]


@kernel(inline=True)
def point(arrays: Arrays, link: int) -> None:
    """Point both ends at their partners."""
    arrays.steered[IN_FORCE, link] = False
    for end in range(2):
        size = arrays.elements[link, end]
        weight, phase = 1 / math.sqrt(max(size, 1)) + 0j, _toward_partner(arrays, link, end)
        for k in range(size):
            arrays.weights[IN_FORCE, link, end, k] = weight
            weight *= phase


@kernel(inline=True)
def begin_response(arrays: Arrays, link: int, end: int, price: float) -> None:
    """Start R + δI, with δ = `price`. It is constant along each diagonal: one column says all."""
    for k in range(arrays.elements[link, end]):
        arrays.matrix[k, 0] = 0.0 if k else price


@kernel(inline=True)
def avoid(arrays: Arrays, link: int, end: int, site: int, cost: float) -> None:
    """Add a direction to R."""
    samples = arrays.phase.shape[2]
    for sample in range(samples):
        term, phase = cost / samples + 0j, arrays.phase[arrays.row[link, end], site, sample]
        for k in range(arrays.elements[link, end]):
            arrays.matrix[k, 0] += term
            term *= phase


@kernel(inline=True)
def respond(arrays: Arrays, link: int, end: int) -> None:
    """Solve for the weights by elimination, which needs no pivots in such a matrix."""
    size, matrix = arrays.elements[link, end], arrays.matrix
    aim, phase = 1 + 0j, _toward_partner(arrays, link, end)
    for row in range(size):
        for column in range(1, size):
            entry = matrix[abs(row - column), 0]
            matrix[row, column] = entry if row >= column else entry.conjugate()
        matrix[row, size] = aim
        aim *= phase
    for pivot in range(size):
        for row in range(size):
            if row != pivot:
                share = matrix[row, pivot] * (1 / matrix[pivot, pivot].real)
                for column in range(pivot + 1, size + 1):
                    matrix[row, column] -= share * matrix[pivot, column]
    weights, square = arrays.weights[IN_FORCE, link, end], 0.0
    for k in range(size):
        weights[k] = matrix[k, size] * (1 / matrix[k, k].real)
        square += weights[k].real ** 2 + weights[k].imag ** 2
    for k in range(size):
        weights[k] *= 1 / math.sqrt(square)
    arrays.steered[IN_FORCE, link] = True


@kernel(inline=True)
def _toward_partner(arrays: Arrays, link: int, end: int) -> complex:
    return complex(arrays.phase[arrays.row[link, end], arrays.sites[link, 1 - end], 0])


@kernel(inline=True)
def _gain(arrays: Arrays, link: int, end: int, site: int, sample: int) -> float:
    field, phase = 0j, arrays.phase[arrays.row[link, end], site, sample]
    for k in range(arrays.elements[link, end] - 1, -1, -1):
        field = field * phase + arrays.weights[IN_FORCE, link, end, k].conjugate()
    return float(DIPOLE_GAIN * (field.real**2 + field.imag**2))
