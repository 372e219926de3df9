"""Draw networks from a scenario."""

from collections.abc import Mapping

from chanassign.base.validators import Range
from chanassign.hooks.checks.values import checked_network
from chanassign.hooks.registry import PluginPaths, load_registry
from chanassign.hooks.stage import build_stage
from chanassign.model.network.network import Network

_USUAL_SCENARIO = "dense"
_USUAL = {"nodes": 100, "radios": "2-6", "side_m": 500.0, "gateways": 1}


def generate(
    nodes: int = 100,
    *,
    radios: int | str = "2-6",
    side_m: float = 500.0,
    gateways: int = 1,
    seed: int = 0,
    scenario: object = None,
    plugins: PluginPaths = (),
) -> Network:
    """Draw a random network: by default the paper's, with a site in each cell of a square grid.

    Args:
        nodes: The paper has 36 (sparse) and 100 (dense). If this is no square number, some cells
            stay empty.
        radios: One number for every site, or a range such as `2-6` to draw from.
        side_m: The side of the square.
        gateways: The sites nearest the centers of this many equal regions. They have the most
            radios of the range.
        seed: Positions depend on it, and not on `radios`.
        scenario: Another kind of network: a spec such as `clustered:villages=8`, an object or a
            function. Those of the first four arguments that differ from their defaults set its
            parameters of the same names.
        plugins: Paths of single-file plugins.
    """
    given = {"nodes": nodes, "radios": radios, "side_m": side_m, "gateways": gateways}
    changed = {name: value for name, value in given.items() if value != _USUAL[name]}
    return drawn(scenario, changed, seed, plugins)


def drawn(
    scenario: object, settings: Mapping[str, object], seed: int, plugins: PluginPaths
) -> Network:
    """Return the network of one seed, from a scenario with these parameters."""
    Range(at_least=0, whole=True).check("seed", seed)
    stage = build_stage("scenario", scenario or _USUAL_SCENARIO, load_registry(plugins), settings)
    return checked_network(stage, seed)
