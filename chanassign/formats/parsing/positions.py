"""A position or a line in one cell: as WKT, or as a latitude and a longitude together."""

import re
from typing import NamedTuple

_WKT = re.compile(r"(?:SRID=(\d+);\s*)?([A-Z]+?)\s*(?:Z|M|ZM)?\s*(\(.*\)|EMPTY)", re.I | re.S)
_WITH_ALTITUDE = re.compile(r"\[?(-?\d+\.\d+, ?-?\d+\.\d+), ?-?[\d.]+\]?")
_LONGEST = 1_000_000


class Shape(NamedTuple):
    """A geometry's kind, such as `POINT`, its points as x and y, and any declared system."""

    kind: str
    points: list[list[str]]
    crs: str | None


def read_wkt(value: object) -> Shape | None:
    """Return the geometry in a cell, or `None` if it is no WKT."""
    if not isinstance(value, str) or not (found := _WKT.fullmatch(value.strip()[:_LONGEST])):
        return None
    points = [point.split()[:2] for point in re.sub(r"[()]|EMPTY", " ", found[3]).split(",")]
    kind = found[2].upper().removeprefix("MULTI")
    return Shape(kind, [point for point in points if point], found[1] and f"EPSG:{found[1]}")


def place_in(cell: object, header: str) -> tuple[dict[str, object], str]:
    """Return the latitude and the longitude in one cell, and their order if that is a guess.

    Letters decide, and then the header. KML's three numbers and JSON's array have the longitude
    first.
    """
    text, said = str(cell).strip(), re.search("lat|lon|lng", header.casefold())
    triple = _WITH_ALTITUDE.fullmatch(text)
    lon_first = said[0] != "lat" if said else bool(triple) or text.startswith("[")
    marked = bool(re.search("[NS]", text) and re.search("[EW]", text))
    pair = _two_coordinates(triple[1] if triple else cell) or (cell, cell)
    order = ("lon", "lat") if lon_first and not marked else ("lat", "lon")
    return dict(zip(order, pair, strict=True)), "" if said or marked else ", ".join(order)


def _two_coordinates(value: object) -> tuple[str, str] | None:
    """Split `52.6, -1.9`, `52,6; -1,9` or `52°36'N 1°54'W`, with the latitude first if marked."""
    text = " ".join(str(value)[:200].split()).removeprefix("geo:").strip("()[] ")
    if re.fullmatch("[0-9A-F]{16,}", text):  # Binary, as from PostGIS.
        return None
    letters = r"(?<=[NSEW]),? ?(?=[-+\dNSEW])(?<!^.)(?<!^..)", r"(?<=[^ ,]),? ?(?=[NSEW] ?\d)"
    for divider in (";", *letters[:: -1 if text[:1].isalpha() else 1], ", ", ",", " ", "/"):
        if len(parts := re.split(divider, text)) == 2 and all(re.search(r"\d", p) for p in parts):
            first, second = (part.strip(" ,") for part in parts)
            if divider == "," and not re.search(r"[.°]", text):  # One number with a decimal comma.
                return None
            return (
                (second, first)
                if re.search("[EW]", first) and re.search("[NS]", second)
                else (first, second)
            )
    return None
