"""The depth of the boundary layer, by day and by night."""

from typing import Any

import astropy.units as u
import numpy as np

from propagation._checks import all_to_si
from propagation._roots import rising_root
from propagation._times import Times
from propagation.air._thermodynamics import coriolis, volumetric_heat_capacity
from propagation.air.sun import SOLAR_CONSTANT, Sun, sun_from
from propagation.air.surface import Surface, daytime_heating, surface_from
from propagation.constants import SEA_LEVEL_PRESSURE
from propagation.units import Array, Kind, Quantity, QuantityLike, checked, kinds

_ENTRAINMENT = 0.2
"""The heat flux down through the inversion, as a share of that from the ground."""
_STABILITY = 0.005
"""K/m: the usual rise of potential temperature in the air that the mixed layer grows into."""
SHALLOWEST = 100.0
_GRADIENT = Kind(
    "a gradient of potential temperature", u.K / u.m, low=1e-4, high=0.1, likely=("K/km",)
)


@checked(u.m, heating=Kind("a time integral of temperature flux", u.K * u.m), stability=_GRADIENT)
def mixing_height_from_heating(
    heating: QuantityLike, stability: QuantityLike | float = _STABILITY
) -> Array:
    """The depth h that a day's `heating`, ∫ w′θ′ dt, can mix: h² = h₀² + 2 (1 + 2A) heating / γ.

    This is the heat budget of a well-mixed layer that entrains a share A = 0.2 of the surface
    flux, growing from h₀ = 100 m into air whose potential temperature rises at γ, the `stability`.
    """
    return np.sqrt(SHALLOWEST**2 + 2 * (1 + 2 * _ENTRAINMENT) * heating / stability)


def heating_so_far(
    sun: Sun | None, irradiance: Array, temperature: Array, pressure: Array, surface: Surface
) -> Array:
    """∫ w′θ′ dt since sunrise, had the sky been as it is now. So each row stands alone."""
    if sun is None:
        # With no place or time: noon of a twelve-hour day.
        sun = Sun(np.zeros(()), np.zeros(()), np.zeros(np.shape(irradiance)))
    clearness = np.minimum(irradiance / np.maximum(sun.height, 0.05), SOLAR_CONSTANT)
    heights, step = sun.day_so_far()
    flux = sum(
        np.maximum(daytime_heating(surface, clearness * each, temperature), 0) for each in heights
    )
    return flux * step / volumetric_heat_capacity.si(temperature, pressure)


def mixing_height(
    time: Any,
    latitude: QuantityLike,
    longitude: QuantityLike,
    *,
    irradiance: QuantityLike,
    air_temperature: QuantityLike,
    pressure: QuantityLike = SEA_LEVEL_PRESSURE,
    surface: Surface | str = "default",
    stability: QuantityLike = _STABILITY,
) -> Quantity:
    """The daytime mixing height over land, grown by the heat flux of `overland` since sunrise.

    The sky is taken to have been as clear all day as `irradiance` shows it to be now.
    """
    expected = {
        "irradiance": kinds.irradiance,
        "air_temperature": kinds.temperature,
        "pressure": kinds.surface_pressure,
    }
    light, temperature, surface_pressure = all_to_si(expected, locals()).values()
    sun = sun_from(time, latitude, longitude)
    heating = heating_so_far(sun, light, temperature, surface_pressure, surface_from(surface))
    return mixing_height_from_heating(heating, stability)


def tofsted_mixing_height(time: Any, cloud_cover: QuantityLike = 0.3) -> Quantity:
    """The median mixing height at White Sands, New Mexico, by date, hour and cloud.

    `time` is read as local standard time. The height is 25% more under a clear sky (below a tenth
    of cloud), and 20% less under a broken one (from six tenths).

    References
    ----------
    Tofsted, O'Brien and Vaucher (2006), ARL-TR-3748, eqs. 30 to 42.
    """
    times = Times.of(time)
    cloud = all_to_si({"cloud_cover": kinds.fraction}, locals())["cloud_cover"]
    new_year = times.clock.astype("M8[Y]").astype("M8[s]").astype(np.int64)
    day, seconds = np.divmod(times.clock_seconds - new_year, 86400)
    month = (day + 1 - 15) / 365 * 12

    def wave(shift: float, period: float = 12) -> Array:
        return np.sin(2 * np.pi * (month + shift) / period)

    morning = 10.5 + 0.4 * wave(2.2)
    afternoon = 17.3 + 0.6 * wave(-2.6) + 0.1 * wave(-2.5, 6)
    rise, fall = 0.60, -1.12 + 0.16 * wave(4.4)
    b, c = 2 * np.e / (1 / rise - 1 / fall), (1 / rise + 1 / fall) / 2
    x = (2 * seconds / 3600 - morning - afternoon) / (afternoon - morning) + c / np.e
    y = rising_root(lambda y, x, b, c: y - np.exp(-(np.abs(x - c * y) ** b)), 0.0, 1.0, x, b, c)
    sky = np.select([cloud < 0.1, cloud >= 0.6], [1.25, 0.8], 1.0)
    return (2100 + 1300 * wave(-3.0)) * y * sky * u.m


@checked(
    u.m,
    friction_velocity=kinds.friction_velocity,
    obukhov_length=kinds.obukhov_length.but(low=0),
    latitude=kinds.latitude,
)
def zilitinkevich_depth(
    friction_velocity: QuantityLike, obukhov_length: QuantityLike, latitude: QuantityLike
) -> Array:
    """The stable layer's depth, 0.4 √(u* L / f): Thiermann and Kohnle (1988), eq. 12.

    It grows without bound towards the equator, so f is held at its value for 10°.
    """
    rotation = coriolis(np.maximum(np.abs(latitude), np.radians(10)))
    return 0.4 * np.sqrt(friction_velocity * obukhov_length / rotation)


@checked(u.m, wind_speed=kinds.surface_wind)
def nieuwstadt_depth(wind_speed: QuantityLike) -> Array:
    """The stable layer's depth on a clear night, 28 u^(3/2), from the wind at 10 m.

    Nieuwstadt's relation, as given by Ryznar and Bartlo (1986), section 1.2.2.
    """
    return 28 * wind_speed**1.5
