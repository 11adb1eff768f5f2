"""Fast thermometers' and sonic anemometers' records, read a piece at a time."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from propagation.io.tables import File, Table, TableOptions, stream_table
from propagation.studies import Record
from propagation.studies.records import picked

_SIGNALS = ("temperature", "second_temperature", "wind_u", "wind_v", "wind_w", "wind_speed")
_NAMES = ("time", "date", "elapsed", *_SIGNALS, "pressure", "diagnostic")


def read_thermometer(file: File | Any, **options: Any) -> Iterator[Record]:
    """Pieces of a plain table or TOA5 file, in order, for `studies.thermometer_series`.

    A text file may be of any size. A sample with a `diagnostic` code counts as a gap.
    `options` are the fields of `TableOptions`.
    """
    for table in stream_table(file, _NAMES, TableOptions(**options)):
        columns = {"temperature": table.quantity("temperature")}
        columns |= {
            name: table.quantity(name) for name in (*_SIGNALS[1:], "pressure") if name in table
        }
        if "diagnostic" in table:
            faulty = np.nan_to_num(table.codes("diagnostic")) != 0
            table.add_problem(faulty, "the instrument reports an error", fatal=False)
            columns = {
                name: picked(column, np.where(faulty, -1, np.arange(len(column))))
                for name, column in columns.items()
            }
        if _counts_seconds(table):
            table.rename("time", "elapsed")
        if "elapsed" in table:
            columns["elapsed"] = table.quantity("elapsed")
        time = table.times() if "time" in table and "elapsed" not in table else None
        table.report(refuse_all_bad=table.lines[0] < 1000)
        yield Record(columns, time)


def _counts_seconds(table: Table) -> bool:
    """Whether the `time` column holds plain numbers, not dates."""
    if "time" not in table or "elapsed" in table:
        return False
    first = table.text("time")[0].lower().replace(",", ".")
    return first.replace(".", "", 1).replace("e-", "").replace("e+", "").lstrip("-").isdigit()
