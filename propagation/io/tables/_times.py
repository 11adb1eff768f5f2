"""Dates and times in their usual spellings."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import datetime, timedelta

import numpy as np

from propagation._errors import Argument, InputError, warn
from propagation._iso import read_even_text
from propagation._times import EPOCH, Times, times_of_moments
from propagation.io.tables._options import TableOptions
from propagation.io.tables._zones import ABBREVIATIONS, fixed_zone

MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_CLOCK = re.compile(
    r"(?:^|[\st,_]+)(?P<hour>\d{1,2})(?::(?P<minute>\d\d)|(?=\s*[ap]\.?m))"
    r"(?::(?P<second>\d\d(?:[.,]\d+)?))?\s*(?:(?P<half>[ap])(?:\.?\s?m\.?)?(?![a-z]))?\s*(?P<zone>.*)$"
)
_PACKED_ISO = re.compile(r"\d{8}[T ]\d\d[\d:.]*(?:Z|[-+][\d:]+)?")
_ISO_START = re.compile(r"\d{4}-\d\d-\d\d")
_ISO_HOUR = re.compile(r"(?:\d{8}|\d{4}-\d\d-\d\d)[T ]\d\d")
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
    if options.time_format and "%" in options.time_format:
        moments = {text: _in_format(text, options.time_format) for text in set(texts)}
        return times_of_moments([moments[text] for text in texts])
    short = max(map(len, texts), default=0) <= _LONGEST_EVEN_TEXT
    even = read_even_text(np.array(texts)) if short else None
    return Times(*even) if even else times_of_moments(_moments(texts, options, place))


def is_date(text: str) -> bool:
    """Whether some text has the form of a date, with or without a clock."""
    return bool(_PACKED_ISO.fullmatch(text) or _ISO_START.match(text) or _date_in(text))


def has_clock(text: str) -> bool:
    """Whether the text of a date goes on to give the time of day."""
    return ":" in text or bool(_ISO_HOUR.search(text) or _CLOCK.search(text.lower()))


def _in_format(text: str, codes: str) -> datetime | None:
    try:
        return datetime.strptime(text, codes)
    except ValueError:
        pass
    except re.error as error:
        raise InputError(f"{codes!r} repeats a code", argument=Argument("time_format")) from error
    # Records of means end their day at 24:00, which `strptime` does not take.
    if "%H" in codes:
        with suppress(ValueError):
            day = datetime.strptime(text, codes.replace("%H", "24"))
            return None if day.minute or day.second else day + timedelta(days=1)
    return None


def _moments(
    texts: list[str], options: TableOptions, place: Callable[[int], str]
) -> list[datetime | None]:
    try:
        return list(map(datetime.fromisoformat, texts))
    except ValueError:
        order = options.date_order or _date_order(texts, place)
        moments = {text: _moment(text, order) for text in set(texts)}
        return [moments[text] for text in texts]


def _date_in(text: str) -> re.Match[str] | None:
    """The three parts of the date, without any weekday, clock or "th"."""
    date = _WEEKDAY.sub("", _CLOCK.sub("", text.lower()))
    return _DATE.fullmatch(_ORDINAL_ENDING.sub("", date))


def _date_order(texts: Sequence[str], place: Callable[[int], str]) -> str:
    """Whether days or months come first, from a date that can be read only one way."""
    dates = {row: date for row, text in enumerate(texts) if (date := _all_numbers(text))}
    first_row_in_order: dict[str, int] = {}
    doubtful_row = None
    for row, date in dates.items():
        first, second = int(date["first"]), int(date["second"])
        if first > 12 >= second:
            first_row_in_order.setdefault("ymd" if first > 31 else "dmy", row)
        elif second > 12 >= first:
            first_row_in_order.setdefault("mdy", row)
        elif first != second and doubtful_row is None:
            doubtful_row = row
    if "ymd" in first_row_in_order and "mdy" not in first_row_in_order:
        return "ymd"
    if len(first_row_in_order) == 1:
        order, row = first_row_in_order.popitem()
        if order == "dmy":
            _doubt_year_last(list(dates.values()), f"{place(row)}: {texts[row]!r}")
        return order
    if first_row_in_order:
        doubtful_row = max(first_row_in_order.values())
    if doubtful_row is None:
        return "dmy"  # no date depends on it
    doubt = f"{place(doubtful_row)}: {texts[doubtful_row]!r}"
    date = dates[doubtful_row]
    # Those who write a whole year after points put the day first; loggers may shorten either order.
    if not first_row_in_order and date["separator"] == "." and len(date["third"]) == 4:
        warn(f"{doubt} is read with the day first; if not, give ", Argument("date_order", "mdy"))
        return "dmy"
    raise InputError(
        f"{doubt} could have the day or the month first; give ",
        Argument("date_order", "dmy"),
        " or mdy",
    )


def _all_numbers(text: str) -> re.Match[str] | None:
    """The parts of a date whose order only its numbers can show."""
    date = None if text[:4].isdigit() else _date_in(text)
    return date if date and date["first"].isdigit() and date["second"].isdigit() else None


def _doubt_year_last(dates: Sequence[re.Match[str]], doubt: str) -> None:
    """21/06/23 may be in 2021, unless the first number changes more often than the last."""
    firsts, lasts = ({int(date[part]) for date in dates} for part in ("first", "third"))
    if max(lasts) > 31 or min(lasts) == 0 or len(firsts) > len(lasts):
        return
    remedy = Argument("date_order", "ymd")
    if len(lasts) > len(firsts):
        raise InputError(f"{doubt} could have the year first or last; give ", remedy, " or dmy")
    warn(f"{doubt} is read with the year last; if it is first, give ", remedy)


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
    if first.isdigit() and (len(first) == 4 or order == "ymd"):
        year, month, day = first, second, third
    elif first.isalpha() or (second.isdigit() and order == "mdy"):
        month, day, year = first, second, third
    else:
        day, month, year = first, second, third
    month_number = int(month) if month.isdigit() else MONTHS.index(month[:3]) + 1
    full_year = int(year) if len(year) == 4 else datetime.strptime(year, "%y").year
    return datetime(full_year, month_number, int(day))


def seconds_of_clock(text: str) -> tuple[float, float]:
    """The seconds since midnight of a clock such as `2:05 PM`, and its offset; NaN for none."""
    # A workbook holds 24:00 as a whole day, and may put a day of 1899 or 1900 before any clock.
    if text in ("1 day, 0:00:00", "1900-01-01 00:00:00"):
        text = "24:00"
    clock = _CLOCK.fullmatch(re.sub(r"^1899-12-3[01] ", "", text).lower())
    moment = _at_clock(EPOCH, clock) if clock else None
    if moment is None:
        return np.nan, np.nan
    offset = moment.utcoffset()
    seconds = (moment.replace(tzinfo=None) - EPOCH).total_seconds()
    return seconds, np.nan if offset is None else offset.total_seconds()


def _at_clock(midnight: datetime, clock: re.Match[str]) -> datetime | None:
    """That time of the day; None if no clock shows it. 24:00 and a leap second are allowed."""
    hour, minute = int(clock["hour"]), int(clock["minute"] or 0)
    second = float((clock["second"] or "0").replace(",", "."))
    if clock["half"]:
        if hour > 12:
            return None
        hour = hour % 12 + (12 if clock["half"] == "p" else 0)
    if (hour, minute, second) > (24, 0, 0) or minute > 59 or second >= 61:
        return None
    zone = fixed_zone(ABBREVIATIONS.get(clock["zone"].upper(), clock["zone"]))
    if clock["zone"] and not zone:
        return None
    return midnight.replace(tzinfo=zone) + timedelta(hours=hour, minutes=minute, seconds=second)
