"""From fluctuations of temperature and humidity to those of the refractive index."""

import astropy.units as u
import numpy as np

from propagation._errors import InputError, RangeWarning, warn
from propagation._wavelengths import warn_beyond_infrared
from propagation.units import CN2, CT2, Array, Kind, QuantityLike, checked, kinds

_VAPOUR = u.kg / u.m**3
_CQ2 = Kind("a C_Q² value", _VAPOUR**2 * CN2, high=1e-3)
_CTQ = Kind("a C_TQ value", u.K * _VAPOUR * CN2, low=-0.1, high=0.1)
_AIR = {
    "temperature": kinds.temperature,
    "pressure": kinds.pressure,
    "wavelength": kinds.wavelength,
    "bowen_ratio": kinds.bowen_ratio,
    "cq2": _CQ2,
    "ctq": _CTQ,
}


def _dry(wavelength: Array | float) -> Array:
    """n − 1 of dry air, in 1e-6 K/hPa."""
    square = (1e-6 / np.maximum(wavelength, 2e-7)) ** 2
    return 23.7134 + 6839.397 / (130 - square) + 45.473 / (38.9 - square)


def per_kelvin(
    temperature: Array, pressure: Array, wavelength: Array | float | None = None
) -> Array:
    """∂n/∂T. With no wavelength, the customary 79e-6 P/T² of visible light, with P in hPa."""
    warn_beyond_infrared(wavelength)
    return -1e-8 * (79.0 if wavelength is None else _dry(wavelength)) * pressure / temperature**2


def per_vapour(wavelength: Array | float | None = None) -> Array:
    """∂n/∂Q, for water vapour in kg/m³."""
    _warn_outside_near_infrared(wavelength)
    wavelength = 0.55e-6 if wavelength is None else wavelength
    square = (1e-6 / wavelength) ** 2
    wet = 64.8731 + square * (0.58058 + square * (-0.0071150 + 0.0008851 * square))
    return 4.615e-6 * (wet - _dry(wavelength))


def bowen_factor(bowen_ratio: Array | None, wavelength: Array | float | None = None) -> Array:
    """(1 + 0.03/B)²: Tofsted and others (2006), eq. 20."""
    if bowen_ratio is None:
        return np.ones(())
    if np.any(np.abs(bowen_ratio) < 0.05):
        raise InputError(
            "within 0.05 of zero, humidity outweighs temperature, and the "
            "correction fails; give cq2 and ctq instead",
            argument="bowen_ratio",
        )
    _warn_outside_near_infrared(wavelength)
    return (1 + 0.03 / bowen_ratio) ** 2


def _warn_outside_near_infrared(wavelength: Array | float | None) -> None:
    if wavelength is not None and np.any((wavelength < 0.3e-6) | (wavelength > 3e-6)):
        warn("humidity's part in Cn² is modelled for 0.3 to 3 µm only", category=RangeWarning)


def _humidity_terms(
    slope: Array,
    wavelength: Array | None,
    bowen_ratio: Array | None,
    cq2: Array | None,
    ctq: Array | None,
) -> Array:
    if cq2 is None and ctq is None:
        return np.zeros(())
    if cq2 is None or ctq is None or bowen_ratio is not None:
        raise InputError("give humidity either as bowen_ratio, or as both cq2 and ctq")
    wet = per_vapour(wavelength)
    return wet * (2 * slope * ctq + wet * cq2)


@checked(CN2, ct2=kinds.ct2, **_AIR)
def cn2_from_ct2(
    ct2: QuantityLike,
    temperature: QuantityLike,
    pressure: QuantityLike,
    *,
    wavelength: QuantityLike = None,
    bowen_ratio: QuantityLike = None,
    cq2: QuantityLike = None,
    ctq: QuantityLike = None,
) -> Array:
    """Cn² = A² C_T² + 2 A B C_TQ + B² C_Q², where A = ∂n/∂T and B = ∂n/∂Q.

    Humidity is optional: a `bowen_ratio`, or `cq2` and `ctq` of the vapour density in kg/m³.
    With no `wavelength`, A = −79e-6 P/T² with P in hPa.

    References
    ----------
    Davidson and others (1980), NPS 61-80-016, eq. 1; Tofsted and others (2006), eq. 20.
    """
    slope = per_kelvin(temperature, pressure, wavelength)
    dry = slope**2 * ct2 * bowen_factor(bowen_ratio, wavelength)
    return dry + _humidity_terms(slope, wavelength, bowen_ratio, cq2, ctq)


@checked(CT2, cn2=kinds.cn2, **_AIR)
def ct2_from_cn2(
    cn2: QuantityLike,
    temperature: QuantityLike,
    pressure: QuantityLike,
    *,
    wavelength: QuantityLike = None,
    bowen_ratio: QuantityLike = None,
    cq2: QuantityLike = None,
    ctq: QuantityLike = None,
) -> Array:
    """The inverse of `cn2_from_ct2`; NaN where humidity alone would exceed `cn2`."""
    slope = per_kelvin(temperature, pressure, wavelength)
    dry = cn2 - _humidity_terms(slope, wavelength, bowen_ratio, cq2, ctq)
    return np.where(dry < 0, np.nan, dry) / (slope**2 * bowen_factor(bowen_ratio, wavelength))
