"""Read any table, from text or from a workbook, as tolerantly as a table of sites."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping
from pathlib import Path

import attrs

from chanassign.base.context import NOTICES
from chanassign.base.errors import InputError, blaming, listed, unknown
from chanassign.formats.cleanup.listing import Record
from chanassign.formats.readers import Readers
from chanassign.formats.records import MOST_ROWS
from chanassign.formats.source import notices_of
from chanassign.formats.tables import values
from chanassign.formats.tables.fields import Columns, by_name, header_parts, squeezed
from chanassign.formats.tables.units import are_alike, converted, split_header, split_unit
from chanassign.formats.tables.unused import unused_notice
from chanassign.hooks.registry import load_registry

_HINT = "Name other headers with --column FIELD=HEADER"


@attrs.frozen
class TableRow:
    """One data row from `read_table`, whose cells are looked up by field.

    Every error that it raises names the file, the row and the column.
    """

    _path: str
    _record: Record
    _notation: values.Notation
    _units: Mapping[str, str] = attrs.Factory(dict)

    @property
    def where(self) -> str:
        """The row's location in the file, such as `row 3`."""
        return self._record.where

    def text(self, field: str) -> str | None:
        """Return a cell as trimmed text.

        Args:
            field: One of the fields that were passed to `read_table`.

        Returns:
            The text, or `None` if the cell is empty or the table has no such column.
        """
        return self._record.read(field, values.cell_text)

    def number(self, field: str, unit: str = "") -> float | None:
        """Return a cell as a number, converted from the unit that the cell or its column states.

        Args:
            field: One of the fields that were passed to `read_table`.
            unit: The unit of the result, such as `m`, `MHz` or `dBi`. Without one, a percentage
                becomes a share from 0 to 1.

        Returns:
            A finite number, or `None` if the cell is empty or the table has no such column.

        Raises:
            InputError: The cell is not a number, or its unit measures another quantity.
        """

        def in_unit(cell: object) -> float:
            number, own = split_unit(cell)
            if not are_alike(stated := own or self._units.get(field, ""), unit):
                raise InputError(f"expected a number in {unit}, not in {stated}")
            return converted(self._notation.number(number, unit), stated, unit)

        with blaming(self._path):
            return self._record.read(field, in_unit)

    def error(self, field: str, problem: str) -> InputError:
        """Build an error about one cell, for the caller to raise.

        Args:
            field: The field whose cell is wrong.
            problem: What is wrong with the cell.

        Returns:
            An error whose message names the file, the row and the column before the problem.
        """
        return InputError(f"{self._path}: {self._record.error(field, problem)}")


def read_table(
    path: str | Path,
    fields: Mapping[str, Iterable[str]],
    *,
    required: Iterable[str],
    numbers: Iterable[str] = (),
    columns: Mapping[str, str] | str | None = None,
    encoding: str | None = None,
    notice: Callable[[str], object] = NOTICES.warning,
    most_rows: int = MOST_ROWS,
) -> list[TableRow]:
    r"""Read a table, whatever its delimiter, encoding, decimal mark, title or order of columns.

    Headers are matched without regard to case, accents or punctuation.

    Args:
        path: A delimited text file or a workbook, of at most 100 MB.
        fields: The fields to read. Each maps to the other headers that it may have, best first. If
            a field's name ends in a unit, as `height_m` does, a header whose unit measures another
            quantity does not match.
        required: The fields that a row must have in order to be recognized as the header.
        numbers: The fields that hold numbers. The decimal mark is inferred from their cells.
        columns: The user's own header for any field, or an empty header to ignore the field. It may
            also be text of the form `FIELD=HEADER;FIELD=HEADER`.
        encoding: The encoding of a text file. By default it is detected.
        notice: A function that is called with a message about each thing that was guessed or
            skipped. By default the message is logged as a warning.
        most_rows: The largest number of rows to accept.

    Returns:
        The data rows, in the order of the file. There is at least one.

    Raises:
        InputError: The file cannot be read, lacks a required or a chosen column, or has no rows or
            too many.

    Example:
        >>> import chanassign
        >>> from pathlib import Path
        >>> _ = Path("masts.csv").write_text("Name;Height (ft)\nbarn;12,5\n")
        >>> fields = {"site": ["name"], "height_m": ["height"]}
        >>> rows = chanassign.read_table(
        ...     "masts.csv", fields, required=["site"], numbers=["height_m"]
        ... )
        >>> rows[0].text("site"), rows[0].number("height_m", "m")
        ('barn', 3.81)
    """
    names = {field: " ".join(map(squeezed, (field, *others))) for field, others in fields.items()}
    chosen = _choices(columns or {}, fields)
    wanted, numeric, records = set(required), list(numbers), list[Record]()
    source = Readers(load_registry(), encoding).open(path)
    notices = notices_of(source)

    def recognize(headers: list[str]) -> str | None:
        return "rows" if _headers(names, chosen, headers).keys() >= wanted else None

    with blaming(path):
        needed = listed(field for field in fields if field in wanted)
        table, *others = source.tables(recognize, needed, _HINT).values()
        notices += [f"Skipped a second table, at {each.where}." for each in others]
        header_of = _headers(names, chosen, table.headers)
        for field in (field for field in chosen if chosen[field] and field not in header_of):
            raise InputError(
                f"cannot read {field}: {unknown('column', chosen[field], table.headers)}"
            )
        notices += unused_notice(table.headers, header_of.values())
        with_numbers = [header_of[field] for field in numeric if field in header_of]
        for where, row in table.body(header_of.values(), with_numbers, notices):
            cells = {f: (h, row[h]) for f, h in header_of.items() if row[h] is not None}
            records.append(Record(where=where, cells=cells))
            if len(records) > most_rows:
                raise InputError(f"it has more than the limit of {most_rows:,} rows")
        if records and values.is_total(next(iter(row.values()))):
            notices.append(f"Skipped a row of totals: {records.pop().where}.")
        if not records:
            raise InputError("it has a header, but no rows")
    for text in notices:
        notice(f"{Path(path).name}: {text}")
    figures = (
        split_unit(record.cells[field][1])[0]
        for record in records
        for field in numeric
        if field in record.cells
    )
    notation = values.Notation.of(figures, table.decimal_mark)
    units = {
        field: split_header(h)[1] or table.units.get(h) or split_header(chosen.get(field, ""))[1]
        for field, h in header_of.items()
    }
    return [TableRow(str(path), record, notation, units) for record in records]


def _choices(columns: Mapping[str, str] | str, fields: Collection[str]) -> Mapping[str, str]:
    if isinstance(columns, str):
        pairs = (each.partition("=") for each in re.split(r";(?=\s*\w+\s*=)", columns))
        columns = {field.strip(): header.strip() for field, _, header in pairs}
    for field in columns:
        if field not in fields:
            raise unknown("field", field, fields)
    return columns


def _headers(
    names: Mapping[str, str], chosen: Mapping[str, str], headers: list[str]
) -> dict[str, str]:
    """Return each field's header. Units must fit, so `Width (MHz)` is not taken as a beamwidth."""
    present = by_name(headers)
    found = {
        field: match
        for field, header in chosen.items()
        if (match := present.get(squeezed(header)) or present.get(header_parts(header)[0]))
    }
    units = {header: split_header(header)[1] for header in headers if header not in found.values()}
    for field in (field for field in names if field not in chosen):
        unit = split_header(field)[1]
        fitting = [header for header, stated in units.items() if are_alike(stated, unit)]
        for matching in Columns().match({field: names[field]}, fitting).values():
            found[field] = matching[0]
    return found
