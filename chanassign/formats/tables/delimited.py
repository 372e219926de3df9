"""Tables as text: cells divided by commas, semicolons, tabs or bars (RFC 4180)."""

import csv
import io
import re
from collections.abc import Iterable, Mapping

from chanassign.base.errors import InputError
from chanassign.formats.tables.sheets import NoTableError, Recognizer, Rows, Sheet, find_table

_DELIMITERS = ",;\t|"
_END = "\ufffe"  # Put on a last line of its own. A cell that ends in it has an unclosed quote.
# A spreadsheet may divide a line at other marks than ours, so any of them can start a cell.
_CELL_START, _FORMULA = r"(?:^|(?<=[;,|\t\r\n]))", r"""[\s'"]*[=+\-@]"""
_NEEDS_GUARD = re.compile(rf"{_CELL_START}(?={_FORMULA})|^(?='*[\t\r])")
_GUARD = re.compile(rf"{_CELL_START}'(?={_FORMULA})|^'(?='*[\t\r])")


def sheet(text: str, recognize: Recognizer) -> Sheet:
    """Return the table in a text, with whichever delimiter gives it a header."""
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
    """Write rows as CSV. Text that a spreadsheet would run as a formula gets a `'` before it."""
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
