"""Find the header in rows of cells, and clean up the rows under it."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from itertools import chain
from typing import TypeAlias

import attrs

from chanassign.base.errors import InputError, counted, listed
from chanassign.formats.tables import values
from chanassign.formats.tables.fields import squeezed
from chanassign.formats.tables.two_rows import has_groups, joined_headers
from chanassign.formats.tables.units import (
    counts_backward,
    is_length,
    meters_in,
    split_header,
    unit_alone,
)

# Each row's location in the file, and its cells.
Rows: TypeAlias = Iterator[tuple[str, Sequence[object]]]
# Takes a row, and returns the kind of table that it is the header of, or `None`.
Recognizer: TypeAlias = Callable[[list[str]], str | None]

_ROWS_ABOVE_HEADER = 50
_MOST_NAMED = 3
_NOT_A_MAST_IN_METERS = re.compile(r"f(ee|oo)?t\b|\b(m?a?m?sl|msnm|nh?n|sea)\b", re.I)


@attrs.define
class Sheet:
    """A table that `Source.tables` found in a file: a header, and the rows that follow it.

    Attributes:
        kind: The kind of table, as named by the function that recognized the header.
        where: The header's location in the file, such as `row 2`.
        headers: The title of each column, from left to right.
        decimal_mark: The decimal mark that usually goes with the file's delimiter.
        units: The unit of each column, by header, if the table has a row of units. It is filled in
            while `body` is read.
    """

    kind: str
    where: str
    headers: list[str]
    _rows: Rows
    decimal_mark: str = "."
    units: dict[str, str] = attrs.Factory(dict)
    _also_used: Collection[str] = ()

    def body(
        self, used: Collection[str], numeric: Collection[str], notices: list[str]
    ) -> Iterator[tuple[str, dict[str, object]]]:
        """Iterate over the data rows. This can be done only once.

        Comments, repeated headers and a row of units are skipped with a notice.

        Args:
            used: The headers of the columns that the caller will read.
            numeric: The used headers that hold numbers. They tell data from other rows.
            notices: A list to which messages about skipped rows and cells are appended.

        Yields:
            Each row's location in the file, and its cells by header. An empty cell is `None`, and
            so is a spreadsheet error such as `#N/A` in a used column.

        Raises:
            InputError: A row has more cells than the header, two used columns have the same header
                but different values, or a row of units cannot be followed.
        """
        headers, times = self.headers, Counter(map(squeezed, self.headers))
        used = {*used, *self._also_used}
        repeated = {
            header: [at for at, other in enumerate(headers) if squeezed(other) == squeezed(header)]
            for header in sorted(used)
            if times[squeezed(header)] > 1
        }
        skipped: dict[str, list[str]] = {}
        errors, first = [], True
        for where, cells in self._rows:
            row = dict.fromkeys(headers) | dict(zip(headers, cells, strict=False))
            if what := self._other_than_data(cells, [row[header] for header in numeric], first):
                skipped.setdefault(what, []).append(where)
                if what == "a row of units":
                    notices += _unclear_units({header: row[header] for header in numeric}, where)
                continue
            if not all(map(values.is_blank, cells[len(headers) :])):
                raise InputError(
                    f"{where} has {len(cells)} cells, but the header has {len(headers)}. "
                    "A value that contains the delimiter must be in quotes"
                )
            self._check_repeated_columns(repeated, cells, where)
            wrong = [
                header for header in headers if header in used and values.is_error(row[header])
            ]
            errors += [f"{row[header]} in {where}, column {header!r}" for header in wrong]
            first = False
            empty = [header for header, cell in row.items() if values.is_blank(cell)]
            yield where, row | dict.fromkeys([*wrong, *empty])
        notices += [f"Skipped {what}: {listed(at, _MOST_NAMED)}." for what, at in skipped.items()]
        if errors:
            cells_read = counted(len(errors), "error cell")
            notices.append(f"Read {cells_read} as empty: {listed(errors, _MOST_NAMED)}.")

    def _check_repeated_columns(
        self, repeated: dict[str, list[int]], cells: Sequence[object], where: str
    ) -> None:
        """Check that columns with the same header agree, as in tables that stand side by side."""
        for header, indices in repeated.items():
            texts = {values.cell_text(cells[at]) if at < len(cells) else "" for at in indices}
            if len(texts) > 1:
                raise InputError(
                    f"{self.where}: the column {header!r} appears twice, and the two differ in "
                    f"{where}. Rename one of them"
                )

    def _other_than_data(
        self, cells: Sequence[object], numbers: list[object], first: bool
    ) -> str | None:
        """Describe a row that is not data, or return `None`. A row of units is also recorded."""
        if [values.cell_text(cell) for cell in cells] == self.headers:
            return "a repeated header"
        filled = {
            h: cell
            for h, cell in zip(self.headers, cells, strict=False)
            if not values.is_blank(cell)
        }
        has_numbers = any(
            re.match(r"[^a-z]*\d|[A-Z]+ ?\(", str(cell)) for cell in numbers if cell != cells[0]
        )
        marked = str(cells[0]).startswith("#") and not values.is_error(cells[0])
        prose = numbers and not has_numbers and str(cells[0]).startswith("# ")
        if marked and (len(filled) == 1 or prose):
            return "comments"
        units = {header: unit for header, cell in filled.items() if (unit := unit_alone(cell))}
        if first and not has_numbers and any(map(unit_alone, numbers)):
            self.units |= {header: self._agreed(header, unit) for header, unit in units.items()}
            return "a row of units"
        return "a code fence" if len(filled) == 1 and str(cells[0]).startswith("```") else None

    def _agreed(self, header: str, unit: str) -> str:
        """Choose between a header's own unit and the row of units. Two lengths must agree."""
        own = split_header(header)[1]
        if is_length(own) and is_length(unit) and meters_in(own) != meters_in(unit):
            raise InputError(f"the column {header!r} is in {own}, but the row of units says {unit}")
        return own if is_length(own) or counts_backward(own) else unit


