"""The gains and link budgets of adaptive arrays inside the search, computed from their weights.

`steering` chooses the weights, and `array_tables` fills the tables.
"""

import math
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from chanassign.toolkit import BoolArray, FloatArray, IntArray, kernel
from chanassign_standard.dipoles import DIPOLE_GAIN, FLOOR
from chanassign_standard.kernels.by_reference import by_reference
from chanassign_standard.kernels.records import Record

ComplexArray: TypeAlias = NDArray[np.complex128]

WEIGHT_COPIES = 3
CURRENT, BEFORE_MOVE, BEST = range(WEIGHT_COPIES)
"""The copies of a link's weights: those in use, those to undo a move, and the best tried so far."""

_PROHIBITIVE = 1e30  # A coupling or a sensitivity so high that any load becomes an overload.
_ROUNDING_DB = 1e-9  # A power that is this little above a step is not rounded up to the next.


@by_reference
class AdaptiveArrays(NamedTuple):
    """The array weights of a pool's links, and the tables that turn them into gains.

    The search changes only the last four fields. A *sample* is a mounting error within the
    tolerance, and sample 0 has no error.

    Attributes:
        sites: Shape (links, 2): the site at each end.
        elements: Shape (links, 2): the number of elements, or 0 if the end is not adaptive.
        first_row: Shape (sites,): each site's row in `phase` at rotation 0. Its others follow.
        phase: Shape (rows, sites, samples): the phase factor between neighboring elements, for the
            direction toward a site.
        path_gain: Shape (sites, sites): the path gain, in the stronger direction.
        fixed_row: Shape (links, 2): the row in `fixed_gain` of an end that is not adaptive.
        fixed_gain: Shape (such ends, sites): the gain toward each site.
        fixed_partner_gain: Shape (links,): the product of such ends' gains toward their partners.
        is_cell: Shape (links,): whether the link stands for several links of a sector. Only links
            that steer no nulls can share its channel.
        needed_mw: Shape (links, rates): the transmit power that is needed at a gain of 1.
        max_needed_mw: Shape (links, rates): the most to which steering may raise the needed power.
        min_power_mw: Shape (links,): the least transmit power.
        tolerated_mw: Shape (rates,): the interference that is tolerated at the least signal, with
            no noise.
        radio: A record of the radio's power `step_db`, `noise_mw` and `carrier_sense_mw`.
        weights: Shape (copies, links, 2, elements): each end's weights, with a norm of 1.
        steered: Shape (copies, links): whether the link steers nulls, or only points its beams.
        row: Shape (links, 2): each end's row in `phase` at its site's current rotation.
        matrix: Shape (elements, elements + 1): scratch space for the linear system of `steering`.
    """

    sites: IntArray
    elements: IntArray
    first_row: IntArray
    phase: NDArray[np.complex64]
    path_gain: NDArray[np.float32]
    fixed_row: IntArray
    fixed_gain: NDArray[np.float32]
    fixed_partner_gain: FloatArray
    is_cell: BoolArray
    needed_mw: FloatArray
    max_needed_mw: FloatArray
    min_power_mw: FloatArray
    tolerated_mw: FloatArray
    radio: Record
    weights: ComplexArray
    steered: BoolArray
    row: IntArray
    matrix: ComplexArray


@kernel(inline=True)
def gain_toward(arrays: AdaptiveArrays, link: int, end: int, site: int) -> float:
    """Return the highest gain, within the tolerance, of one end of a link toward a site."""
    if not arrays.elements[link, end]:
        return np.float64(arrays.fixed_gain[arrays.fixed_row[link, end], site])
    highest = FLOOR
    for sample in range(arrays.phase.shape[2]):
        highest = max(highest, _gain(arrays, link, end, site, sample))
    return highest


@kernel(part=True)
def array_coupling(arrays: AdaptiveArrays, link: int, other: int) -> float:
    """Return both gains times the path gain, for the strongest of the four pairs of ends."""
    if arrays.is_cell[link] or arrays.is_cell[other]:
        # The loads of a cell are tabulated only against beams that point at their partners.
        steered = arrays.steered[CURRENT, link] or arrays.steered[CURRENT, other]
        return _PROHIBITIVE if steered else 1.0
    strongest = 0.0
    for end in range(2):
        for other_end in range(2):
            here, there = arrays.sites[link, end], arrays.sites[other, other_end]
            outward = gain_toward(arrays, link, end, there)
            back = gain_toward(arrays, other, other_end, here)
            strongest = max(strongest, outward * back * arrays.path_gain[here, there])
    return strongest


@kernel(inline=True)
def follow_rotations(arrays: AdaptiveArrays, rotation: IntArray, link: int) -> None:
    """Select the rows of `phase` that match the rotations of a link's sites."""
    for end in range(2):
        site = arrays.sites[link, end]
        arrays.row[link, end] = arrays.first_row[site] + rotation[site]


@kernel(inline=True)
def needed_power_mw(arrays: AdaptiveArrays, link: int, rate_index: int) -> float:
    """Return the transmit power that a link needs, at its lowest gains within the tolerance."""
    needed_mw = arrays.needed_mw[link, rate_index] / arrays.fixed_partner_gain[link]
    for end in range(2):
        if arrays.elements[link, end]:
            partner = arrays.sites[link, 1 - end]
            lowest = np.inf
            for sample in range(arrays.phase.shape[2]):
                lowest = min(lowest, _gain(arrays, link, end, partner, sample))
            needed_mw /= max(lowest, FLOOR)
    return float(needed_mw)


@kernel(part=True)
def power_and_budget_mw(arrays: AdaptiveArrays, link: int, rate_index: int) -> tuple[float, float]:
    """Return a link's transmit power and interference threshold, as `LinkBudget` computes them."""
    radio = arrays.radio
    needed_mw = needed_power_mw(arrays, link, rate_index)
    power_mw = max(needed_mw, arrays.min_power_mw[link])
    if radio.step_db:
        steps = math.ceil((10 * math.log10(power_mw) - _ROUNDING_DB) / radio.step_db)
        power_mw = max(needed_mw, 10 ** (steps * radio.step_db / 10))
    budget_mw = arrays.tolerated_mw[rate_index] * power_mw / needed_mw - radio.noise_mw
    return power_mw, max(min(budget_mw, radio.carrier_sense_mw), 1 / _PROHIBITIVE)


@kernel(inline=True)
def copy_weights(arrays: AdaptiveArrays | None, link: int, from_copy: int, to_copy: int) -> None:
    """Copy a link's weights, such as from `CURRENT` to `BEFORE_MOVE`, if there are any arrays."""
    if arrays is not None:
        arrays.steered[to_copy, link] = arrays.steered[from_copy, link]
        weights = arrays.weights
        for end in range(2):
            for element in range(arrays.elements[link, end]):
                weights[to_copy, link, end, element] = weights[from_copy, link, end, element]


@kernel(inline=True)
def _gain(arrays: AdaptiveArrays, link: int, end: int, site: int, sample: int) -> float:
    """Return an adaptive end's gain toward a site. The array factor is summed by Horner's rule."""
    phase = arrays.phase[arrays.row[link, end], site, sample]
    field = 0j
    for element in range(arrays.elements[link, end] - 1, -1, -1):
        field = field * phase + arrays.weights[CURRENT, link, end, element].conjugate()
    return float(DIPOLE_GAIN * (field.real**2 + field.imag**2))
