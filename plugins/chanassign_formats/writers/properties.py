"""The values that every writer gives a site and a link, under headers that the readers know."""

import re
from itertools import pairwise
from typing import Any, TypeAlias

import attrs
import numpy as np

from chanassign import Cable, InputError, Link, Network, Node, Plan
from chanassign.toolkit import FloatArray, link_rows, site_rows, to_degrees
from chanassign_formats.writers.wedges import wedges

Ring: TypeAlias = list[list[float]]  # Longitudes and latitudes, closed and counterclockwise.

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def described_sites(network: Network) -> list[tuple[Node, dict[str, Any]]]:
    """Return each site with its row, less the id and the position."""
    described = []
    for node, row in zip(network.nodes, site_rows(network), strict=True):
        placing = {"id", *position_of(node)}
        described.append((node, {name: v for name, v in row.items() if name not in placing}))
    return described


def position_of(node: Node) -> dict[str, Any]:
    """Return a site's position as it was given."""
    names = ("x_m", "y_m") if node.lat is None else ("lat", "lon")
    return {name: getattr(node, name) for name in names}


def described_links(plan: Plan) -> list[tuple[Link, dict[str, Any]]]:
    """Return each link with its ends, and the figures that it has."""
    return [
        (link, {name: value for name in row if (value := getattr(link, name, None)) is not None})
        for link, row in zip(plan.links, link_rows(plan), strict=True)
    ]


def described_cables(plan: Plan) -> list[tuple[Cable, dict[str, Any]]]:
    """Return each cable with its fields."""
    return [(cable, attrs.asdict(cable)) for cable in plan.cables]


def unreached(plan: Plan, node: Node) -> dict[str, bool]:
    """Return the mark of a site that a plan leaves out, or nothing."""
    return {"unreachable": True} if node.id in plan.unreachable else {}


def described_sectors(plan: Plan) -> list[tuple[dict[str, Any], list[Ring]]]:
    """Return each sector's figures and its wedge, cut in two if it crosses the 180th meridian."""
    described = []
    for wedge in wedges(plan):
        radio, node = wedge.radio, plan.network.nodes[plan.network.index[wedge.radio.site]]
        outline = to_degrees(wedge.outline_m(radio.bearing_deg), (node.lat or 0.0, node.lon or 0.0))
        outline[:, 1] += 360 * np.round(((node.lon or 0.0) - outline[:, 1]) / 360)
        figures = {
            "sector": radio.name,
            "site": radio.site,
            "bearing_deg": radio.bearing_deg,
            "beamwidth_deg": radio.beamwidth_deg,
            "links": len(radio.links),
        }
        if radio.links:
            figures |= {"channel": radio.channel, "airtime": radio.utilization}
        described.append((figures, _cut_at_the_meridian(outline[::-1, ::-1])))
    return described


def _cut_at_the_meridian(ring: FloatArray) -> list[Ring]:
    edge = 180.0 * np.sign(ring[np.abs(ring[:, 0]).argmax(), 0])
    beyond = (ring[:, 0] - edge) * np.sign(edge)
    sides: tuple[list[FloatArray], list[FloatArray]] = [], []
    for (start, end), (before, after) in zip(pairwise(ring), pairwise(beyond), strict=True):
        sides[bool(before > 0)].append(start)
        if (before > 0) != (after > 0):
            for side in sides:
                side.append(start + (end - start) * before / (before - after))
    shifts = ([0.0, 0.0], [2 * edge, 0.0])
    return [
        (np.array([*side, side[0]]) - shift).round(7).tolist()
        for side, shift in zip(sides, shifts, strict=True)
        if len(side) > 2
    ]


def require_degrees(network: Network, format_name: str) -> None:
    """Raise `InputError` unless every site has a latitude and a longitude."""
    if any(node.lat is None or node.lon is None for node in network.nodes):
        raise InputError(
            f"{format_name} needs latitude and longitude, and these sites are in meters. "
            "GraphML and NetJSON can hold them"
        )


def xml_file(text: str) -> bytes:
    """Return an XML document as bytes, replacing the control characters that XML cannot hold."""
    safe = _NOT_IN_XML.sub("\ufffd", text)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{safe}\n'.encode()
