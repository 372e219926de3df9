"""GraphML."""

from typing import Any
from xml.etree.ElementTree import Element

from chanassign import Plan, WriteProblem
from chanassign_formats.writers.properties import (
    described_cables,
    described_links,
    described_sites,
    position_of,
    xml_file,
)


class GraphMl:
    """Write GraphML: a directed graph whose edges point in the direction of the flow."""

    endings = (".graphml",)

    def write(self, problem: WriteProblem) -> bytes:
        return _render(problem.plan)


def _render(plan: Plan) -> bytes:
    import networkx as nx

    graph: Any = nx.MultiDiGraph() if plan.cables else nx.DiGraph()  # One may run beside a link.
    for node, properties in described_sites(plan.network):
        graph.add_nodes_from([(node.id, position_of(node) | properties)])
    for _, properties in (*described_links(plan), *described_cables(plan)):
        figures = {k: v for k, v in properties.items() if k not in ("source", "target")}
        graph.add_edge(properties["source"], properties["target"], **figures)
    writer = nx.readwrite.graphml.GraphMLWriter(graph, infer_numeric_types=True)
    for number, edge in enumerate(writer.xml.iter("edge") if plan.cables else ()):
        edge.set("id", f"e{number}")
    _name_keys(writer.xml)
    return xml_file(str(writer))


def _name_keys(root: Element) -> None:
    """Give each key its name as its id. Ids must differ, and those of the links come first."""
    ids: dict[str, str] = {}
    for key in sorted(root.iter("key"), key=lambda key: key.get("for") != "edge"):
        name = key.attrib["attr.name"]
        while name in ids.values():
            name = f"{key.get('for')}_{name}"
        ids[key.attrib["id"]] = name
        key.set("id", name)
    for data in root.iter("data"):
        data.set("key", ids[data.attrib["key"]])
