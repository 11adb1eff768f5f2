"""Tables in plain text, under any usual delimiter, and Campbell loggers' TOA5."""

from collections.abc import Collection
from typing import NamedTuple

from propagation._errors import InputError
from propagation.io.tables._layout import (
    ROWS_SEARCHED,
    Likeness,
    find_heading_row,
    heading_texts,
    is_units_row,
    no_headings,
    table_under_headings,
)
from propagation.io.tables._options import TableOptions
from propagation.io.tables._source import Source
from propagation.io.tables._splitting import DELIMITERS, is_comment, split_even_columns, split_lines
from propagation.io.tables._table import Table

_LINES_SEARCHED = 50 * ROWS_SEARCHED
"""With the blank ones."""
_LONG_TABLE = 1000
_TOA5_HEADER_LINES = 4


class _Header(NamedTuple):
    """The headings of a text file, as one delimiter would have them."""

    likeness: Likeness
    delimiter: str
    line_number: int
    headings: list[str]


def from_text(source: Source, names: Collection[str], options: TableOptions) -> Table:
    """Find the headings and the delimiter, and split the rows under them."""
    lines = source.lines
    if lines[0].lstrip('"').startswith(("TOA5,", 'TOA5",')):
        return _from_toa5(source, names, options)
    header = _find_header(source, names, options)
    numbers = [
        number
        for number, line in enumerate(lines[header.line_number :], header.line_number + 1)
        # Most rows start with a digit, which is the quickest to see.
        if line[:1].isdigit() or (line.strip(' \t,;|"') and not is_comment(line))
    ]
    body = [lines[number - 1] for number in numbers]
    if columns := _columns_of_long_table(body, header.delimiter, header.headings):
        table = Table(source.name, header.headings, columns, numbers, names, options)
    else:
        rows = list(split_lines(body, header.delimiter, len(header.headings)))
        table = table_under_headings(source.name, header.headings, rows, numbers, names, options)
    table.preamble = "\n".join(lines[: header.line_number - 1])
    return table


def _find_header(source: Source, names: Collection[str], options: TableOptions) -> _Header:
    """Try each delimiter, and take the first of those that give the likeliest headings."""
    numbered = enumerate(source.lines[:_LINES_SEARCHED], 1)
    numbers = [number for number, line in numbered if line.strip()][:ROWS_SEARCHED]
    top = [source.lines[number - 1] for number in numbers]
    headers = []
    for delimiter in DELIMITERS:
        rows = list(split_lines(top, delimiter))
        likeness, position = find_heading_row(rows, names, options)
        if likeness.columns_named:
            headings = heading_texts(rows[position])
            headers.append(_Header(likeness, delimiter, numbers[position], headings))
    if not headers:
        raise no_headings(source.name, top[0] if top else "", names)
    return max(headers, key=lambda header: header.likeness)


def _columns_of_long_table(
    body: list[str], delimiter: str, headings: list[str]
) -> list[list[str]] | None:
    """The quick way, with no list for each row, for a long table that has nothing odd in it."""
    if len(body) < _LONG_TABLE or delimiter.isspace() or is_units_row(body[0].split(delimiter)):
        return None
    return split_even_columns(body, delimiter, headings)


def _from_toa5(source: Source, names: Collection[str], options: TableOptions) -> Table:
    """Campbell's four lines (station, names, units, processing), and then the rows."""
    lines = source.lines
    if len(lines) < _TOA5_HEADER_LINES:
        raise InputError(f"{source.name}: the TOA5 file ends within its four header lines")
    headings, units = split_lines(lines[1:3], ",")
    numbered = enumerate(lines[_TOA5_HEADER_LINES:], _TOA5_HEADER_LINES + 1)
    numbers = [number for number, line in numbered if line.strip()]
    body = [lines[number - 1] for number in numbers]
    if columns := _columns_of_long_table(body, ",", headings):
        return Table(source.name, headings, columns, numbers, names, options, units)
    rows = list(split_lines(body, ",", len(headings)))
    return Table.from_rows(source.name, headings, rows, numbers, names, options, units)
