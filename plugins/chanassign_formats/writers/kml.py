"""KML 2.2."""

import html
from collections.abc import Iterable, Mapping, Sequence
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from chanassign import Network, Plan, WriteProblem
from chanassign_formats.writers.palette import CABLE_COLOR, channel_colors
from chanassign_formats.writers.properties import (
    described_cables,
    described_links,
    described_sectors,
    described_sites,
    require_degrees,
    unreached,
    xml_file,
)


class Kml:
    """Write KML for Google Earth, with the sites, the links by channel, and sectors as wedges."""

    endings = (".kml",)

    def check(self, network: Network) -> None:
        require_degrees(network, "KML")

    def write(self, problem: WriteProblem) -> bytes:
        return _render(problem.plan)


def _render(plan: Plan) -> bytes:
    """Write the sites in one folder, and the links of each channel in another."""
    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = _named(root, "Document", f"Channel plan ({plan.method})")
    channels = channel_colors(link.channel for link in plan.links)
    styles = {f"channel-{channel}": color for channel, color in channels.items()}
    for name, color in (styles | {"cable": CABLE_COLOR} if plan.cables else styles).items():
        style = SubElement(document, "Style", id=name)
        line, bgr = SubElement(style, "LineStyle"), bytes.fromhex(color[1:])[::-1].hex()
        SubElement(line, "color").text = f"ff{bgr}"  # Opacity first.
        SubElement(line, "width").text = "6" if name == "cable" else "3"
        SubElement(SubElement(style, "PolyStyle"), "color").text = f"40{bgr}"

    sites = _named(document, "Folder", "Sites")
    nodes = {n.id: (n.lon, n.lat) for n in plan.network.nodes}
    for node, properties in described_sites(plan.network):
        placemark = _named(sites, "Placemark", node.id)
        _fill(
            placemark,
            {"id": node.id, **properties, **unreached(plan, node)},
            "Point",
            [nodes[node.id]],
        )
    folders = {channel: _named(document, "Folder", f"Channel {channel}") for channel in channels}
    for link, properties in described_links(plan):
        placemark = _named(folders[link.channel], "Placemark", link.name)
        SubElement(placemark, "styleUrl").text = f"#channel-{link.channel}"
        _fill(placemark, properties, "LineString", [nodes[link.source], nodes[link.target]])
    cables = _named(document, "Folder", "Cables") if plan.cables else sites
    for cable, properties in described_cables(plan):
        placemark = _named(cables, "Placemark", f"{cable.source} -> {cable.target}")
        SubElement(placemark, "styleUrl").text = "#cable"
        _fill(placemark, properties, "LineString", [nodes[cable.source], nodes[cable.target]])
    for properties, rings in described_sectors(plan):
        channel = properties.get("channel", 0)
        placemark = _named(folders.get(channel, sites), "Placemark", properties["sector"])
        if channel:
            SubElement(placemark, "styleUrl").text = f"#channel-{channel}"
        _fill(placemark, properties, "Polygon", *rings)
    ElementTree.indent(root)
    return xml_file(ElementTree.tostring(root, "unicode"))


def _named(parent: Element, tag: str, name: str) -> Element:
    element = SubElement(parent, tag)
    SubElement(element, "name").text = name
    return element


def _fill(
    placemark: Element,
    properties: Mapping[str, object],
    shape: str,
    *parts: Iterable[Sequence[object]],
) -> None:
    # Without a description, viewers build the balloon from the raw values and show it as HTML.
    description = Element("description")
    description.text = "<br/>".join(html.escape(f"{k}: {v}") for k, v in properties.items())
    placemark.insert(1, description)
    data = SubElement(placemark, "ExtendedData")
    for key, value in properties.items():
        SubElement(SubElement(data, "Data", name=key), "value").text = str(value)
    parent = placemark if len(parts) == 1 else SubElement(placemark, "MultiGeometry")
    for points in parts:
        geometry = SubElement(parent, shape)
        if shape == "LineString":
            SubElement(geometry, "tessellate").text = "1"
        if shape == "Polygon":
            geometry = SubElement(SubElement(geometry, "outerBoundaryIs"), "LinearRing")
        SubElement(geometry, "coordinates").text = " ".join(f"{lon},{lat}" for lon, lat in points)
