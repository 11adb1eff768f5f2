"""Thiermann and Kohnle's model for the surface layer over land."""

from dataclasses import dataclass
from typing import ClassVar

import astropy.units as u
import numpy as np

from propagation._checks import all_to_si, frozen
from propagation._errors import choose
from propagation._flags import MISSING_INPUT, Flag, add_flag, no_flags
from propagation._roots import rising_root
from propagation.air._thermodynamics import psychrometric_ratio, volumetric_heat_capacity
from propagation.air.similarity import SIMILARITY, inverse_obukhov_length, wind_factor
from propagation.air.surface._fluxes import SurfaceFluxes, at_least_calm, check_above_roughness
from propagation.constants import GRAVITY, SEA_LEVEL_PRESSURE
from propagation.units import Array, Kind, QuantityLike, checked, kinds

_CORE = SIMILARITY["wyngaard"]
_LEAST_SCALE = 0.01
"""K. The least |T*| that C_T² is given, where the heat flux passes through zero or dies in a calm.

It gives about 1.7e-16 at 4 m, near the 1e-16 that Ryznar and Bartlo (1986) take as their floor.
"""


@dataclass(frozen=True, eq=False)
class Surface:
    """The ground. The defaults are those of Thiermann and Kohnle's site: patchy, rather dry grass.

    Parameters
    ----------
    roughness : quantity-like [m]
    albedo : float
    wetness : float
        Their α: 0 for dry ground, 1 for wet grass.
    """

    roughness: QuantityLike = 0.05
    albedo: QuantityLike = 0.3
    wetness: QuantityLike = 0.5

    parameter_kinds: ClassVar[dict[str, Kind]] = {
        "roughness": kinds.roughness,
        "albedo": kinds.fraction,
        "wetness": kinds.fraction,
    }

    def __post_init__(self) -> None:
        for name, kind in self.parameter_kinds.items():
            object.__setattr__(self, name, frozen(getattr(self, name), name, kind))

    def _values(self) -> dict[str, float]:
        return {name: getattr(self, name).value.tolist() for name in self.parameter_kinds}


SURFACES = {
    "default": Surface(),
    "grass": Surface(0.03, 0.23, 1.0),
    "dry-grass": Surface(0.03, 0.25, 0.45),
    "crops": Surface(0.1, 0.2, 0.9),
    "bare-soil": Surface(0.005, 0.2, 0.3),
    "desert": Surface(0.01, 0.35, 0.1),
    "pavement": Surface(0.002, 0.12, 0.0),
    "forest": Surface(0.8, 0.12, 0.7),
    "suburb": Surface(0.5, 0.16, 0.4),
    "snow": Surface(0.001, 0.75, 1.0),
}
"""Round, typical values, as starting points. Only "default" is from the paper."""


def daytime_heating(surface: Surface, irradiance: Array, temperature: Array) -> Array:
    """The daytime heat flux in W/m²: Thiermann and Kohnle's eq. 10, in which β is subtracted first."""
    ratio = psychrometric_ratio(temperature)
    share = 0.9 * (1 - surface.wetness.value + ratio) / (1 + ratio)
    return share * (1 - surface.albedo.value) * np.maximum(irradiance, 0) - 20


def surface_from(surface: Surface | str) -> Surface:
    return (
        surface if isinstance(surface, Surface) else SURFACES[choose("surface", surface, SURFACES)]
    )


_VEGETATION = kinds.length.but(noun="a height of vegetation", high=40)


@checked(u.m, vegetation_height=_VEGETATION)
def roughness_from_vegetation(vegetation_height: QuantityLike) -> Array:
    """Kung's relation: Tofsted and others (2006), eq. 18."""
    return vegetation_height**1.19 / 17.29


@checked(u.m, vegetation_height=_VEGETATION)
def displacement_from_vegetation(vegetation_height: QuantityLike) -> Array:
    """The usual two thirds of a closed canopy's height."""
    return 2 / 3 * vegetation_height


