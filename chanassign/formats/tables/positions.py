"""Parse a cell that holds both a latitude and a longitude."""

import re

_WITH_ALTITUDE = re.compile(r"\[?(-?\d+\.\d+, ?-?\d+\.\d+), ?-?[\d.]+\]?")


def place_in(cell: object, header: str) -> tuple[dict[str, object], str]:
    """Split a cell into `lat` and `lon`. Also return the assumed order, if it had to be guessed.

    Hemisphere letters decide the order, and otherwise the header does. Failing both, the longitude
    is taken to be first in three numbers or in square brackets, and second elsewhere.
    """
    text = str(cell).strip()
    first_in_header = re.search("lat|lon|lng", header.casefold())
    triple = _WITH_ALTITUDE.fullmatch(text)
    lon_first = (
        first_in_header[0] != "lat" if first_in_header else bool(triple) or text.startswith("[")
    )
    marked = bool(re.search("[NS]", text) and re.search("[EWO]", text))
    pair = _two_coordinates(triple[1] if triple else cell) or (cell, cell)
    order = ("lon", "lat") if lon_first and not marked else ("lat", "lon")
    guessed_order = "" if first_in_header or marked else ", ".join(order)
    return dict(zip(order, pair, strict=True)), guessed_order


def _two_coordinates(value: object) -> tuple[str, str] | None:
    """Split `52.6, -1.9`, `52,6; -1,9` or `52°36'N 1°54'W`, with the latitude first if marked."""
    text = " ".join(str(value)[:200].split()).removeprefix("geo:").strip("()[] ")
    if re.fullmatch("[0-9A-F]{16,}", text):  # A database's binary geometry.
        return None
    after_letter = r"(?<=[NSEWO]),? ?(?=[-+\dNSEWO])(?<!^.)(?<!^..)"
    before_letter = r"(?<=[^ ,]),? ?(?=[NSEWO] ?\d)"
    letters = (before_letter, after_letter) if text[:1].isalpha() else (after_letter, before_letter)
    for divider in (";", *letters, ", ", ",", " ", "/"):
        if len(parts := re.split(divider, text)) == 2 and all(re.search(r"\d", p) for p in parts):
            first, second = (part.strip(" ,") for part in parts)
            if divider == "," and not re.search(r"[.°]", text):  # One number with a decimal comma.
                return None
            lon_first = re.search("[EWO]", first) and re.search("[NS]", second)
            return (second, first) if lon_first else (first, second)
    return None
