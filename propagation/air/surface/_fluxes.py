"""The state of the surface layer, and the Cn² that follows from it."""

from dataclasses import dataclass

import astropy.units as u
import numpy as np

from propagation._checks import all_to_si
from propagation._errors import InputError
from propagation._flags import Flag, add_flag
from propagation.air._refractivity import cn2_from_ct2
from propagation.air._thermodynamics import density, volumetric_heat_capacity
from propagation.air.similarity import Similarity, ct2_shape, reciprocal
from propagation.units import CN2, CT2, Array, Quantity, QuantityLike, kinds

CALM = 0.3
"""m/s. Lighter winds are raised to this, the low end of the published drag laws and regressions."""

# Davidson and others (1980), eqs. 2b and 2c.
_HUMIDITY_RATIO, _CORRELATION = 0.8, 0.8


@dataclass(frozen=True, eq=False)
class SurfaceFluxes:
    """What `overwater` and `overland` find. A row with a missing input is NaN."""

    _friction: Array
    _scale: Array
    _humidity_scale: Array | None
    _inverse_length: Array
    _temperature: Array
    _pressure: Array
    _core: Similarity
    flag: Array
    """For each row, where the model had to be helped or was out of its range; or empty text."""
    _least_scale: float = 0.0

    @property
    def friction_velocity(self) -> Quantity:
        return self._friction * (u.m / u.s)

    @property
    def temperature_scale(self) -> Quantity:
        """T*, negative where heat flows upward."""
        return self._scale * u.K

    @property
    def obukhov_length(self) -> Quantity:
        return reciprocal(self._inverse_length) * u.m

    @property
    def sensible_heat_flux(self) -> Quantity:
        """Positive upward."""
        flux = -self._friction * self._scale
        return (
            flux * volumetric_heat_capacity.si(self._temperature, self._pressure) * (u.W / u.m**2)
        )

    def ct2(self, height: QuantityLike) -> Quantity:
        """C_T² at a height within the surface layer."""
        return self._shape(height) * np.maximum(self._scale**2, self._least_scale**2) << CT2

    def cn2(self, height: QuantityLike, wavelength: QuantityLike = None) -> Quantity:
        """Cn² at a height within the surface layer; by default, for visible light."""
        given = all_to_si({"wavelength": kinds.wavelength}, {"wavelength": wavelength})
        shape = self._shape(height)
        ct2 = shape * np.maximum(self._scale**2, self._least_scale**2)
        if self._humidity_scale is not None:
            vapour = self._humidity_scale * density.si(self._temperature, self._pressure)
            given["cq2"] = shape * _HUMIDITY_RATIO * vapour**2
            given["ctq"] = shape * _CORRELATION * _HUMIDITY_RATIO**0.5 * vapour * self._scale
        return cn2_from_ct2.si(ct2, self._temperature, self._pressure, **given) << CN2

    def _shape(self, height: QuantityLike) -> Array:
        z = all_to_si({"height": kinds.length}, {"height": height})["height"]
        return ct2_shape(self._core, z, self._inverse_length)


def at_least_calm(wind_speed: Array, flags: Array) -> Array:
    add_flag(flags, wind_speed < CALM, Flag("calm", f"calm: the wind is taken as {CALM} m/s"))
    return np.maximum(wind_speed, CALM)


def check_above_roughness(height: Array, roughness: Array, name: str) -> None:
    low = np.asarray(height < 3 * roughness)
    if low.any():
        z, z0 = (np.broadcast_to(x, low.shape).flat[low.argmax()] for x in (height, roughness))
        raise InputError(
            f"{z:g} m is down among the roughness elements (roughness length {z0:g} m); "
            "it must be at least 3 times that",
            argument=name,
        )
