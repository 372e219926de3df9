"""NetJSON NetworkGraph (netjson.org). The format has no positions, so they are properties."""

from typing import Any

from chanassign import Node, Plan, WriteProblem
from chanassign.toolkit import json_bytes
from chanassign_formats.writers.properties import (
    described_cables,
    described_links,
    described_sites,
    position_of,
)


class NetJson:
    """Write the sites and links as a NetJSON NetworkGraph."""

    endings = (".netjson", ".netjson.json")

    def write(self, problem: WriteProblem) -> bytes:
        return json_bytes(_document(problem.plan))


def _document(plan: Plan) -> dict[str, Any]:
    """Return a plan as a graph in which every link costs 1."""
    return {
        "type": "NetworkGraph",
        "label": f"Channel plan ({plan.method})",
        "protocol": "static",
        "version": None,
        "metric": None,
        "nodes": [
            {"id": node.id, "properties": _location(node) | properties}
            for node, properties in described_sites(plan.network)
        ],
        "links": [
            {"source": row["source"], "target": row["target"], "cost": 1, "properties": row}
            for _, row in (*described_links(plan), *described_cables(plan))
        ],
    }


def _location(node: Node) -> dict[str, Any]:
    if node.lat is None:
        return position_of(node)
    return {"location": {"lat": node.lat, "lng": node.lon}}  # Where netjsongraph.js looks.
