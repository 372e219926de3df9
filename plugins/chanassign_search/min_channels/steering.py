"""Choose the weights of a link's adaptive arrays for the channel that it is about to join.

Each end uses Capon's beamformer with diagonal loading::

    w ∝ (R + δI)⁻¹ a₀

Here a₀ is the steering vector toward the end's partner. R is the sum of a·aᴴ over the directions of
the channel's other link ends, each weighted by what a unit of gain in that direction would cost.
The loading δ stands for the cost of losing gain toward the partner. It is drawn at random, and the
search judges the resulting weights by their true cost.
"""

import math

import numpy as np

from chanassign.toolkit import FloatArray, IntArray, kernel
from chanassign_search.min_channels.arrays import (
    CURRENT,
    AdaptiveArrays,
    gain_toward,
    needed_power_mw,
)
from chanassign_search.min_channels.loads import CAUSED, RECEIVED, LoadTables, set_rate
from chanassign_standard.kernels.rng import KernelRng, uniform

_MEDIAN_LOADING = 0.1
_LOG_LOADING_RANGE = 4.0  # The natural logarithm of δ is uniform over a range of this width.
_COST_JITTER = 0.7  # Each interferer's cost varies by up to this share, so that weights vary too.
_UNLOADED_CONCERN = 0.2  # How much load on an unloaded link matters. A full link adds 1 to this.
_MAX_DIRECTION_COST = 1e6


@kernel(part=True)
def steer(
    loads: LoadTables,
    arrays: AdaptiveArrays,
    link: int,
    rate_index: int,
    members: IntArray,
    total_load: FloatArray,
    penalty_weight: FloatArray,
    rng: KernelRng,
) -> bool:
    """Set the weights of an unassigned link for a channel whose links are `members`.

    The link only points its beams if a cell is among the members, or if nulls would need too much
    power. Return false, and change nothing, if it conflicts with a member whatever its weights.
    """
    may_steer = True
    for other in members:
        if loads.base[link, other, RECEIVED] == np.inf:
            return False
        may_steer &= not arrays.is_cell[other]

    _point_at_partners(arrays, link)
    set_rate(loads, link, rate_index)
    for end in range(2):
        if may_steer and arrays.elements[link, end] > 1:
            loading = _MEDIAN_LOADING * math.exp(_LOG_LOADING_RANGE * (uniform(rng) - 0.5))
            _start_covariance(arrays, link, end, loading)
            for other in members:
                cost = _cost_of_coupling(loads, link, other, total_load, penalty_weight)
                cost *= 1 + _COST_JITTER * (2 * uniform(rng) - 1)
                _add_interferer(arrays, link, end, other, cost)
            _solve_for_weights(arrays, link, end)

    is_affordable = (
        needed_power_mw(arrays, link, rate_index) <= arrays.max_needed_mw[link, rate_index]
    )
    if not is_affordable:
        _point_at_partners(arrays, link)
    set_rate(loads, link, rate_index)
    return True


@kernel(inline=True)
def _point_at_partners(arrays: AdaptiveArrays, link: int) -> None:
    """Give both ends of a link the weights with the most gain toward each other."""
    arrays.steered[CURRENT, link] = False
    for end in range(2):
        size = arrays.elements[link, end]
        phase = _phase_toward_partner(arrays, link, end)
        weight = 1 / math.sqrt(max(size, 1)) + 0j
        for element in range(size):
            arrays.weights[CURRENT, link, end, element] = weight
            weight *= phase


@kernel(inline=True)
def _cost_of_coupling(
    loads: LoadTables, link: int, other: int, total_load: FloatArray, penalty_weight: FloatArray
) -> float:
    """Estimate the cost of a unit of coupling between two links, in units of load on `link`."""
    received = loads.base[link, other, RECEIVED] * loads.sensitivity[link] * loads.power[other]
    caused = loads.base[link, other, CAUSED] * loads.sensitivity[other] * loads.power[link]
    relative_weight = penalty_weight[other] / penalty_weight[link]
    concern = relative_weight * (_UNLOADED_CONCERN + min(total_load[other], 1.0))
    return float(received + caused * concern)


@kernel(inline=True)
def _start_covariance(arrays: AdaptiveArrays, link: int, end: int, loading: float) -> None:
    """Set R + δI to δI. It is a Hermitian Toeplitz matrix, so only its first column is kept."""
    for element in range(arrays.elements[link, end]):
        arrays.matrix[element, 0] = 0.0 if element else loading


@kernel(inline=True)
def _add_interferer(arrays: AdaptiveArrays, link: int, end: int, other: int, cost: float) -> None:
    """Add the directions of both ends of another link to R, given the cost of coupling to it."""
    here, samples = arrays.sites[link, end], arrays.phase.shape[2]
    for other_end in range(2):
        there = arrays.sites[other, other_end]
        reach = gain_toward(arrays, other, other_end, here) * arrays.path_gain[here, there]
        direction_cost = min(cost * reach, _MAX_DIRECTION_COST)
        for sample in range(samples):
            phase = arrays.phase[arrays.row[link, end], there, sample]
            term = direction_cost / samples + 0j
            for element in range(arrays.elements[link, end]):
                arrays.matrix[element, 0] += term
                term *= phase


@kernel(inline=True)
def _solve_for_weights(arrays: AdaptiveArrays, link: int, end: int) -> None:
    """Solve (R + δI) w = a₀, and give the end the weights w, scaled to a norm of 1."""
    size, matrix = arrays.elements[link, end], arrays.matrix

    # Fill the matrix from its first column, and append a₀ as a last column.
    phase = _phase_toward_partner(arrays, link, end)
    toward_partner = 1 + 0j
    for row in range(size):
        for column in range(1, size):
            entry = matrix[abs(row - column), 0]
            matrix[row, column] = entry if row >= column else entry.conjugate()
        matrix[row, size] = toward_partner
        toward_partner *= phase

    # The matrix is positive definite, so Gauss-Jordan elimination needs no row exchanges.
    for pivot in range(size):
        for row in range(size):
            if row != pivot:
                multiplier = matrix[row, pivot] * (1 / matrix[pivot, pivot].real)
                for column in range(pivot + 1, size + 1):
                    matrix[row, column] -= multiplier * matrix[pivot, column]

    weights = arrays.weights[CURRENT, link, end]
    squared_norm = 0.0
    for element in range(size):
        weights[element] = matrix[element, size] * (1 / matrix[element, element].real)
        squared_norm += weights[element].real ** 2 + weights[element].imag ** 2
    for element in range(size):
        weights[element] *= 1 / math.sqrt(squared_norm)
    arrays.steered[CURRENT, link] = True


@kernel(inline=True)
def _phase_toward_partner(arrays: AdaptiveArrays, link: int, end: int) -> complex:
    """Return the phase factor between neighboring elements, toward the link's other end."""
    return complex(arrays.phase[arrays.row[link, end], arrays.sites[link, 1 - end], 0])
