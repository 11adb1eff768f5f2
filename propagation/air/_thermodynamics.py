"""Moist air, and the standard atmosphere."""

import astropy.units as u
import numpy as np

from propagation.constants import (
    FREEZING,
    GAS_CONSTANT,
    HEAT_CAPACITY,
    MOLAR_RATIO,
    SEA_LEVEL_PRESSURE,
    STANDARD_GRAVITY,
)
from propagation.units import Array, QuantityLike, checked, kinds

_MAGNUS = (611.2, 17.67, 243.5)
_EARTH_ROTATION = 7.2921e-5


@checked(u.Pa, temperature=kinds.temperature)
def saturation_vapour_pressure(temperature: QuantityLike) -> Array:
    """Over water: 611.2 exp[17.67 t / (t + 243.5)] Pa with t in °C, the Magnus form."""
    at_freezing, slope, offset = _MAGNUS
    celsius = temperature - FREEZING
    return at_freezing * np.exp(slope * celsius / (celsius + offset))


@checked(u.one, temperature=kinds.temperature, dew_point=kinds.temperature)
def relative_humidity(temperature: QuantityLike, dew_point: QuantityLike) -> Array:
    """As a fraction."""
    return saturation_vapour_pressure.si(dew_point) / saturation_vapour_pressure.si(temperature)


@checked(u.K, temperature=kinds.temperature, relative_humidity=kinds.humidity.but(positive=True))
def dew_point(temperature: QuantityLike, relative_humidity: QuantityLike) -> Array:
    """The temperature at which the air would saturate."""
    at_freezing, slope, offset = _MAGNUS
    log = np.log(relative_humidity * saturation_vapour_pressure.si(temperature) / at_freezing)
    return FREEZING + offset * log / (slope - log)


@checked(
    u.one, temperature=kinds.temperature, relative_humidity=kinds.humidity, pressure=kinds.pressure
)
def specific_humidity(
    temperature: QuantityLike, relative_humidity: QuantityLike, pressure: QuantityLike
) -> Array:
    """Mass of water vapour in a mass of moist air."""
    vapour = relative_humidity * saturation_vapour_pressure.si(temperature)
    return MOLAR_RATIO * vapour / (pressure - (1 - MOLAR_RATIO) * vapour)


@checked(u.kg / u.m**3, temperature=kinds.temperature, relative_humidity=kinds.humidity)
def absolute_humidity(temperature: QuantityLike, relative_humidity: QuantityLike) -> Array:
    """Mass of water vapour in a volume."""
    vapour = relative_humidity * saturation_vapour_pressure.si(temperature)
    return MOLAR_RATIO * vapour / (GAS_CONSTANT * temperature)


@checked(u.kg / u.m**3, temperature=kinds.temperature, pressure=kinds.pressure)
def density(temperature: QuantityLike, pressure: QuantityLike) -> Array:
    """Of dry air."""
    return pressure / (GAS_CONSTANT * temperature)


@checked(u.J / u.m**3 / u.K, temperature=kinds.temperature, pressure=kinds.pressure)
def volumetric_heat_capacity(temperature: QuantityLike, pressure: QuantityLike) -> Array:
    """ρ cp, which turns a temperature flux into a heat flux."""
    return HEAT_CAPACITY * density.si(temperature, pressure)


def psychrometric_ratio(temperature: Array) -> Array:
    """γ/s at 1000 hPa: cp over the latent heat, over the slope of the saturation humidity."""
    _, slope, offset = _MAGNUS
    celsius = temperature - FREEZING
    saturated = MOLAR_RATIO * saturation_vapour_pressure.si(temperature) / 1e5
    latent_heat = 2.501e6 - 2370 * celsius
    return HEAT_CAPACITY / latent_heat / (saturated * slope * offset / (celsius + offset) ** 2)


def coriolis(latitude: Array | float) -> Array:
    return 2 * _EARTH_ROTATION * np.sin(latitude)


_LEVELS = np.array([-1e3, 0, 11e3, 20e3, 32e3, 47e3, 51e3, 71e3])
_TEMPERATURES = np.array([294.65, 288.15, 216.65, 216.65, 228.65, 270.65, 270.65, 214.65])
_ALTITUDE = kinds.elevation.but(noun="an altitude from -1 to 71 km", low=-1e3, high=71e3)


def pressure_ratio(thinning: Array) -> Array:
    """Of the top to the bottom of a dry, hydrostatic column, whose `thinning` is ∫dz/T."""
    return np.exp(-STANDARD_GRAVITY / GAS_CONSTANT * thinning)


@checked(u.K, altitude=_ALTITUDE)
def standard_temperature(altitude: QuantityLike) -> Array:
    """Of the 1976 US standard atmosphere, at a geopotential height above sea level."""
    return np.interp(altitude, _LEVELS, _TEMPERATURES)


@checked(u.Pa, altitude=_ALTITUDE)
def standard_pressure(altitude: QuantityLike) -> Array:
    """Of the 1976 US standard atmosphere, at a geopotential height above sea level."""
    steps = np.diff(_LEVELS) / log_mean(_TEMPERATURES[:-1], _TEMPERATURES[1:])
    at_levels = np.concatenate([[0], np.cumsum(steps)]) - steps[0]
    layer = np.searchsorted(_LEVELS, altitude, "right") - 1
    mean = log_mean(_TEMPERATURES[layer], standard_temperature.si(altitude))
    climbed = at_levels[layer] + (altitude - _LEVELS[layer]) / mean
    return SEA_LEVEL_PRESSURE * pressure_ratio(climbed)


def log_mean(first: Array, second: Array) -> Array:
    """The mean temperature that the hydrostatic equation takes for a layer of even lapse rate."""
    change = (second - first) / first + 1e-30
    return first * change / np.log1p(change)
