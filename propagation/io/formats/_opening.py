"""The first lines of a file, made the same however a spreadsheet has saved them again."""

import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from weakref import WeakKeyDictionary

from propagation.io.tables import Source, TableOptions, opening_lines

_DELIMITERS = "\t|;,"
"""A comma comes last, because it may be the decimal mark beside any other."""
_QUOTED = re.compile(r'"[^"]*"')
_DECIMAL_COMMA = re.compile(r"-?\d+,\d+")
_LETTERS = re.compile(r"[^\W\d_]")


@dataclass(frozen=True)
class Opening:
    """Some lines from the top of a file."""

    lines: tuple[str, ...]

    @cached_property
    def rows(self) -> list[list[str]]:
        """The cells of each line. A line with no delimiter is one cell."""
        return [cells_of(line) for line in self.lines]

    @cached_property
    def possible_headings(self) -> dict[int, list[str]]:
        """The cells or else the words of each line that could be the headings, by its index.

        A comment mark is no part of the first.
        """
        possible = {}
        for index, (first, *rest) in enumerate(self.rows):
            if not first[:1].isdigit() and _LETTERS.search(self.lines[index]):
                first = first.lstrip("# ")
                possible[index] = [first, *rest] if any(rest) else first.split()
        return possible

    @cached_property
    def text(self) -> str:
        """The lines that are not empty, with commas between their cells, and decimal points."""
        return "\n".join(",".join(cells) for cells in self.rows if any(cells))

    def above(self, index: int | None) -> "Opening":
        """The lines above one of them; all of them for None."""
        return Opening(self.lines[:index])


_OPENINGS: WeakKeyDictionary[Source, dict[str | None, Opening]] = WeakKeyDictionary()
"""Every format asks about the same file in turn, and its lines are split only once."""


def opening_of(source: Source, sheet: str | None = None) -> Opening:
    """The top of a text file, or of one sheet or each. Any other file has no lines."""
    by_sheet = _OPENINGS.setdefault(source, {})
    if sheet not in by_sheet:
        by_sheet[sheet] = Opening(tuple(opening_lines(source, TableOptions(sheet=sheet))))
    return by_sheet[sheet]


def delimiter_of(line: str) -> str:
    """What separates the cells of a line; a comma if nothing does."""
    unquoted = _QUOTED.sub("", line) if line.startswith('"') or ',"' in line else line
    return next((each for each in _DELIMITERS if each in unquoted), ",")


def cells_of(line: str) -> list[str]:
    """The cells of a line, without spaces around them, and with points for decimal commas."""
    delimiter = delimiter_of(line)
    cells: Sequence[str] = line.split(delimiter)
    if '"' in line and len(line) < csv.field_size_limit():
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    stripped = (cell.strip() for cell in cells)
    return [
        cell.replace(",", ".") if "," in cell and _DECIMAL_COMMA.fullmatch(cell) else cell
        for cell in stripped
    ]
