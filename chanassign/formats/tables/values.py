"""Parse numbers, coordinates, names and booleans as people type them."""

import math
import re
import unicodedata
from collections.abc import Iterable
from typing import Self

import attrs

from chanassign.base.errors import InputError
from chanassign.formats.tables.units import NARROW, meters_in, split_length
from chanassign.model.network.channel_numbers import parse_channels

_YES = {"yes", "y", "true", "t", "1", "1.0", "x", "✓", "✔", "gateway", "gw"}
_YES |= {"ja", "wahr", "oui", "vrai", "si", "sí", "verdadero", "sim", "vero"}
_YES |= {"waar", "sant", "sann", "tosi", "prawda", "tak", "истина", "да"}
_NO = {"no", "n", "false", "f", "0", "0.0", "-", "nein", "falsch", "non", "faux", "falso", "não"}
_NO |= {"onwaar", "nee", "falskt", "usann", "epätosi", "fałsz", "nie", "ложь", "нет"}
_PLACEHOLDERS = {"n/a", "na", "nan", "null", "none", "unknown", "unassigned", "tbd", "-", "?"}
_PLACEHOLDERS |= {"-9999", "-9999.0"}

_SIDES = {
    word: words[0]
    for words in (
        "NORTH NORD NORTE NOORD",
        "SOUTH SUD SUR SUL ZUID Z",
        "EAST EST ESTE LESTE OST OOST",
        "WEST OESTE OUEST OVEST",
    )
    for word in words.split()
}
_TOTALS = {"total", "totals", "grand total", "sum", "summe"}

_ERROR_CELL = re.compile(
    r"#(N/[ADB]|N[VA]|NV|(REF|RIF|DIV/0|VALUE|VALEUR|VALOR|VALORE|WERT|BEZUG|ZAHL|NUM|NULL|SPILL|CALC"
    r"|ERROR|¡\w+)!|(NAME|NOM|NOME|¿NOMBRE)\?|#{2,}|\u041d/\u0414|[\u0410-\u042f/0]+[!?])"
    r"|Err:\d{3}"
)

_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff"))
_AS_ASCII = {ord("−"): "-", ord("–"): "-"} | NARROW
_PLAIN = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?", re.I)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,'’ ])\d{3}(\1\d{3})*((?!\1)[.,]\d*)?")
# In a number such as 1,234, the mark may be a decimal mark or a thousands separator.
_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_PART = r"(\d+(?:[.,]\d+)?(?:E[+-]\d+)?)"
_SEXAGESIMAL = re.compile(
    rf"([NSEW]?) ?([+-]?){_PART}(?:[ °ºD:]+{_PART}(?:[ '′’:]+{_PART})?)?[ °º'′’\"″”]*([NSEW]?)"
)


def is_blank(value: object) -> bool:
    """Say whether a cell holds nothing."""
    return value is None or (isinstance(value, str) and not trimmed(value))


def is_placeholder(value: object) -> bool:
    """Say whether a value stands for missing data, as `n/a` and `-9999` do."""
    return str(value).strip().casefold() in _PLACEHOLDERS


def is_total(value: object) -> bool:
    """Say whether a cell is the label of a row of totals."""
    return str(value).strip().casefold() in _TOTALS


def is_error(value: object) -> bool:
    """Say whether a cell holds a spreadsheet's error, such as `#N/A`."""
    return isinstance(value, str) and _ERROR_CELL.fullmatch(trimmed(value)) is not None


def trimmed(text: str) -> str:
    """Drop invisible characters and the space around a text."""
    return text.translate(_INVISIBLE).strip()


def cell_text(value: object) -> str:
    """Convert a table's cell to clean text.

    Args:
        value: The cell's value, of any type.

    Returns:
        The text in Unicode normal form C, without invisible characters or surrounding space. A
        whole number that a workbook stores as 7.0 becomes `7`.
    """
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return unicodedata.normalize("NFC", trimmed(str(value))).encode(errors="replace").decode()


def truth(value: object) -> bool:
    """Parse a yes or a no, in any of the languages that spreadsheets commonly use."""
    word = cell_text(value).casefold()
    if word not in _YES | _NO:
        raise InputError(f"expected yes or no, not {value!r:.60}")
    return word in _YES


