"""The depth of the stable layer at night."""

import astropy.units as u
import numpy as np

from propagation.air._thermodynamics import coriolis
from propagation.units import Array, QuantityLike, checked, kinds

_ZILITINKEVICH = 0.4
_LOWEST_LATITUDE = np.radians(10)
_NIEUWSTADT = 28
"""In m / (m/s)^(3/2)."""
_USUAL_DEPTHS = (50.0, 500.0)
"""m. The usual span of the stable layer: Thiermann and Kohnle (1988), section 2."""
_SURFACE_LAYER = 20.0
"""m. How far up we take the fluxes to be constant at night."""


@checked(
    u.m,
    friction_velocity=kinds.friction_velocity,
    obukhov_length=kinds.obukhov_length.but(low=0),
    latitude=kinds.latitude,
)
def zilitinkevich_depth(
    friction_velocity: QuantityLike, obukhov_length: QuantityLike, latitude: QuantityLike
) -> Array:
    """The stable layer's depth by Zilitinkevich's rough estimate, h = 0.4 √(u* L / f).

    Parameters
    ----------
    friction_velocity : quantity-like [m/s]
        u*.
    obukhov_length : quantity-like [m]
        L, which is positive in stable air.
    latitude : quantity-like [deg]
        It sets the Coriolis parameter f. As h grows without bound towards the equator, f is held at
        its value for 10°.

    Returns
    -------
    Quantity [m]
        h.

    References
    ----------
    Thiermann and Kohnle (1988), eq. 12.

    Examples
    --------
    >>> print(f"{pr.air.zilitinkevich_depth(0.2, 50 * u.m, 45 * u.deg):.0f}")
    125 m
    """
    rotation = coriolis(np.maximum(np.abs(latitude), _LOWEST_LATITUDE))
    return _ZILITINKEVICH * np.sqrt(friction_velocity * obukhov_length / rotation)


@checked(u.m, wind_speed=kinds.surface_wind)
def nieuwstadt_depth(wind_speed: QuantityLike) -> Array:
    """The stable layer's depth on a clear night by Nieuwstadt's relation, h = 28 u^(3/2) in SI.

    Parameters
    ----------
    wind_speed : quantity-like [m/s]
        u, at 10 m.

    Returns
    -------
    Quantity [m]
        h.

    References
    ----------
    Ryznar and Bartlo (1986), section 1.2.2.

    Examples
    --------
    >>> print(pr.air.nieuwstadt_depth(4 * u.m / u.s))
    224.0 m
    """
    return _NIEUWSTADT * wind_speed**1.5


def usual_night_depth(depth: Array) -> Array:
    """Keep an estimate of the stable layer's depth, in m, within the usual 50 to 500 m."""
    return np.clip(depth, *_USUAL_DEPTHS)


def night_layers(depth: Array, least_top: float) -> tuple[Array, Array]:
    """The tops of the surface layer and of the stable layer at night, from its depth, all in m.

    The surface layer is 20 m deep, or half of a shallower night, but it reaches `least_top`. The
    stable layer is deepened where that would leave it less than twice as deep.
    """
    surface_top = np.maximum(np.minimum(_SURFACE_LAYER, depth / 2), least_top)
    return surface_top, np.maximum(depth, 2 * surface_top)
