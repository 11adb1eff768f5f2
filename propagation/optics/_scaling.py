"""Scaling a profile to a given strength."""

import numpy as np

from propagation._errors import InputError
from propagation.optics._closed_forms import r0_from_seeing
from propagation.optics._effects import effects
from propagation.optics._path import Path
from propagation.profiles import Layers, Profile
from propagation.profiles.terms import as_profile
from propagation.units import QuantityLike, kinds, to_si

_TRIAL_INTEGRAL = 1e-13
"""Any plausible ∫ Cn² dz, in m^1/3, for layers that are about to be scaled."""


def scaled_to(
    profile: Profile,
    *,
    wavelength: QuantityLike,
    r0: QuantityLike = None,
    seeing: QuantityLike = None,
    path: Path | None = None,
) -> Profile:
    """Multiply a profile so that it gives an r0 or a seeing, keeping its shape.

    The factor is (present r0 / wanted r0)^(5/3). Give exactly one of `r0` and `seeing`.

    Parameters
    ----------
    profile : Profile
        Any profile, or a batch. A function of height will do too.
    wavelength : quantity-like [m]
        At which the value holds.
    r0 : quantity-like [m], optional
        The wanted Fried parameter.
    seeing : quantity-like [rad], optional
        The wanted seeing, with its unit, such as ``0.8 * u.arcsec``.
    path : Path, optional
        Along which the value holds: by default, from the ground to the zenith.

    Returns
    -------
    Profile
        The scaled profile. `Layers`, `Tabulated` and `Slabs` keep their class. A single profile
        with no turbulence on the path is refused, and such a member of a batch becomes NaN.

    Examples
    --------
    >>> good = pr.scaled_to(pr.profiles.named("hv57"), wavelength=500 * u.nm, r0=15 * u.cm)
    >>> print(f"{pr.effects(good, pr.Path.star(), 500 * u.nm).r0:.3f}")
    0.150 m
    """
    if (r0 is None) == (seeing is None):
        raise InputError("give exactly one of r0 and seeing")
    profile = as_profile(profile)
    fx = effects(profile, path or Path.star(), wavelength)
    if r0 is None:
        target = r0_from_seeing.si(to_si(seeing, "seeing", kinds.seeing), fx._wavelength)
    else:
        target = to_si(r0, "r0", kinds.r0)
    present = fx.r0.value
    if not fx.shape and np.isinf(present):
        raise InputError(
            "it has no turbulence along the path, so it cannot be scaled", argument="profile"
        )
    return profile * (np.where(np.isinf(present), np.nan, present) / target) ** (5 / 3)


def layers_from_weights(
    heights: QuantityLike,
    weights: QuantityLike,
    wind: QuantityLike = None,
    *,
    wavelength: QuantityLike,
    r0: QuantityLike = None,
    seeing: QuantityLike = None,
) -> Profile:
    """Make thin layers from their relative weights, and an r0 or a seeing at the zenith.

    Parameters
    ----------
    heights : quantity-like [m], (n,)
        Of the layers, above the ground.
    weights : array, (n,)
        Each layer's share of ∫ Cn² dz. They need not sum to 1.
    wind : quantity-like [m/s], (n,), optional
        Speed across the line of sight, for τ0.
    wavelength : quantity-like [m]
        At which `r0` or `seeing` holds.
    r0 : quantity-like [m], optional
        Fried's parameter. Give either this or `seeing`.
    seeing : quantity-like [rad], optional
        With its unit, such as ``0.8 * u.arcsec``.

    Returns
    -------
    Layers
        Layers in those proportions, which together give that value.

    Examples
    --------
    >>> layers = pr.optics.layers_from_weights([0, 9e3], [3, 1], wavelength="500 nm", r0="10 cm")
    >>> print(layers.cn2_integral.value.round(15))
    [5.21e-13 1.74e-13]
    """
    shares = to_si(weights, "weights", kinds.number)
    if not shares.any():
        raise InputError("they are all zero", argument="weights")
    trial = Layers(heights, shares / shares.sum() * _TRIAL_INTEGRAL, wind)
    return scaled_to(trial, wavelength=wavelength, r0=r0, seeing=seeing)
