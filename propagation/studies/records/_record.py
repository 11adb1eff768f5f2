"""Rows of measurements, as a reader found them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from propagation._checks import single
from propagation._errors import Argument, InputError
from propagation._flags import (
    MISSING,
    MISSING_INPUT,
    flagged,
    merge_flags,
    no_flags,
    without_codes,
)
from propagation._times import Times
from propagation.studies.records._series import result_table
from propagation.studies.records._weather import Site
from propagation.units import Array, Quantity, QuantityLike, kinds

if TYPE_CHECKING:
    from propagation._types import QTable


@dataclass(frozen=True, eq=False, repr=False)
class Record:
    """Columns of quantities by name, with each row's time and flag, and the file's other columns."""

    columns: Mapping[str, Quantity]
    time: Any = None
    """ISO text, datetimes, an astropy Time, or numpy datetimes in UTC."""
    flag: Array | None = None
    carried: Mapping[str, Any] = field(default_factory=dict)
    site: Site = field(default_factory=Site)

    def __post_init__(self) -> None:
        object.__setattr__(self, "time", None if self.time is None else Times.of(self.time))

    def __len__(self) -> int:
        return len(next(iter(self.columns.values())))

    def __repr__(self) -> str:
        return f"<Record: {len(self):,} rows of {', '.join(self.columns)}>"


def results_beside(
    record: Record, results: Mapping[str, Any], flag: Array, meta: Mapping[str, Any]
) -> "QTable":
    """A table of results beside their input. Of a row that could not be read, no more is said to be missing."""
    flags = no_flags(len(record)) if record.flag is None else np.array(record.flag, dtype=object)
    unread, flag = flagged(flags), np.array(flag, dtype=object)
    flag[unread] = without_codes(flag[unread], MISSING, *MISSING_INPUT.codes)
    merge_flags(flags, flag)
    time = {} if record.time is None else {"time": record.time.text()}
    carried = {**record.columns, **record.carried}
    return result_table((len(record),), {**time, **results}, carried, flags, meta)


def nearest_in_time(wanted: Times | None, known: Times | None, tolerance: QuantityLike) -> Array:
    """For each wanted time, the row of the nearest known one; −1 if none is within `tolerance`."""
    if wanted is None or known is None:
        raise InputError("joining two records needs a time column in each")
    if wanted.zoned != known.zoned:
        raise InputError(
            "one record states its time zone and the other does not; give ", Argument("timezone")
        )
    reach = single(tolerance, "tolerance", kinds.duration)
    rows = np.flatnonzero(~known.missing)
    if not rows.size:
        return np.full(wanted.clock.shape, -1)
    rows = rows[np.argsort(known.seconds[rows], kind="stable")]
    ordered, seconds = known.seconds[rows], wanted.seconds
    nearest = np.searchsorted((ordered[1:] + ordered[:-1]) / 2, seconds)
    return np.where(np.abs(ordered[nearest] - seconds) <= reach, rows[nearest], -1)


def picked(column: QuantityLike, rows: Array) -> QuantityLike:
    """A column at the rows from `nearest_in_time`, with NaN where there is none."""
    return column[rows] * np.where(rows < 0, np.nan, 1)
