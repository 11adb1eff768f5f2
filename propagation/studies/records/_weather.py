"""A weather record, and the site that it comes from."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar

import numpy as np

from propagation._checks import common_shape, frozen, set_singles, single
from propagation._errors import Argument, InputError, Part, choose, joined
from propagation._flags import no_flags
from propagation._times import Times
from propagation.air.sun import Sun
from propagation.units import Array, Kind, Quantity, QuantityLike, kinds

VARIABLES = {
    "wind_speed": kinds.speed,
    "wind_direction": kinds.direction,
    "air_temperature": kinds.temperature,
    "water_temperature": kinds.temperature,
    "relative_humidity": kinds.humidity,
    "dew_point": kinds.temperature,
    "pressure": kinds.pressure,
    "sea_level_pressure": kinds.pressure,
    "irradiance": kinds.irradiance,
    "cloud_cover": kinds.fraction,
    "mixing_height": kinds.mixing_height,
    "measured_cn2": kinds.cn2,
    "friction_velocity": kinds.friction_velocity,
    "temperature_difference": kinds.temperature_difference,
    "surface_minus_air": kinds.temperature_difference,
}


@dataclass(frozen=True, eq=False, kw_only=True)
class Site:
    """Where a record was taken, and the heights of its sensors. What is not known is None."""

    latitude: QuantityLike = None
    longitude: QuantityLike = None
    """East is positive."""
    elevation: QuantityLike = None
    wind_height: QuantityLike = None
    temperature_height: QuantityLike = None
    humidity_height: QuantityLike = None

    parameter_kinds: ClassVar[dict[str, Kind]] = {
        "latitude": kinds.latitude,
        "longitude": kinds.longitude,
        "elevation": kinds.elevation,
        **dict.fromkeys(
            ("wind_height", "temperature_height", "humidity_height"),
            kinds.sensor_height.but(low=0.1),
        ),
    }

    def __post_init__(self) -> None:
        set_singles(self, self.parameter_kinds, optional=self.parameter_kinds)

    def filled_from(self, other: "Site") -> "Site":
        """Take what this site lacks from another.

        Parameters
        ----------
        other : Site
            Such as what a file states.

        Returns
        -------
        Site
            With this site's values where it has them.
        """
        return replace(other, **{name: getattr(self, name) for name in site_values(self)})


def site_values(site: Site) -> dict[str, float]:
    """What is known of a site, by name, in SI."""
    values = {name: getattr(site, name) for name in site.parameter_kinds}
    return {name: float(value.value) for name, value in values.items() if value is not None}


@dataclass(frozen=True, eq=False)
class Weather:
    """Rows of weather. `io.read_weather` makes one from a file, a table or a frame.

    Parameters
    ----------
    columns : mapping of names to quantity-like
        Any of wind_speed, wind_direction, air_temperature, water_temperature, relative_humidity,
        dew_point, pressure, sea_level_pressure, irradiance, cloud_cover, mixing_height,
        measured_cn2, friction_velocity, surface_minus_air, and temperature_difference (of potential
        temperature, upper less lower). NaN marks a gap.
    time : optional
        ISO text, datetimes, an astropy Time, or numpy datetimes in UTC.
    site : Site
    averaging : quantity-like [s]
        Each row is a mean over this long before its time.
    """

    columns: Mapping[str, Quantity]
    time: Any = None
    site: Site = field(default_factory=Site)
    averaging: QuantityLike = 0.0
    flag: Array | None = None
    carried: Mapping[str, Any] = field(default_factory=dict)
    """Other columns of the file."""

    def __post_init__(self) -> None:
        columns = {
            name: frozen(values, name, VARIABLES[choose("column", name, VARIABLES)])
            for name, values in self.columns.items()
        }
        time = None if self.time is None else Times.of(self.time)
        shapes = {name: column.shape for name, column in columns.items()}
        shape = common_shape(**shapes, time=time.clock.shape if time else ()) or (1,)
        if len(shape) > 1 or not shape[0]:
            raise InputError(
                f"a weather record needs one list of rows, not {shape}", argument="columns"
            )
        if time:
            time = Times(np.broadcast_to(time.clock, shape), np.broadcast_to(time.offset, shape))
        for name, value in {
            "columns": {n: np.broadcast_to(c, shape, subok=True) for n, c in columns.items()},
            "time": time,
            "averaging": single(self.averaging, "averaging", kinds.duration) * kinds.duration.unit,
            "flag": no_flags(shape) if self.flag is None else self.flag,
        }.items():
            object.__setattr__(self, name, value)

    def __len__(self) -> int:
        return len(row_flags(self))

    def __repr__(self) -> str:
        return f"<Weather: {len(self):,} rows of {', '.join(self.columns)}>"


def row_flags(weather: Weather) -> Array:
    """A copy of each row's flag, to add to."""
    return np.array(weather.flag, dtype=object)


def column_values(weather: Weather, name: str) -> Array:
    """A column in SI; all NaN if it is absent."""
    return weather.columns[name].value if name in weather.columns else np.full(len(weather), np.nan)


def sun_over(weather: Weather) -> Sun | None:
    """The sun at the middle of each row's period, if the time, its zone and the place are known."""
    if lacking_for_sun(weather):
        return None
    place = site_values(weather.site)
    middle = weather.time.seconds - weather.averaging.value / 2
    return Sun.at(middle, place["latitude"], place["longitude"])


def lacking_for_sun(weather: Weather) -> list[Part]:
    """What the sun's position still needs, as the pieces of a message; empty if nothing."""
    known = site_values(weather.site)
    lacking: list[Part] = [
        Argument(name, of="Site") for name in ("latitude", "longitude") if name not in known
    ]
    if weather.time is None:
        lacking.append("a time column")
    elif not weather.time.zoned:
        lacking.append(Argument("timezone"))
    return joined(lacking, " and ")