_EXPECTED = {
    "wind_speed": kinds.surface_wind,
    "air_temperature": kinds.temperature,
    "irradiance": kinds.irradiance,
    "pressure": kinds.surface_pressure,
    "wind_height": kinds.sensor_height,
    "since_sunset": kinds.duration.but(low=-86400, high=86400),
}


def overland(
    *,
    wind_speed: QuantityLike,
    air_temperature: QuantityLike,
    irradiance: QuantityLike,
    pressure: QuantityLike = SEA_LEVEL_PRESSURE,
    wind_height: QuantityLike = 10.0,
    surface: Surface | str = "default",
    since_sunset: QuantityLike = None,
) -> SurfaceFluxes:
    """The surface layer over land, by day and by night.

    Sunlight sets the daytime heat flux (eq. 10). At night the flux is the most that the wind can
    carry down (eq. 11), up to 10 W/m², or 5 W/m² until 4 hours `since_sunset`. The greater of the
    two holds, so dawn and dusk are continuous. `irradiance_from_cloud` can supply the sunlight.

    References
    ----------
    Thiermann and Kohnle (1988), "A simple model for the structure constant of temperature
    fluctuations in the lower atmosphere", eqs. 3, 4 and 9 to 11.
    """
    return land_fluxes(surface_from(surface), **all_to_si(_EXPECTED, locals()))


def land_fluxes(
    surface: Surface,
    wind_speed: Array,
    air_temperature: Array,
    irradiance: Array,
    pressure: Array,
    wind_height: Array,
    since_sunset: Array | None = None,
) -> SurfaceFluxes:
    roughness, karman = surface.roughness.value, _CORE.karman
    check_above_roughness(wind_height, roughness, "wind_height")
    # The paper's step from 5 to 10 W/m² is spread over the hour around it.
    hours = np.inf if since_sunset is None else np.nan_to_num(since_sunset / 3600, nan=np.inf)
    limit = np.interp(hours, [3.5, 4.5], [5, 10])
    flux = np.maximum(daytime_heating(surface, irradiance, air_temperature), -limit)
    flux = flux / volumetric_heat_capacity.si(air_temperature, pressure)
    flags = no_flags(np.broadcast(flux, wind_speed, wind_height, roughness).shape)
    wind = at_least_calm(wind_speed, flags)

    neutral = karman * wind / np.log(wind_height / roughness)
    carried = 4 / 27 * neutral**2 * wind * air_temperature
    carried = carried / (_CORE.momentum[1] * wind_height * GRAVITY)
    flux = np.maximum(flux, -carried)
    # In stable air eq. 9 is a cubic; this is its root that joins the neutral one.
    stable = (1 + 2 * np.cos(np.arccos(np.clip(1 + 2 * flux / carried, -1, 1)) / 3)) / 3
    given = (wind, np.maximum(flux, 0), air_temperature, wind_height, roughness)
    unstable = np.exp(rising_root(_excess_wind, np.log(neutral), np.log(neutral) + 8, *given))
    friction = np.where(flux > 0, unstable, neutral * stable)

    scale = -flux / friction
    add_flag(
        flags,
        np.abs(scale) < _LEAST_SCALE,
        Flag("floor", "almost no heat flux: Cn2 is at the model's floor"),
    )
    add_flag(flags, np.isnan(scale), MISSING_INPUT)
    inverse_length = inverse_obukhov_length(_CORE, friction, scale, air_temperature)
    return SurfaceFluxes(
        friction,
        scale,
        None,
        inverse_length,
        air_temperature,
        pressure,
        _CORE,
        flags[()],
        _LEAST_SCALE,
    )


def _excess_wind(
    log_friction: Array, wind: Array, flux: Array, temperature: Array, *heights: Array
) -> Array:
    friction, (height, roughness) = np.exp(log_friction), heights
    inverse_length = inverse_obukhov_length(_CORE, friction, -flux / friction, temperature)
    return np.log(friction * wind_factor(_CORE, height, roughness, inverse_length) / wind)
