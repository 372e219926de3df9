"""Turn each record of a site into a node, or skip it, or say what is wrong with it."""

import os
from collections import Counter
from functools import partial
from pathlib import Path
from typing import Any

import attrs

from chanassign.formats.parsing import values
from chanassign.formats.parsing.records import Listing, Record
from chanassign.hooks.spec_syntax import parse_spec, with_files_located
from chanassign.model.errors import InputError, counted
from chanassign.model.node import Node

SWAPPED = "latitude and longitude look swapped"

_GATEWAY_ROLES = {"gateway", "pop", "gw"}
_TOTALS = {"total", "totals", "grand total", "sum", "summe"}
_NUMBER_FIELDS = ("x_m", "y_m", "height_m", "axis_bearing_deg", "ground_m", "demand_weight")


@attrs.frozen(kw_only=True)
class Row:
    """A site with a position. One in degrees is at x = y = 0 until it is projected."""

    node: Node
    record: Record


def read_rows(listing: Listing) -> list[Row]:
    """Return the sites that have a position, with ids that differ."""
    present = Counter(field for record in listing.sites for field in record.cells)
    in_degrees = _in_degrees(present, listing)
    cells = (r.cells[f][1] for r in listing.sites for f in _NUMBER_FIELDS if f in r.cells)
    notation = values.Notation.of(cells, listing.usual_decimal)
    if in_degrees:
        _refuse_swapped(listing)

    rows = []
    for number, record in enumerate(listing.sites, start=1):
        name = record.read("id", values.name)
        position: dict[str, float] | str = "a row of totals"
        if number < len(listing.sites) or str(name).casefold() not in _TOTALS:
            position = _position(record, in_degrees, notation, listing.typed)
        if isinstance(position, str):
            listing.skip(f"site {name or number}", record.where, position)
            continue
        if name is None and listing.typed and present["id"]:
            raise record.error("id", "the site has no id")
        rows.append(
            Row(
                node=_node(record, name or str(number), position, notation, listing.folder),
                record=record,
            )
        )
    if not rows:
        raise InputError(
            f"none of its {counted(len(listing.sites), 'site')} has a position. If the positions "
            "are under other names, give those with --column lat=NAME --column lon=NAME"
        )
    if not present["id"]:
        listing.notices.append("The sites have no ids, so they are numbered in order.")
    return _with_distinct_ids(rows, listing)


def _in_degrees(present: Counter[str], listing: Listing) -> bool:
    if {"x_m", "y_m"} <= listing.columns.chosen.keys():
        return False
    return min(present["lat"], present["lon"]) >= min(present["x_m"], present["y_m"]) and (
        present["lat"] + present["lon"] > 0
    )


def _refuse_swapped(listing: Listing) -> None:
    """Swapped columns show as latitudes that cannot be, or that lie in Antarctica."""
    lowest = -90 if "lat" in listing.columns.chosen else -60
    placed, suspects = 0, []
    for record in listing.sites:
        try:
            lat, lon = _degrees(record)
        except InputError:
            continue
        placed += bool(lat and lon)
        if lat and lon and not lowest <= lat <= 90 and abs(lat) <= 180 and abs(lon) <= 90:
            suspects.append((record, lat))
    if len(suspects) > max(placed / 2, 1):
        record, lat = suspects[0]
        header = record.cells["lat"][0]
        unless = f", which is in Antarctica (if so, confirm with --column lat={header})"
        raise record.error("lat", f"{SWAPPED}: the latitude is {lat:g}{unless * (abs(lat) <= 90)}")


def _degrees(record: Record) -> tuple[float | None, float | None]:
    return (
        record.read("lat", partial(values.degrees, hemispheres="NS")),
        record.read("lon", partial(values.degrees, hemispheres="EW")),
    )


def _position(
    record: Record, in_degrees: bool, notation: values.Notation, typed: bool
) -> dict[str, float] | str:
    """Return the position's fields, or the reason to skip the site."""
    if "demand" in record.words:
        return "a demand point"
    fields = ("lat", "lon") if in_degrees else ("x_m", "y_m")
    meters = partial(notation.number, unit="m")
    try:
        first, second = _degrees(record) if in_degrees else (record.read(f, meters) for f in fields)
    except InputError as error:
        if typed or SWAPPED in str(error):
            raise
        return "text in place of a position"
    if first is None or second is None:
        if first is second:
            return "no position"
        if typed:
            raise record.error(fields[second is None], "empty, so the row has half a position")
        return "half a position"
    if not in_degrees:
        return {"x_m": first, "y_m": second}
    if first == second == 0:
        return "latitude and longitude both 0"
    second -= 360 * (180 < second <= 360)
    if abs(first) > 90 or abs(second) > 180:
        if not typed:
            return "a position out of range"
        if abs(first) <= 90:
            raise record.error("lon", f"the longitude {second:g} is out of range (-180 to 180)")
        hint = f"; {SWAPPED}" * (abs(first) <= 180 and abs(second) <= 90)
        raise record.error("lat", f"the latitude {first:g} is out of range (-90 to 90){hint}")
    return {"lat": first, "lon": second}


def _node(
    record: Record, name: str, position: dict[str, float], notation: values.Notation, folder: Path
) -> Node:
    gateway = record.read("gateway", values.truth)
    fields: dict[str, Any] = {
        "x_m": 0.0,
        "y_m": 0.0,
        **position,
        "radios": record.read("radios", notation.whole),
        "elements": record.read("elements", notation.whole),
        "height_m": record.read("height_m", partial(notation.number, unit="m")),
        "axis_bearing_deg": record.read("axis_bearing_deg", partial(notation.number, unit="°")),
        "ground_m": record.read("ground_m", partial(notation.number, unit="m")),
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
        gateway=bool(record.words & _GATEWAY_ROLES) if gateway is None else gateway,
        excluded_channels=record.read("excluded_channels", values.channel_list) or (),
        antenna=record.read("antenna_spec", partial(_antenna, folder=folder)),
        extra=record.extra,
        **{field: value for field, value in fields.items() if value is not None},
    )


def _antenna(value: object, folder: Path) -> str:
    """Check a spec's form. A file that it names is the one beside the site file, if it is there."""
    parse_spec(spec := values.name(value))
    return with_files_located(
        spec, lambda name: folder / name if os.path.lexists(folder / name) else name
    )


def _with_distinct_ids(rows: list[Row], listing: Listing) -> list[Row]:
    """Refuse an id that repeats in a table. Map programs allow repeats, so there number them."""
    taken = {row.node.id for row in rows}
    first: dict[str, Row] = {}
    times: Counter[str] = Counter()
    distinct = []
    for row in rows:
        name = row.node.id
        if first.setdefault(name, row) is not row:
            if listing.typed:
                raise row.record.error(
                    "id", f"{name!r} repeats the id in {first[name].record.where}"
                )
            while (free := f"{name} ({times[name] + 2})") in taken:
                times[name] += 1
            taken.add(free)
            row = attrs.evolve(row, node=attrs.evolve(row.node, id=free))
        distinct.append(row)
    if renamed := len(rows) - len(first):
        listing.notices.append(f"Numbered {counted(renamed, 'site')} whose name repeats another's.")
    return distinct
