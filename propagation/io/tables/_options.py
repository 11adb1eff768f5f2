"""What a user can say about a table, to settle what the file leaves open."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any

from propagation._errors import Argument, InputError, choose
from propagation.units import QuantityLike

_CHOICES = {
    "date_order": ("dmy", "mdy", "ymd"),
    "decimal": ("point", "comma"),
    "repeated_hour": ("first", "second"),
}
_DELIMITER_CALLED = {"comma": ",", "semicolon": ";", "tab": "\t", "\\t": "\t", "space": " "}
COUNTS = ("excel", "excel-1904", "mjd", "jd", "unix", "unix-ms")
"""The values of `time_format` that name a count of days or seconds."""
CLOCKS = ("hours", "seconds", "day-fraction")
"""Those that name a count since midnight."""


@dataclass(frozen=True, kw_only=True)
class TableOptions:
    """The keyword arguments that every reader takes, to settle what a file leaves open.

    Give them to the reader itself. It hands them to a `Format` as one of these.

    Parameters
    ----------
    columns : mapping of str to str, optional
        For a column's name, the file's heading, with an optional unit after a colon, as in
        ``{"height": "alt:km"}``. With "none", no column is read under that name.
    constants : mapping of str to quantity-like [the column's unit], optional
        One value for every row of a column that the file lacks. If the file has that column, the
        value is used in its place, with a warning.
    timezone : str, optional
        The zone of times that state none: "UTC", an offset such as "-04:00", or a name such as
        "Europe/Amsterdam".
    date_order : {"dmy", "mdy", "ymd"}, optional
        Whether the day, the month or the year comes first, where the dates do not show it.
    decimal : {"point", "comma"}, optional
        The decimal mark, where the numbers do not show it.
    repeated_hour : {"first", "second"}, optional
        Which is meant by a time that daylight saving repeats, where the rows do not show it.
    sheet : str, optional
        The sheet to read, in a workbook where several hold a table.
    delimiter : str, optional
        What separates the cells, where the lines do not show it: one character, or "comma",
        "semicolon", "tab" or "space".
    time_format : str, optional
        How the times are written, in the codes of `datetime.strptime`, with a space between the
        cells of a date and a clock. Or, for a number: "excel", "excel-1904", "mjd", "jd", "unix"
        or "unix-ms"; and beside a date, "hours", "seconds" or "day-fraction".
    dialect : str or path, optional
        The name of a built-in dialect, or the file of your own.
    by_file : mapping of str to mapping, optional
        Any of the above for one of several files, by its path or its name, as in
        ``{"june.csv": {"timezone": "UTC"}}``.

    Examples
    --------
    >>> weather = pr.io.read_weather(
    ...     {"breeze": [18, 36]},
    ...     columns={"wind_speed": "breeze:km/h"},
    ...     constants={"air_temperature": "27 degC"},
    ... )
    >>> print(weather.columns["wind_speed"], weather.columns["air_temperature"])
    [ 5. 10.] m / s [300.15 300.15] K
    """

    columns: Mapping[str, str] = field(default_factory=dict)
    constants: Mapping[str, QuantityLike] = field(default_factory=dict)
    timezone: str | None = None
    date_order: str | None = None
    decimal: str | None = None
    repeated_hour: str | None = None
    sheet: str | None = None
    delimiter: str | None = None
    time_format: str | None = None
    dialect: str | os.PathLike[str] | None = None
    by_file: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for name, choices in _CHOICES.items():
            if getattr(self, name) is not None:
                choose(name, getattr(self, name), choices)
        if self.delimiter is not None:
            object.__setattr__(self, "delimiter", _delimiter_from(self.delimiter))
        if self.time_format is not None and "%" not in str(self.time_format):
            choose(Argument("time_format"), self.time_format, (*COUNTS, *CLOCKS, "%d/%m/%Y %H:%M"))
        settable = [each.name for each in fields(self) if each.name != "by_file"]
        for own in self.by_file.values():
            for name in own:
                choose(Argument("by_file"), name, settable)


def _delimiter_from(text: str) -> str:
    delimiter = _DELIMITER_CALLED.get(text, text)
    if not isinstance(delimiter, str) or len(delimiter) != 1 or delimiter in '"\r\n':
        raise InputError(
            f"{text!r} is not one character, or comma, semicolon, tab or space",
            argument=Argument("delimiter"),
        )
    return delimiter


def names_file(name: str | os.PathLike[str], file: str) -> bool:
    """Whether `name` is a file's path, or the last part of it."""
    name = os.fspath(name)
    return name == os.path.basename(file) or os.path.abspath(name) == os.path.abspath(file)


def options_for(file: str, options: TableOptions) -> TableOptions:
    """The options, with those for this one file in the place of the general ones."""
    chosen = replace(options, by_file={}) if options.by_file else options
    for name, own in options.by_file.items():
        if names_file(name, file):
            joined = {
                key: {**getattr(chosen, key), **own[key]}
                for key in ("columns", "constants")
                if key in own
            }
            chosen = replace(chosen, **{**own, **joined})
    return chosen
