"""A dataset's times: decoding them, and finding those at which its values hold."""

import re
import warnings
from contextlib import suppress
from typing import TYPE_CHECKING

import numpy as np

from propagation.io.formats.netcdf._names import is_named
from propagation.studies.aloft import VALID_TIME, Labelled, holds_dates
from propagation.units import Array

if TYPE_CHECKING:
    import xarray

_SINCE = re.compile(r"\s*\w+\s+since\s", re.IGNORECASE)
_UNSIGNED_ZERO_OFFSET = re.compile(r"(?<=:\d\d)(\.\d*)?\s+0?0:00\s*$")
_SECONDS_IN = {"s": 1, "sec": 1, "second": 1, "min": 60, "minute": 60}
_SECONDS_IN |= {"h": 3600, "hr": 3600, "hour": 3600, "d": 86400, "day": 86400}
_PACKED_DATES = (1800_01_01, 2300_01_01)
"""The range of whole numbers that are taken for a year, a month and a day."""
_MEAN_IN_TIME = re.compile(r"time\w*: mean|\bmonthly\b|\bmean daily\b|\bdaily mean\b")


def with_dates(dataset: "xarray.Dataset") -> "xarray.Dataset":
    """The dataset with its times as coordinates of dates, and a forecast's steps as durations.

    A time that cannot be decoded is left as it is, since a map does not need it.
    """
    with_bounds_units = dataset.copy()
    for variable in dataset.variables.values():
        bounds = with_bounds_units.variables.get(variable.attrs.get("bounds"))
        if bounds is not None:
            inherited = {k: v for k, v in variable.attrs.items() if k in ("units", "calendar")}
            bounds.attrs = inherited | bounds.attrs
    decoded = {}
    for name, variable in with_bounds_units.variables.items():
        if _SINCE.match(str(variable.attrs.get("units", ""))):
            decoded[name] = _as_dates(variable)
        elif is_named(dataset[name], "lead") and variable.ndim <= 1:
            decoded[name] = _as_durations(variable)
        elif variable.dtype.kind == "M":
            decoded[name] = variable
    return dataset.assign_coords({name: each for name, each in decoded.items() if each is not None})


def _as_dates(variable: "xarray.Variable") -> "xarray.Variable | None":
    import xarray

    # In ARM's "since 2019-01-01 06:00:00 0:00", the library would take the offset for the clock.
    units = _UNSIGNED_ZERO_OFFSET.sub(r"\1 +00:00", variable.attrs["units"])
    stated = variable.to_base_variable().copy(deep=False)
    stated.attrs = variable.attrs | {"units": units}
    failures = (ValueError, OverflowError, TypeError, OSError, RuntimeError)
    with suppress(*failures), warnings.catch_warnings(action="ignore"):
        return xarray.decode_cf(xarray.Dataset({"_": stated})).variables["_"].load()
    return None


def _as_durations(variable: "xarray.Variable") -> "xarray.Variable | None":
    import xarray

    if variable.dtype.kind == "m":
        return variable
    seconds = seconds_in(str(variable.attrs.get("units", "")))
    if seconds is None or variable.dtype.kind not in "fiu":
        return None
    durations = np.round(variable.values * float(seconds)).astype("m8[s]").astype("m8[ns]")
    return xarray.Variable(variable.dims, durations)


def seconds_in(unit: str) -> int | None:
    """The length of a unit of time such as "hours", if it is one."""
    word = unit.strip().lower()
    return _SECONDS_IN.get(word) or _SECONDS_IN.get(word.removesuffix("s"))


def with_valid_time(variable: Labelled, chosen: str | None) -> Labelled:
    """The variable with the coordinate `VALID_TIME`, wherever its times could be mistaken.

    `chosen` is the coordinate that the user named as the time.
    """
    time = variable.coords[chosen] if chosen in variable.coords else _valid_time(variable)
    if time is None or time.name == VALID_TIME:
        return variable
    if not holds_dates(time):
        time = _unpacked_dates(time)
        if time is None:
            return variable
    elif time.name is not None and VALID_TIME not in variable.coords:
        is_alone = sum(map(holds_dates, variable.coords.values())) == 1
        if is_alone or variable.sizes.get(time.name, 0) > 1:
            return variable
    return variable.assign_coords({VALID_TIME: (time.dims, time.values)})


def forecast_start(variable: "xarray.DataArray | xarray.Dataset") -> "xarray.DataArray | None":
    """When the forecast of each value was started, if it is a forecast's."""
    dates = [each for each in variable.coords.values() if holds_dates(each)]
    start = next((each for each in dates if is_named(each, "start")), None)
    if start is not None or (lead := _lead(variable)) is None:
        return start
    # Beside CF's own name for the step, `time` is the valid one. Beside cfgrib's, it is the start.
    beside_step = [each for each in dates if each.name != VALID_TIME and is_named(each, "time")]
    return beside_step[0] if beside_step and lead.name != "forecast_period" else None


def _valid_time(variable: "xarray.DataArray | xarray.Dataset") -> "xarray.DataArray | None":
    """A coordinate, or the unnamed sum of two."""
    coordinates = list(variable.coords.values())
    if VALID_TIME in variable.coords and holds_dates(variable[VALID_TIME]):
        return variable[VALID_TIME]
    start, lead = forecast_start(variable), _lead(variable)
    others = [each for each in coordinates if start is None or each.name != start.name]
    dates = [each for each in others if holds_dates(each)]
    if named := [each for each in dates if is_named(each, "time")]:
        return max(named, key=lambda each: each.size)
    if start is not None and lead is not None and start.dtype.kind == "M":
        return (start + lead).rename(None)
    if dates or start is not None:
        return max([*dates, *([] if start is None else [start])], key=lambda each: each.size)
    return next((each for each in coordinates if is_named(each, "time")), None)


def _lead(variable: "xarray.DataArray | xarray.Dataset") -> "xarray.DataArray | None":
    steps = [each for each in variable.coords.values() if each.dtype.kind == "m"]
    return max(steps, key=lambda each: is_named(each, "lead")) if steps else None


def _unpacked_dates(time: "xarray.DataArray") -> "xarray.DataArray | None":
    """Dates from numbers such as 20230101, in which the data store has given monthly means."""
    low, high = _PACKED_DATES
    if time.dtype.kind not in "fiu" or not ((time >= low) & (time < high) & (time % 1 == 0)).all():
        return None
    text = [f"{n // 10000}-{n // 100 % 100:02}-{n % 100:02}" for n in time.values.astype(int).flat]
    with suppress(ValueError):
        return time.copy(data=np.array(text, "M8[ns]").reshape(time.shape)).rename(None)
    return None


def is_monthly(dates: Array) -> bool:
    """Whether there are several months, with times on the first day of each and on no other."""
    known = dates[~np.isnat(dates)]
    months = known.astype("M8[M]")
    return np.unique(months).size > 1 and bool((known.astype("M8[D]") == months).all())


def is_stated_mean(variable: "xarray.DataArray") -> bool:
    """Whether a variable says that it is a mean over time, or is laid out as monthly means are."""
    words = " ".join(str(variable.attrs.get(key, "")) for key in ("cell_methods", "long_name"))
    is_grib_mean = str(variable.attrs.get("GRIB_stepType", "")).startswith("avg")
    has_packed_dates = "date" in variable.dims and variable["date"].dtype.kind in "fiu"
    return is_grib_mean or has_packed_dates or bool(_MEAN_IN_TIME.search(words.lower()))
