"""Fill `AdaptiveArrays` from the plugins, and copy weights between it and a draft.

A draft stores complex weights in its setting `weights`, as alternating real and imaginary parts.
"""

import attrs
import numpy as np
from numpy.typing import NDArray

from chanassign import Draft, LinkSet, Physics, Radio
from chanassign.toolkit import BoolArray, FloatArray, IntArray, excess_db, from_db
from chanassign_search.constraints.search_space import WEIGHTS, SearchSpace
from chanassign_search.min_channels.arrays import (
    CURRENT,
    WEIGHT_COPIES,
    AdaptiveArrays,
    ComplexArray,
)
from chanassign_standard.dipoles import element_phase, weighted_gain
from chanassign_standard.kernels.records import Record, new_records

_PROBE_DIRECTIONS_DEG = np.arange(7.0, 360, 45)
_POWER_MARGIN = 1 - 1e-4  # Powers stay this far under their limits, as phases are rounded.


def adaptive_ends(physics: Physics, links: LinkSet) -> BoolArray:
    """Return, in shape (links, 2), whether each end's antenna is an adaptive array.

    An antenna counts as one if, for some arbitrary weights, it has the gains that the search would
    compute.
    """
    element = np.arange(links.elements.max())
    weights = _normalized(np.exp(1j * element**2) * (element < links.elements[..., None]))
    weighted = attrs.evolve(links, settings={WEIGHTS: _as_real_pairs(weights)})
    beams = physics.beams(weighted, _PROBE_DIRECTIONS_DEG)
    expected = weighted_gain(weights.reshape(-1, len(element)), beams.direction_deg)
    return np.asarray(np.isclose(physics.gain(beams), expected).all(axis=1).reshape(-1, 2))


def new_arrays(
    space: SearchSpace,
    physics: Physics,
    links: LinkSet,
    bearing_deg: FloatArray,
    rotation_count: IntArray,
) -> AdaptiveArrays:
    """Return the tables, with both ends of every link pointing at each other.

    Only adaptive arrays can rotate in these tables, so this function also sets `rotation_count` to
    1 for each site that has another antenna.
    """
    network, radio = physics.network, physics.radio
    in_a_cell = np.bincount(links.cell)[links.cell] > 1
    first_of_cell = np.unique(links.cell, return_index=True)[1]
    adaptive = adaptive_ends(physics, links) & ~in_a_cell[:, None]
    elements = links.elements * adaptive
    rotation_count[links.nodes[~adaptive]] = 1
    first_row = rotation_count.cumsum() - rotation_count

    has_fixed_end = ~adaptive.all(axis=1)
    altitude_m = network.column("ground_m") + network.column("height_m")
    gains = physics.gains_toward(links[has_fixed_end], network.positions_m, altitude_m)
    fixed_gain = gains[~adaptive[has_fixed_end]]

    budget = physics.link_budget(links)
    needed_mw = budget.at_rates(space.rate_mbps).needed_mw.T
    max_needed_mw = needed_mw * from_db(_max_steering_loss_db(space, links, radio)) * _POWER_MARGIN
    noiseless = attrs.evolve(radio, noise_dbm=None, carrier_sense_dbm=None)

    max_elements = max(1, elements.max())
    weights = _pointing_weights(links, elements, max_elements)
    path_gain = physics.path_gains(np.arange(len(rotation_count)), radio.frequency_mhz)
    return AdaptiveArrays(
        sites=np.array(links.nodes, order="C"),
        elements=elements,
        first_row=first_row,
        phase=_phases(network.positions_m, bearing_deg, rotation_count, space.tolerance_deg),
        path_gain=np.maximum(path_gain, path_gain.T).astype(np.float32, order="C"),
        fixed_row=(~adaptive).cumsum().reshape(-1, 2) - 1,
        fixed_gain=fixed_gain.astype(np.float32, order="C"),
        fixed_partner_gain=np.where(adaptive, 1.0, budget.gain).prod(axis=1),
        is_cell=in_a_cell & np.isin(np.arange(len(links)), first_of_cell),
        needed_mw=np.ascontiguousarray(needed_mw * budget.gain.prod(axis=1)[:, None]),
        max_needed_mw=np.ascontiguousarray(max_needed_mw),
        min_power_mw=np.maximum(budget.decided_mw, _to_mw(radio.min_tx_power_dbm, default=0.0)),
        tolerated_mw=noiseless.budget_mw(space.rate_mbps, radio.least_signal_mw(space.rate_mbps)),
        radio=_radio_record(radio),
        weights=np.stack([weights] * WEIGHT_COPIES),
        steered=np.zeros((WEIGHT_COPIES, len(links)), dtype=np.bool_),
        row=np.ascontiguousarray(first_row[links.nodes]),
        matrix=np.zeros((max_elements, max_elements + 1), dtype=np.complex128),
    )


