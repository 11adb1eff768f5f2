"""Dates and times in their usual spellings, and their zones."""

import re
from collections.abc import Callable, Sequence
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo

import numpy as np

from propagation._errors import InputError
from propagation._times import EPOCH, Times
from propagation.io.tables._options import TableOptions
from propagation.units import Array

_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_OFFSET = r"(?:utc|gmt|z)?\s*(?:([-+])(\d{1,2})(?::?(\d\d))?)?"
_CLOCK = re.compile(
    r"(?:^|[\st,_]+)(\d{1,2}):(\d\d)(?::(\d\d(?:[.,]\d+)?))?\s*([ap])?(?:\.?m\.?)?\s*(.*)$"
)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s*")
_DAY = re.compile(r"(\d{1,4}|[a-z]{3,9})([-/.\s]+)(\d{1,2}|[a-z]{3,9})[-/.,\s]+(\d{1,4})")


def parse_zone(text: str) -> tzinfo:
    """ "UTC", an offset such as "-04:00" or "UTC-4", or a name such as "Europe/Amsterdam"."""
    plain = str(text).strip().replace("−", "-")
    zone = _fixed_zone(re.sub(r"^(?=\d)", "+", plain.lower()))
    try:
        return zone or ZoneInfo(plain)
    except (KeyError, ValueError, OSError):
        raise InputError(
            f"{text!r} is not known; give UTC, an offset such as -04:00, "
            "or a name such as Europe/Amsterdam",
            argument="timezone",
        ) from None


def _fixed_zone(text: str) -> tzinfo | None:
    match = re.fullmatch(_OFFSET, text)
    if not text or not match or int(match[2] or 0) > 14 or int(match[3] or 0) > 59:
        return None
    offset = timedelta(hours=int(match[2] or 0), minutes=int(match[3] or 0))
    return timezone(-offset if match[1] == "-" else offset) if offset else UTC


def parse_times(
    cells: Sequence[object], options: TableOptions, where: Callable[[int], str]
) -> Times:
    """Read a column of times; NaT where a cell is none. `where` names a row in a message."""
    texts = [str(cell).strip() for cell in cells]
    even = max(map(len, texts), default=0) < 30 and Times.from_even_text(np.array(texts))
    read = even or Times.from_moments(_moments(texts, options, where))
    clock, offset = read.clock_seconds, read.offset.copy()
    unzoned = np.flatnonzero(np.isnan(offset) & ~np.isnan(clock))
    if options.timezone is not None:
        zone = parse_zone(options.timezone)
        offset[unzoned] = _offsets(clock[unzoned], zone, options, lambda i: where(unzoned[i]))
    return Times.from_clock(clock, offset)


def _moments(
    texts: list[str], options: TableOptions, where: Callable[[int], str]
) -> list[datetime | None]:
    try:
        return list(map(datetime.fromisoformat, texts))
    except ValueError:
        order = options.date_order or _date_order(texts, where)
        return [_parse(text, order) for text in texts]


def _day_parts(text: str) -> re.Match[str] | None:
    day = _WEEKDAY.sub("", _CLOCK.sub("", text.lower()))
    return _DAY.fullmatch(re.sub(r"(?<=\d)(?:st|nd|rd|th)\b", "", day))


def _date_order(texts: Sequence[str], where: Callable[[int], str]) -> str:
    """Whether days or months come first, from a date that can be read only one way."""
    doubtful = None
    orders: dict[str, int] = {}
    for row, text in enumerate(texts):
        parts = _day_parts(text) if not text[:4].isdigit() else None
        if parts and parts[1].isdigit() and parts[3].isdigit():
            first, second = int(parts[1]), int(parts[3])
            if first > 12 >= second or (parts[2] == "." and second <= 12):
                orders.setdefault("dmy", row)
            elif second > 12 >= first:
                orders.setdefault("mdy", row)
            elif first != second and doubtful is None:
                doubtful = row
    if len(orders) == 2:
        doubtful = max(orders.values())
    elif orders or doubtful is None:
        return next(iter(orders), "dmy")
    raise InputError(
        f"{where(doubtful)}: {texts[doubtful]!r} could have the day or the month first; "
        "give --date-order dmy or mdy"
    )


def _parse(text: str, order: str) -> datetime | None:
    try:
        return datetime.fromisoformat(text)
    except ValueError:
        pass
    parts, clock = _day_parts(text), _CLOCK.search(text.lower())
    if not parts:
        return None
    first, second, third = parts[1], parts[3], parts[4]
    if len(first) == 4 and first.isdigit():
        year, month, day = first, second, third
    elif first.isalpha() or (second.isdigit() and order == "mdy"):
        month, day, year = first, second, third
    else:
        day, month, year = first, second, third
    try:
        number = int(month) if month.isdigit() else _MONTHS.index(month[:3]) + 1
        full_year = int(year) if len(year) == 4 else datetime.strptime(year, "%y").year
        midnight = datetime(full_year, number, int(day))
        return _at_clock(midnight, clock) if clock else midnight
    except (ValueError, OverflowError):
        return None


def _at_clock(midnight: datetime, clock: re.Match[str]) -> datetime | None:
    hour, minute, second = int(clock[1]), int(clock[2]), float((clock[3] or "0").replace(",", "."))
    if clock[4]:
        hour = hour % 12 + 12 * (clock[4] == "p") if hour <= 12 else 99
    zone = _fixed_zone(clock[5])
    if (
        (hour, minute, second) > (24, 0, 0)
        or minute > 59
        or second >= 61
        or (clock[5] and not zone)
    ):
        return None
    return midnight.replace(tzinfo=zone) + timedelta(hours=hour, minutes=minute, seconds=second)


def _offsets(
    clock: Array, zone: tzinfo, options: TableOptions, where: Callable[[int], str]
) -> Array:
    """The zone's offset in seconds at each clock reading."""
    if isinstance(zone, timezone):
        return np.full(clock.shape, zone.utcoffset(None).total_seconds())
    # Clocks change on a quarter of an hour, so one look-up serves each quarter.
    quarters, quarter = np.unique(clock // 900, return_inverse=True)
    starts = [EPOCH + timedelta(seconds=900 * number) for number in quarters]
    first, second = (
        np.array([zone.utcoffset(start.replace(fold=fold)) for start in starts], "m8[s]")
        .astype(float)[quarter]
        for fold in (0, 1)
    )  # fmt: skip
    if (first < second).any():
        raise InputError(
            f"{where(int(np.argmax(first < second)))}: daylight saving skips this time in "
            f"{options.timezone}; if the clock kept one offset all year, give that as --timezone"
        )
    repeated = np.flatnonzero(first > second)
    later = np.full(clock.shape, options.repeated_hour == "second")
    for run in np.split(repeated, np.flatnonzero(np.diff(repeated) > 1) + 1):
        # In a file that is in order, the clock is seen to go back.
        direction = 1 if clock[-1] >= clock[0] else -1
        run = run[::direction]
        back = np.flatnonzero(np.diff(clock[run]) <= 0)
        ordered = np.count_nonzero(direction * np.diff(clock) <= 0) <= 1 + len(repeated) // 2
        if back.size == 1 and ordered:
            later[run] = np.arange(run.size) > back[0]
        elif run.size and options.repeated_hour is None:
            raise InputError(
                f"{where(run[0])}: daylight saving repeats this time in {options.timezone}; "
                "give --repeated-hour first or second"
            )
    return np.where(later, second, first)
