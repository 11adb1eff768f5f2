"""From a fast thermometer's or sonic anemometer's file to its record, a piece at a time."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from propagation.io.formats import stream_content
from propagation.io.tables import File, Table, TableOptions, parse_numbers
from propagation.studies import Record
from propagation.units import Quantity

_OPTIONAL = ("second_temperature", "wind_u", "wind_v", "wind_w", "wind_speed", "pressure")
_NAMES = ("time", "date", "elapsed", "temperature", *_OPTIONAL, "diagnostic")
_ROWS_LOOKED_AT = 100
_LOWEST_SERIAL, _LONGEST_STEP = 20_000, 1e-4
"""From so high a start, steps this short are fractions of a day, and not of a second."""
_LOWEST_PACKED = 3e11
"""A larger number has the digits of a date and clock, or counts milliseconds."""
_HHMMSS = 6
_LONGEST_HEADER = 1000
"""In lines. A piece whose rows start further down than this is not the file's first."""


def read_thermometer(file: File | Any, **options: Any) -> Iterator[Record]:
    """Read a fast thermometer's or sonic anemometer's samples, a piece at a time.

    It needs `temperature`, and takes `time` or `elapsed`, `wind_speed`, `wind_u`, `wind_v`,
    `wind_w`, `second_temperature` and `pressure`. A sample whose `diagnostic` code is not zero
    counts as a gap.

    Parameters
    ----------
    file : path, pandas frame or astropy table
        A plain table or a TOA5 file, which as text may be of any size; or a file in one of the
        `FORMATS` that holds a thermometer's data.
    **options
        The fields of `TableOptions`.

    Yields
    ------
    Record
        Each piece in order, for `studies.thermometer_series`. Nothing is read until the first is
        asked for.
    """
    for piece in stream_content(file, "thermometer", _NAMES, TableOptions(**options)):
        yield piece if isinstance(piece, Record) else _record_of(piece)


def _record_of(table: Table) -> Record:
    columns = {"temperature": table.quantity("temperature")}
    columns |= {name: table.quantity(name) for name in _OPTIONAL if name in table}
    if "diagnostic" in table:
        columns = _without_faults(columns, table)
    if _counts_seconds(table):
        table.rename("time", "elapsed")
    time = None
    if "elapsed" in table and not _is_part_of_clock(table):
        columns["elapsed"] = table.quantity("elapsed")
    elif table.has_times:
        time = table.times()
    # A later piece with no sound row is only a long gap.
    is_first_piece = table.lines[0] < _LONGEST_HEADER
    table.report(refuse_all_bad=is_first_piece)
    return Record(columns, time)


def _without_faults(columns: dict[str, Quantity], table: Table) -> dict[str, Quantity]:
    """The columns, with a gap wherever the instrument's diagnostic code reports a fault."""
    faulty = np.nan_to_num(table.codes("diagnostic")) != 0
    table.add_problem(faulty, "the instrument reports an error", fatal=False)
    return {
        name: np.where(faulty, np.nan, column.value) << column.unit
        for name, column in columns.items()
    }


def _is_part_of_clock(table: Table) -> bool:
    """Beside a date, an hour and a minute, `seconds` starts again with each minute."""
    if "minute" not in table or not table.has_times or "elapsed" in table.options.columns:
        return False
    if table.peek("elapsed").label.lower() != "seconds":
        return False
    table.rename("elapsed", "second")
    return True


def _counts_seconds(table: Table) -> bool:
    """Whether the `time` column holds plain seconds, as against dates in words or in numbers."""
    if "time" not in table or "elapsed" in table or table.options.time_format:
        return False
    cells = table.text("time")[:_ROWS_LOOKED_AT]
    numbers = parse_numbers([cell.replace(",", ".") for cell in cells], ".").values
    is_number = ~np.isnan(numbers)
    if is_number.mean() < 0.5:
        return False
    first, numbers = cells[int(is_number.argmax())], numbers[is_number]
    steps = np.abs(np.diff(numbers))
    counts_days = numbers[0] > _LOWEST_SERIAL and 0 < steps.max(initial=0) < _LONGEST_STEP
    is_packed = numbers[0] > _LOWEST_PACKED
    # Beside a date, 125959.9 is a clock that jumps to 130000.0, unless it is headed as seconds.
    is_clock = table.has_date and len(first.replace(",", ".").partition(".")[0]) == _HHMMSS
    return table.heading("time").unit is not None or not (counts_days or is_packed or is_clock)
