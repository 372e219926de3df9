"""Columns that complete another's cells: minutes and seconds, a hemisphere, or a unit."""

from collections.abc import Iterable, Mapping

from chanassign.formats.tables import values
from chanassign.formats.tables.fields import SITE_FIELDS, squeezed

_PARTS_OF_AN_ANGLE = ("min minutes", "sec seconds", "ref hem hemisphere dir direction ns ew ow eo")
# By field, in the order in which they are written: what follows the field's name in such a header.
_ENDINGS = {"lat": _PARTS_OF_AN_ANGLE, "lon": _PARTS_OF_AN_ANGLE, "height_m": ("unit units",)}
_ALONE = {"lat": "ns", "lon": "ew ow eo"}


def companions(matches: Mapping[str, list[str]], headers: Iterable[str]) -> dict[str, list[str]]:
    """Return, for each header of a field, the headers of the columns that complete it."""
    present, found = {squeezed(header): header for header in headers}, {}
    for field in _ENDINGS.keys() & matches.keys():
        stems = dict.fromkeys([squeezed(matches[field][0]), *SITE_FIELDS[field].split()])
        names = [stem + end for part in _ENDINGS[field] for end in part.split() for stem in stems]
        names += _ALONE.get(field, "").split()
        if others := [present[name] for name in names if name in present]:
            found[matches[field][0]] = others
    return found


def completed(row: dict[str, object], found: Mapping[str, list[str]]) -> dict[str, object]:
    """Return a row in which each such cell has the others' text after its own.

    A cell that is whole as it is, as `47.37` is beside its minutes, does without their numbers.
    """
    whole = dict(row)
    for header, others in found.items():
        if values.is_blank(row.get(header)):
            continue
        text = values.cell_text(row[header])
        parts = [
            values.cell_text(row[each]) for each in others if not values.is_blank(row.get(each))
        ]
        if not text.lstrip("+-").isdecimal():
            parts = [part for part in parts if not part[0].isdigit() and not text[-1].isalpha()]
        if parts:
            whole[header] = " ".join([text, *parts])
    return whole
