"""Scintec's `.mnd` files of scintillometer data.

Leaving blank lines aside, a file has four fixed lines, the last of which counts the lines of free
header and the variables. Then come that header, the title of the data, a line that describes the
time and one for each variable, and the rows, whose cells are separated by tabs.
"""

from typing import NamedTuple

from propagation._errors import InputError
from propagation.io.formats._format import Format
from propagation.io.tables import Source, Table, TableOptions
from propagation.studies import ground

_FIXED_LINES = 4


class _Header(NamedTuple):
    headings: list[str]
    length: int
    """The number of lines before the first row, not counting blank ones."""


def is_mnd(source: Source) -> bool:
    """Whether a text file starts as a `.mnd` file does."""
    return source.text.startswith("FORMAT-1")


def read_mnd(source: Source, options: TableOptions) -> Table:
    """The rows of a `.mnd` file, each timed at the end of its period."""
    numbers = [number for number, line in enumerate(source.lines, 1) if line.strip()]
    lines = [source.lines[number - 1] for number in numbers]
    try:
        header = _header(lines)
    except (IndexError, ValueError) as error:
        raise InputError(
            f"{source.name}: the .mnd header does not match the two counts on its fourth line "
            f"({error})"
        ) from None
    body = slice(header.length, None)
    rows = [_cells(line) for line in lines[body]]
    names = ground.SCINTILLOMETER_COLUMNS
    return Table.from_rows(source.name, header.headings, rows, numbers[body], names, options)


def _header(lines: list[str]) -> _Header:
    free_lines, variables = map(int, lines[_FIXED_LINES - 1].split()[:2])
    # The title and the description of the time come before the variables.
    first_variable = _FIXED_LINES + free_lines + 2
    end = first_variable + variables
    headings = [_heading(line) for line in lines[first_variable:end]]
    if len(headings) != variables or free_lines < 0:
        raise ValueError("it is cut short")
    return _Header(["time", *headings], end)


def _heading(line: str) -> str:
    """From a line such as `Pressure # pressure # hPa # S # N/A`."""
    _, symbol, unit, *_ = (field.strip() for field in line.split("#"))
    heading = f"{symbol} [{unit}]" if unit else symbol
    # In the place of a unit, the error code may list what its bits mean.
    return "error" if heading.startswith("error ") else heading


def _cells(row: str) -> list[str]:
    """A row starts with its period as duration/end, as in `PT00H01M00S/2020-06-03T10:01:00Z`."""
    if row.startswith("P"):
        _, _, row = row.rstrip().partition("/")
    return row.split("\t")


SCINTEC_MND = Format(
    holds="scintillometer",
    description="Scintec's scintillometer data (.mnd)",
    recognises=is_mnd,
    read=read_mnd,
)
