"""Tables as text: cells divided by commas, semicolons, tabs or bars (RFC 4180)."""

import csv
import io
import re
from collections.abc import Iterable, Mapping

from chanassign.formats.parsing.records import Listing
from chanassign.formats.parsing.tables import Rows, add_table, find_table, no_table
from chanassign.formats.parsing.values import FORMULA_START
from chanassign.model.errors import InputError

_DELIMITERS = ",;\t|"
_END = "\ufffe"  # Put on a last line of its own. A cell that ends in it has an unclosed quote.
_GUARDED = re.compile(f"'(?='*{FORMULA_START})")
_NEEDS_GUARD = re.compile(f"'*{FORMULA_START}")


def read(text: str, listing: Listing) -> None:
    """List the sites or the links in a table, with whichever delimiter gives it a header."""
    for delimiter in _DELIMITERS:
        try:
            table = find_table(_rows(text, delimiter), listing.columns)
        except InputError:
            continue
        if table is not None:
            listing.usual_decimal = "," if delimiter == ";" else "."
            return add_table(table, listing)
    raise no_table(re.split(f"[{_DELIMITERS}]", text.strip().partition("\n")[0]))


def render(rows: Iterable[Mapping[str, object]]) -> bytes:
    """Write rows as CSV. Text that a spreadsheet would run as a formula gets a `'` before it."""
    rows, text = list(rows), io.StringIO()
    writer = csv.DictWriter(text, list({header: None for row in rows for header in row}))
    writer.writerow({header: _guarded(header) for header in writer.fieldnames})
    writer.writerows({header: _guarded(cell) for header, cell in row.items()} for row in rows)
    # Excel needs the byte-order mark to read UTF-8. Plain ASCII does without.
    return text.getvalue().encode("ascii" if text.getvalue().isascii() else "utf-8-sig")


def _guarded(cell: object) -> object:
    return f"'{cell}" if isinstance(cell, str) and _NEEDS_GUARD.match(cell) else cell


def _rows(text: str, delimiter: str) -> Rows:
    reader = csv.reader(io.StringIO(f"{text}\n{_END}"), delimiter=delimiter, skipinitialspace=True)
    number = 0
    try:
        for number, cells in enumerate(reader, start=1):
            if cells == [_END]:
                return
            if cells and cells[-1].endswith(_END):
                raise InputError(f"row {number}: a quotation mark is never closed")
            yield f"row {number}", [cell[bool(_GUARDED.match(cell)) :] for cell in cells]
    except csv.Error as error:
        raise InputError(f"row {number + 1}: {error}; a quotation mark may be unclosed") from None
