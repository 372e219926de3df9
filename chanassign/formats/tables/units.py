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
_BACKWARD = "[sw]|south|west|s[uü]d|sur|sul|oeste|ouest|ovest"
_SIDE = rf"{_BACKWARD}|[neo]|north|east|nord|norte|l?este|est|oo?st"
# For every other unit: the quantity that it measures, and its size in that quantity's usual unit.
# A number without a unit is a share from 0 to 1.
_OTHERS = {
    "db[mid]?": ("level", 1.0),
    "mhz": ("frequency", 1.0),
    "ghz": ("frequency", 1000.0),
    "kb(?:it/s|ps|/s)": ("rate", 0.001),
    "mb(?:it/s|ps|/s)": ("rate", 1.0),
    "gb(?:it/s|ps|/s)": ("rate", 1000.0),
    "%": ("share", 0.01),
}
_DIPOLE_DBI = 2.15
_OTHER = "|".join(_OTHERS)
_UNIT = rf"(?:{_LENGTH})(?: ?agl)?|(?:(?:{_DEGREES})[ ,_]*)?(?:{_SIDE})|{_DEGREES}|{_OTHER}"
_AT_THE_END = re.compile(
    rf"(.*?\w[.)\]]?)(?: ?[(\[] ?(?:in )?({_UNIT})\.? ?[)\]]"
    rf"|(?:[ _,/]+(?:in[ _])?| ?(?=°))({_UNIT}))"
)
_ALONE = re.compile(rf"[(\[]? ?({_UNIT}|y(?:es)?/no?|text|count|-) ?[)\]]?")
NARROW = {code + 0xFEE0: chr(code) for code in range(0x21, 0x7F)}  # Full-width to ASCII.
_AFTER_A_NUMBER = re.compile(rf"(.*\d) ?({_LENGTH})", re.I)
_ANY_AFTER_A_NUMBER = re.compile(rf"(.*\d) ?({_LENGTH}|{_DEGREES}|{_OTHER})", re.I)
_FEET_AND_INCHES = re.compile(r"""(\d+) ?(?:['′’]|ft)[ -]?(\d+) ?(?:["″”]|''|in)""", re.I)
_SIDE_FIRST = re.compile(r"(north|south|east|west)[ _](lat|lon)\w*")
_ORDER = re.compile(r"(.*?\w) ?[(\[]((?:lat|lon|lng)\w*\W+(?:lat|lon|lng)\w*)[)\]]")


def split_header(header: str) -> tuple[str, str]:
    """Split a header into its name and its unit, hemisphere or order of coordinates, if any."""
    if found := _SIDE_FIRST.fullmatch(plain := _plain(header)[:200]):
        return found[2], found[1]
    if found := _ORDER.fullmatch(plain):
        return found[1], found[2]
    if re.search(r"\d [mg]hz$", plain):  # `Rate 40 MHz` is for that width, and not in MHz.
        return header, ""
    found = _AT_THE_END.fullmatch(plain)
    return (found[1], found[2] or found[3]) if found else (header, "")


def unit_alone(cell: object) -> str | None:
    """Return the unit if a cell holds nothing else, as in a row of units."""
    found = _ALONE.fullmatch(_plain(cell)) if isinstance(cell, str) else None
    return found[1] if found else None


def split_length(value: object) -> tuple[object, str]:
    """Split a cell into its number and its unit of length, which is empty if it has none."""
    if isinstance(value, str) and (both := _FEET_AND_INCHES.fullmatch(value.strip()[:200])):
        return int(both[1]) + int(both[2]) / 12, "ft"
    return _split(value, _AFTER_A_NUMBER)


def split_unit(value: object) -> tuple[object, str]:
    """Split a cell into its number and its unit of any kind, which is empty if it has none."""
    return _split(value, _ANY_AFTER_A_NUMBER)


def are_alike(unit: str, other: str) -> bool:
    """Say whether two units measure the same quantity. An unknown unit matches any other."""
    return len({_quantity_and_size(unit)[0], _quantity_and_size(other)[0]} - {""}) < 2


def converted(number: float, unit: str, wanted: str) -> float:
    """Convert a number from `unit` to `wanted`. It is unchanged if their quantities differ."""
    if unit == "dbd" and wanted.casefold() == "dbi":
        return round(number + _DIPOLE_DBI, 9)
    (kind, size), (wanted_kind, wanted_size) = _quantity_and_size(unit), _quantity_and_size(wanted)
    same = size == wanted_size or kind != (wanted_kind or "share")
    return number if same else round(number * size / wanted_size, 9)


def meters_in(unit: str) -> float:
    """Return the size of a unit of length in meters, or 1 if the unit is empty or unknown."""
    unit = unit.removesuffix("agl").strip()
    return next((meters for words, meters in _METERS.items() if re.fullmatch(words, unit)), 1.0)


def is_length(unit: str) -> bool:
    """Say whether a unit is one of length."""
    return re.fullmatch(_LENGTH, unit) is not None


def counts_backward(unit: str) -> bool:
    """Say whether a unit is degrees south or west."""
    return re.fullmatch(rf"(?:(?:{_DEGREES})[ ,_]*)?(?:{_BACKWARD})", unit) is not None


def _quantity_and_size(unit: str) -> tuple[str, float]:
    """Return the quantity that a unit measures, and its size in that quantity's usual unit."""
    if is_length(unit := unit.casefold()):
        return "length", meters_in(unit)
    if re.fullmatch(_DEGREES, unit):
        return "angle", 1.0
    return next((each for words, each in _OTHERS.items() if re.fullmatch(words, unit)), ("", 1.0))


def _split(value: object, pattern: re.Pattern[str]) -> tuple[object, str]:
    text = value.strip()[:200].translate(NARROW) if isinstance(value, str) else ""
    found = pattern.fullmatch(text.removesuffix("."))
    return (found[1], found[2].lower()) if found else (value, "")


def _plain(text: str) -> str:
    return " ".join(unicodedata.normalize("NFC", text).translate(NARROW).casefold().split())
