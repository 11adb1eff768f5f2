"""Telling the headings, on one line or two, from the rest of a table."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

from propagation._errors import Argument, InputError
from propagation.io.tables._headings import matching_headings, read_heading
from propagation.io.tables._hints import Hints
from propagation.io.tables._numbers import is_value
from propagation.io.tables._options import TableOptions
from propagation.io.tables._rows import is_units_row
from propagation.io.tables._splitting import is_comment

ROWS_SEARCHED = 200
"""How many rows, from the top, may be the headings."""

_CELLS_SEARCHED = 500
_LONGEST_HEADING = 79
_ROWS_COMPARED = 3
_STARTS_WITH_LETTER = re.compile(r"\W*[^\W\d]")


class Sought(NamedTuple):
    """What marks a row as the headings."""

    names: Collection[str]
    options: TableOptions
    hints: Hints


class Likeness(NamedTuple):
    """How much a row looks like the headings. Of two, the first field that differs decides."""

    columns_named: int = 0
    as_wide_as_rows: bool = False
    not_a_comment: bool = False


class HeadingRow(NamedTuple):
    """The likeliest row of headings. If it names no column, there is none."""

    likeness: Likeness
    position: int


def find_heading_row(rows: Sequence[Sequence[Any]], sought: Sought) -> HeadingRow:
    """The row that names most columns; among equals, one that is as wide as the data below it."""
    best = HeadingRow(Likeness(), 0)
    for position, row in enumerate(rows):
        below = rows[position + 1 : position + 1 + _ROWS_COMPARED]
        texts = heading_texts(row, below)
        named = _columns_named(texts, sought)
        if not named:
            continue
        likeness = Likeness(
            columns_named=len(named),
            as_wide_as_rows=any(is_as_wide(texts, other) for other in below),
            not_a_comment=not is_comment(str(row[0])),
        )
        if likeness > best.likeness:
            best = HeadingRow(likeness, position)
        if (
            _starts_values(below[:2], texts)
            and likeness.as_wide_as_rows
            and _is_whole(named, sought)
        ):
            break  # whatever names more columns further down is a later table's heading
    return best


def _starts_values(below: Sequence[Sequence[Any]], texts: list[str]) -> bool:
    """Whether rows of values follow at once."""
    return bool(below) and all(is_as_wide(texts, row) for row in below) and holds_values(below[-1])


def _is_whole(named: set[str], sought: Sought) -> bool:
    return len(named) > 1 and all(f"[{each}]" in named for each in sought.hints.expected)


def is_as_wide(headings: Sequence[str], row: Sequence[Any]) -> bool:
    """Whether a row has a cell for each heading, and nothing in any further ones."""
    return len(row) >= len(headings) and not any(str(c).strip() for c in row[len(headings) :])


def holds_values(row: Sequence[Any]) -> bool:
    """Whether any cell is a number or a time, as none of a row of headings is."""
    return any(is_value(str(cell).strip()) for cell in row)


def _columns_named(texts: list[str], sought: Sought) -> set[str]:
    """The columns that these headings would give, by their spelling, a format or the user."""
    stripped = [text.strip() for text in texts[:_CELLS_SEARCHED]]
    named = set()
    for text in stripped:
        could_be_heading = len(text) <= _LONGEST_HEADING and _STARTS_WITH_LETTER.match(text)
        if could_be_heading and (name := read_heading(text, sought.names).name):
            named.add(name)
    if not any(map(_STARTS_WITH_LETTER.match, stripped)) and not sought.options.columns:
        return named
    for name, choice in sought.options.columns.items():
        without_unit = choice.rpartition(":")[0]
        if matching_headings(choice, texts) or matching_headings(without_unit, texts):
            named.add(name)
    return named | {f"[{each}]" for each in sought.hints.expected if matching_headings(each, texts)}


def heading_texts(cells: Sequence[Any], below: Sequence[Sequence[Any]] = ()) -> list[str]:
    """A row as headings, less the comment mark that numpy puts first, and any blanks at its end.

    A lone `#` heads the rows' numbers, if the rows `below` have a cell for it.
    """
    texts = [str(cell) for cell in cells]
    while texts and not texts[-1].strip():
        texts.pop()
    if texts and is_comment(texts[0]):
        first = texts[0].lstrip('#/! \t"')
        widths = Counter(len(row) for row in below if holds_values(row))
        if first:
            texts[0] = first
        elif not widths or widths.most_common(1)[0][0] < len(texts):
            del texts[0]
    return texts


def joined_headings(upper: Sequence[Any], lower: Sequence[Any], sought: Sought) -> list[str] | None:
    """Two rows as one of headings, such as `Wind` over `Speed`; None if they are not that."""
    top, bottom = ([str(cell).strip() for cell in row] for row in (upper, lower))
    if holds_values(top) or holds_values(bottom) or is_comment(top[0]):
        return None
    # Of headings, `mm` and `T` spell units too, but a row of units has few under an empty cell.
    if is_units_row([under for above, under in zip(top, bottom, strict=False) if above]):
        return None
    width = max(len(top), len(bottom))
    top, bottom = (row + [""] * (width - len(row)) for row in (top, bottom))
    joined = [f"{above} {under}".strip() for above, under in zip(top, bottom, strict=True)]
    # Only a heading that is known by both its lines shows that they belong together.
    in_two_lines = [
        text
        for text, above, under in zip(joined, top, bottom, strict=True)
        if above and under and not above.endswith(("]", ")"))
    ]
    is_title = sum(map(bool, top)) == 1 and bool(top[0])
    if is_title or sorted(top) == sorted(bottom) or not _columns_named(in_two_lines, sought):
        return None
    return heading_texts(joined, [["0"] * width] if bottom[0] == "#" else ())


def no_headings(file: str, first_row: object, names: Collection[str]) -> InputError:
    """The refusal of a file in which no row names a column."""
    return InputError(
        f"{file}: no line names a column such as {', '.join(list(names)[:4])}; the first is "
        f"{first_row!r:.100}. Add headings such as `name [unit]`, or give ",
        Argument("columns", "HEADER[:unit]", key="name"),
    )


class Headings(NamedTuple):
    """A table's headings, and which of its top rows they take up."""

    texts: list[str]
    first: int
    last: int


def headings_at(
    rows: Sequence[Sequence[Any]], position: int, sought: Sought, upper: Sequence[Any] | None = None
) -> Headings:
    """The headings on a row, joined with the row above or below if they take two.

    `upper` is the row above, where it had to be laid out over this one's cells.
    """
    if not sought.hints.expected:
        above = upper or (rows[position - 1] if position else None)
        if above and (joined := joined_headings(above, rows[position], sought)):
            return Headings(joined, position - 1, position)
        below = rows[position + 1] if position + 1 < len(rows) else None
        if below and (joined := joined_headings(rows[position], below, sought)):
            return Headings(joined, position, position + 1)
    following = rows[position + 1 : position + 1 + _ROWS_COMPARED]
    return Headings(heading_texts(rows[position], following), position, position)
