"""KML 2.2, also zipped as KMZ: a placemark with a point is a site, and one with a line a link."""

import html
import re
from collections.abc import Mapping
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from chanassign.formats.networks.properties import (
    described_sites,
    link_properties,
    require_degrees,
    xml_file,
)
from chanassign.formats.parsing.records import Listing
from chanassign.model.node import Node
from chanassign.model.palette import channel_colors
from chanassign.model.plan import Plan


def read(root: Element, listing: Listing) -> None:
    """List the placemarks in every folder."""
    for number, _ in enumerate(root.iter("NetworkLink"), start=1):
        listing.skip("file", f"network link {number}", "linked files are not opened")
    for number, placemark in enumerate(root.iter("Placemark"), start=1):
        where, name = f"placemark {number}", placemark.findtext("name")
        row = {"title": placemark.get("id"), "name": name}
        row |= {data.get("name", ""): data.findtext("value") for data in placemark.iter("Data")}
        row |= {data.get("name", ""): data.text for data in placemark.iter("SimpleData")}
        points = [_coordinates(point) for point in placemark.iter("Point")]
        lines = [_coordinates(line) for line in placemark.iter("LineString")]
        if not points and lines:
            for line in lines:
                listing.add_link(where, row, line)
        elif not points and placemark.find(".//coordinates") is not None:
            listing.skip(f"shape {name or ''}".strip(), where, "a drawing")
        else:
            for point in points or [[]]:
                position = dict(zip(("lon", "lat"), point[0] if point else [], strict=False))
                listing.add_site(where, row | position)


def render(plan: Plan) -> bytes:
    """Write the sites in one folder, and the links of each channel in another."""
    require_degrees(plan.network, "KML")
    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = _named(root, "Document", f"Channel plan ({plan.method})")
    channels = channel_colors(link.channel for link in plan.links)
    for channel, color in channels.items():
        style = SubElement(SubElement(document, "Style", id=f"channel-{channel}"), "LineStyle")
        SubElement(style, "color").text = "ff" + bytes.fromhex(color[1:])[::-1].hex()  # aabbggrr
        SubElement(style, "width").text = "3"

    sites, nodes = _named(document, "Folder", "Sites"), {n.id: n for n in plan.network.nodes}
    for node, properties in described_sites(plan.network):
        placemark = _named(sites, "Placemark", node.id)
        _fill(placemark, {"id": node.id, **properties}, "Point", node)
    folders = {channel: _named(document, "Folder", f"Channel {channel}") for channel in channels}
    for link in plan.links:
        placemark = _named(folders[link.channel], "Placemark", link.name)
        SubElement(placemark, "styleUrl").text = f"#channel-{link.channel}"
        _fill(
            placemark, link_properties(link), "LineString", nodes[link.source], nodes[link.target]
        )
    ElementTree.indent(root)
    return xml_file(ElementTree.tostring(root, "unicode"))


def _coordinates(geometry: Element) -> list[list[str]]:
    text = re.sub(r" ?, ?", ",", " ".join((geometry.findtext("coordinates") or "").split()))
    return [point.split(",") for point in text.split()]


def _named(parent: Element, tag: str, name: str) -> Element:
    element = SubElement(parent, tag)
    SubElement(element, "name").text = name
    return element


def _fill(placemark: Element, properties: Mapping[str, object], shape: str, *nodes: Node) -> None:
    # Without a description, viewers build the balloon from the raw values and show it as HTML.
    description = Element("description")
    description.text = "<br/>".join(html.escape(f"{k}: {v}") for k, v in properties.items())
    placemark.insert(1, description)
    data = SubElement(placemark, "ExtendedData")
    for key, value in properties.items():
        SubElement(SubElement(data, "Data", name=key), "value").text = str(value)
    geometry = SubElement(placemark, shape)
    if shape == "LineString":
        SubElement(geometry, "tessellate").text = "1"
    SubElement(geometry, "coordinates").text = " ".join(f"{n.lon},{n.lat}" for n in nodes)
