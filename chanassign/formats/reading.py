"""Recognize a network file by its content, read it, and clean it up."""

import os
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import attrs

from chanassign.formats import plan_file
from chanassign.formats.networks import (
    delimited,
    geojson,
    graphml,
    kml,
    meshviewer,
    netjson,
    site_list,
    workbook,
)
from chanassign.formats.parsing.fields import Columns
from chanassign.formats.parsing.links import Directory, radio_links
from chanassign.formats.parsing.places import SAME_SITE_M, merged, without_strays
from chanassign.formats.parsing.records import Listing, items, mapping
from chanassign.formats.parsing.rows import read_rows
from chanassign.formats.parsing.source import Source
from chanassign.model.errors import InputError, blaming, counted, listed
from chanassign.model.network import Network
from chanassign.toolkit.text import read_bytes

if TYPE_CHECKING:
    import networkx as nx

_MOST_NAMED = 3  # Skipped items that the notice names, for each reason.
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_JSON_START = re.compile(r"\s*(?:(?://|```).*\n\s*)*+(\{|\[\s*([\[\]{\"\d-]|$))")
_XML_START = re.compile(r"\s*<([?!]|(\w+:)?(kml|graphml|html|svg|gpx|Document|Folder)\b|\w+>\s*<)")


def read_network(
    source: "str | Path | nx.Graph[Any]",
    *,
    links: str | Path | None = None,
    columns: Mapping[str, str] | None = None,
    encoding: str | None = None,
    keep_columns: Iterable[str] = (),
) -> Network:
    """Read sites, and any links between them. What is left out is in the result's `skipped`.

    Args:
        source: A networkx graph, or a file in any format that chanassign knows.
        links: A file of existing links, in place of any in `source`.
        columns: The header of each field whose header is not a usual one: `{"lat": "Breite"}`.
        encoding: The code page of a text file that is not Unicode. Default: a guess.
        keep_columns: Headers whose text goes into each node's `extra`, for plugins to read. Nothing
            else of a row is kept, since plans get published.

    Raises:
        InputError: The file cannot be used. The message names the place and the cause.
    """
    kept = [keep_columns] if isinstance(keep_columns, str) else list(keep_columns)
    return read_with(source, links, Columns(dict(columns or {}), kept), encoding)


def read_with(
    source: Any, links: str | Path | None, chosen: Columns, encoding: str | None
) -> Network:
    """Do the work of `read_network`."""
    name = source if isinstance(source, str | os.PathLike) else "the graph"
    sites = _listing(source, chosen, encoding)
    joined = sites if links is None else _listing(links, chosen, encoding)
    with blaming(name):
        chosen.check_found(sites.headers | joined.headers)
        if not sites.sites:
            raise InputError("it lists links, but no sites" if sites.links else "it lists no sites")
        rows = without_strays(read_rows(sites), sites)
        if len(rows) < 2:
            raise InputError(f"a network needs at least two sites. {_account(sites, 0)}".strip())
        nodes, origin = merged([row.node for row in rows])
        network = Network(nodes=nodes, origin=origin)
    with blaming(links or name):
        existing = radio_links(joined, Directory(network, rows))
        if links is not None and not existing:
            raise InputError(
                f"it has no radio link between the sites. {_account(joined, 0)}".strip()
            )
    if joined is not sites:
        sites.skipped += joined.skipped
        sites.notices += joined.notices
    notices = filter(None, [*sites.notices, _account(sites, len(rows) - len(nodes))])
    return attrs.evolve(
        network, links=existing, skipped=tuple(sites.skipped), notices=tuple(notices)
    )


def _listing(source: Any, columns: Columns, encoding: str | None) -> Listing:
    listing = Listing(columns)
    if isinstance(source, str | os.PathLike):
        data, listing.folder = read_bytes(Path(source)), Path(source).parent
        with blaming(source):
            _read_file(Source(data, encoding), listing)
    elif hasattr(source, "adjacency"):
        graphml.read_graph(source, listing)
    else:
        raise InputError(f"expected a path or a networkx graph, not {source!r:.60}")
    return listing


def _read_file(source: Source, listing: Listing) -> None:
    if source.data.startswith(b"PK\x03\x04"):
        _read_archive(source, listing)
    elif source.data.startswith(_OLD_EXCEL):
        workbook.read(source.data, listing)
    else:
        _read_text(source, listing)


def _read_archive(source: Source, listing: Listing) -> None:
    names = [name for name in source.members if name.lower().endswith(".kml")]
    if not names:
        return workbook.read(workbook.repacked(source.members), listing)
    main = min(names, key=lambda name: (name.count("/"), name != "doc.kml"))
    return _read_text(Source(source.members[main], source.encoding), listing)


def _read_text(source: Source, listing: Listing) -> None:
    if not source.text.strip():
        raise InputError("the file is empty")
    if source.guessed_encoding:
        listing.notices.append(
            f"Read the text as {source.guessed_encoding}. If names look wrong, give --encoding."
        )
    if _JSON_START.match(source.text):
        _read_json(source.json, listing)
    elif not _XML_START.match(source.text):
        delimited.read(source.text, listing)
    elif source.xml.tag == "graphml":
        graphml.read(source.xml, listing)
    elif source.xml.tag in ("kml", "Document", "Folder"):
        kml.read(source.xml, listing)
    else:
        raise InputError(f"the XML is <{source.xml.tag}>, which is neither KML nor GraphML")


def _read_json(document: Any, listing: Listing) -> None:
    kind, nodes = mapping(document).get("type"), items(mapping(document).get("nodes"))
    if mapping(document).get("format") == plan_file.FORMAT:
        netjson.read(netjson.document(plan_file.from_document(document)), listing)
    elif kind in ("FeatureCollection", "Feature"):
        geojson.read(document, listing)
    elif kind == "NetworkGraph":
        netjson.read(document, listing)
    elif any("node_id" in mapping(node) for node in nodes):
        meshviewer.read(document, listing)
    else:
        site_list.read(document, listing)


def _account(listing: Listing, merged_rows: int) -> str:
    """Count, in one notice, what was merged and skipped and why."""
    groups: dict[tuple[str, str], list[str]] = defaultdict(list)
    for each in listing.skipped:
        kind, _, name = each.item.partition(" ")
        groups[kind, each.reason].append(name or each.where)
    skipped = ", ".join(
        f"{counted(len(names), kind)} ({why}{f': {listed(names)}' * (len(names) <= _MOST_NAMED)})"
        for (kind, why), names in groups.items()
    )
    merging = f"Merged {counted(merged_rows, 'row')} into a site within {SAME_SITE_M:g} m."
    return " ".join([merging] * bool(merged_rows) + [f"Skipped {skipped}."] * bool(groups))
