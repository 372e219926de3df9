"""The unit in which kernels count flow."""

from chanassign import Network


def least_weight(network: Network) -> float:
    """Return the lowest demand above 0. That source sends one unit, so no flow is near rounding."""
    weights = network.demand_weights
    return float(weights[weights > 0].min())
