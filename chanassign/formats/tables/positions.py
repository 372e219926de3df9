"""A latitude and a longitude together in one cell."""

import re

_WITH_ALTITUDE = re.compile(r"\[?(-?\d+\.\d+, ?-?\d+\.\d+), ?-?[\d.]+\]?")


def place_in(cell: object, header: str) -> tuple[dict[str, object], str]:
    """Return the latitude and the longitude in one cell, and their order if that is a guess.

    Letters decide, and then the header. Three numbers, or two in square brackets, have the
    longitude first.
    """
    text, said = str(cell).strip(), re.search("lat|lon|lng", header.casefold())
    triple = _WITH_ALTITUDE.fullmatch(text)
    lon_first = said[0] != "lat" if said else bool(triple) or text.startswith("[")
    marked = bool(re.search("[NS]", text) and re.search("[EWO]", text))
    pair = _two_coordinates(triple[1] if triple else cell) or (cell, cell)
    order = ("lon", "lat") if lon_first and not marked else ("lat", "lon")
    return dict(zip(order, pair, strict=True)), "" if said or marked else ", ".join(order)


def _two_coordinates(value: object) -> tuple[str, str] | None:
    """Split `52.6, -1.9`, `52,6; -1,9` or `52°36'N 1°54'W`, with the latitude first if marked."""
    text = " ".join(str(value)[:200].split()).removeprefix("geo:").strip("()[] ")
    if re.fullmatch("[0-9A-F]{16,}", text):  # A database's binary geometry.
        return None
    letters = r"(?<=[NSEWO]),? ?(?=[-+\dNSEWO])(?<!^.)(?<!^..)", r"(?<=[^ ,]),? ?(?=[NSEWO] ?\d)"
    for divider in (";", *letters[:: -1 if text[:1].isalpha() else 1], ", ", ",", " ", "/"):
        if len(parts := re.split(divider, text)) == 2 and all(re.search(r"\d", p) for p in parts):
            first, second = (part.strip(" ,") for part in parts)
            if divider == "," and not re.search(r"[.°]", text):  # One number with a decimal comma.
                return None
            return (
                (second, first)
                if re.search("[EWO]", first) and re.search("[NS]", second)
                else (first, second)
            )
    return None
