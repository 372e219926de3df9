"""Draw networks from a scenario."""

from collections.abc import Mapping

from chanassign.base.validators import Range
from chanassign.hooks.checks.values import checked_network
from chanassign.hooks.registry import PluginPaths, load_registry
from chanassign.hooks.stage import build_stage
from chanassign.model.network.network import Network

_DEFAULT_SCENARIO = "dense"
_DEFAULTS = {"nodes": 100, "radios": "2-6", "side_m": 500.0, "gateways": 1}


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
    """Generate a random network.

    The default scenario is the paper's. It divides a square into a grid, and puts one site at a
    random position in each grid cell.

    Args:
        nodes: The number of sites. The paper has 36 (sparse) and 100 (dense). If it is not a square
            number, some grid cells stay empty.
        radios: The number of radios at every site, or a range such as `2-6` from which each site's
            number is drawn.
        side_m: The side of the square, in meters.
        gateways: The number of gateways. They are the sites nearest the centers of that many equal
            regions, and they get the highest number in the range of `radios`.
        seed: The random seed. A seed gives the same positions whatever `radios` is.
        scenario: Another kind of network, as a spec such as `clustered:villages=8`, an object or a
            function. Any of the first four arguments that differs from its default sets the
            scenario's parameter of the same name.
        plugins: The paths of single-file plugins, which may add scenarios.

    Returns:
        The network, which can be passed to `plan`.

    Raises:
        InputError: The scenario is unknown, or an argument is not valid for it.

    Example:
        >>> import chanassign
        >>> network = chanassign.generate(9, radios=3, seed=1)
        >>> len(network.nodes), int(network.is_gateway.sum())
        (9, 1)
    """
    given = {"nodes": nodes, "radios": radios, "side_m": side_m, "gateways": gateways}
    changed = {name: value for name, value in given.items() if value != _DEFAULTS[name]}
    return drawn(scenario, changed, seed, plugins)


def drawn(
    scenario: object, settings: Mapping[str, object], seed: int, plugins: PluginPaths
) -> Network:
    """Return the network of one seed, from a scenario with these parameters."""
    Range(at_least=0, whole=True).check("seed", seed)
    stage = build_stage("scenario", scenario or _DEFAULT_SCENARIO, load_registry(plugins), settings)
    return checked_network(stage, seed)
