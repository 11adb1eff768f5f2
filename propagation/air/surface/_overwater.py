"""Davidson's bulk model for the surface layer over water."""

import numpy as np

from propagation._checks import all_to_si
from propagation._flags import MISSING_INPUT, Flag, add_flag, no_flags
from propagation._roots import rising_root
from propagation.air._thermodynamics import specific_humidity
from propagation.air.similarity import (
    SIMILARITY,
    inverse_obukhov_length,
    scalar_factor,
    wind_factor,
)
from propagation.air.surface._fluxes import SurfaceFluxes, at_least_calm
from propagation.constants import LAPSE_RATE, SEA_LEVEL_PRESSURE
from propagation.units import Array, QuantityLike, kinds

_CORE = SIMILARITY["wyngaard"]
_SCALAR_ROUGHNESS = 2e-5
_VIRTUAL = 0.61
_MOST_STABLE = 2.0
"""z/L at the anemometer. Beyond it the linear profile laws have no root, or a second one."""

_EXPECTED = {
    "wind_speed": kinds.surface_wind,
    "air_temperature": kinds.temperature,
    "water_temperature": kinds.water_temperature,
    "relative_humidity": kinds.humidity,
    "pressure": kinds.surface_pressure,
    **dict.fromkeys(
        ("wind_height", "temperature_height", "humidity_height"), kinds.sensor_height.but(low=0.1)
    ),
}


def overwater(
    *,
    wind_speed: QuantityLike,
    air_temperature: QuantityLike,
    water_temperature: QuantityLike,
    relative_humidity: QuantityLike,
    pressure: QuantityLike = SEA_LEVEL_PRESSURE,
    wind_height: QuantityLike = 10.0,
    temperature_height: QuantityLike = None,
    humidity_height: QuantityLike = None,
) -> SurfaceFluxes:
    """The surface layer over water, from its differences in wind, temperature and humidity.

    `water_temperature` is that of the top few decimetres: the model fails with an infrared skin
    temperature. `temperature_height` defaults to `wind_height`, and `humidity_height` to that.
    A calm counts as 0.3 m/s, and z/L stops at 2; both are flagged.

    References
    ----------
    Davidson and others (1980), NPS 61-80-016, section III.
    """
    return bulk_fluxes(**all_to_si(_EXPECTED, locals()))


def bulk_fluxes(
    wind_speed: Array,
    air_temperature: Array,
    water_temperature: Array,
    relative_humidity: Array,
    pressure: Array,
    wind_height: Array,
    temperature_height: Array | None = None,
    humidity_height: Array | None = None,
) -> SurfaceFluxes:
    temperature_height = wind_height if temperature_height is None else temperature_height
    humidity_height = temperature_height if humidity_height is None else humidity_height
    warmth = air_temperature + LAPSE_RATE * temperature_height - water_temperature
    moisture = specific_humidity.si(air_temperature, relative_humidity, pressure)
    moisture = moisture - specific_humidity.si(water_temperature, 1.0, pressure)
    heights = (wind_height, temperature_height, humidity_height)
    flags = no_flags(np.broadcast(wind_speed, warmth, moisture, *heights).shape)
    wind = at_least_calm(wind_speed, flags)
    roughness = _roughness(wind, wind_height)

    given = (wind, warmth, moisture, air_temperature, roughness, *heights)
    # In asinh ζ, the equation is nearly linear from free convection to stable air.
    neutral, top = -_imbalance(np.zeros(()), *given), np.arcsinh(_MOST_STABLE)
    low, high = np.minimum(1.5 * neutral - 0.01, 0), np.where(neutral < 0, 0, top)
    root = rising_root(_imbalance, low, high, *given, tolerance=1e-8)
    add_flag(
        flags, root >= top, Flag("very-stable", f"very stable: z/L is held at {_MOST_STABLE:g}")
    )
    add_flag(
        flags,
        wind_speed > 25,
        Flag("wind-out-of-range", "the wind is beyond the drag law's 25 m/s"),
    )
    add_flag(flags, np.isnan(root), MISSING_INPUT)
    inverse_length = np.sinh(root) / wind_height
    scales = _scales(inverse_length, *given)
    return SurfaceFluxes(*scales, inverse_length, air_temperature, pressure, _CORE, flags[()])


def _roughness(wind: Array, height: Array) -> Array:
    """From Kondo's neutral drag at 10 m (Table 2), with each piece run on to meet the next."""
    at_10m = wind
    for _ in range(1 if np.all(height == 10) else 3):
        rising = np.minimum(0.77 + 0.086 * at_10m, 0.87 + 0.067 * at_10m)
        drag = np.maximum(1.08 * at_10m**-0.15, np.minimum(rising, 1.2 + 0.025 * at_10m))
        log_ratio = _CORE.karman / np.sqrt(drag * 1e-3)
        at_10m = wind * log_ratio / (log_ratio + np.log(height / 10))
    return 10 * np.exp(-log_ratio)


def _scales(
    inverse_length: Array,
    wind: Array,
    warmth: Array,
    moisture: Array,
    temperature: Array,
    roughness: Array,
    *heights: Array,
) -> tuple[Array, Array, Array]:
    """u*, T* and q*: eq. 4."""
    wind_height, temperature_height, humidity_height = heights
    heat = vapour = scalar_factor(_CORE, temperature_height, _SCALAR_ROUGHNESS, inverse_length)
    if np.any(humidity_height != temperature_height):
        vapour = scalar_factor(_CORE, humidity_height, _SCALAR_ROUGHNESS, inverse_length)
    friction = wind / wind_factor(_CORE, wind_height, roughness, inverse_length)
    return friction, warmth / heat, moisture / vapour


def _imbalance(asinh_zeta: Array, *given: Array) -> Array:
    """A trial stability less the one that its fluxes imply: eq. 3."""
    temperature, wind_height = given[3], given[5]
    friction, scale, humidity = _scales(np.sinh(asinh_zeta) / wind_height, *given)
    implied = inverse_obukhov_length(
        _CORE, friction, scale + _VIRTUAL * temperature * humidity, temperature
    )
    return asinh_zeta - np.arcsinh(wind_height * implied)
