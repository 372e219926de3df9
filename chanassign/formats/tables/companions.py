"""Companion columns, which complete another column with minutes, a hemisphere or a unit."""

from collections.abc import Iterable, Mapping

from chanassign.formats.tables import values
from chanassign.formats.tables.fields import SITE_FIELDS, squeezed

_PARTS_OF_AN_ANGLE = ("min minutes", "sec seconds", "ref hem hemisphere dir direction ns ew ow eo")
# For each field, the suffixes that follow its name in a companion's header, as in `lat_min`. They
# are grouped in the order in which the parts of a value are written.
_SUFFIXES = {"lat": _PARTS_OF_AN_ANGLE, "lon": _PARTS_OF_AN_ANGLE, "height_m": ("unit units",)}
# Companion headers that need no field name before them.
_STANDALONE_HEADERS = {"lat": "ns", "lon": "ew ow eo"}


def companions(matches: Mapping[str, list[str]], headers: Iterable[str]) -> dict[str, list[str]]:
    """Return the headers of the companion columns, by the header of the column they complete."""
    present, found = {squeezed(header): header for header in headers}, {}
    for field in _SUFFIXES.keys() & matches.keys():
        stems = dict.fromkeys([squeezed(matches[field][0]), *SITE_FIELDS[field].split()])
        names = [stem + end for part in _SUFFIXES[field] for end in part.split() for stem in stems]
        names += _STANDALONE_HEADERS.get(field, "").split()
        if others := [present[name] for name in names if name in present]:
            found[matches[field][0]] = others
    return found


def completed(row: dict[str, object], found: Mapping[str, list[str]]) -> dict[str, object]:
    """Return a copy of a row in which the text of each companion is appended to its main cell.

    A main cell that is already complete, such as `47.37`, does not get the minutes and seconds.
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
