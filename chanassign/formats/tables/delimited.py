"""Delimited text (RFC 4180), with commas, semicolons, tabs or vertical bars between cells."""

import csv
import io
import re
from collections.abc import Iterable, Mapping

from chanassign.base.errors import InputError
from chanassign.formats.tables.sheets import NoTableError, Recognizer, Rows, Sheet, find_table

_DELIMITERS = ",;\t|"
# This marker is appended as a last line. If it ends up inside a cell, a quote was never closed.
_END = "\ufffe"
# A guard is an apostrophe that keeps a spreadsheet from running a cell as a formula. A spreadsheet
# may split lines at another delimiter than ours, so a cell can start after any of them.
_CELL_START, _FORMULA = r"(?:^|(?<=[;,|\t\r\n]))", r"""[\s'"]*[=+\-@]"""
_NEEDS_GUARD = re.compile(rf"{_CELL_START}(?={_FORMULA})|^(?='*[\t\r])")
_GUARD = re.compile(rf"{_CELL_START}'(?={_FORMULA})|^'(?='*[\t\r])")


def sheet(text: str, recognize: Recognizer) -> Sheet:
    """Return the table in a text, using the first delimiter that gives a recognized header."""
    for delimiter in _DELIMITERS:
        try:
            found = find_table(_rows(text, delimiter), recognize)
        except InputError:
            continue
        if found is not None:
            found.decimal_mark = "," if delimiter == ";" else "."
            return found
    raise NoTableError(re.split(f"[{_DELIMITERS}]", text.strip().partition("\n")[0]))


def csv_bytes(rows: Iterable[Mapping[str, object]]) -> bytes:
    """Encode rows as a CSV file that is safe to open in a spreadsheet.

    Text that a spreadsheet would run as a formula gets an apostrophe before it, which chanassign
    removes again on reading.

    Args:
        rows: Mappings from headers to values. The columns are in order of first appearance, and a
            missing value or `None` gives an empty cell.

    Returns:
        The file's content: ASCII if possible, and otherwise UTF-8 with a byte-order mark.
    """
    rows, text = list(rows), io.StringIO()
    writer = csv.DictWriter(text, list({header: None for row in rows for header in row}))
    writer.writerow({header: _guarded(header) for header in writer.fieldnames})
    writer.writerows({header: _guarded(cell) for header, cell in row.items()} for row in rows)
    # Spreadsheets need the byte-order mark to read UTF-8. Plain ASCII does without.
    return text.getvalue().encode("ascii" if text.getvalue().isascii() else "utf-8-sig")


def _guarded(cell: object) -> object:
    return _NEEDS_GUARD.sub("'", cell) if isinstance(cell, str) else cell


def _rows(text: str, delimiter: str) -> Rows:
    reader = csv.reader(io.StringIO(f"{text}\n{_END}"), delimiter=delimiter, skipinitialspace=True)
    number = 0
    try:
        for number, cells in enumerate(reader, start=1):
            if cells == [_END]:
                return
            if cells and cells[-1].endswith(_END):
                raise InputError(f"row {number}: a quotation mark is never closed")
            yield f"row {number}", [_GUARD.sub("", cell) if "'" in cell else cell for cell in cells]
    except csv.Error as error:
        raise InputError(f"row {number + 1}: {error}; a quotation mark may be unclosed") from None
