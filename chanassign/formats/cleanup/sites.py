"""Turn each record of a site into a `Node`, or skip it, or raise an error that locates it."""

import os
import re
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import attrs

from chanassign.base.errors import InputError, counted, listed
from chanassign.formats.cleanup.coordinates import Frame
from chanassign.formats.cleanup.listing import Listing, Record
from chanassign.formats.tables import values
from chanassign.formats.tables.meanings import Role, role_of
from chanassign.hooks.spec_syntax import parse_spec, with_files_located
from chanassign.model.network.node import DEFAULT_HEIGHT_M, Node

T = TypeVar("T")

_NUMBER_FIELDS = ("x_m", "y_m", "height_m", "axis_bearing_deg", "ground_m", "demand_weight")
_COUNTS = ("radios", "elements")
# Heights are probably altitudes if any one exceeds `_TALL_M`, or if all exceed `_ALL_TALL_M`.
_TALL_M = 200.0
_ALL_TALL_M = 80.0
_MANY_RADIOS = 99
_A_HEIGHT = re.compile(
    r"height|h(?:ö|oe)he|hauteur|altura|(?:^|[ _])(?:ht|hgt|agl)(?:$|[ _])", re.I
)


@attrs.frozen(kw_only=True)
class Row:
    """A site's node and its record. A node in degrees has x = y = 0 until it is projected."""

    node: Node
    record: Record


def read_rows(listing: Listing) -> list[Row]:
    """Return the sites that have a position. An id is never used for two positions."""
    present = Counter(field for record in listing.sites for field in record.cells)
    cells = (r.cells[f][1] for r in listing.sites for f in _NUMBER_FIELDS if f in r.cells)
    notation = values.Notation.of(cells, listing.decimal_mark)
    frame, roles = Frame.of(listing, notation), _roles(listing)
    _drop_nonnumeric_counts(listing)

    rows = []
    for number, (record, role) in enumerate(zip(listing.sites, roles, strict=True), start=1):
        name = record.read("id", values.cell_text)
        position: dict[str, float] | str = "a row of totals"
        if number < len(listing.sites) or not values.is_total(name):
            position = "a demand point" if "demand" in role else frame.position(record)
        if isinstance(position, str):
            listing.skip(f"site {name or number}", record.where, position)
            continue
        if name is None and listing.typed and present["id"]:
            raise record.error("id", "the site has no id")
        node = _node(record, name or str(number), position, "gateway" in role, notation, listing)
        rows.append(Row(node=node, record=record))
    if not rows:
        raise InputError(
            f"none of its {counted(len(listing.sites), 'site')} has a position. If the positions "
            "are under other headers, use --column lat=NAME --column lon=NAME. If they are not "
            "degrees, name their coordinate system with --crs"
        )
    if not present["id"]:
        listing.notices.append("The sites have no ids, so they are numbered in order.")
    if zero_height := [
        r.node.id for r in rows if "height_m" in r.record.cells and "height_m" not in r.node.given
    ]:
        listing.notices.append(
            f"Treated a height of 0 as missing, and used the default of {DEFAULT_HEIGHT_M:g} m, "
            f"at {listed(zero_height)}."
        )
    listing.notices += _implausible(rows)
    unread = not listing.typed and not present["height_m"]  # A table names its unused columns.
    if unread and (header := min(filter(_A_HEIGHT.search, listing.headers), default=None)):
        listing.notices.append(
            f"No heights were read. If {header!r} holds them, use --column height_m={header}."
        )
    if listing.stale:
        listing.notices.append(
            f"The attributes of {counted(len(listing.stale), 'site')} give a different position "
            f"from the geometry, so the geometry was used: {listed(listing.stale)}."
        )
    return _with_distinct_ids(rows, listing)


def _drop_nonnumeric_counts(listing: Listing) -> None:
    """Ignore a column such as `radio` or `antennas` if it holds model names and no counts."""
    for field in (field for field in _COUNTS if field not in listing.columns.chosen):
        cells = [record.cells[field] for record in listing.sites if field in record.cells]
        if cells and not any(re.fullmatch(r"[-+'.,\d\s]+", str(cell)) for _, cell in cells):
            listing.notices.append(
                f"Did not read {cells[0][0]!r} as the number of {field}, since it holds no "
                f"numbers. If another column holds that number, use --column {field}=HEADER."
            )
            for record in listing.sites:
                record.cells.pop(field, None)


