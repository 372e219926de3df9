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
    """Return the physics of a recipe, which must include the antennas that the sites name."""
    antenna, propagation, interference = (recipe[stage] for stage in PHYSICAL_STAGES)
    site_antennas = recipe.every(SITE_ANTENNA)
    sigma_db = propagation.number("sigma_db")
    margin_db = max(
        propagation.number("margin_db"),
        interference.number("margin_db", sigma_db),
        radio.fade_margin_db,
    )
    serves_many = {
        each.record.spec: each.declares("serves_many") for each in (antenna, *site_antennas)
    }

    def propagation_has(name: str) -> bool:
        return getattr(propagation.strategy, name, None) is not None

    has_clearance = propagation_has("path_clearance")
    requires_clearance = has_clearance and propagation_has("clearance")
    return Physics(
        radio=radio,
        gain=partial(_by_site, checked_gain, antenna, site_antennas),
        peak_gain=partial(_by_site, checked_peak_gain, antenna, site_antennas),
        path_gain=partial(checked_path_gain, propagation),
        load=partial(checked_load, interference),
        sigma_db=sigma_db,
        margin_db=margin_db,
        network=network,
        seed=int(seed),
        serves_many=[serves_many.get(node.antenna, False) for node in network.nodes],
        terrain_m=partial(_terrain_m, propagation) if propagation_has("terrain_m") else None,
        path_clearance=partial(_path_clearance, propagation) if has_clearance else None,
        least_clearance=propagation.number("clearance") if requires_clearance else None,
    )


def _by_site(
    ask: Callable[[Stage, Beams], FloatArray], default: Stage, others: list[Stage], beams: Beams
) -> FloatArray:
    """Pass each beam to the antenna of its own interface, and combine the answers."""
    if not others:
        return ask(default, beams)
    gains = np.empty(beams.direction_deg.shape)
    spec = interfaces_of(beams.network).antenna[interface_rows(beams)]
    for antenna in (default, *others):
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
    """Return an antenna's gains, with shape (beams, directions)."""
    return _ratios(antenna, antenna(beams), beams.direction_deg.shape, finite=True)


def checked_peak_gain(antenna: Stage, beams: Beams) -> FloatArray:
    """Return the highest gain of each beam, from the antenna or from a search of its pattern."""
    if not callable(peak_gain := getattr(antenna.strategy, "peak_gain", None)):
        return searched_peak_gain(partial(checked_gain, antenna), beams)
    with antenna.blamed():
        peaks = peak_gain(beams)
    return _ratios(antenna, peaks, beams.beam_deg.shape, finite=True)


def checked_path_gain(propagation: Stage, paths: Paths) -> FloatArray:
    """Return a propagation model's path gains, in the shape of `paths.distance_m`."""
    return _ratios(propagation, propagation(paths), paths.distance_m.shape, finite=True)


def checked_load(interference: Stage, pairs: LinkPairs) -> FloatArray:
    """Return an interference model's loads, with shape (victims, interferers)."""
    shape = (len(pairs.victims), len(pairs.sources))
    return _ratios(interference, interference(pairs), shape, finite=False)


def _ratios(stage: Stage, result: object, shape: tuple[int, ...], *, finite: bool) -> FloatArray:
    """Convert a result to an array of power ratios, and check its shape and range."""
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
