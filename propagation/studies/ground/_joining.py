"""The weather at each row of an instrument's record."""

from typing import NamedTuple

import astropy.units as u
import numpy as np

from propagation._errors import Argument, InputError
from propagation._flags import Flag, add_flag, no_flags
from propagation.studies.records import (
    VARIABLES,
    Record,
    Site,
    Weather,
    middle_times,
    nearest_in_time,
    note_long_means,
    picked,
)
from propagation.units import CN2, Array, QuantityLike

_NO_WEATHER = Flag("no-weather", "no weather near this time")


class JoinedWeather(NamedTuple):
    """Weather with a row for each row of a record, and a flag where the join found none."""

    weather: Weather
    flag: Array


def weather_beside(
    record: Record, weather: Weather | None, tolerance: QuantityLike, site: Site | None
) -> JoinedWeather:
    """The record's own weather, with what it lacks taken from the nearest row of `weather`.

    What `site` gives overrides the record's site, and that overrides the weather's.
    """
    site = (site or Site()).filled_from(record.site)
    columns = {name: column for name, column in record.columns.items() if name in VARIABLES}
    flags = no_flags(len(record))
    if weather is not None:
        note_long_means(weather)
        rows = nearest_in_time(record.time, middle_times(weather), tolerance)
        unmatched = rows < 0
        if unmatched.all():
            raise InputError(
                "no weather is near any time in the record; check ",
                Argument("timezone"),
                " and ",
                Argument("tolerance"),
            )
        add_flag(flags, unmatched, _NO_WEATHER)
        for name, column in weather.columns.items():
            nearest = picked(column, rows)
            if name in columns:
                nearest = np.where(np.isnan(columns[name]), nearest, columns[name])
            columns[name] = u.Quantity(nearest)
        site = site.filled_from(weather.site)
    # A column of gaps gives the weather its length, even if it has nothing else.
    gaps = {"measured_cn2": np.full(len(record), np.nan) * CN2}
    return JoinedWeather(Weather(gaps | columns, record.time, site), flags)
