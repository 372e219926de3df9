"""Excel and OpenDocument workbooks: the first sheet of sites, and the first sheet of links."""

import io
import re
import zipfile
from collections.abc import Mapping
from typing import Any

from chanassign.formats.parsing.records import Listing
from chanassign.formats.parsing.tables import add_table, find_table, no_table
from chanassign.model.errors import InputError

_MOST_CELLS = 20_000_000
_FILLED_CELL = re.compile(
    rb"""<(?:\w+:)?c\s[^<>]*?\br=["']([A-Z]{1,9})(\d{1,12})["'][^<>]*(?<!/)>"""
)


def repacked(members: Mapping[str, bytes]) -> bytes:
    """Zip checked members again, so that the parser cannot unpack more than was checked."""
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, data in members.items():
            _refuse_vast_sheet(data)
            archive.writestr(zipfile.ZipInfo(name or "?"), data)
    return packed.getvalue()


def read(data: bytes, listing: Listing) -> None:
    """List what a workbook's visible sheets hold."""
    sheets = _sheets(data)
    read_from: dict[str, str] = {}
    for name, cells in sheets.items():
        rows = ((f"sheet {name!r}, row {n}", row) for n, row in enumerate(cells, start=1))
        table = find_table(rows, listing.columns)
        if table is None:
            continue
        if read_from.setdefault(table.kind, name) == name:
            add_table(table, listing)
        else:
            listing.skip(f"sheet {name}", table.where, f"a second sheet of {table.kind}")
    if not read_from:
        raise no_table(next((row for cells in sheets.values() for row in cells if any(row)), []))


def _sheets(data: bytes) -> dict[str, list[list[Any]]]:
    import python_calamine as calamine

    try:
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        return {
            sheet.name: book.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False)
            for sheet in book.sheets_metadata
            if sheet.visible == calamine.SheetVisibleEnum.Visible
            and sheet.typ == calamine.SheetTypeEnum.WorkSheet
        }
    except KeyboardInterrupt:
        raise
    except BaseException as error:  # A panic in the parser is no `Exception`.
        raise InputError(f"not a workbook that can be read: {error}") from None


def _refuse_vast_sheet(xml: bytes) -> None:
    """The parser holds every cell up to the farthest filled one."""
    cells = _FILLED_CELL.findall(xml)
    letters = max(
        (letters for letters, _ in cells), key=lambda each: (len(each), each), default=b""
    )
    columns = sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))
    rows = max((int(row) for _, row in cells), default=0)
    if rows * columns > _MOST_CELLS:
        raise InputError(
            f"a sheet reaches to column {letters.decode()} and row {rows}, which is more than "
            f"the limit of {_MOST_CELLS:,} cells"
        )
