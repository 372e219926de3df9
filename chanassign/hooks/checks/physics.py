"""Join the three physical strategies into a `Physics` that checks whatever they return."""

from functools import partial

import numpy as np

from chanassign.hooks.recipe import Recipe
from chanassign.hooks.stage import Stage
from chanassign.model.arrays import FloatArray
from chanassign.model.physics import Beams, LinkPairs, Paths, Physics
from chanassign.model.radio import Radio

PHYSICAL_STAGES = ("antenna", "propagation", "interference")


def build_physics(recipe: Recipe, radio: Radio) -> Physics:
    """Return the physics of a recipe."""
    antenna, propagation, interference = (recipe[stage] for stage in PHYSICAL_STAGES)
    with propagation.blamed():
        sigma_db = float(getattr(propagation.strategy, "sigma_db", 0.0))
        margin_db = float(getattr(propagation.strategy, "margin_db", 0.0))
    with interference.blamed():
        if callable(wanted := getattr(interference.strategy, "margin_db", None)):
            margin_db = max(margin_db, float(wanted(sigma_db)))
    return Physics(
        radio=radio,
        gain=partial(checked_gain, antenna),
        path_gain=partial(checked_path_gain, propagation),
        load=partial(checked_load, interference),
        sigma_db=sigma_db,
        margin_db=margin_db,
    )


def checked_gain(antenna: Stage, beams: Beams) -> FloatArray:
    """Ask an antenna for gains."""
    return _ratios(antenna, antenna(beams), beams.direction_deg.shape, finite=True)


def checked_path_gain(propagation: Stage, paths: Paths) -> FloatArray:
    """Ask a propagation model for path gains."""
    return _ratios(propagation, propagation(paths), paths.distance_m.shape, finite=True)


def checked_load(interference: Stage, pairs: LinkPairs) -> FloatArray:
    """Ask an interference model for loads."""
    shape = (len(pairs.victims), len(pairs.sources))
    return _ratios(interference, interference(pairs), shape, finite=False)


def _ratios(stage: Stage, result: object, shape: tuple[int, ...], *, finite: bool) -> FloatArray:
    with stage.blamed():
        values = np.asarray(result)
    if values.dtype.kind not in "fiub":
        raise stage.fault(f"returned {result!r:.60}, not an array of real numbers")
    if values.shape != shape:
        raise stage.fault(f"returned shape {values.shape}, not {shape}")
    if values.size:
        lowest = values.min()
        if np.isnan(lowest) or (finite and np.isinf(values.max())):
            raise stage.fault("returned a value that is not finite")
        if lowest < 0:
            raise stage.fault("returned a negative value: values are power ratios, not dB")
    return values.astype(np.float64, copy=False)
