"""Plain JSON: a list of sites, or an object that holds one, and perhaps one of links."""

from typing import Any

from chanassign import InputError, Records, Source
from chanassign.toolkit import (
    flattened,
)
from chanassign_formats.readers.aredn import Aredn
from chanassign_formats.readers.geojson import GeoJson
from chanassign_formats.readers.hopglass import HopGlass
from chanassign_formats.readers.json_files import JsonReader, document_of, items, mapping
from chanassign_formats.readers.meshviewer import Meshviewer
from chanassign_formats.readers.netjson import NetJson
from chanassign_formats.readers.syntax import syntax

Row = dict[str, Any]

# Programs put a site's own keys inside these. The outer keys outrank them.
_WRAPPERS = ("data", "attributes", "identification", "description", "geometry", "tags")
_OWN_LINKS = ("links", "link_info", "neighbors", "neighbours")
_MONGO_TYPES = {"$oid", "$numberInt", "$numberLong", "$numberDouble", "$numberDecimal"}
_LOOKED_AT = 100  # Members of a list with an unusual name.

_MOST_CELLS = 5_000_000

NAMED_FORMATS = (GeoJson(), NetJson(), Meshviewer(), HopGlass(), Aredn())


class SiteList(JsonReader):
    """Read any other JSON that has a list of objects with positions."""

    def holds(self, document: Any) -> bool:
        is_a_plan = mapping(document).get("format") == "chanassign-plan"
        return not is_a_plan and not any(each.holds(document) for each in NAMED_FORMATS)

    def add(self, document: Any, records: Records, source: Source) -> None:
        _add(document, records, source)

    def read_sheets(
        self, source: Source, notices: list[str]
    ) -> list[tuple[str, list[list[Any]], bool]] | None:
        """Give each list of objects as a table, such as NYC Mesh's sectors."""
        if syntax(source) != "json":
            return None
        document = document_of(source)
        lists = mapping(document) or {"": document}
        return [(name, _as_table(each), False) for name, each in lists.items() if items(each)]


def _as_table(members: list[Any]) -> list[list[Any]]:
    rows = _rows(members)
    keys = list(
        dict.fromkeys(k for row in rows for k, v in row.items() if not isinstance(v, dict | list))
    )
    if len(keys) * len(rows) > _MOST_CELLS:
        raise InputError(f"as a table, it has more than the limit of {_MOST_CELLS:,} cells")
    return [keys, *([row.get(key) for key in keys] for row in rows)]


def _add(document: object, records: Records, source: Source) -> None:
    """List the objects. In a bare list, those with two ends are links."""
    lists = {key.casefold(): value for key, value in mapping(document).items()}
    sites = document if isinstance(document, list) else lists.get("sites", lists.get("nodes"))
    links = _rows(items(lists.get("links", lists.get("edges"))))
    if sites is None:
        held = sorted([document, *lists.values()], key=lambda each: not isinstance(each, list))
        sites = next((each for each in held if has_sites(each, source)), None)
    if not isinstance(sites, list | dict) and not links:
        raise InputError(
            "the JSON is not a plan, GeoJSON, NetJSON, meshviewer.json or a list of sites"
        )
    others = (_rows(items(each)) for each in lists.values() if each is not sites)
    links = links or next((each for each in others if each and _joins(each[0], source)), [])
    system = mapping(lists.get("spatialreference"))  # From ArcGIS.
    if code := system.get("latestWkid") or system.get("wkid"):
        records.crs = records.crs or f"EPSG:{code}"

    rows = _rows(sites)
    for number, row in enumerate(rows, start=1):
        is_link = _joins(row, source) and (
            not _is_placed(row, source) or {"source", "target"} <= row.keys()
        )
        (records.add_link if is_link else records.add_site)(f"item {number}", row)
    for number, link in enumerate(_by_name(links, rows, source), start=1):
        records.add_link(f"link {number}", link)
    if not records.links and any(row.get(key) for row in rows for key in _OWN_LINKS):
        records.notices.append(
            "Links listed inside each site are not read. Use --links to read a list of links."
        )


def _rows(members: object) -> list[Row]:
    """Return the objects of a list, or of an object that has them by their ids."""
    named = [{"id": name} | mapping(each) for name, each in mapping(members).items()]
    return [_unwrapped(each) for each in named or items(members)]


def _unwrapped(member: object) -> Row:
    row = flattened(member)
    for key in _WRAPPERS:
        row = flattened(row.get(key)) | row
    return {key: _bare(value) for key, value in row.items()}


def _bare(value: object) -> object:
    """Unwrap a value that a MongoDB export has wrapped in its type, as in `{"$oid": "5f1d"}`."""
    wrapper = mapping(value)
    return (
        next(iter(wrapper.values())) if len(wrapper) == 1 and {*wrapper} <= _MONGO_TYPES else value
    )


def has_sites(members: object, source: Source) -> bool:
    """Return whether a list, or an object, has members with positions."""
    some = [*mapping(members).values(), *items(members)][:_LOOKED_AT]
    return any(_is_placed(row, source) for row in _rows(some))


def _is_placed(row: Row, source: Source) -> bool:
    return not source.site_fields(row).keys().isdisjoint(("lat", "lon", "x_m", "y_m"))


def _joins(row: Row, source: Source) -> bool:
    return source.link_fields(row).keys() >= {"source", "target"}


def _by_name(links: list[Row], sites: list[Row], source: Source) -> list[Row]:
    """Replace link ends that are indexes into `sites`, as in d3, unless the ids are numbers."""
    ends = [link.get(end) for link in links for end in ("source", "target")]
    if not ends or not all(type(end) is int and 0 <= end < len(sites) for end in ends):
        return links
    ids = [[row[h] for h in source.site_fields(row).get("id", ())] for row in sites]
    if not all(ids) or any(str(name).isdecimal() for names in ids for name in names):
        return links
    return [link | {end: ids[link[end]][0] for end in ("source", "target")} for link in links]
