"""Ryznar and Bartlo's regressions for Cn² over land."""

from dataclasses import dataclass

import numpy as np

from propagation._checks import all_to_si
from propagation._flags import MISSING_INPUT, Flag, add_flag, no_flags
from propagation.units import CN2, Array, Quantity, QuantityLike, kinds

REFERENCE_HEIGHT = 4.0
_LANGLEY_PER_MINUTE = 697.8
_FLOOR = 1e-16
DARK = 5.0
"""W/m². Less than this is twilight, or a pyranometer's offset."""

_EXPECTED = {
    "wind_speed": kinds.surface_wind,
    "irradiance": kinds.irradiance,
    "wind_height": kinds.sensor_height,
    "cloud_cover": kinds.fraction,
}


@dataclass(frozen=True, eq=False)
class RyznarEstimate:
    """What `ryznar` finds."""

    cn2: Quantity
    """At 4 m."""
    day: Array
    """Where the daytime regression was used."""
    flag: Array


def wind_at_10m(wind_speed: Array, height: Array, day: Array | bool) -> Array:
    """Touma's power laws: eqs. 19 and 20."""
    return wind_speed * (10 / height) ** np.where(day, 0.209, 0.414)


def ryznar(
    *,
    wind_speed: QuantityLike,
    irradiance: QuantityLike,
    wind_height: QuantityLike = 10.0,
    cloud_cover: QuantityLike = None,
) -> RyznarEstimate:
    """Cn² at 4 m over dry grassland: from sun and wind by day, and from wind alone at night.

    The two regressions do not join at dawn and dusk. The night one is for a mostly clear sky, and
    `cloud_cover` serves only to flag the other nights. Above 4 m, use `KukharetsTsvang` by day
    and a `PowerLaw` of −4/3 at night.

    References
    ----------
    Ryznar and Bartlo (1986), AFGL-TR-86-0013, eqs. 13, 16, 19 and 20. Eq. 16 is printed without
    the minus sign in its exponent.
    """
    given = all_to_si(_EXPECTED, locals())
    sun = given["irradiance"] / _LANGLEY_PER_MINUTE
    day = given["irradiance"] > DARK
    wind = wind_at_10m(given["wind_speed"], given["wind_height"], day)
    by_sun = 1.2724 + sun * (1.7314 + sun * (6.2238 - 3.9727 * sun))
    by_wind = wind * (-0.33899 + wind * (0.10264 - 0.0053824 * wind))
    by_day = np.maximum(1e-7 * (by_sun + by_wind), 0) ** 2
    by_night = 1.28e-13 * np.exp(-((wind - 4) ** 2) / (2 * 2.3**2))
    cn2 = np.where(np.isnan(sun), np.nan, np.where(day, by_day, by_night))

    cloudy = given.get("cloud_cover", np.zeros(())) > 0.5
    flags = no_flags(np.broadcast(cn2, cloudy).shape)
    add_flag(
        flags,
        day & ((sun < 0.07) | (sun > 1.49)),
        Flag("irradiance-out-of-range", "irradiance outside the regression's range"),
    )
    add_flag(
        flags,
        day & ((wind < 0.3) | (wind > 19)),
        Flag("wind-out-of-range", "wind outside the regression's range"),
    )
    add_flag(
        flags,
        ~day & cloudy,
        Flag("cloudy-night", "a cloudy night: the regression is for clear ones"),
    )
    add_flag(flags, cn2 < _FLOOR, Flag("floor", "Cn2 is at the model's floor"))
    add_flag(flags, np.isnan(cn2), MISSING_INPUT)
    return RyznarEstimate(np.maximum(cn2, _FLOOR) * CN2, day, flags[()])
