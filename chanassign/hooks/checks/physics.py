"""Join the three physical strategies into a `Physics` that checks whatever they return."""

from collections.abc import Callable
from functools import partial

import numpy as np

from chanassign.base.arrays import FloatArray
from chanassign.hooks.recipe import Recipe
from chanassign.hooks.stage import SITE_ANTENNA, Stage
from chanassign.model.network.network import Network, interfaces_of
from chanassign.model.network.radio import Radio
from chanassign.model.physics.beams import Beams, interface_rows
from chanassign.model.physics.paths import Paths
from chanassign.model.physics.peaks import searched_peak_gain
from chanassign.model.physics.physics import LinkPairs, Physics

PHYSICAL_STAGES = ("antenna", "propagation", "interference")


def build_physics(recipe: Recipe, radio: Radio, network: Network, seed: int) -> Physics:
    """Return the physics of a recipe, which has the antennas of the network's sites."""
    antenna, propagation, interference = (recipe[stage] for stage in PHYSICAL_STAGES)
    sigma_db, margin_db = propagation.number("sigma_db"), propagation.number("margin_db")
    margin_db = max(margin_db, interference.number("margin_db", sigma_db), radio.fade_margin_db)
    many = {
        each.record.spec: each.declares("serves_many")
        for each in (antenna, *recipe.every(SITE_ANTENNA))
    }

    def has(name: str) -> bool:
        return getattr(propagation.strategy, name, None) is not None

    return Physics(
        radio=radio,
        gain=partial(_by_site, checked_gain, antenna, recipe.every(SITE_ANTENNA)),
        peak_gain=partial(_by_site, checked_peak_gain, antenna, recipe.every(SITE_ANTENNA)),
        path_gain=partial(checked_path_gain, propagation),
        load=partial(checked_load, interference),
        sigma_db=sigma_db,
        margin_db=margin_db,
        network=network,
        seed=int(seed),
        serves_many=[many.get(node.antenna, False) for node in network.nodes],
        terrain_m=partial(_terrain_m, propagation) if has("terrain_m") else None,
        path_clearance=partial(_path_clearance, propagation) if has("path_clearance") else None,
        least_clearance=propagation.number("clearance")
        if has("path_clearance") and has("clearance")
        else None,
    )


def _by_site(
    ask: Callable[[Stage, Beams], FloatArray], usual: Stage, others: list[Stage], beams: Beams
) -> FloatArray:
    """Ask each antenna about the beams of the interfaces that have it."""
    if not others:
        return ask(usual, beams)
    gains = np.empty(beams.direction_deg.shape)
    spec = interfaces_of(beams.network).antenna[interface_rows(beams)]
    for antenna in (usual, *others):
        if (rows := spec == antenna.record.spec).any():
            gains[rows] = ask(antenna, beams[rows])
    return gains


def _terrain_m(
    propagation: Stage, network: Network, position_m: FloatArray
) -> tuple[FloatArray, FloatArray]:
    with propagation.blamed():
        heights_m = propagation.strategy.terrain_m(network, position_m)
    with propagation.expecting(heights_m, "the heights of the ground and of what stands on it"):
        ground_m, cover_m = (np.broadcast_to(each, position_m.shape[:-1]) for each in heights_m)
        return ground_m.astype(np.float64), cover_m.astype(np.float64)


def _path_clearance(propagation: Stage, paths: Paths) -> FloatArray:
    with propagation.blamed():
        shares = propagation.strategy.path_clearance(paths)
    with propagation.expecting(shares, "a share of the Fresnel zone for each path"):
        return np.broadcast_to(shares, paths.distance_m.shape).astype(np.float64)


def checked_gain(antenna: Stage, beams: Beams) -> FloatArray:
    """Ask an antenna for gains."""
    return _ratios(antenna, antenna(beams), beams.direction_deg.shape, finite=True)


def checked_peak_gain(antenna: Stage, beams: Beams) -> FloatArray:
    """Ask an antenna for the highest gain of each beam, or search its pattern if it cannot say."""
    if not callable(peak_gain := getattr(antenna.strategy, "peak_gain", None)):
        return searched_peak_gain(partial(checked_gain, antenna), beams)
    with antenna.blamed():
        peaks = peak_gain(beams)
    return _ratios(antenna, peaks, beams.beam_deg.shape, finite=True)


def checked_path_gain(propagation: Stage, paths: Paths) -> FloatArray:
    """Ask a propagation model for path gains."""
    return _ratios(propagation, propagation(paths), paths.distance_m.shape, finite=True)


def checked_load(interference: Stage, pairs: LinkPairs) -> FloatArray:
    """Ask an interference model for loads."""
    shape = (len(pairs.victims), len(pairs.sources))
    return _ratios(interference, interference(pairs), shape, finite=False)


def _ratios(stage: Stage, result: object, shape: tuple[int, ...], *, finite: bool) -> FloatArray:
    with stage.expecting(result, "an array of real numbers"):
        values = np.asarray(result).astype(np.float64, casting="same_kind", copy=False)
    if values.shape != shape:
        raise stage.fault(f"returned shape {values.shape}, not {shape}")
    if values.size:
        lowest = values.min()
        if np.isnan(lowest) or (finite and np.isinf(values.max())):
            raise stage.fault("returned a value that is not finite")
        if lowest < 0:
            raise stage.fault("returned a negative value: values are power ratios, not dB")
    return values
