"""Convert a network's sites to rows that read back as the same sites."""

from typing import Any

from chanassign.model.links.interfaces import true_axis_bearings_deg
from chanassign.model.network.network import Network
from chanassign.model.network.node import DEFAULT_AXIS_BEARING_DEG, Node


def site_rows(network: Network) -> list[dict[str, Any]]:
    """Return the sites of a network as the rows of a table.

    Args:
        network: The network to describe.

    Returns:
        One mapping from headers to values for each site, in the order of `network.nodes`. Optional
        values that the user did not set are left out, so they are still defaults when
        `read_network` reads the rows back.
    """
    return [*map(_row, network.nodes, true_axis_bearings_deg(network))]


def _row(node: Node, true_axis_deg: float) -> dict[str, Any]:
    position = ("x_m", "y_m") if node.lat is None else ("lat", "lon")
    row = {name: getattr(node, name) for name in ("id", *position)}
    row |= {"radios": node.radios, "gateway": node.gateway}
    if "elements" in node.given or node.elements != node.radios:
        row["elements"] = node.elements
    if "height_m" in node.given:
        row["height_m"] = node.height_m
    if "axis_bearing_deg" in node.given or node.axis_bearing_deg != DEFAULT_AXIS_BEARING_DEG:
        row["axis_bearing_deg"] = true_axis_deg
    if node.excluded_channels:
        row["excluded_channels"] = " ".join(map(str, node.excluded_channels))
    if "ground_m" in node.given:
        row["ground_m"] = node.ground_m
    if node.demand_weight != 1:
        row["demand_weight"] = node.demand_weight
    if node.antenna:
        row["antenna_spec"] = node.antenna
    return row | {name: text for name, text in node.extra.items() if name not in row}