def load_weights(arrays: AdaptiveArrays, draft: Draft) -> None:
    """Copy a draft's weights to its links, which are the first links of the pool."""
    used, size = len(draft.pairs), arrays.weights.shape[3]
    real_pairs = np.zeros((used, 2, 2 * size))
    stored = draft.settings.get(WEIGHTS, real_pairs)[..., : 2 * size]
    real_pairs[..., : stored.shape[2]] = stored
    has_element = np.arange(size) < arrays.elements[:used, :, None]
    weights = _normalized(real_pairs.view(np.complex128) * has_element)
    steered = np.asarray(weights.any(axis=2))
    arrays.weights[CURRENT, :used][steered] = weights[steered]
    arrays.steered[CURRENT, :used] = steered.any(axis=1)


def weights_setting(arrays: AdaptiveArrays, links: BoolArray) -> dict[str, FloatArray]:
    """Return the draft's setting for some links. A link that steers no nulls has only zeros."""
    steered = arrays.steered[CURRENT, links, None, None]
    real_pairs = _as_real_pairs(arrays.weights[CURRENT, links] * steered)
    return {WEIGHTS: real_pairs + 0.0}  # Adding 0.0 turns −0.0 into 0.0.


def _max_steering_loss_db(space: SearchSpace, links: LinkSet, radio: Radio) -> FloatArray:
    """Return, in shape (links, rates), the gain that nulls may cost within the power limits."""
    at_least_power = attrs.evolve(links, tx_power_mw=None)
    spare_db = -excess_db(space.limits, at_least_power, space.rate_mbps).T
    return np.minimum(spare_db - (radio.tx_power_step_db or 0), space.steering_loss_db)


def _pointing_weights(links: LinkSet, elements: IntArray, max_elements: int) -> ComplexArray:
    """Return, in shape (links, 2, max_elements), the weights that point each end at its partner."""
    element = np.arange(max_elements)
    phase = element_phase(links.beam_bearing_deg - links.axis_bearing_deg)
    weights = phase[..., None] ** element * (element < elements[..., None])
    return np.asarray(weights / np.sqrt(elements.clip(1))[..., None])


def _phases(
    position_m: FloatArray, bearing_deg: FloatArray, rotation_count: IntArray, tolerance_deg: float
) -> NDArray[np.complex64]:
    """Return the table `AdaptiveArrays.phase`."""
    errors_deg = np.unique([0.0, -tolerance_deg, tolerance_deg])
    errors_deg = errors_deg[np.argsort(np.abs(errors_deg))]
    shape = (rotation_count.sum(), len(rotation_count), len(errors_deg))
    phase = np.empty(shape, dtype=np.complex64)
    for site, stop in enumerate(rotation_count.cumsum()):
        start = stop - rotation_count[site]
        toward_deg = np.degrees(np.arctan2(*(position_m - position_m[site]).T))
        axis_deg = bearing_deg[site, : rotation_count[site], None, None]
        phase[start:stop] = element_phase(toward_deg[:, None] + errors_deg - axis_deg)
    return phase


def _radio_record(radio: Radio) -> Record:
    """Return the record `AdaptiveArrays.radio`."""
    record = new_records(1, "step_db", "noise_mw", "carrier_sense_mw", dtype=np.float64)[0]
    record.step_db = radio.tx_power_step_db or 0.0
    record.noise_mw = _to_mw(radio.noise_dbm, default=0.0)
    record.carrier_sense_mw = _to_mw(radio.carrier_sense_dbm, default=np.inf)
    return record


def _normalized(weights: ComplexArray) -> ComplexArray:
    """Scale each vector of weights to a norm of 1, unless it is all zeros."""
    norm = np.linalg.norm(weights, axis=-1, keepdims=True)
    return np.asarray(weights / np.where(norm > 0, norm, 1.0))


def _as_real_pairs(weights: ComplexArray) -> FloatArray:
    return np.ascontiguousarray(weights).view(np.float64)


def _to_mw(power_dbm: float | None, *, default: float) -> float:
    return default if power_dbm is None else float(from_db(power_dbm))
