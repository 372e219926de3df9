"""The graph.json of HopGlass and of older Freifunk maps. Its sites are in nodes.json."""

import re
from typing import Any

from chanassign import InputError, Records, Source
from chanassign.toolkit import cell_text
from chanassign_formats.readers.json_files import JsonReader, items, mapping
from chanassign_formats.readers.meshviewer import Meshviewer


class HopGlass(JsonReader):
    """Read the links in HopGlass's graph.json. Use it with `--links`, beside nodes.json."""

    def holds(self, document: Any) -> bool:
        return "links" in mapping(mapping(document).get("batadv"))

    def add(self, document: Any, records: Records, source: Source) -> None:
        Meshviewer().add(document, records, source)  # The two files may have been joined.
        graph = mapping(mapping(document).get("batadv"))
        names = [
            each.get("node_id") or each.get("id")
            for each in map(mapping, items(graph.get("nodes")))
        ]
        for number, link in enumerate(map(mapping, items(graph.get("links"))), start=1):
            ends = {end: _named(link.get(end), names, number) for end in ("source", "target")}
            records.add_link(f"link {number}", ends | {"type": _medium(link)})


def _named(end: object, names: list[Any], link: int) -> object:
    """Return the name of a link's end, which may be an index into the graph's list of nodes."""
    if not re.fullmatch(r"-?\d{1,9}", text := cell_text(end)):
        return end
    if not 0 <= int(text) < len(names):
        raise InputError(f"link {link} ends at node {text}, but the graph has {len(names)} nodes")
    return names[int(text)]


def _medium(link: dict[str, Any]) -> str:
    """Return a link's medium. `other` means wired, and older graphs mark only the tunnels."""
    kind = str(link.get("type") or ("vpn" if link.get("vpn") else "not stated"))
    return "cable" if kind == "other" else kind
