"""Dates and times in their usual spellings."""

import re
from collections.abc import Callable, Sequence
from datetime import datetime, timedelta

import numpy as np

from propagation._errors import Argument, InputError
from propagation._iso import read_even_text
from propagation._times import Times, times_of_moments
from propagation.io.tables._options import TableOptions
from propagation.io.tables._zones import fixed_zone, zone_offsets

_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_CLOCK = re.compile(
    r"(?:^|[\st,_]+)(?P<hour>\d{1,2}):(?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d+)?))?"
    r"\s*(?P<half>[ap])?(?:\.?m\.?)?\s*(?P<zone>.*)$"
)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s*")
_ORDINAL_ENDING = re.compile(r"(?<=\d)(?:st|nd|rd|th)\b")
_DATE = re.compile(
    r"(?P<first>\d{1,4}|[a-z]{3,9})(?P<separator>[-/.\s]+)"
    r"(?P<second>\d{1,2}|[a-z]{3,9})[-/.,\s]+(?P<third>\d{1,4})"
)
_LONGEST_EVEN_TEXT = 29


def parse_times(
    cells: Sequence[object], options: TableOptions, place: Callable[[int], str]
) -> Times:
    """Read a column of times; NaT where a cell is none. `place` names a row in a message."""
    texts = [str(cell).strip() for cell in cells]
    short = max(map(len, texts), default=0) <= _LONGEST_EVEN_TEXT
    even = read_even_text(np.array(texts)) if short else None
    times = Times(*even) if even else times_of_moments(_moments(texts, options, place))
    clock, offset = times.clock_seconds, times.offset.copy()
    if options.timezone is not None:
        unzoned = np.flatnonzero(np.isnan(offset) & ~np.isnan(clock))
        offset[unzoned] = zone_offsets(clock[unzoned], options, lambda row: place(unzoned[row]))
    return Times.from_clock(clock, offset)


def _moments(
    texts: list[str], options: TableOptions, place: Callable[[int], str]
) -> list[datetime | None]:
    try:
        return list(map(datetime.fromisoformat, texts))
    except ValueError:
        order = options.date_order or _date_order(texts, place)
        return [_moment(text, order) for text in texts]


def _date_in(text: str) -> re.Match[str] | None:
    """The three parts of the date, without any weekday, clock or "th"."""
    date = _WEEKDAY.sub("", _CLOCK.sub("", text.lower()))
    return _DATE.fullmatch(_ORDINAL_ENDING.sub("", date))


def _date_order(texts: Sequence[str], place: Callable[[int], str]) -> str:
    """Whether days or months come first, from a date that can be read only one way."""
    first_row_in_order: dict[str, int] = {}
    doubtful_row = None
    for row, text in enumerate(texts):
        date = None if text[:4].isdigit() else _date_in(text)
        if not (date and date["first"].isdigit() and date["second"].isdigit()):
            continue
        first, second = int(date["first"]), int(date["second"])
        # Those who write dates with points put the day first.
        if second <= 12 and (first > 12 or date["separator"] == "."):
            first_row_in_order.setdefault("dmy", row)
        elif second > 12 >= first:
            first_row_in_order.setdefault("mdy", row)
        elif first != second and doubtful_row is None:
            doubtful_row = row
    if len(first_row_in_order) == 1:
        return next(iter(first_row_in_order))
    if first_row_in_order:
        doubtful_row = max(first_row_in_order.values())
    if doubtful_row is None:
        return "dmy"  # no date depends on it
    raise InputError(
        f"{place(doubtful_row)}: {texts[doubtful_row]!r} could have the day or the month first; "
        "give ",
        Argument("date_order", "dmy"),
        " or mdy",
    )


def _moment(text: str, order: str) -> datetime | None:
    try:
        return datetime.fromisoformat(text)
    except ValueError:
        pass
    date = _date_in(text)
    if not date:
        return None
    clock = _CLOCK.search(text.lower())
    try:
        midnight = _midnight(date, order)
        return _at_clock(midnight, clock) if clock else midnight
    except (ValueError, OverflowError):
        return None


def _midnight(date: re.Match[str], order: str) -> datetime:
    first, second, third = date.group("first", "second", "third")
    if len(first) == 4 and first.isdigit():
        year, month, day = first, second, third
    elif first.isalpha() or (second.isdigit() and order == "mdy"):
        month, day, year = first, second, third
    else:
        day, month, year = first, second, third
    month_number = int(month) if month.isdigit() else _MONTHS.index(month[:3]) + 1
    full_year = int(year) if len(year) == 4 else datetime.strptime(year, "%y").year
    return datetime(full_year, month_number, int(day))


def _at_clock(midnight: datetime, clock: re.Match[str]) -> datetime | None:
    """That time of the day; None if no clock shows it. 24:00 and a leap second are allowed."""
    hour, minute = int(clock["hour"]), int(clock["minute"])
    second = float((clock["second"] or "0").replace(",", "."))
    if clock["half"]:
        if hour > 12:
            return None
        hour = hour % 12 + (12 if clock["half"] == "p" else 0)
    if (hour, minute, second) > (24, 0, 0) or minute > 59 or second >= 61:
        return None
    zone = fixed_zone(clock["zone"])
    if clock["zone"] and not zone:
        return None
    return midnight.replace(tzinfo=zone) + timedelta(hours=hour, minutes=minute, seconds=second)
