"""The roughness of the ground, and the heights at which similarity theory holds above it."""

import astropy.units as u
import numpy as np

from propagation._errors import InputError, RangeWarning, warn
from propagation.units import Array, QuantityLike, checked, kinds

_VEGETATION = kinds.length.but(noun="a height of vegetation", high=40)
_KUNG_EXPONENT, _KUNG_DIVISOR = 1.19, 17.29
_DISPLACED_SHARE = 2 / 3
LEAST_ROUGHNESSES = 3
"""In roughness lengths. Below this, the logarithmic wind profile has no meaning."""
_CANOPY_HEIGHT = 10
"""In roughness lengths: about the height of the plants or buildings that make the roughness."""


@checked(u.m, vegetation_height=_VEGETATION)
def roughness_from_vegetation(vegetation_height: QuantityLike) -> Array:
    """The roughness length of vegetation by Kung's relation: z₀ = h^1.19 / 17.29, both in m.

    Parameters
    ----------
    vegetation_height : quantity-like [m]
        h, up to 40 m.

    Returns
    -------
    Quantity [m]
        z₀.

    References
    ----------
    Tofsted and others (2006), eq. 18.

    Examples
    --------
    >>> print(f"{pr.air.roughness_from_vegetation(1 * u.m):.3f}")
    0.058 m
    """
    return vegetation_height**_KUNG_EXPONENT / _KUNG_DIVISOR


@checked(u.m, vegetation_height=_VEGETATION)
def displacement_from_vegetation(vegetation_height: QuantityLike) -> Array:
    """The displacement height of a closed canopy, by the usual rule of two thirds of its height.

    Parameters
    ----------
    vegetation_height : quantity-like [m]
        The height of the canopy, up to 40 m.

    Returns
    -------
    Quantity [m]
        The level from which similarity theory counts its heights.
    """
    return _DISPLACED_SHARE * vegetation_height


def check_above_roughness(height: Array, roughness: Array, name: str) -> None:
    """Refuse a height, as the argument `name`, that is under 3 roughness lengths. Both are in m."""
    too_low = np.asarray(height < LEAST_ROUGHNESSES * roughness)
    if too_low.any():
        first = too_low.argmax()
        z = np.broadcast_to(height, too_low.shape).flat[first]
        z0 = np.broadcast_to(roughness, too_low.shape).flat[first]
        raise InputError(
            f"{z:g} m is down among the roughness elements (roughness length {z0:g} m); "
            f"it must be at least {LEAST_ROUGHNESSES} times that",
            argument=name,
        )


def warn_inside_canopy(height: float, roughness: Array) -> None:
    """Warn of a height that is under 10 roughness lengths. Both are in m."""
    if np.any(height < _CANOPY_HEIGHT * roughness):
        warn(
            f"{height:g} m is likely to be inside the canopy, where the model fails",
            category=RangeWarning,
        )
