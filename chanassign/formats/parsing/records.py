"""What a reader hands to the clean-up: sites and links just as the file has them."""

import re
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any, TypeVar

import attrs

from chanassign.formats.parsing import values
from chanassign.formats.parsing.fields import (
    DESCRIBING,
    LINK_FIELDS,
    SITE_FIELDS,
    Columns,
    squeezed,
)
from chanassign.model.errors import InputError
from chanassign.model.network import MAX_SITES, Skipped

T = TypeVar("T")

POSITION_FIELDS = ("lat", "lon", "x_m", "y_m")


@attrs.frozen(kw_only=True)
class Record:
    """One site or link.

    Attributes:
        where: Its place in the file, such as `row 3`.
        cells: By field, the header as written and the value. Blank ones are left out.
        words: What its type and status columns say, in lower case.
        aliases: Other names by which links may refer to a site.
        line: The (longitude, latitude) points along a link that is drawn.
        extra: A site's text in the columns that are kept.
    """

    where: str
    cells: dict[str, tuple[str, object]]
    words: frozenset[str]
    aliases: tuple[str, ...] = ()
    line: tuple[Any, ...] = ()
    extra: dict[str, str] = attrs.Factory(dict)

    def read(self, field: str, parse: Callable[[Any], T]) -> T | None:
        """Parse a field, if it is there. An error names the row and the column."""
        try:
            return parse(self.cells[field][1]) if field in self.cells else None
        except InputError as error:
            raise self.error(field, str(error)) from None

    def error(self, field: str, problem: str) -> InputError:
        """Build the error for one cell."""
        header = self.cells[field][0] if field in self.cells else field
        return InputError(f"{self.where}, column {header!r}: {problem}")


@attrs.define
class Listing:
    """Collects the records of one file.

    Attributes:
        typed: Whether a person typed the file, so that a bad position is a mistake to correct.
            In a program's export it is only a site to skip.
        usual_decimal: The decimal mark that goes with the file's delimiter.
        folder: Where the file is, and so where files that it names are looked for first.
    """

    columns: Columns
    folder: Path = Path()
    typed: bool = False
    usual_decimal: str = "."
    sites: list[Record] = attrs.Factory(list)
    links: list[Record] = attrs.Factory(list)
    skipped: list[Skipped] = attrs.Factory(list)
    notices: list[str] = attrs.Factory(list)
    headers: set[str] = attrs.Factory(set)
    _placed: int = attrs.field(default=0, init=False)
    _matches: dict[object, dict[str, list[str]]] = attrs.field(factory=dict, init=False)

    def add_site(self, where: str, row: Mapping[Any, Any], aliases: Iterable[object] = ()) -> None:
        """Add a site from its values by header."""
        record = self._record(where, row, SITE_FIELDS)
        names = tuple(values.name(alias) for alias in aliases if not values.is_blank(alias))
        aliases, extra = (*names, *record.aliases), self._kept(row)
        self.sites.append(attrs.evolve(record, aliases=aliases, extra=extra))
        self._placed += any(field in record.cells for field in POSITION_FIELDS)
        if self._placed > MAX_SITES:
            raise InputError(f"it lists more than the limit of {MAX_SITES:,} sites")

    def add_link(self, where: str, row: Mapping[Any, Any], line: Iterable[Any] = ()) -> None:
        """Add a link. In an export, `channel` reports what is in use, and so pins nothing."""
        if not self.typed and "channel" not in self.columns.chosen:
            row = {key: value for key, value in row.items() if squeezed(str(key)) != "channel"}
        self.links.append(attrs.evolve(self._record(where, row, LINK_FIELDS), line=tuple(line)))

    def skip(self, item: str, where: str, reason: str) -> None:
        """Note something that is left out. `reason` is counted, so it names no particular item."""
        self.skipped.append(Skipped(item=item, where=where, reason=reason))

    def _kept(self, row: Mapping[Any, Any]) -> dict[str, str]:
        extra = dict.fromkeys(self.columns.kept, "")
        if extra or self.columns.kept_if_there:
            cells = {str(header): value for header, value in row.items()}
            for name, header in self.columns.match_kept(cells).items():
                extra[name] = "" if cells[header] is None else values.name(cells[header])
        return extra

    def _record(self, where: str, row: Mapping[Any, Any], fields: Mapping[str, str]) -> Record:
        row = {str(header): value for header, value in row.items()}
        if (key := (fields is SITE_FIELDS, *row)) not in self._matches:
            self._matches[key] = self.columns.match(fields, row)
            self.headers.update(row)
        words: set[str] = set()
        cells, aliases = {}, []
        for field, headers in self._matches[key].items():
            filled = [header for header in headers if self._holds(field, row[header])]
            if field in DESCRIBING:
                for header in filled:
                    said = re.findall(r"[^\W_]+", str(row[header]).casefold())
                    # A label of several words, such as "Cable Street", is a name.
                    words.update(said if len(said) == 1 or squeezed(header) != "label" else ())
            elif filled and (filled[0] == headers[0] or field == "id" or not self.typed):
                cells[field] = (filled[0], row[filled[0]])
            if field == "id":
                aliases = [values.name(row[header]) for header in filled]
        return Record(where=where, cells=cells, words=frozenset(words), aliases=tuple(aliases))

    def _holds(self, field: str, value: object) -> bool:
        literal = self.typed or field in ("id", "source", "target", *POSITION_FIELDS)
        return not values.is_blank(value) and (literal or not values.is_placeholder(value))


def mapping(value: object) -> dict[str, Any]:
    """Return a JSON object, or an empty one for anything else."""
    return value if isinstance(value, dict) else {}


def items(value: object) -> list[Any]:
    """Return a JSON array, or an empty one for anything else."""
    return list(value) if isinstance(value, list | tuple) else []


def flattened(site: object) -> dict[str, Any]:
    """Lift a JSON object's `properties` and its nested position up beside its own keys."""
    row = mapping(mapping(site).get("properties")) | mapping(site)
    for key in ("location", "position", "coordinates", "pos"):
        if len(pair := items(row.get(key))) >= 2 and key in ("coordinates", "pos"):
            row = (
                dict(zip(("x", "y") if key == "pos" else ("lon", "lat"), pair, strict=False)) | row
            )
        row = mapping(row.get(key)) | row
    return row
