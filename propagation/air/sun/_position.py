"""The sun's position, and the light that reaches the ground."""

from dataclasses import dataclass
from typing import Any

import astropy.units as u
import numpy as np

from propagation._checks import all_to_si, common_shape
from propagation._errors import choose
from propagation._times import Times
from propagation.units import Array, Quantity, QuantityLike, kinds

SOLAR_CONSTANT = 1370.0
"""W/m², as Ryznar and Bartlo take it all year."""

CLOUD_WEIGHTS = {"low": 1.0, "mixed": 0.75, "high": 0.5}
"""How much of the cloud cover counts: Ryznar and Bartlo (1986), section 4.1."""

_J2000 = 946_728_000
_SECONDS_PER_RADIAN = 86400 / (2 * np.pi)

# Eq. 17, corrected: a + b cc² sin E + c cc² + d sin E, up to 20°, 40°, 60° and 90°.
_TRANSMISSION = np.array(
    [
        (0.308, -1.165, -0.0586, 1.0743),
        (0.5695, -0.1065, -0.4755, 0.2809),
        (0.7862, 0.2736, -0.6943, -0.0467),
        (0.6423, 0.9109, -1.2873, 0.1222),
    ]
)


@dataclass(frozen=True)
class Sun:
    """Where the sun is, in radians."""

    latitude: Array
    declination: Array
    hour_angle: Array
    """From −π at midnight, through 0 at noon."""

    @classmethod
    def at(cls, seconds: Array, latitude: Array | float, longitude: Array | float) -> "Sun":
        """The usual short almanac formula, for UTC seconds since 1970."""
        days = (seconds - _J2000) / 86400
        anomaly = np.radians(357.528 + 0.9856003 * days)
        centre = 1.915 * np.sin(anomaly) + 0.020 * np.sin(2 * anomaly)
        ecliptic = np.radians(280.460 + 0.9856474 * days + centre)
        obliquity = np.radians(23.439 - 4e-7 * days)
        ascension = np.arctan2(np.cos(obliquity) * np.sin(ecliptic), np.cos(ecliptic))
        sidereal = np.radians(280.46061837 + 360.98564736629 * days)
        hour_angle = (sidereal + longitude - ascension + np.pi) % (2 * np.pi) - np.pi
        return cls(
            np.asarray(latitude), np.arcsin(np.sin(obliquity) * np.sin(ecliptic)), hour_angle
        )

    def height_at(self, hour_angle: Array) -> Array:
        """The sine of the elevation, at another time of the same day."""
        steady = np.sin(self.latitude) * np.sin(self.declination)
        return steady + np.cos(self.latitude) * np.cos(self.declination) * np.cos(hour_angle)

    @property
    def height(self) -> Array:
        """The sine of the elevation."""
        return self.height_at(self.hour_angle)

    @property
    def _sunset_angle(self) -> Array:
        return np.arccos(np.clip(-np.tan(self.latitude) * np.tan(self.declination), -1, 1))

    @property
    def since_sunset(self) -> Array:
        """In seconds; negative in the afternoon, and counting on until the next noon."""
        return (self.hour_angle % (2 * np.pi) - self._sunset_angle) * _SECONDS_PER_RADIAN

    def day_so_far(self, steps: int = 16) -> tuple[Array, Array]:
        """The sine of the elevation in even steps from sunrise (a new first axis), and the step."""
        span = np.clip(self.hour_angle + self._sunset_angle, 0, 2 * self._sunset_angle)
        fractions = (np.arange(steps).reshape(-1, *[1] * span.ndim) + 0.5) / steps
        heights = self.height_at(fractions * span - self._sunset_angle)
        return heights, span / steps * _SECONDS_PER_RADIAN


def irradiance_under(height: Array, cloud: Array) -> Array:
    """From the sine of the sun's elevation and the equivalent cloud amount; zero at night."""
    band = np.searchsorted(np.sin(np.radians([20, 40, 60])), height)
    a, b, c, d = np.moveaxis(_TRANSMISSION[band], -1, 0)
    transmission = np.maximum(a + cloud**2 * (b * height + c) + d * height, 0)
    return np.where(height <= 0, 0, SOLAR_CONSTANT * height * transmission)


def sun_from(time: Any, latitude: QuantityLike, longitude: QuantityLike) -> Sun:
    expected = {"latitude": kinds.latitude, "longitude": kinds.longitude}
    place = all_to_si(expected, {"latitude": latitude, "longitude": longitude})
    seconds = Times.of(time).utc_seconds()
    common_shape(time=seconds.shape, **{name: value.shape for name, value in place.items()})
    return Sun.at(seconds, **place)


def solar_elevation(time: Any, latitude: QuantityLike, longitude: QuantityLike) -> Quantity:
    """The sun's angle above the horizon, without refraction. East longitudes are positive.

    `time` is ISO text or datetimes with their zone, an astropy Time, or numpy datetimes in UTC.
    """
    return np.degrees(np.arcsin(sun_from(time, latitude, longitude).height)) * u.deg


def irradiance_from_cloud(
    time: Any,
    latitude: QuantityLike,
    longitude: QuantityLike,
    cloud_cover: QuantityLike,
    *,
    clouds: str = "low",
) -> Quantity:
    """Sunlight on level ground, from the fraction of sky under "low", "mixed" or "high" clouds.

    References
    ----------
    Ryznar and Bartlo (1986), AFGL-TR-86-0013, eq. 17. As printed, it passes more light than there
    is; we reverse the two cloud signs from 40° to 60°, and read 0.1222 for 1.222 above 60°.
    """
    cover = all_to_si({"cloud_cover": kinds.fraction}, {"cloud_cover": cloud_cover})["cloud_cover"]
    cover = cover * CLOUD_WEIGHTS[choose("clouds", clouds, CLOUD_WEIGHTS)]
    return irradiance_under(sun_from(time, latitude, longitude).height, cover) * (u.W / u.m**2)
