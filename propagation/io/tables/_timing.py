"""Putting each row's time together, from one column or from several."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from propagation._errors import Argument, InputError, warn
from propagation._times import Times
from propagation.io.tables import _counts as counts
from propagation.io.tables._cells import Cells
from propagation.io.tables._choosing import ColumnChoice
from propagation.io.tables._counts import DAY, HOUR
from propagation.io.tables._options import TableOptions
from propagation.io.tables._time_columns import TimeColumns
from propagation.io.tables._time_headings import date_order_in, zone_in
from propagation.io.tables._times import MONTHS, has_clock, parse_times, seconds_of_clock
from propagation.io.tables._zones import ABBREVIATIONS, zone_offsets
from propagation.units import Array

_CLOCK_PARTS = ("hour", "minute", "second", "half_day")
_PAIRS = (("date", "time"), ("end_date", "end_time"), ("start_date", "start_time"))
"""The columns for a day and its clock, in order of preference."""
_MOST_HOURS_OF_OFFSET = 14


class _Moments(NamedTuple):
    """Readings of a clock in seconds, and the offsets that their own cells state."""

    seconds: Array
    offset: Array | float = np.nan
    has_clock: bool = True


class Timing:
    """The times of a table's rows, with an account of the columns that they came from."""

    def __init__(
        self,
        choice: ColumnChoice,
        cells: Cells,
        options: TableOptions,
        place: Callable[[int, int], str],
    ) -> None:
        self._choice, self._cells, self._options, self._place = choice, cells, options, place
        self._columns = TimeColumns(choice, cells)
        self.read: dict[str, int] = {}
        """The position of each column that has been read, by its name."""

    @property
    def has_times(self) -> bool:
        """Whether there is a column of times or dates, or all the parts of a date."""
        whole = (*(name for pair in _PAIRS for name in pair), "day_count")
        return any(map(self._has, whole)) or self._has_date_in_parts

    @property
    def has_date(self) -> bool:
        """Whether the day is given apart from any `time` column."""
        return self._has("date") or self._has("day_count") or self._has_date_in_parts

    def times(self, file: str, fixed_zone: str | None) -> tuple[Times, float]:
        """The times, and the seconds from start to end if both are given.

        `fixed_zone` is the one that the file's format or its header states.
        """
        pair = self._pair
        moments = self._moments(*pair)
        period = 0.0
        if pair == _PAIRS[1] and (self._has("start_time") or self._has("start_date")):
            start = self._moments(*_PAIRS[2]).seconds
            # A period that ends at 00:00 is written under the day on which it started.
            past_midnight = (moments.seconds < start) & (start - moments.seconds < DAY)
            if not self._has("end_date") and self._columns.holds_clocks(self.read["end_time"]):
                moments = moments._replace(seconds=moments.seconds + DAY * past_midnight)
            lengths = (moments.seconds - start)[moments.seconds > start]
            period = float(np.median(lengths)) if lengths.size else 0.0
        offset = np.broadcast_to(moments.offset, moments.seconds.shape).astype(float)
        self._add_zones(moments.seconds, offset, file, fixed_zone)
        return Times.from_clock(moments.seconds, offset), period

    def lacks_clock(self, name: str) -> bool:
        """Whether a column's text gives days, with no time of day but midnight."""
        sample = [str(cell) for cell in self._cells.sample(self._choice.find(name))]
        return not any(has_clock(text) and not text.endswith(" 00:00:00") for text in sample)

    def example(self, text: str) -> str:
        """A time that could not be read, for a message."""
        codes = self._options.time_format
        return f"{text!r:.60}" if codes is None else f"{text!r:.60} is not {codes}"

    # Which columns to read.

    def _has(self, name: str) -> bool:
        return name in self._options.constants or bool(self._choice.candidates(name))

    @property
    def _has_date_in_parts(self) -> bool:
        has_day = self._has("day_of_year") or (self._has("month") and self._has("day"))
        return has_day and self._has("year")

    @property
    def _pair(self) -> tuple[str, str]:
        chosen = [pair for pair in _PAIRS if any(name in self._options.columns for name in pair)]
        clocked = [pair for pair in _PAIRS if self._has(pair[1])]
        dated = [pair for pair in _PAIRS if self._has(pair[0])]
        # A chosen start still ends where the file says.
        chosen = [pair for pair in chosen if pair != _PAIRS[2] and self._has(pair[1])]
        return (*chosen, *clocked, *dated, _PAIRS[0])[0]

    def _index(self, name: str) -> int:
        """A constant has no column of its own, and is spoken of as the first."""
        if name in self._options.constants:
            return 0
        self.read[name] = self._choice.find(name)
        return self.read[name]

    def _texts(self, name: str) -> list[str]:
        if name in self._options.constants:
            return [str(self._options.constants[name])] * len(self._cells.columns[0])
        return self._cells.texts(self._index(name))

    def _numbers(self, name: str) -> Array:
        cells = self._texts(name) if name in self._options.constants else None
        return self._cells.numbers(self._index(name), cells, ask=False).values

    def _says(self, name: str) -> str:
        """A column's heading, with any unit from a row of units."""
        if name in self._options.constants:
            return name
        index = self._index(name)
        text, unit = self._choice.texts[index], self._choice.headings[index].unit
        return f"{text} [{unit}]" if unit and unit not in text else text

    def _doubt(self, name: str, numbers: Array) -> str:
        row = int(np.nanargmax(numbers))
        return f"{self._place(self._index(name), row)}: {self._texts(name)[row]!r}"

    # The day and the clock.

    def _moments(self, date: str, time: str) -> _Moments:
        day = next(filter(self._has, (date, "date", "start_date")), None)
        codes = self._options.time_format or ""
        if "%" in codes and ("%y" in codes.lower() or "%c" in codes or "%x" in codes):
            return self._in_format(day, time)
        has_other_day = day is not None or self.has_date
        if self._has(time) and not (has_other_day and self._is_clock_alone(time)):
            days, clock = self._stamps(time), None
        else:
            days, clock = self._days(day), time if self._has(time) else None
        if clock is None and not days.has_clock and self._has("hour"):
            clock = "hour"
        if clock is None:
            return self._with_later_parts(days)
        since_midnight = self._clock(clock)
        offset = np.where(np.isnan(since_midnight.offset), days.offset, since_midnight.offset)
        return _Moments(days.seconds // DAY * DAY + since_midnight.seconds, offset)

    def _in_format(self, day: str | None, time: str) -> _Moments:
        """The codes describe the time's own cell if that has a date; or else date and clock."""
        names = [name for name in (day, time) if name and self._has(name)]
        if len(names) == 2 and not self._is_clock_alone(time):
            names = [time]
        codes = str(self._options.time_format)
        if len(names) == 2 and not any(code in codes for code in ("%H", "%I", "%X", "%c")):
            days, clock = self._parsed(names[:1]), self._clock(time)
            return _Moments(days.seconds + clock.seconds, clock.offset)
        names = names or [name for name in ("year", "month", "day", "hour") if self._has(name)]
        days = self._parsed([*names, *(["half_day"] if self._has("half_day") else [])])
        if "%H" not in codes and "%I" not in codes and self._has("hour"):
            return days._replace(seconds=days.seconds + self._clock("hour").seconds)
        return days

    def _parsed(self, names: list[str], options: TableOptions | None = None) -> _Moments:
        texts = self._texts(names[0])
        if len(names) > 1:
            texts = list(map(" ".join, zip(*map(self._texts, names), strict=True)))
        options = options or self._options
        if order := options.date_order or date_order_in(self._says(names[0])):
            options = replace(options, date_order=order)
        times = parse_times(texts, options, partial(self._place, self._index(names[0])))
        seconds = times.clock_seconds
        # A workbook's dates all have the clock 00:00:00.
        return _Moments(seconds, times.offset, bool((seconds % DAY > 0).any()))

    def _is_clock_alone(self, name: str) -> bool:
        index = self._index(name)
        if self._columns.holds_clocks(index):
            return True
        if self._columns.holds_dates(index):
            return False
        numbers = self._numbers(name)
        is_serial = self._options.time_format is None and _could_be_serials(numbers)
        return not is_serial and not (numbers > 240_000).any()

    def _stamps(self, name: str) -> _Moments:
        """A column whose cells each give a day, and perhaps its clock."""
        index = self._index(name)
        is_text = name in self._options.constants or self._columns.holds_dates(index)
        if not is_text and self._columns.holds_clocks(index):
            raise InputError(
                f"{self._place(index, 0)}: {self._texts(name)[0]!r} has no date; name its column with ",
                Argument("columns", "HEADER", key="date"),
                ", or give ",
                Argument("constants", "2024-06-13", key="date"),
            )
        numbers = np.full(1, np.nan) if is_text else self._numbers(name)
        if np.isnan(numbers).all():
            return self._parsed([name], replace(self._options, time_format=None))
        found = counts.stamps(
            numbers, self._says(name), self._options.time_format, self._doubt(name, numbers)
        )
        return _Moments(found.seconds, 0.0 if found.in_utc else np.nan, found.has_clock)

    def _days(self, name: str | None) -> _Moments:
        if name is not None:
            return self._stamps(name)
        if self._has("day_count") and not (self._has_date_in_parts and self._has("hour")):
            return self._stamps("day_count")
        if not self._has_date_in_parts:
            self._choice.find("time")  # refuses the table
        year = self._numbers("year")
        if self._has("month") and self._has("day"):
            days = counts.midnights(year, self._months(), self._numbers("day"))
            if self._has("day_of_year") and not (self._has("hour") or self._has("time")):
                days = days + np.round(self._numbers("day_of_year") % 1 * DAY)
        else:
            days = counts.in_year(year, self._numbers("day_of_year"))
            # Beside a clock, the day 165.9999 is rounded from the midnight that starts day 166.
            if self._has("hour") or self._has("time"):
                return _Moments(days, has_clock=False)
        return _Moments(days, has_clock=bool((days % DAY > 0).any()))

    def _months(self) -> Array:
        by_name = {month: float(number) for number, month in enumerate(MONTHS, 1)}
        cells = [by_name.get(text[:3].lower(), text) for text in self._texts("month")]
        return self._cells.numbers(self._index("month"), cells, ask=False).values

    def _clock(self, name: str) -> _Moments:
        """The seconds since midnight, from a column for the hour and any for its finer parts."""
        texts, codes = self._texts(name), self._options.time_format or ""
        offset: Array | float = np.nan
        if "%H" in codes and "%y" not in codes.lower():
            width = len(codes) if codes.replace("%", "") in ("HM", "HMS") else 0
            texts = [f"1970-01-01 {text.zfill(width)}" for text in texts]
            options = replace(self._options, time_format=f"%Y-%m-%d {codes}")
            seconds = parse_times(texts, options, partial(self._place, self._index(name))).seconds
        elif any(map(has_clock, texts[:: 1 + len(texts) // 100])):
            known = {text: seconds_of_clock(text) for text in set(texts)}
            seconds, offset = np.array([known[text] for text in texts]).T
        else:
            seconds = self._numbered_clock(name, texts)
        return self._with_later_parts(_Moments(seconds, offset))

    def _numbered_clock(self, name: str, texts: list[str]) -> Array:
        numbers = self._numbers(name)
        if np.isnan(numbers).all():
            return numbers
        if name == "hour" and self._has("minute") and np.nanmax(numbers) <= 24:
            return counts.since_midnight(np.floor(numbers))
        digits = (text.replace(",", ".").partition(".")[0] for text in set(texts))
        widest = max((len(each) for each in digits if each.isdigit()), default=0)
        return counts.clock_seconds(
            numbers, widest, self._says(name), self._options.time_format, self._doubt(name, numbers)
        )

    def _with_later_parts(self, moments: _Moments) -> _Moments:
        """Add the minutes and seconds that a clock lacks, and the half of the day."""
        seconds = moments.seconds
        for name, coarser, length in (("minute", HOUR, 60.0), ("second", 60.0, 1.0)):
            if moments.has_clock and self._has(name) and not (seconds % coarser > 0).any():
                part = self._numbers(name)
                seconds = seconds + np.where((part >= 0) & (part < 61), part * length, np.nan)
        if self._has("half_day"):
            half = np.array([text[:1].lower() for text in self._texts("half_day")])
            midnight, clock = seconds // DAY * DAY, seconds % DAY
            in_half = np.where(half == "p", clock % (DAY / 2) + DAY / 2, clock % (DAY / 2))
            is_sound = (half == "p") | ((half == "a") & (clock < 13 * HOUR))
            seconds = np.where(is_sound, midnight + in_half, np.nan)
        return moments._replace(seconds=seconds)

    # The zone.

    def _add_zones(self, seconds: Array, offset: Array, file: str, fixed: str | None) -> None:
        """Fill in the offsets that the cells lack: from a column, the format, a heading or the user."""

        def fill(rows: Array, zone: str) -> None:
            rows = np.flatnonzero(rows & np.isnan(offset) & ~np.isnan(seconds))
            options, index = (
                replace(self._options, timezone=zone),
                min(self.read.values(), default=0),
            )
            offset[rows] = zone_offsets(
                seconds[rows], options, lambda i: self._place(index, rows[i])
            )

        if self._has("zone") and np.isnan(offset).any():
            texts = np.array(self._texts("zone"))
            for text in np.unique(texts):
                if zone := _zone_of_cell(str(text)):
                    fill(texts == text, zone)
        unzoned = np.isnan(offset) & ~np.isnan(seconds)
        users = self._options.timezone
        zone = fixed or (self._zone_in_headings(file) if unzoned.any() else None)
        if zone is None:
            if users is not None:
                fill(unzoned, users)
            return
        fill(unzoned, zone)
        if users is not None and not _agrees(users, seconds[unzoned], offset[unzoned]):
            warn(f"{file}: it states its own zone, so ", Argument("timezone"), " is not used")

    def _zone_in_headings(self, file: str) -> str | None:
        """That of the clock's heading, or else of the date's."""
        names = sorted(self.read, key=lambda name: "time" not in name and name not in _CLOCK_PARTS)
        stated = next(filter(None, (zone_in(self._says(n)) for n in names if n != "zone")), None)
        if stated is None or stated.is_certain:
            return stated and stated.zone
        if self._options.timezone is not None:
            return None
        warn(
            f"{file}: the zone in its heading is taken as {stated.zone} all year; if the clock "
            "follows daylight saving, give ",
            Argument("timezone"),
        )
        return stated.zone


def _could_be_serials(numbers: Array) -> bool:
    """Serial dates change by fractions of 1, where packed clocks and seconds change by more."""
    distinct = np.unique(numbers[~np.isnan(numbers)])
    in_range = distinct.size and distinct[0] > 20_000 and distinct[-1] < 70_000
    return bool(in_range and (distinct % 1 > 0).any() and np.ptp(distinct) < 0.04 * distinct.size)


def _zone_of_cell(text: str) -> str | None:
    """From `UTC`, `+02:00`, `EST`, `Europe/Rome`, or a number of hours or seconds."""
    try:
        number = float(text)
    except ValueError:
        stated = zone_in(text) or zone_in(f"UTC{text}" if text[:1] in "+-" and text else "")
        return ABBREVIATIONS.get(text.upper()) or (stated and stated.zone)
    if len(text) == 5 and text[0] in "+-" and text[1] == "0":
        return text
    hours = number if abs(number) <= _MOST_HOURS_OF_OFFSET else number / HOUR
    if not abs(hours) <= _MOST_HOURS_OF_OFFSET or hours % 0.25:
        return None
    return f"{'-' if hours < 0 else '+'}{int(abs(hours)):02}:{abs(hours) % 1 * 60:02.0f}"


def _agrees(zone: str, seconds: Array, offset: Array) -> bool:
    options = TableOptions(timezone=zone, repeated_hour="first")
    zone_offsets(seconds[:0], options, str)  # an unknown zone is refused
    try:
        return bool((zone_offsets(seconds, options, str) == offset).all())
    except InputError:
        return False
