"""Clock readings with their offsets from UTC."""

import re
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import numpy as np

from propagation._errors import Argument, InputError
from propagation.units import Array

EPOCH = datetime(1970, 1, 1)
_FIELDS = ((0, 4), (5, 2), (8, 2), (11, 2), (14, 2), (17, 2), (20, 3))
_EVEN = re.compile(
    r"(\d{4}-\d\d-\d\d[T ]\d\d:\d\d(?::\d\d(?:\.\d{1,3})?)?)(Z|[-+][01]\d:[0-5]\d)?", re.ASCII
)


@dataclass(frozen=True, eq=False)
class Times:
    """Times as a file gave them."""

    clock: Array
    """datetime64[ms] as the local clock read; NaT where it is missing."""
    offset: Array
    """Seconds by which that clock is ahead of UTC; NaN where the zone is not known."""

    @classmethod
    def from_clock(cls, seconds: Array, offset: Array | float) -> "Times":
        """From the clock's seconds since 1970, NaN where it is missing."""
        clock = np.round(np.nan_to_num(seconds) * 1e3).astype(np.int64).astype("M8[ms]")
        clock = np.where(np.isnan(seconds), np.datetime64("NaT"), clock)
        return cls(clock, np.broadcast_to(np.asarray(offset, float), clock.shape))

    @classmethod
    def from_moments(cls, moments: "list[datetime | None]") -> "Times":
        offsets = [None if moment is None else moment.utcoffset() for moment in moments]
        clock = [np.nan if moment is None else _clock_seconds(moment) for moment in moments]
        offset = [np.nan if each is None else each.total_seconds() for each in offsets]
        return cls.from_clock(np.array(clock), np.array(offset))

    @classmethod
    def from_even_text(cls, texts: Array) -> "Times | None":
        """The quick way, for ISO text that all has one layout and one offset; else None."""
        if (
            texts.dtype.kind != "U"
            or texts.size < 100
            or not (first := _EVEN.fullmatch(texts.flat[0]))
        ):
            return None
        codes, end = (
            np.ascontiguousarray(texts).view(np.uint32).reshape(texts.size, -1),
            first.end(1),
        )
        varying = np.char.isdigit(np.array(list(first[1])))
        fixed = np.append(~varying, np.ones(codes.shape[1] - end, bool))
        if (codes[:, fixed] != codes[0, fixed]).any() or (codes[:, ~fixed] - ord("0") > 9).any():
            return None
        # By arithmetic, because numpy's own parser can crash on a long array with an invalid date.
        digits = np.zeros((23, texts.size), np.int8)
        digits[:end] = np.where(varying, codes[:, :end] - ord("0"), 0).T
        year, month, day, hour, minute, second, milli = (
            10 ** np.arange(width)[::-1] @ digits[start : start + width] for start, width in _FIELDS
        )
        months = ((year - 1970) * 12 + month - 1).astype("M8[M]")
        days = months.astype("M8[D]") + (day - 1)
        valid = (days.astype("M8[M]") == months) & (month >= 1) & (month <= 12) & (year > 0)
        if not (valid & (hour < 24) & (minute < 60) & (second < 60)).all():
            return None
        clock = days.astype("M8[ms]") + ((hour * 60 + minute) * 60 + second) * 1000 + milli
        offset = cls.from_moments([datetime.fromisoformat(first[0])]).offset[0]
        return cls(clock.reshape(texts.shape), np.full(texts.shape, offset))

    @classmethod
    def of(cls, value: Any) -> "Times":
        """From ISO text, datetimes, an astropy Time, or numpy datetimes, which count as UTC."""
        if isinstance(value, Times):
            return value
        values = np.asarray(value.utc.datetime64 if hasattr(value, "isot") else value)
        if values.dtype.kind == "M":
            return cls(values.astype("M8[ms]"), np.zeros(values.shape))
        if even := cls.from_even_text(values):
            return even
        try:
            flat = cls.from_moments([_moment(item) for item in values.flat])
        except ValueError as error:
            raise InputError(
                f"{error}; write it as 2021-06-01T12:00-04:00", argument="time"
            ) from None
        return cls(flat.clock.reshape(values.shape), flat.offset.reshape(values.shape))

    @property
    def zoned(self) -> bool:
        return not (np.isnan(self.offset) & ~self.missing).any()

    @property
    def in_utc(self) -> bool:
        """Whether every time states an offset of zero, and so says nothing of the local hour."""
        return not self.offset[~self.missing].any()

    def utc_seconds(self) -> Array:
        """Since 1970, for work that must know the zone."""
        if not self.zoned:
            raise InputError(
                "the sun's position needs the time zone, and these times state none; "
                "write them with an offset, or give ",
                Argument("timezone"),
                argument="time",
            )
        return self.seconds

    def __getitem__(self, rows: Array | slice) -> "Times":
        return Times(self.clock[rows], self.offset[rows])

    @property
    def missing(self) -> Array:
        return np.isnat(self.clock)

    @property
    def seconds(self) -> Array:
        """Since 1970 in UTC, or on the local clock where the zone is not known."""
        return self.clock_seconds - np.nan_to_num(self.offset)

    @property
    def clock_seconds(self) -> Array:
        return np.where(self.missing, np.nan, self.clock.astype(np.int64) / 1e3)

    def text(self) -> Array:
        """ISO 8601, with the offset where it is known; empty where the time is missing."""
        fractional = (self.clock[~self.missing].astype(np.int64) % 1000).any()
        clock = np.datetime_as_string(self.clock, "ms" if fractional else "s")
        offsets, which = np.unique(self.offset, return_inverse=True)
        suffixes = np.array([_suffix(offset) for offset in offsets], dtype=str)
        text = np.char.add(clock.astype("U23" if fractional else "U19"), suffixes[which])
        return np.where(self.missing, "", text)


def _moment(item: object) -> datetime | None:
    if str(item) in ("", "NaT", "None"):
        return None
    return item if isinstance(item, datetime) else datetime.fromisoformat(str(item))


def _clock_seconds(moment: datetime) -> float:
    return (
        moment - (EPOCH.replace(tzinfo=moment.tzinfo) if moment.tzinfo else EPOCH)
    ).total_seconds()


def _suffix(offset: float) -> str:
    if np.isnan(offset):
        return ""
    hours, minutes = divmod(round(abs(offset) / 60), 60)
    return f"{'-' if offset < 0 else '+'}{hours:02}:{minutes:02}"
