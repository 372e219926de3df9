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
# Each other unit's kind, and its size in the kind's usual unit. A number with no unit is a share.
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
NARROW = {code + 0xFEE0: chr(code) for code in range(0x21, 0x7F)}  # From full-width forms.
_AFTER_A_NUMBER = re.compile(rf"(.*\d) ?({_LENGTH})", re.I)
_ANY_AFTER_A_NUMBER = re.compile(rf"(.*\d) ?({_LENGTH}|{_DEGREES}|{_OTHER})", re.I)
_FEET_AND_INCHES = re.compile(r"""(\d+) ?(?:['′’]|ft)[ -]?(\d+) ?(?:["″”]|''|in)""", re.I)
_SIDE_FIRST = re.compile(r"(north|south|east|west)[ _](lat|lon)\w*")
_ORDER = re.compile(r"(.*?\w) ?[(\[]((?:lat|lon|lng)\w*\W+(?:lat|lon|lng)\w*)[)\]]")


def split_header(header: str) -> tuple[str, str]:
    """Return a header without the unit, the hemisphere or the order that it states, and that."""
    if found := _SIDE_FIRST.fullmatch(plain := _plain(header)[:200]):
        return found[2], found[1]
    if found := _ORDER.fullmatch(plain):
        return found[1], found[2]
    if re.search(r"\d [mg]hz$", plain):  # `Rate 40 MHz` is for that width, and not in MHz.
        return header, ""
    found = _AT_THE_END.fullmatch(plain)
    return (found[1], found[2] or found[3]) if found else (header, "")


def unit_alone(cell: object) -> str | None:
    """Return the unit that a cell holds and nothing else, as in a row of units."""
    found = _ALONE.fullmatch(_plain(cell)) if isinstance(cell, str) else None
    return found[1] if found else None


def split_length(value: object) -> tuple[object, str]:
    """Return a cell without the unit of length after its number, and that unit."""
    if isinstance(value, str) and (both := _FEET_AND_INCHES.fullmatch(value.strip()[:200])):
        return int(both[1]) + int(both[2]) / 12, "ft"
    return _split(value, _AFTER_A_NUMBER)


def split_unit(value: object) -> tuple[object, str]:
    """Return a cell without any unit after its number, and that unit."""
    return _split(value, _ANY_AFTER_A_NUMBER)


def are_alike(unit: str, other: str) -> bool:
    """Say whether two units measure the same thing. One that is not known may be anything."""
    return len({_measure(unit)[0], _measure(other)[0]} - {""}) < 2


def converted(number: float, unit: str, wanted: str) -> float:
    """Return a number in another unit of its kind."""
    if unit == "dbd" and wanted.casefold() == "dbi":
        return round(number + _DIPOLE_DBI, 9)
    (kind, size), (wanted_kind, wanted_size) = _measure(unit), _measure(wanted)
    same = size == wanted_size or kind != (wanted_kind or "share")
    return number if same else round(number * size / wanted_size, 9)


def meters_in(unit: str) -> float:
    """Return the meters in a unit of length. With none, it is 1."""
    unit = unit.removesuffix("agl").strip()
    return next((meters for words, meters in _METERS.items() if re.fullmatch(words, unit)), 1.0)


def is_length(unit: str) -> bool:
    """Say whether a unit is one of length."""
    return re.fullmatch(_LENGTH, unit) is not None


def counts_backward(unit: str) -> bool:
    """Say whether a unit is degrees south or west."""
    return re.fullmatch(rf"(?:(?:{_DEGREES})[ ,_]*)?(?:{_BACKWARD})", unit) is not None


def _measure(unit: str) -> tuple[str, float]:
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
