"""From a fast thermometer's or sonic anemometer's file to its record, a piece at a time."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from propagation.io.formats import stream_content
from propagation.io.tables import File, Table, TableOptions
from propagation.studies import Record
from propagation.units import Quantity

_OPTIONAL = ("second_temperature", "wind_u", "wind_v", "wind_w", "wind_speed", "pressure")
_NAMES = ("time", "date", "elapsed", "temperature", *_OPTIONAL, "diagnostic")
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
    if "elapsed" in table:
        columns["elapsed"] = table.quantity("elapsed")
    elif "time" in table:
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


def _counts_seconds(table: Table) -> bool:
    """Whether the `time` column holds plain numbers, not dates."""
    if "time" not in table or "elapsed" in table:
        return False
    first = table.text("time")[0].lower().replace(",", ".")
    digits = first.replace(".", "", 1).replace("e-", "").replace("e+", "").lstrip("-")
    return digits.isdigit()
