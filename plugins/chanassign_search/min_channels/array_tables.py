"""Fill `Arrays` from the plugins, and carry weights between it and a draft."""

import attrs
import numpy as np

from chanassign import Draft, LinkSet, Physics
from chanassign.toolkit import BoolArray, FloatArray, IntArray, excess_db, from_db
from chanassign_search.constraints.search_space import WEIGHTS, SearchSpace
from chanassign_search.min_channels.arrays import IN_FORCE, Arrays, Complexes
from chanassign_standard.dipoles import element_phase, weighted_gain
from chanassign_standard.kernels.records import new_records

_PROBES_DEG = np.arange(7.0, 360, 45)
_ROUNDING = 1 - 1e-4  # Phases are in single precision.


def adaptive_ends(physics: Physics, links: LinkSet) -> BoolArray:
    """Shape (links, 2): the ends whose antenna makes of some weights what the search would."""
    element = np.arange(links.elements.max())
    weights = _unit(np.exp(1j * element**2) * (element < links.elements[..., None]))
    beams = physics.beams(attrs.evolve(links, settings={WEIGHTS: _as_parts(weights)}), _PROBES_DEG)
    expected = weighted_gain(weights.reshape(-1, len(element)), beams.direction_deg)
    return np.asarray(np.isclose(physics.gain(beams), expected).all(axis=1).reshape(-1, 2))


def new_arrays(
    space: SearchSpace, physics: Physics, links: LinkSet, bearing_deg: FloatArray, offered: IntArray
) -> Arrays:
    """Return the tables, with every link pointing at its partners.

    Afterwards `offered` is 1 for each site with another antenna, since only arrays turn here.
    """
    network, radio, nodes = physics.network, physics.radio, links.nodes
    in_a_cell = np.bincount(links.cell)[links.cell] > 1
    adaptive = adaptive_ends(physics, links) & ~in_a_cell[:, None]
    offered[nodes[~adaptive]] = 1
    elements, first_row = links.elements * adaptive, offered.cumsum() - offered

    some = ~adaptive.all(axis=1)
    altitude_m = network.column("ground_m") + network.column("height_m")
    fixed = physics.gains_toward(links[some], network.positions_m, altitude_m)[~adaptive[some]]
    budget = physics.link_budget(links)
    needed_mw = budget.at_rates(space.rate_mbps).needed_mw.T
    spare_db = -excess_db(space.limits, attrs.evolve(links, tx_power_mw=None), space.rate_mbps).T
    spare_db = np.minimum(spare_db - (radio.tx_power_step_db or 0), space.steering_loss_db)
    ideal = attrs.evolve(radio, noise_dbm=None, carrier_sense_dbm=None)

    size, element = max(1, elements.max()), np.arange(max(1, elements.max()))
    aim = element_phase(links.beam_bearing_deg - links.axis_bearing_deg)[..., None] ** element
    weights = aim * (element < elements[..., None]) / np.sqrt(elements.clip(1))[..., None]
    path_gain = physics.path_gains(np.arange(len(offered)), radio.frequency_mhz)
    return Arrays(
        sites=np.array(nodes, order="C"),
        elements=elements,
        first_row=first_row,
        phase=_phases(network.positions_m, bearing_deg, offered, space.tolerance_deg),
        path_gain=np.maximum(path_gain, path_gain.T).astype(np.float32, order="C"),
        fixed_row=(~adaptive).cumsum().reshape(-1, 2) - 1,
        fixed=fixed.astype(np.float32, order="C"),
        fixed_gain=np.where(adaptive, 1.0, budget.gain).prod(axis=1),
        is_cell=in_a_cell & np.isin(np.arange(len(links)), np.unique(links.cell, True)[1]),
        needed_mw=np.ascontiguousarray(needed_mw * budget.gain.prod(axis=1)[:, None]),
        most_needed_mw=np.ascontiguousarray(needed_mw * from_db(spare_db) * _ROUNDING),
        least_mw=np.maximum(budget.decided_mw, _mw(radio.min_tx_power_dbm, 0.0)),
        bearable_mw=ideal.budget_mw(space.rate_mbps, radio.least_signal_mw(space.rate_mbps)),
        radio=_record(
            step_db=radio.tx_power_step_db or 0.0,
            noise_mw=_mw(radio.noise_dbm, 0.0),
            carrier_sense_mw=_mw(radio.carrier_sense_dbm, np.inf),
        ),
        weights=np.stack([weights] * 3),
        steered=np.zeros((3, len(links)), dtype=np.bool_),
        row=np.ascontiguousarray(first_row[nodes]),
        matrix=np.zeros((size, size + 1), dtype=np.complex128),
    )


def take_weights(arrays: Arrays, draft: Draft) -> None:
    """Give the first links of the pool, which are the draft's, the weights that it has."""
    used, size = len(draft.pairs), arrays.weights.shape[3]
    parts = np.zeros((used, 2, 2 * size))
    written = draft.settings.get(WEIGHTS, parts)[..., : 2 * size]
    parts[..., : written.shape[2]] = written
    weights = _unit(parts.view(np.complex128) * (np.arange(size) < arrays.elements[:used, :, None]))
    steered = np.asarray(weights.any(axis=2))
    arrays.weights[IN_FORCE, :used][steered] = weights[steered]
    arrays.steered[IN_FORCE, :used] = steered.any(axis=1)


def weights_setting(arrays: Arrays, links: BoolArray) -> dict[str, FloatArray]:
    """Return the setting for some links. One that only points has zeros."""
    steered = arrays.steered[IN_FORCE, links, None, None]
    return {WEIGHTS: _as_parts(arrays.weights[IN_FORCE, links] * steered) + 0.0}


def _phases(
    position_m: FloatArray, bearing_deg: FloatArray, offered: IntArray, tolerance_deg: float
) -> np.typing.NDArray[np.complex64]:
    errors_deg = np.unique([0.0, -tolerance_deg, tolerance_deg])
    errors_deg = errors_deg[np.argsort(np.abs(errors_deg))]
    phase = np.empty((offered.sum(), len(offered), len(errors_deg)), dtype=np.complex64)
    for site, end in enumerate(offered.cumsum()):
        toward_deg = np.degrees(np.arctan2(*(position_m - position_m[site]).T))
        axis_deg = bearing_deg[site, : offered[site], None, None]
        phase[end - offered[site] : end] = element_phase(
            toward_deg[:, None] + errors_deg - axis_deg
        )
    return phase


def _unit(weights: Complexes) -> Complexes:
    length = np.linalg.norm(weights, axis=-1, keepdims=True)
    return np.asarray(weights / np.where(length > 0, length, 1.0))


def _as_parts(weights: Complexes) -> FloatArray:
    return np.ascontiguousarray(weights).view(np.float64)


def _mw(level_dbm: float | None, otherwise: float) -> float:
    return otherwise if level_dbm is None else float(from_db(level_dbm))


def _record(**values: float) -> object:
    record = new_records(1, *values, dtype=np.float64)
    record[0] = tuple(values.values())
    return record[0]
