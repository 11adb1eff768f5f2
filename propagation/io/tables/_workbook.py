"""Tables in .xlsx workbooks."""

import io
import re
import zipfile
from collections.abc import Collection
from typing import Any, TypeAlias
from weakref import WeakKeyDictionary

from propagation._errors import Argument, InputError, choose
from propagation.io.tables._hints import Hints
from propagation.io.tables._layout import (
    ROWS_SEARCHED,
    Headings,
    Sought,
    find_heading_row,
    headings_at,
    no_headings,
)
from propagation.io.tables._numbers import Percentage
from propagation.io.tables._options import TableOptions
from propagation.io.tables._packing import check_unpacked_size
from propagation.io.tables._rows import body_under, repeats_headings
from propagation.io.tables._source import Source, library_read
from propagation.io.tables._splitting import is_comment
from propagation.io.tables._table import Table

_Rows: TypeAlias = list[list[Any]]


_PARSED: "WeakKeyDictionary[Source, dict[str, _Rows]]" = WeakKeyDictionary()
"""A workbook is looked into to recognise it, and again to read it, but is parsed only once."""


def from_workbook(
    source: Source, names: Collection[str], options: TableOptions, hints: Hints
) -> Table:
    """The table on the chosen sheet, or else on the one whose headings name most columns."""
    sheets = sheets_in(source, options)
    if hints.headings:
        sheet, found = next(filter(None, sheets.values()), []), Headings([*hints.headings], 0, -1)
    else:
        sought = Sought(names, options, hints)
        sheet, position = _sheet_and_heading_row(source.name, sheets, sought)
        found = headings_at(sheet, position, sought)
    rows, lines = [], []
    for number, row in enumerate(sheet[found.last + 1 :], found.last + 2):
        if not any(cell != "" for cell in row):
            continue
        if is_comment(str(row[0])) and not repeats_headings(row, found.texts):
            continue
        if not (hints.passed_over and re.match(hints.passed_over, ",".join(map(str, row)))):
            rows.append(row + [""] * (len(found.texts) - len(row)))
            lines.append(number)
    body = body_under(source.name, found.texts, rows, lines, names)
    table = Table.from_body(source.name, body, names, options)
    table.preamble = "\n".join(",".join(map(str, row)) for row in sheet[: found.first])
    return table


def sheets_in(source: Source, options: TableOptions) -> dict[str, _Rows]:
    """The rows of the chosen sheet, or of each, by its title."""
    if source not in _PARSED:
        _PARSED[source] = library_read(source, ".xlsx", lambda: _sheets(source))
    sheets = _PARSED[source]
    if options.sheet is None:
        return sheets
    title = choose(Argument("sheet"), options.sheet, sheets)
    return {title: sheets[title]}


def _sheets(source: Source) -> dict[str, _Rows]:
    """The rows of each sheet, by its title, with empty text for an empty cell."""
    import openpyxl

    check_unpacked_size(zipfile.ZipFile(io.BytesIO(source.data)), source.name)
    book = openpyxl.load_workbook(io.BytesIO(source.data), read_only=True, data_only=True)
    sheets = {}
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # some programs record the wrong extent
        sheets[sheet.title] = [list(map(_value, row)) for row in sheet.iter_rows()]
    return sheets


def _value(cell: Any) -> Any:
    if cell.value is None:
        return ""
    # A per-cent sign in quotes, or after a backslash, is only shown, and scales nothing.
    is_number = cell.data_type == "n" and isinstance(cell.value, int | float)
    if is_number and "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format):
        return Percentage(cell.value)
    return cell.value


def _sheet_and_heading_row(
    file: str, sheets: dict[str, _Rows], sought: Sought
) -> tuple[_Rows, int]:
    heading_rows = {
        title: find_heading_row(_as_wide_as_widest(rows[:ROWS_SEARCHED]), sought)
        for title, rows in sheets.items()
    }
    named = {title: row.likeness.columns_named for title, row in heading_rows.items()}
    most = max(named.values(), default=0)
    if not most:
        first_row = next((rows[0] for rows in sheets.values() if rows), "")
        raise no_headings(file, first_row, sought.names)
    titles = [title for title, count in named.items() if count == most]
    if len(titles) > 1:
        raise InputError(
            f"{file}: the sheets {titles} each hold a table; give ", Argument("sheet", "NAME")
        )
    sheet = sheets[titles[0]]
    top = _as_wide_as_widest(sheet[:ROWS_SEARCHED])
    return top + sheet[ROWS_SEARCHED:], heading_rows[titles[0]].position


def _as_wide_as_widest(rows: _Rows) -> _Rows:
    """A workbook need not store the empty cells that end a row."""
    width = max(map(len, rows), default=0)
    return [row + [""] * (width - len(row)) for row in rows]
