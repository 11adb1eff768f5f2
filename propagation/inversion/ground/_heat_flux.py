"""From C_T² in the surface layer to the sensible heat flux, with its uncertainty."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import astropy.units as u
import numpy as np

from propagation._checks import all_to_si, single
from propagation._errors import InputError, choose
from propagation._flags import MISSING_INPUT, Flag, add_flag, no_flags
from propagation.air import volumetric_heat_capacity
from propagation.air.similarity import Ct2Measurement, reciprocal, similarity_named
from propagation.air.surface import CALM, check_above_roughness
from propagation.constants import SEA_LEVEL_PRESSURE
from propagation.units import Array, Quantity, QuantityLike, kinds

UNCERTAINTIES = {
    "ct2": 0.10,
    "similarity": 0.15,
    "height": 0.05,
    "wind": 0.10,
    "roughness": 0.5,
    "temperature": 0.004,
}
"""The default one-sigma errors, as fractions. They are round figures, and yours may differ."""

_STILL = 1e-4
"""m/s. With so little wind, the solution is the free-convection limit."""
_PLAUSIBLE_STABILITY = 10.0
_EXPECTED = {
    "ct2": kinds.ct2,
    "height": kinds.sensor_height,
    "air_temperature": kinds.temperature,
    "pressure": kinds.surface_pressure,
    "wind_speed": kinds.surface_wind,
    "wind_height": kinds.sensor_height,
    "friction_velocity": kinds.friction_velocity,
    "roughness": kinds.roughness,
    "displacement": kinds.height,
    "bowen_ratio": kinds.bowen_ratio,
}


@dataclass(frozen=True, eq=False)
class HeatFlux:
    """The result of `heat_flux`."""

    sensible_heat_flux: Quantity
    """Positive upward."""
    error: Quantity
    """One sigma."""
    error_budget: dict[str, Array]
    """Each input's part in the error, as a fraction of the flux."""
    friction_velocity: Quantity
    obukhov_length: Quantity
    other_flux: Quantity
    """The second, more stable solution, where one exists with z/L up to 10; else NaN."""
    flag: Array

    @property
    def dominant_error(self) -> Array:
        """The name of the input that adds most to the error."""
        parts = np.array(list(self.error_budget.values()))
        names = np.array([*self.error_budget, ""], dtype=object)
        return names[np.where(np.isnan(parts).any(axis=0), -1, parts.argmax(axis=0))]


