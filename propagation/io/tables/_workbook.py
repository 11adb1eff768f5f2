"""Tables in .xlsx workbooks."""

import io
import zipfile
from collections.abc import Collection
from typing import Any, TypeAlias

from propagation._errors import Argument, InputError, choose
from propagation.io.tables._layout import (
    ROWS_SEARCHED,
    find_heading_row,
    heading_texts,
    no_headings,
    table_under_headings,
)
from propagation.io.tables._options import TableOptions
from propagation.io.tables._packing import check_unpacked_size
from propagation.io.tables._source import Source, library_read
from propagation.io.tables._splitting import is_comment
from propagation.io.tables._table import Table

_Rows: TypeAlias = list[list[Any]]


def from_workbook(source: Source, names: Collection[str], options: TableOptions) -> Table:
    """The table on the chosen sheet, or else on the one whose headings name most columns."""
    sheets = library_read(source, ".xlsx", lambda: _sheets(source))
    if options.sheet is not None:
        title = choose(Argument("sheet"), options.sheet, sheets)
        sheets = {title: sheets[title]}
    sheet, start = _sheet_and_heading_row(source.name, sheets, names, options)
    headings = heading_texts(sheet[start])
    rows, lines = [], []
    for number, row in enumerate(sheet[start + 1 :], start + 2):
        if any(cell != "" for cell in row) and not is_comment(str(row[0])):
            rows.append(row + [""] * (len(headings) - len(row)))
            lines.append(number)
    table = table_under_headings(source.name, headings, rows, lines, names, options)
    table.preamble = "\n".join(" ".join(map(str, row)) for row in sheet[:start])
    return table


def _sheets(source: Source) -> dict[str, _Rows]:
    """The rows of each sheet, by its title, with empty text for an empty cell."""
    import openpyxl

    check_unpacked_size(zipfile.ZipFile(io.BytesIO(source.data)), source.name)
    book = openpyxl.load_workbook(io.BytesIO(source.data), read_only=True, data_only=True)
    sheets = {}
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # some programs record the wrong extent
        rows = sheet.iter_rows(values_only=True)
        sheets[sheet.title] = [["" if cell is None else cell for cell in row] for row in rows]
    return sheets


def _sheet_and_heading_row(
    file: str, sheets: dict[str, _Rows], names: Collection[str], options: TableOptions
) -> tuple[_Rows, int]:
    heading_rows = {
        title: find_heading_row(rows[:ROWS_SEARCHED], names, options)
        for title, rows in sheets.items()
    }
    named = {title: row.likeness.columns_named for title, row in heading_rows.items()}
    most = max(named.values(), default=0)
    if not most:
        first_row = next((rows[0] for rows in sheets.values() if rows), "")
        raise no_headings(file, first_row, names)
    titles = [title for title, count in named.items() if count == most]
    if len(titles) > 1:
        raise InputError(
            f"{file}: the sheets {titles} each hold a table; give ", Argument("sheet", "NAME")
        )
    return sheets[titles[0]], heading_rows[titles[0]].position