def _unclear_units(cells: dict[str, object], where: str) -> Iterator[str]:
    """Yield a notice for each unknown unit, or raise if ignoring it would misread the numbers."""
    for header, cell in cells.items():
        if values.is_blank(cell) or unit_alone(cell):
            continue
        text = values.cell_text(cell)[:40]
        problem = f"{where}, column {header!r}: the unit {text!r} is not understood"
        if _NOT_A_MAST_IN_METERS.search(text.replace(".", "")) and not (
            squeezed(header) == "groundm" and text.startswith("m")
        ):
            raise InputError(
                f"{problem}. Write only m or ft. If the column holds altitudes instead of heights "
                "above the ground, use --column height_m= to ignore it"
            )
        yield f"In {problem}, and was not used."


def find_table(rows: Rows, recognize: Recognizer) -> Sheet | None:
    """Skip any title, and return the first table that is recognized."""
    filled = (row for row in rows if not all(map(values.is_blank, row[1])))
    row = next(filled, None)
    for _ in range(_ROWS_ABOVE_HEADER):
        if row is None:
            break
        where, headers = row[0], [*map(values.cell_text, row[1])]
        if (kind := recognize(headers)) and not has_groups(headers):
            return Sheet(kind, where, headers, filled)
        row = next(filled, None)
        below = [*map(values.cell_text, row[1])] if row else []
        for joined in joined_headers(headers, below, must_span=bool(kind or recognize(below))):
            if joined_kind := recognize(joined):
                return Sheet(joined_kind, where, joined, filled)
        if kind:
            return Sheet(kind, where, headers, chain([row] if row else [], filled))
    return None


class NoTableError(InputError):
    """No header was recognized. The message lists the file's first row."""

    def __init__(self, first_row: Iterable[object]) -> None:
        cells = (cell for cell in first_row if not values.is_blank(cell))
        super().__init__(listed(f"{values.cell_text(cell)!r:.30}" for cell in cells) or "nothing")