def _implausible(rows: list[Row]) -> Iterator[str]:
    """Yield notices about radio counts and heights that probably mean something else."""
    if many := [row.node for row in rows if row.node.radios > _MANY_RADIOS]:
        yield (
            f"Read {many[0].radios} as the number of radios at {many[0].id}. If that is a model "
            "number, use --column radios= to ignore the column."
        )
    all_tall = all(row.node.height_m > _ALL_TALL_M for row in rows)
    if tall := [row for row in rows if all_tall or row.node.height_m > _TALL_M]:
        header = tall[0].record.cells["height_m"][0]
        some = listed((f"{row.node.id} ({row.node.height_m:g} m)" for row in tall), 3)
        yield (
            f"Some heights look like altitudes above sea level, but are read as above the ground: "
            f"{some}. If {header!r} holds altitudes, use --column height_m= to ignore it."
        )


def _roles(listing: Listing) -> list[set[Role | None]]:
    """Return the roles that each site's columns give it, with a notice of any unknown roles."""
    meant = {text: role_of(text) for record in listing.sites for text in record.said.values()}
    if unclear := [repr(text[:40]) for text, role in meant.items() if role is None]:
        listing.notices.append(
            "These roles were not understood, so they do not make a site a gateway: "
            f"{listed(unclear)}."
        )
    return [{meant[text] for text in record.said.values()} for record in listing.sites]


def _node(
    record: Record,
    name: str,
    position: dict[str, float],
    by_role: bool,
    notation: values.Notation,
    listing: Listing,
) -> Node:
    def meters(field: str) -> float | None:
        return record.read(field, partial(notation.meters, unit=listing.unit(record, field)))

    def read_or_advise(field: str, parse: Callable[[Any], T]) -> T | None:
        try:
            return record.read(field, parse)
        except InputError as error:
            raise InputError(
                f"{error}. If the column means something else, ignore it with --column {field}="
            ) from None

    gateway = read_or_advise("gateway", values.truth)
    fields: dict[str, Any] = {
        "x_m": 0.0,
        "y_m": 0.0,
        **position,
        **{field: read_or_advise(field, notation.whole) for field in _COUNTS},
        "height_m": meters("height_m") or None,
        "axis_bearing_deg": record.read("axis_bearing_deg", partial(notation.number, unit="°")),
        "ground_m": meters("ground_m"),
        "demand_weight": record.read("demand_weight", notation.number),
    }
    for field, value in fields.items():
        attribute = getattr(attrs.fields(Node), field)
        try:
            attribute.validator(None, attribute, value)
        except InputError as error:
            raise record.error(field, str(error)) from None
    return Node(
        id=name,
        gateway=by_role if gateway is None else gateway,
        excluded_channels=record.read("excluded_channels", values.channel_list) or (),
        antenna=record.read("antenna_spec", partial(antenna_spec, folder=listing.folder)),
        extra=record.extra,
        **{field: value for field, value in fields.items() if value is not None},
    )


def antenna_spec(value: object, folder: Path) -> str:
    """Check the syntax of an antenna's spec, and look for the files it names in `folder` first."""
    parse_spec(spec := values.cell_text(value))
    return with_files_located(
        spec, lambda name: folder / name if os.path.lexists(folder / name) else name
    )


def _with_distinct_ids(rows: list[Row], listing: Listing) -> list[Row]:
    """Number the repeated ids in an export. In a typed table, they must be at one position."""
    taken = {row.node.id for row in rows}
    first: dict[str, Row] = {}
    times: Counter[str] = Counter()
    distinct = []
    for row in rows:
        name = row.node.id
        earlier = first.setdefault(name, row)
        if listing.typed and _position(earlier.node) != _position(row.node):
            raise row.record.error(
                "id", f"{name!r} repeats the id in {earlier.record.where}, at another position"
            )
        if not listing.typed and earlier is not row:
            while (free := f"{name} ({times[name] + 2})") in taken:
                times[name] += 1
            taken.add(free)
            row = attrs.evolve(row, node=attrs.evolve(row.node, id=free))
        distinct.append(row)
    if not listing.typed and (renamed := len(rows) - len(first)):
        listing.notices.append(f"Numbered {counted(renamed, 'site')} whose name repeats another's.")
    return distinct


def _position(node: Node) -> tuple[float | None, ...]:
    return node.x_m, node.y_m, node.lat, node.lon