def heat_flux(
    ct2: QuantityLike,
    *,
    height: QuantityLike,
    stable: Array | bool,
    air_temperature: QuantityLike,
    pressure: QuantityLike = SEA_LEVEL_PRESSURE,
    wind_speed: QuantityLike = None,
    wind_height: QuantityLike = None,
    friction_velocity: QuantityLike = None,
    roughness: QuantityLike = 0.05,
    displacement: QuantityLike = 0.0,
    bowen_ratio: QuantityLike = None,
    similarity: str = "andreas",
    uncertainties: Mapping[str, QuantityLike] | None = None,
) -> HeatFlux:
    """Invert Monin-Obukhov similarity. C_T² cannot tell the flux's sign, so `stable` must.

    A measured `friction_velocity` is used where there is one, and else the wind at `wind_height`
    (by default `height`). With neither, unstable air takes the free-convection limit, which is too
    low in any wind. A `bowen_ratio` adds the buoyancy of water vapour. `uncertainties` overrides
    any of `UNCERTAINTIES`.
    """
    given, core = all_to_si(_EXPECTED, locals()), similarity_named(similarity)
    errors = dict(UNCERTAINTIES)
    for name, error in (uncertainties or {}).items():
        errors[choose("uncertainty", name, errors)] = single(
            error, name, kinds.number.but(high=2, likely=("%",))
        )
    height, top = (
        given.get(name, given["height"]) - given["displacement"]
        for name in ("height", "wind_height")
    )
    if np.any(height <= 0):
        raise InputError("it must be above the displacement height", argument="height")
    friction, wind = (
        given.get(name, np.asarray(np.nan)) for name in ("friction_velocity", "wind_speed")
    )
    measured = friction > 0
    check_above_roughness(
        np.where(measured | np.isnan(wind), np.inf, top), given["roughness"], "wind_height"
    )
    still = ~measured & ~(wind > 0)
    buoyancy = 1 + 0.07 / given.get("bowen_ratio", np.inf)
    if np.any(buoyancy <= 0):
        raise InputError(
            "from -0.07 to 0, buoyancy and heat flow opposite ways", argument="bowen_ratio"
        )
    measurement = Ct2Measurement(
        core=core,
        ct2=given["ct2"],
        height=height,
        wind=np.where(measured, friction, np.where(still, _STILL, wind)),
        wind_height=np.maximum(top, 3 * given["roughness"]),
        roughness=given["roughness"],
        temperature=given["air_temperature"] / buoyancy,
        wind_is_friction=measured,
    )
    stable = np.asarray(stable, dtype=bool)
    zeta, other, impossible = measurement.stability(stable)

    heat = volumetric_heat_capacity.si(given["air_temperature"], given["pressure"]) * np.where(
        stable, -1, 1
    )
    flags = no_flags(np.broadcast(zeta, heat).shape)
    add_flag(flags, np.isnan(given["ct2"] * height * heat), MISSING_INPUT)
    add_flag(
        flags,
        np.isnan(zeta) & (flags == ""),
        Flag("not-converged", "the solution did not converge"),
    )
    known = flags == ""
    add_flag(
        flags,
        known & still & stable,
        Flag("still-and-stable", "stable air with no wind gives no flux"),
    )
    add_flag(
        flags,
        known & still & ~stable,
        Flag("free-convection", "no wind: the free-convection limit"),
    )
    add_flag(
        flags,
        known & impossible & ~still,
        Flag("no-solution", "no solution: in stable air, this wind cannot sustain this CT2"),
    )
    zeta = np.where(impossible | (still & stable), np.nan, zeta)
    other = np.where(np.isnan(zeta) | (other > _PLAUSIBLE_STABILITY), np.nan, other)
    add_flag(
        flags,
        ~np.isnan(other),
        Flag("two-solutions", "two solutions: the less stable one is given"),
    )
    add_flag(
        flags,
        known & ~still & ~measured & (wind < CALM),
        Flag("calm", "almost calm: the friction velocity is doubtful"),
    )

    friction, scale, _ = measurement.balance(zeta)
    flux, budget = heat * friction * scale, _budget(measurement, zeta, errors)
    watts = u.W / u.m**2
    return HeatFlux(
        flux * watts,
        np.abs(flux) * np.sqrt(sum(part**2 for part in budget.values())) * watts,
        budget,
        np.where(still, np.nan, friction) * (u.m / u.s),
        np.where(still, np.nan, reciprocal(zeta / height)) * u.m,
        heat * np.multiply(*measurement.balance(other)[:2]) * watts,
        flags[()],
    )


def _budget(measurement: Ct2Measurement, zeta: Array, errors: dict[str, float]) -> dict[str, Array]:
    """Each input's error times d ln(flux) / d ln(input), with ζ moving to keep the balance."""
    step = 1e-5

    def nudged(zeta: Array, **changes: Any) -> Array:
        friction, scale, imbalance = replace(measurement, **changes).balance(zeta)
        return np.array(np.broadcast_arrays(np.log(friction * scale), imbalance))

    base = nudged(zeta)
    flux_by_zeta, imbalance_by_zeta = nudged(zeta * np.exp(step)) - base
    slopes = {}
    for name in ("ct2", "height", "wind", "roughness", "temperature"):
        flux, imbalance = nudged(zeta, **{name: getattr(measurement, name) * np.exp(step)}) - base
        with np.errstate(divide="ignore", invalid="ignore"):
            slopes[name] = (flux - flux_by_zeta * imbalance / imbalance_by_zeta) / step
    slopes["similarity"] = slopes["ct2"]
    # Temperature also enters the density, and C_T² as T⁴ where that comes from Cn².
    slopes["temperature"] = slopes["temperature"] - 1 + 4 * slopes["ct2"]
    return {name: np.abs(slopes[name]) * error for name, error in errors.items()}
