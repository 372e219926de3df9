"""GraphML."""

from xml.etree.ElementTree import Element

from chanassign import Records, Source
from chanassign_formats.readers.xml_files import has_root, root_of


class GraphMl:
    """Read GraphML, in which nodes are sites and edges are links."""

    def recognizes(self, source: Source) -> bool:
        return has_root(source, "graphml")

    def read(self, source: Source) -> Records:
        _add(root_of(source), records := Records(exported=True))
        return records


def _add(root: Element, records: Records) -> None:
    """List nodes and edges. Values stay text, so that one bad value spoils only its own node."""
    keys = list(root.iter("key"))
    names = {key.get("id"): key.get("attr.name") or key.get("id") for key in keys}
    for tag, add in (("node", records.add_site), ("edge", records.add_link)):
        defaults = {
            names[key.get("id")]: key.findtext("default")
            for key in keys
            if key.get("for", "all") in (tag, "all")
        }
        for number, element in enumerate(root.iter(tag), start=1):
            data = {names.get(each.get("key")): each.text for each in element.findall("data")}
            add(f"{tag} {number}", defaults | data | element.attrib)
