"""A reader that turns the masts and towers of an OpenStreetMap extract into sites."""

from xml.etree import ElementTree

from chanassign import InputError, Records, hookimpl


class OpenStreetMap:
    """Read the nodes of an .osm file that are tagged as a mast or a tower."""

    sample = b"""<osm version="0.6">
    <node id="1" lat="47.001" lon="8.001"><tag k="man_made" v="mast"/></node>
    <node id="2" lat="47.002" lon="8.003"><tag k="man_made" v="tower"/></node></osm>"""

    def recognizes(self, source):
        return "<osm " in source.text[:1000]

    def read(self, source):
        if "<!DOCTYPE" in source.text:  # A DOCTYPE can declare entities that exhaust the memory.
            raise InputError("an OpenStreetMap file has no DOCTYPE")
        try:
            root = ElementTree.fromstring(source.text)
        except ElementTree.ParseError as error:
            raise InputError(f"not valid XML: {error}") from None
        records = Records(exported=True)
        for node in root.iter("node"):
            tags = {tag.get("k"): tag.get("v") for tag in node.iter("tag")}
            if tags.get("man_made") in ("mast", "tower"):
                row = {"id": tags.get("name", node.get("id")), "height": tags.get("height")}
                records.add_site(f"node {node.get('id')}", row, (node.get("lon"), node.get("lat")))
        return records


@hookimpl
def chanassign_readers(register):
    register("osm", OpenStreetMap)
