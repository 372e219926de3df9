"""The unit in which the kernels count flow."""

from chanassign import Network


def least_weight(network: Network) -> float:
    """Return the lowest positive demand weight.

    The site with that weight sends one unit of flow, so every site's flow is far above the
    rounding tolerance.
    """
    weights = network.demand_weights
    return float(weights[weights > 0].min())
