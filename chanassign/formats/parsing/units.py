"""Units and hemispheres, as headers and cells state them."""

import re
import unicodedata

_METERS = {
    "m": 1.0,
    "meters?|metres?": 1.0,
    "km|kilomet(?:er|re)s?": 1000.0,
    "cm": 0.01,
    "ft|feet|foot|'": 0.3048,
    "mi|miles?": 1609.344,
    "yd|yards?": 0.9144,
}
_LENGTH = "|".join(_METERS)
_DEGREES = r"°|º|deg(?:rees?)?|dd|dms|decimal(?: degrees)?|wgs ?84"
_SIDE = r"[nsew]|north|south|east|west"
_OTHER = r"db[mid]?|[mg]hz|mbit/s|mbps|%"
_UNIT = rf"(?:{_LENGTH})(?: ?agl)?|(?:(?:{_DEGREES})[ ,_]*)?(?:{_SIDE})|{_DEGREES}|{_OTHER}"
_AT_THE_END = re.compile(
    rf"(.*?\w)(?: ?[(\[] ?(?:in )?({_UNIT}) ?[)\]]|(?:[ _,/]+(?:in[ _])?| ?(?=°))({_UNIT}))"
)
_ALONE = re.compile(rf"[(\[]? ?({_UNIT}|y(?:es)?/no?|text|count|-) ?[)\]]?")
_NARROW = {code + 0xFEE0: code for code in range(0x21, 0x7F)}  # From full-width forms.
_AFTER_A_NUMBER = re.compile(rf"(.*\d) ?({_LENGTH})", re.I)


def split_header(header: str) -> tuple[str, str]:
    """Return a header without the unit at its end, and that unit."""
    found = _AT_THE_END.fullmatch(_plain(header)[:200])
    return (found[1], found[2] or found[3]) if found else (header, "")


def unit_alone(cell: object) -> str | None:
    """Return the unit that a cell holds and nothing else, as in a row of units."""
    found = _ALONE.fullmatch(_plain(cell)) if isinstance(cell, str) else None
    return found[1] if found else None


def split_length(value: object) -> tuple[object, str]:
    """Return a cell without the unit of length after its number, and that unit."""
    found = _AFTER_A_NUMBER.fullmatch(value.strip()[:200]) if isinstance(value, str) else None
    return (found[1], found[2].lower()) if found else (value, "")


def meters_in(unit: str) -> float:
    """Return the meters in a unit of length. With none, it is 1."""
    unit = unit.removesuffix("agl").strip()
    return next((meters for words, meters in _METERS.items() if re.fullmatch(words, unit)), 1.0)


def is_length(unit: str) -> bool:
    """Say whether a unit is one of length."""
    return re.fullmatch(_LENGTH, unit) is not None


def counts_backward(unit: str) -> bool:
    """Say whether a unit is degrees south or west."""
    return re.fullmatch(rf"(?:(?:{_DEGREES})[ ,_]*)?(?:[sw]|south|west)", unit) is not None


def _plain(text: str) -> str:
    return " ".join(unicodedata.normalize("NFC", text).translate(_NARROW).casefold().split())
