"""The inputs that a surface model takes from a weather record, with every gap accounted for."""

from functools import cached_property

import numpy as np

from propagation._checks import implausible, why_implausible
from propagation._errors import InputError, warn
from propagation._flags import Flag, add_flag, missing_value
from propagation._times import Times
from propagation.air import relative_humidity, standard_pressure
from propagation.air.sun import CLOUD_WEIGHTS, irradiance_under
from propagation.constants import SEA_LEVEL_PRESSURE
from propagation.studies.records import (
    Weather,
    column_values,
    lacking_for_sun,
    row_flags,
    site_values,
    sun_over,
)
from propagation.units import Array, Kind, kinds

_ASSUMED_HUMIDITY = 0.8
_ASSUMED_WIND_HEIGHT = 10.0


class Inputs:
    """Each input is worked out on first use, so that only what a model needs is ever reported."""

    def __init__(self, weather: Weather, clouds: str = "low") -> None:
        self.weather, self.flags, self._clouds = weather, row_flags(weather), clouds
        self.site, self.sun = site_values(weather.site), sun_over(weather)
        self._unread = self.flags != ""

    def required(self, name: str, kind: Kind, example: str) -> Array:
        if name not in self.weather.columns:
            raise InputError(
                f"the model needs {name}, and the weather has none; give --column {name}=HEADER, "
                f"or a constant such as --set {name}={example}"
            )
        values = self.plausible(name, kind)
        add_flag(
            self.flags,
            np.isnan(column_values(self.weather, name)) & ~self._unread,
            missing_value(name),
        )
        return values

    def plausible(self, name: str, kind: Kind) -> Array:
        values = column_values(self.weather, name)
        wrong = implausible(values, kind)
        if wrong.all():
            raise InputError(f"{why_implausible(values[0], kind.unit, kind)}", argument=name)
        add_flag(self.flags, wrong, Flag("impossible", f"{name} is impossible"))
        return np.where(wrong, np.nan, values)

    def _filled(self, name: str, values: Array, filler: Array | float, how: str) -> Array:
        """A whole column that is absent gets one note; gaps in a column get flags."""
        gaps = np.isnan(values)
        if gaps.all():
            warn(f"there is no {name}; it is {how}")
        else:
            add_flag(self.flags, gaps & ~np.isnan(filler), Flag("filled", f"{name} is {how}"))
        return np.where(gaps, filler, values)

    @cached_property
    def wind_speed(self) -> Array:
        return self.required("wind_speed", kinds.surface_wind, "3m/s")

    @cached_property
    def air_temperature(self) -> Array:
        return self.required("air_temperature", kinds.temperature, "27degC")

    @cached_property
    def water_temperature(self) -> Array:
        return self.required("water_temperature", kinds.water_temperature, "15degC")

    @property
    def standard_time(self) -> Times:
        """The times on the clock of the longitude's own zone, if that can be told."""
        time = self.weather.time
        if not (time.zoned and "longitude" in self.site):
            if time.in_utc:
                raise InputError("the times are in UTC, so the local hour needs --longitude")
            return time
        offset = 3600 * round(np.degrees(self.site["longitude"]) / 15)
        return Times.from_clock(time.seconds + offset, offset)

    @cached_property
    def wind_height(self) -> Array:
        if "wind_height" not in self.site:
            warn(f"the wind is taken to be at {_ASSUMED_WIND_HEIGHT:g} m; --wind-height sets it")
        return np.asarray(self.site.get("wind_height", _ASSUMED_WIND_HEIGHT))

    @cached_property
    def temperature_height(self) -> Array:
        if "temperature_height" not in self.site:
            warn("the air temperature is taken at the wind's height; --temperature-height sets it")
        return np.asarray(self.site.get("temperature_height", self.wind_height))

    @cached_property
    def humidity_height(self) -> Array:
        return np.asarray(self.site.get("humidity_height", self.temperature_height))

    @cached_property
    def pressure(self) -> Array:
        elevation = self.site.get("elevation", 0.0)
        standard = float(standard_pressure.si(np.asarray(elevation)))
        at_sea_level = self.plausible("sea_level_pressure", kinds.surface_pressure)
        measured = self.plausible("pressure", kinds.surface_pressure)
        measured = np.where(
            np.isnan(measured), at_sea_level * standard / SEA_LEVEL_PRESSURE, measured
        )
        if np.isnan(measured).all():
            advice = "" if "elevation" in self.site else ", for sea level; --elevation sets that"
            return self._filled(
                "pressure", measured, standard, f"taken as {standard / 100:.0f} hPa{advice}"
            )
        if "elevation" in self.site and abs(np.nanmedian(measured) / standard - 1) > 0.06:
            warn(
                f"the pressure is far from the {standard / 100:.0f} hPa usual at {elevation:g} m; "
                "if it is reduced to sea level, give --column sea_level_pressure=HEADER"
            )
        # A row must not depend on the others, so a gap is not filled from them.
        return self._filled("pressure", measured, standard, "taken from the standard atmosphere")

    @cached_property
    def relative_humidity(self) -> Array:
        measured = column_values(self.weather, "relative_humidity")
        dew = relative_humidity.si(self.air_temperature, column_values(self.weather, "dew_point"))
        measured = np.minimum(np.where(np.isnan(measured), dew, measured), 1)
        return self._filled(
            "humidity", measured, _ASSUMED_HUMIDITY, f"taken as {_ASSUMED_HUMIDITY:.0%}"
        )

    @cached_property
    def irradiance(self) -> Array:
        measured, cloud = (
            column_values(self.weather, "irradiance"),
            column_values(self.weather, "cloud_cover"),
        )
        if np.isnan(measured).all() and np.isnan(cloud).all():
            raise InputError(
                "the model needs irradiance or cloud_cover, and the weather has neither; give "
                "--column irradiance=HEADER, or a constant such as --set cloud_cover=0"
            )
        if self.sun is not None:
            self._check_clock(measured)
            estimate = irradiance_under(self.sun.height, cloud * CLOUD_WEIGHTS[self._clouds])
            measured = self._filled(
                "irradiance", measured, estimate, "estimated from sun and cloud"
            )
        elif np.isnan(measured).all():
            raise InputError(
                "irradiance from cloud cover needs the sun's position; give ",
                *lacking_for_sun(self.weather),
            )
        add_flag(self.flags, np.isnan(measured) & ~self._unread, missing_value("irradiance"))
        return measured

    def _check_clock(self, irradiance: Array) -> None:
        """Sunlight at the wrong time gives away a wrong zone, or a longitude of the wrong sign."""
        assert self.sun is not None
        lit = irradiance > 100
        if lit.any() and np.mean(self.sun.height[lit] < -0.05) > 0.02:
            warn(
                "there is sunlight while the sun is down; check --timezone, and that a west "
                "--longitude is negative"
            )