def channel_list(value: object) -> tuple[int, ...]:
    """Read channel numbers such as `36 40 149-165`."""
    text = " ".join(map(cell_text, value)) if isinstance(value, list | tuple) else cell_text(value)
    return tuple(number for numbers in parse_channels(text) for number in numbers) if text else ()


def degrees(value: object, hemispheres: str) -> float:
    """Read decimal degrees, or degrees, minutes and seconds. `hemispheres` is `NS` or `EW`."""
    text = _normalized(value).upper()
    if _PLAIN.fullmatch(text):
        return _finite(text.replace(",", "."), value)
    text = re.sub(r"(?<=\d)-(\d+)-(?=\d)", r" \1 ", text)  # As in 47-22-16.3 N.
    match = _SEXAGESIMAL.fullmatch(re.sub("[A-Z]+", lambda m: _SIDES.get(m[0], m[0]), text))
    if match is None:
        raise InputError(f"expected degrees, not {value!r:.60}")
    before, sign, *parts, after = match.groups()
    whole, minutes, seconds = (_finite((part or "0").replace(",", "."), value) for part in parts)
    letter = before + after
    if len(letter) == 1 and letter not in hemispheres:
        raise InputError(f"{value!r} is marked {letter}: latitude and longitude look swapped")
    if len(letter) > 1 or max(minutes, seconds) > 60 or (sign == "-" and letter in ("N", "E")):
        raise InputError(f"expected degrees, not {value!r:.60}")
    size = whole + minutes / 60 + seconds / 3600
    return -size if sign == "-" or letter in ("S", "W") else size


@attrs.frozen
class Notation:
    """The number format of one file. `decimal` is its decimal mark, or `None` if unclear."""

    decimal: str | None = "."

    @classmethod
    def of(cls, values: Iterable[object], usual: str) -> Self:
        """Infer the decimal mark from a file's numbers. `usual` is the mark its delimiter suggests.

        Only an ambiguous number such as 1,234 depends on the result. The file's unambiguous numbers
        decide. If there are none, a point is taken as a decimal point, unless the file has
        semicolons and also whole numbers of three digits.
        """
        texts = [_normalized(split_length(value)[0]) for value in values if isinstance(value, str)]
        unclear = {match[1] for text in texts if (match := _AMBIGUOUS.fullmatch(text))}
        clear = {
            match[1]
            for text in texts
            if not _AMBIGUOUS.fullmatch(text) and (match := re.search(r"([.,])\d+$", text))
            if text.count(match[1]) == 1
        }
        if clear:
            return cls(clear.pop() if len(clear) == 1 else None)
        if unclear == {"."} and not any(re.fullmatch(r"-?[1-9]\d\d", text) for text in texts):
            return cls(".")
        return cls(usual if unclear <= {usual} else None)

    def number(self, value: object, unit: str = "") -> float:
        """Read a finite number, which may be followed by `unit`."""
        text = re.sub(rf"(?i){re.escape(unit)}$", "", _normalized(value)).strip()
        if not isinstance(value, str):
            return _finite(text, value)
        either = _AMBIGUOUS.fullmatch(text)
        if either and self.decimal is None:
            raise InputError(
                f"{value!r} may have a decimal mark or a thousands separator. Write the numbers "
                "without thousands separators, and write at least one with more or fewer than "
                "three decimals"
            )
        if (grouped := _GROUPED.fullmatch(text)) and not (either and either[1] == self.decimal):
            text = text.replace(grouped[1], "")
        return _finite(text.replace(",", ".") if _PLAIN.fullmatch(text) else "", value)

    def meters(self, value: object, unit: str) -> float:
        """Parse a length into meters. A unit in the cell overrides the column's `unit`."""
        number, own_unit = split_length(value)
        scale = meters_in(own_unit or unit)
        return self.number(number) if scale == 1 else round(self.number(number) * scale, 9)

    def whole(self, value: object) -> int:
        """Read a whole number."""
        number = self.number(value)
        if not number.is_integer():
            raise InputError(f"expected a whole number, not {value!r:.60}")
        return int(number)


def _normalized(value: object) -> str:
    """Undo what editors do to numbers: odd spaces, dashes and widths, and a leading `'`."""
    text = " ".join(trimmed(str(value)[:200]).translate(_AS_ASCII).split())
    return text.removeprefix("'")


def _finite(text: str, value: object) -> float:
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise InputError(f"expected a number, not {value!r:.60}")
    return number
