"""Telling the user which of a table's columns no one asked for."""

from collections.abc import Sequence

from propagation._errors import Argument, Part, first_few, warn
from propagation.io.tables._cells import Cells
from propagation.io.tables._choosing import ColumnChoice
from propagation.io.tables._time_columns import TimeColumns

_MOST_LISTED = 8
_LONGEST_NAME = 40
_PARTS_OF_DATE = ("year", "month", "day", "day_of_year")
_PARTS_OF_TIME = ("date", *_PARTS_OF_DATE, "hour", "minute", "second")


def stray_times(
    choice: ColumnChoice, cells: Cells, unused: Sequence[int], *, time_is_read: bool
) -> list[int]:
    """The unused columns that look like a time. Once a date is read, its parts add nothing."""
    columns = TimeColumns(choice, cells)
    spare = _PARTS_OF_DATE if time_is_read else ()
    return [
        i for i in unused if columns.looks_like_time(i) and choice.headings[i].name not in spare
    ]


def note_stray_times(
    file: str, texts: Sequence[str], positions: Sequence[int], *, time_is_read: bool
) -> None:
    """Name the columns that may give the time, and say how to use them."""
    outcome = "the time is read without it" if time_is_read else "no time is read"
    remedy: list[Part] = [
        Argument("columns", "HEADER", key="time"),
        f", or {', '.join(_PARTS_OF_TIME)}",
    ]
    if not time_is_read:
        remedy += [", and give what is lacking, as in ", Argument("constants", "2024", key="year")]
    listed = _listed(texts, positions)
    warn(f"{file}: {listed} may give the time, but {outcome}; name each with ", *remedy)


def note_unused(file: str, texts: Sequence[str], positions: Sequence[int]) -> None:
    """Name the first few of the columns at these positions."""
    warn(f"{file}: these columns are not used: {_listed(texts, positions)}")


def _listed(texts: Sequence[str], positions: Sequence[int]) -> str:
    called = [texts[index][:_LONGEST_NAME] or f"column {index + 1}" for index in positions]
    return first_few(list(map(repr, called)), _MOST_LISTED)
