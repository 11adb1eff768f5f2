"""Telling the row of headings, and any row of units, from the rest of a table."""

import re
from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

from propagation._errors import Argument, InputError, warn
from propagation.io.tables._headings import is_unit, matching_headings, read_heading
from propagation.io.tables._options import TableOptions
from propagation.io.tables._splitting import is_comment
from propagation.io.tables._table import Table

ROWS_SEARCHED = 200
"""How many rows, from the top, may be the headings."""

_CELLS_SEARCHED = 500
_LONGEST_HEADING = 79
_ROWS_COMPARED = 3
_STARTS_WITH_LETTER = re.compile(r"\W*[^\W\d]")
_NUMBER_OR_TIME = re.compile(r"[-+]?[\d.,:/ -]*\d([eEdD][-+]?\d+)?")


class Likeness(NamedTuple):
    """How much a row looks like the headings. Of two, the first field that differs decides."""

    columns_named: int = 0
    as_wide_as_rows: bool = False
    not_a_comment: bool = False


class HeadingRow(NamedTuple):
    """The likeliest row of headings. If it names no column, there is none."""

    likeness: Likeness
    position: int


def find_heading_row(
    rows: Sequence[Sequence[Any]], names: Collection[str], options: TableOptions
) -> HeadingRow:
    """The row that names most columns; among equals, one that is as wide as the data below it."""
    best = HeadingRow(Likeness(), 0)
    for position, row in enumerate(rows):
        texts = heading_texts(row)
        named = _columns_named(texts, names, options)
        if not named:
            continue
        below = rows[position + 1 : position + 1 + _ROWS_COMPARED]
        likeness = Likeness(
            columns_named=len(named),
            as_wide_as_rows=any(len(heading_texts(other)) == len(texts) for other in below),
            not_a_comment=not is_comment(str(row[0])),
        )
        if likeness > best.likeness:
            best = HeadingRow(likeness, position)
    return best


def _columns_named(texts: list[str], names: Collection[str], options: TableOptions) -> set[str]:
    """The columns that these headings would give, by their spelling or by the user's choice."""
    named = set()
    for text in texts[:_CELLS_SEARCHED]:
        could_be_heading = len(text) <= _LONGEST_HEADING and _STARTS_WITH_LETTER.match(text)
        if could_be_heading and (name := read_heading(text, names).name):
            named.add(name)
    for name, choice in options.columns.items():
        without_unit = choice.rpartition(":")[0]
        if matching_headings(choice, texts) or matching_headings(without_unit, texts):
            named.add(name)
    return named


def heading_texts(cells: Sequence[Any]) -> list[str]:
    """A row as headings, less the comment mark that numpy puts first, and any blanks at its end."""
    texts = [str(cell) for cell in cells]
    if texts and is_comment(texts[0]):
        texts[0] = texts[0].lstrip("#/! \t")
        if not texts[0]:
            del texts[0]
    while texts and not texts[-1].strip():
        texts.pop()
    return texts


def no_headings(file: str, first_row: object, names: Collection[str]) -> InputError:
    """The refusal of a file in which no row names a column."""
    return InputError(
        f"{file}: no line names a column such as {', '.join(list(names)[:4])}; the first is "
        f"{first_row!r:.100}. Add headings such as `name [unit]`, or give ",
        Argument("columns", "HEADER[:unit]", key="name"),
    )


def is_units_row(row: Sequence[Any]) -> bool:
    """Whether the row under the headings gives their units, and not the first values."""
    cells = [str(cell).strip().strip("[]") for cell in row]
    if set(cells) - {""} == {"-"}:
        return True
    # "1" is the unit of a ratio, whereas "NA" and "MM" mark gaps though they spell units.
    if any(_NUMBER_OR_TIME.fullmatch(cell) for cell in cells if cell != "1"):
        return False
    return any(is_unit(cell) for cell in cells if cell.lower() not in ("na", "mm"))


def table_under_headings(
    file: str,
    headings: list[str],
    rows: list[list[Any]],
    lines: list[int],
    names: Collection[str],
    options: TableOptions,
) -> Table:
    """A table of these rows, less any that give the units or repeat the headings."""
    units: list[str] = []
    if rows and is_units_row(rows[0]):
        units = [str(cell) for cell in rows[0]]
        rows, lines = rows[1:], lines[1:]
    first_headings = headings[:2]
    repeats = {index for index, row in enumerate(rows) if row[:2] == first_headings}
    if repeats:
        warn(f"{file}, line {lines[min(repeats)]}: the headings are repeated, and passed over")
        rows = [row for index, row in enumerate(rows) if index not in repeats]
        lines = [line for index, line in enumerate(lines) if index not in repeats]
    return Table.from_rows(file, headings, rows, lines, names, options, units)
