"""Cutting a stream of samples into intervals, each on an even grid."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from propagation._errors import Argument, InputError, warn
from propagation.studies.records import Record
from propagation.units import Array

_MOST_OVERWRITTEN = 0.2
"""If more than this share of the samples fall at the time of another, the times are too coarse."""
_LEAST_GRID = 2**18
"""In samples. An interval of no more than this is laid out whole at once."""


class Interval(NamedTuple):
    """One interval of a record."""

    end: float
    """In seconds, on the scale of the record's own times."""
    columns: dict[str, Array]
    """Evenly spaced samples by name, with NaN where there is none."""


def sample_times(record: Record) -> Array | None:
    """Each sample's time in seconds, from `elapsed` or else the clock; None if it has neither."""
    if "elapsed" in record.columns:
        return record.columns["elapsed"].value
    return None if record.time is None else record.time.seconds


def intervals(records: Iterable[Record], rate: float, size: int) -> Iterator[Interval]:
    """Each interval of `size` places at `rate` Hz that has samples, from the first sample on."""
    grid: _Grid | None = None
    start = np.nan
    total = overwritten = 0
    for record in records:
        seconds = sample_times(record)
        if seconds is None:
            seconds = (total + np.arange(len(record))) / rate
        total += len(record)
        timed = np.flatnonzero(~np.isnan(seconds))
        if not timed.size:
            continue
        if grid is None:
            start = seconds[timed[0]]
            grid = _Grid(0, record.columns, size)
        ticks = np.round((seconds[timed] - start) * rate).astype(np.int64)
        numbers, places = np.divmod(ticks, size)
        if (np.diff(numbers, prepend=grid.number) < 0).any():
            raise InputError("the times go back to an earlier interval; put the rows in order")
        for number in np.unique(numbers):
            if number != grid.number:
                yield grid.finished(start, rate)
                grid = _Grid(number, record.columns, size)
            inside = numbers == number
            overwritten += grid.put(record, timed[inside], places[inside])
    _report_overwritten(overwritten, total)
    if grid is not None:
        yield grid.finished(start, rate)


class _Grid:
    """The interval that is being filled. The first is number 0.

    It grows with its samples, so an interval far longer than the record costs no more than the
    record. Where it stops short, half of it or more is a gap, and it is flagged as if it were whole.
    """

    def __init__(self, number: int, names: Iterable[str], size: int) -> None:
        self.number = number
        self.size = size
        self.columns = {name: np.empty(0) for name in names}
        self.taken = np.zeros(0, bool)

    def _make_room(self, places: Array) -> None:
        added = min(max(2 * (int(places.max()) + 1), _LEAST_GRID), self.size) - self.taken.size
        if added > 0:
            self.taken = np.pad(self.taken, (0, added))
            for name, column in self.columns.items():
                self.columns[name] = np.pad(column, (0, added), constant_values=np.nan)

    def put(self, record: Record, rows: Array, places: Array) -> int:
        """Put some rows of a record in their places, and count the samples that they overwrite."""
        self._make_room(places)
        taken_before = np.count_nonzero(self.taken)
        self.taken[places] = True
        for name, column in record.columns.items():
            self.columns[name][places] = column.value[rows]
        newly_taken = np.count_nonzero(self.taken) - taken_before
        return int(rows.size - newly_taken)

    def finished(self, start: float, rate: float) -> Interval:
        return Interval(start + (self.number + 1) * self.size / rate, self.columns)


def _report_overwritten(overwritten: int, total: int) -> None:
    if overwritten > _MOST_OVERWRITTEN * total:
        raise InputError(
            "many samples share a time, so the times are too coarse for this rate; "
            "remove that column, and give ",
            Argument("sample_rate"),
        )
    if overwritten:
        warn(f"{overwritten:,} samples fall at the time of another; the later one is used")
