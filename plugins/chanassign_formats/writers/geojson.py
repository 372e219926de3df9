"""GeoJSON (RFC 7946)."""

from typing import Any

from chanassign import Network, Node, Plan, WriteProblem
from chanassign.toolkit import json_bytes
from chanassign_formats.writers.palette import CABLE_COLOR
from chanassign_formats.writers.properties import (
    Ring,
    described_cables,
    described_links,
    described_sectors,
    described_sites,
    require_degrees,
    unreached,
)


class GeoJson:
    """Write GeoJSON for a GIS, with sites as points, links as lines and sectors as wedges."""

    endings = (".geojson",)

    def check(self, network: Network) -> None:
        require_degrees(network, "GeoJSON")

    def write(self, problem: WriteProblem) -> bytes:
        return json_bytes({"type": "FeatureCollection", "features": features(problem.plan)})


def features(plan: Plan) -> list[dict[str, Any]]:
    """Return a plan's sites, links, cables and sectors."""
    nodes = {node.id: node for node in plan.network.nodes}
    sites = [
        _feature(
            {"type": "Point", "coordinates": [node.lon, node.lat]},
            {"id": node.id, **properties, **unreached(plan, node)},
        )
        for node, properties in described_sites(plan.network)
    ]
    links = [
        _feature(_line(nodes[link.source], nodes[link.target]), properties)
        for link, properties in described_links(plan)
    ]
    links += [
        _feature(
            _line(nodes[cable.source], nodes[cable.target]), properties | {"stroke": CABLE_COLOR}
        )
        for cable, properties in described_cables(plan)
    ]
    sectors = [_feature(_area(rings), properties) for properties, rings in described_sectors(plan)]
    return sites + links + sectors


def _feature(geometry: dict[str, Any], properties: dict[str, Any]) -> dict[str, Any]:
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def _area(rings: list[Ring]) -> dict[str, Any]:
    if len(rings) == 1:
        return {"type": "Polygon", "coordinates": rings}
    return {"type": "MultiPolygon", "coordinates": [[ring] for ring in rings]}


def _line(one: Node, other: Node) -> dict[str, Any]:
    """Return the line between two sites, cut in two where it crosses the 180th meridian."""
    start: list[Any] = [one.lon, one.lat]
    end: list[Any] = [other.lon, other.lat]
    if abs(start[0] - end[0]) <= 180:
        return {"type": "LineString", "coordinates": [start, end]}
    edge = 180.0 if start[0] > 0 else -180.0
    share = (edge - start[0]) / ((end[0] + 2 * edge - start[0]) or 1.0)
    lat = start[1] + share * (end[1] - start[1])
    return {"type": "MultiLineString", "coordinates": [[start, [edge, lat]], [[-edge, lat], end]]}
