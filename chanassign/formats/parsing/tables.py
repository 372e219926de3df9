"""Find the header in rows of cells, and list the sites or links under it."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import Literal, TypeAlias

import attrs

from chanassign.formats.parsing import values
from chanassign.formats.parsing.fields import LINK_FIELDS, SITE_FIELDS, Columns, squeezed
from chanassign.formats.parsing.records import Listing
from chanassign.model.errors import InputError, listed

Rows: TypeAlias = Iterator[tuple[str, Sequence[object]]]  # Each row's place, and its cells.

_ROWS_ABOVE_HEADER = 50


@attrs.frozen
class Table:
    """A header, and the rows that follow it."""

    kind: Literal["sites", "links"]
    where: str
    headers: list[str]
    rows: Rows


def find_table(rows: Rows, columns: Columns) -> Table | None:
    """Skip any title, and return the table whose header has a position or a link's two ends."""
    filled = (row for row in rows if not all(map(values.is_blank, row[1])))
    for where, cells in islice(filled, _ROWS_ABOVE_HEADER):
        headers = [values.name(cell) for cell in cells]
        site = columns.match(SITE_FIELDS, headers).keys()
        if site >= {"lat", "lon"} or site >= {"x_m", "y_m"}:
            return Table("sites", where, headers, filled)
        if columns.match(LINK_FIELDS, headers).keys() >= {"source", "target"}:
            return Table("links", where, headers, filled)
    return None


def no_table(first_row: Iterable[object]) -> InputError:
    """Build the error for a file in which `find_table` finds nothing."""
    seen = listed(f"{values.name(cell)!r:.30}" for cell in first_row if not values.is_blank(cell))
    return InputError(
        "found no header with positions (lat and lon, or x_m and y_m) or links (source and "
        f"target). The first row has: {seen or 'nothing'}. Name other headers with "
        "--column FIELD=HEADER, such as --column lat=Breite"
    )


def add_table(table: Table, listing: Listing) -> None:
    """List every row of a table."""
    headers, of_sites = table.headers, table.kind == "sites"
    matches = listing.columns.match(SITE_FIELDS if of_sites else LINK_FIELDS, headers)
    used = {header for found in matches.values() for header in found}
    used.update(listing.columns.match_kept(headers).values() if of_sites else ())
    times = Counter(map(squeezed, headers))
    if repeated := sorted(header for header in used if times[squeezed(header)] > 1):
        raise InputError(f"{table.where}: the column {repeated[0]!r} is there twice")
    if of_sites and (unused := [header for header in headers if header and header not in used]):
        listing.notices.append(f"Columns not used: {listed(unused)}.")

    listing.typed = True
    listing.headers.update(headers)
    for where, cells in table.rows:
        if str(cells[0]).startswith("# ") or [values.name(cell) for cell in cells] == headers:
            continue
        if not all(map(values.is_blank, cells[len(headers) :])):
            raise InputError(
                f"{where} has {len(cells)} cells, but the header has {len(headers)}. "
                "A value that contains the delimiter must be in quotes"
            )
        row = dict.fromkeys(headers) | dict(zip(headers, cells, strict=False))
        (listing.add_site if of_sites else listing.add_link)(where, row)
