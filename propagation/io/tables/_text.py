"""Tables in plain text, under any usual delimiter, and Campbell loggers' TOA5."""

import re
from collections.abc import Collection
from typing import NamedTuple

from propagation._errors import InputError
from propagation.io.tables._delimiters import agreeing_delimiters
from propagation.io.tables._hints import Hints
from propagation.io.tables._layout import (
    ROWS_SEARCHED,
    Likeness,
    Sought,
    find_heading_row,
    headings_at,
    no_headings,
)
from propagation.io.tables._options import TableOptions
from propagation.io.tables._rows import body_under, is_units_row, repeats_headings
from propagation.io.tables._source import Source
from propagation.io.tables._splitting import (
    DELIMITERS,
    is_comment,
    is_ruler,
    laid_over,
    split_even_columns,
    split_lines,
)
from propagation.io.tables._summaries import may_be_summary
from propagation.io.tables._table import Table

_LINES_SEARCHED = 50 * ROWS_SEARCHED
"""With the blank ones."""
_LONG_TABLE = 1000
_TOA5 = re.compile(r'"?TOA5"?([,;\t])')
_TOA5_HEADER_LINES = 4
_HAS_VALUE = re.compile(r'(?:^|[,;\t|])[\s"]*[-+.]?\d')


class _Header(NamedTuple):
    """The headings of a text file, the delimiter that gives them, and the lines that they take."""

    delimiter: str
    headings: list[str]
    first_line: int
    last_line: int
    units: list[str] | None = None
    likeness: Likeness = Likeness()


def from_text(source: Source, names: Collection[str], options: TableOptions, hints: Hints) -> Table:
    """Find the delimiter and the headings, and split the rows under them."""
    lines = source.lines
    header = _header(source, Sought(names, options, hints))
    numbers = [
        number
        for number, line in enumerate(lines[header.last_line :], header.last_line + 1)
        # Most rows start with a digit, which is the quickest to see.
        if line[:1].isdigit() or _is_row(line, header)
    ]
    if hints.passed_over:
        passed_over = re.compile(hints.passed_over)
        numbers = [number for number in numbers if not passed_over.match(lines[number - 1])]
    texts = [lines[number - 1] for number in numbers]
    if hints.lines_before:
        numbers = [number + hints.lines_before for number in numbers]
    if columns := _columns_of_long_table(texts, header):
        units = header.units or ()
        table = Table(source.name, header.headings, columns, numbers, names, options, units)
    else:
        rows = list(split_lines(texts, header.delimiter, len(header.headings)))
        body = body_under(source.name, header.headings, rows, numbers, names, header.units)
        table = Table.from_body(source.name, body, names, options, hints.short_rows)
    table.preamble = "\n".join(lines[: max(header.first_line - 1, 0)])
    table.delimiter = header.delimiter
    return table


def _is_row(line: str, header: _Header) -> bool:
    if not line.strip(' \t,;|"') or (len(header.headings) > 1 and is_ruler(line)):
        return False
    if not is_comment(line):
        return True
    # Headings that come again behind a comment mark may have changed, as any others may.
    return repeats_headings(next(split_lines([line], header.delimiter)), header.headings)


def _header(source: Source, sought: Sought) -> _Header:
    if toa5 := _TOA5.match(source.lines[0]):
        return _toa5_header(source, toa5[1])
    numbered = enumerate(source.lines[:_LINES_SEARCHED], 1)
    numbers = [number for number, line in numbered if line.strip() and not is_ruler(line)]
    top = [source.lines[number - 1] for number in numbers[:ROWS_SEARCHED]]
    stated = sought.options.delimiter or sought.hints.delimiter
    if sought.hints.headings:
        return _header_of_bare_rows(top, list(sought.hints.headings), stated)
    if agreeing := [stated] if stated else agreeing_delimiters(top):
        found = (_header_under(delimiter, top, numbers, sought) for delimiter in agreeing)
        header = next(filter(None, found), None)
    else:
        # There is one column, or the rows are uneven, so the words must decide.
        found = (_header_under(delimiter, top, numbers, sought) for delimiter in DELIMITERS)
        header = max(filter(None, found), key=lambda each: each.likeness, default=None)
    if header is None:
        raise no_headings(source.name, top[0] if top else "", sought.names)
    return header


def _header_under(
    delimiter: str, top: list[str], numbers: list[int], sought: Sought
) -> _Header | None:
    rows = list(split_lines(top, delimiter))
    likeness, position = find_heading_row(rows, sought)
    if not likeness.columns_named:
        return None
    upper = None
    if not delimiter.strip(" "):
        # With no delimiter to mark its empty cells, an upper line is known by where its words stand.
        is_upper = position + 1 < len(rows) and len(rows[position + 1]) > len(rows[position])
        if is_upper and not _HAS_VALUE.search(top[position + 1].replace(" ", ",")):
            rows[position] = laid_over(top[position], top[position + 1], rows[position + 1])
        elif position:
            upper = laid_over(top[position - 1], top[position], rows[position])
    found = headings_at(rows, position, sought, upper)
    return _Header(
        delimiter, found.texts, numbers[found.first], numbers[found.last], None, likeness
    )


def _header_of_bare_rows(top: list[str], headings: list[str], stated: str | None) -> _Header:
    """The delimiter is the first that gives the last of the top lines a cell for each heading."""
    widths = {each: len(next(split_lines(top[-1:] or [""], each))) for each in DELIMITERS}
    nearest = min(widths, key=lambda each: abs(widths[each] - len(headings)))
    return _Header(stated or nearest, headings, 0, 0)


def _toa5_header(source: Source, delimiter: str) -> _Header:
    """Campbell's four lines give the station, the names, the units and the processing."""
    if len(source.lines) < _TOA5_HEADER_LINES:
        raise InputError(f"{source.name}: the TOA5 file ends within its four header lines")
    headings, units = split_lines(source.lines[1:3], delimiter)
    while len(headings) > 1 and not headings[-1].strip():
        headings.pop()
    return _Header(delimiter, headings, 2, _TOA5_HEADER_LINES, units)


def _columns_of_long_table(lines: list[str], header: _Header) -> list[list[str]] | None:
    """The quick way, with no list for each row, for a long table that has nothing odd in it."""
    if len(lines) < _LONG_TABLE or not header.delimiter.strip(" "):
        return None
    # A line with no value in it may hold units, or headings that come again.
    odd = (line for line in lines if not line[:1].isdigit())
    if any(may_be_summary(line) or not _HAS_VALUE.search(line) for line in odd):
        return None
    if is_units_row(lines[0].split(header.delimiter)):
        return None
    return split_even_columns(lines, header.delimiter, len(header.headings))
