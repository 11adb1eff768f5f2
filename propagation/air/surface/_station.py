"""What a station's readings imply for the inputs that it does not measure."""

import numpy as np

from propagation.air._thermodynamics import relative_humidity, standard_pressure
from propagation.constants import SEA_LEVEL_PRESSURE
from propagation.units import Array

_WEATHER_RANGE = 0.06
"""The share by which the weather can move a record's median pressure from the standard one."""


def station_pressure(sea_level_pressure: Array, elevation: float) -> Array:
    """The pressure at an elevation in m, from one reduced to sea level. Both are in Pa.

    It keeps the ratio that the standard atmosphere has between the two levels.
    """
    return sea_level_pressure * standard_pressure.si(np.asarray(elevation)) / SEA_LEVEL_PRESSURE


def is_far_from_standard(pressure: Array, elevation: float) -> bool:
    """Whether pressures in Pa, some of them NaN, cannot be those of an elevation in m."""
    standard = standard_pressure.si(np.asarray(elevation))
    return bool(abs(np.nanmedian(pressure) / standard - 1) > _WEATHER_RANGE)


def station_humidity(measured: Array, temperature: Array, dew_point: Array) -> Array:
    """The relative humidity, at most 1: as measured, or in its gaps from the dew point in K."""
    from_dew_point = relative_humidity.si(temperature, dew_point)
    return np.minimum(np.where(np.isnan(measured), from_dew_point, measured), 1)
