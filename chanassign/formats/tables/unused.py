"""Tell the user of the columns that nothing reads."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import Any

from chanassign.base.errors import listed
from chanassign.formats.tables.fields import DESCRIBING
from chanassign.formats.tables.meanings import medium_of

_ROWS_SEARCHED = 10_000


def headers_of(rows: Iterable[Mapping[Any, Any]]) -> list[str]:
    """Return every header that any row has."""
    return [*map(str, dict.fromkeys(header for row in rows for header in row))]


def read_headers(matches: Mapping[str, list[str]]) -> set[str]:
    """Return the headers that are read. Most fields read only their best match."""
    return {
        header
        for field, headers in matches.items()
        for header in (headers if field in ("id", *DESCRIBING) else headers[:1])
    }


def unused_notice(headers: list[str], used: Collection[str], of: str = "") -> Iterator[str]:
    """Yield a notice that lists a table's unused columns, if it has any."""
    if unused := [header for header in headers if header and header not in used]:
        yield f"Columns{of} not used: {listed(unused, 30)}."


def cable_notices(links: Sequence[Mapping[Any, Any]], used: Collection[str]) -> Iterator[str]:
    """Yield a notice for each unused column that seems to mark links as cables."""
    cells = dict.fromkeys(
        (header, cell)
        for row in links[:_ROWS_SEARCHED]
        for header, cell in row.items()
        if isinstance(cell, str) and header not in used
    )
    marks = {h: cell for h, cell in cells if medium_of(cell, may_be_a_name=True) == "wired"}
    for header, cell in marks.items():
        yield (
            f"A link has {cell[:40]!r} in the column {header!r}, which is not read. If that "
            f"column tells cables from radio links, use --column 'medium={header}'."
        )
