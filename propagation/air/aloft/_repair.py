"""An ascent's levels, made whole and consistent."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from propagation._errors import InputError
from propagation._flags import NO_FLAG, Flag
from propagation.air.aloft._ascent import Sounding
from propagation.air.aloft._bins import HIGHEST_BIN, Levels
from propagation.air.aloft._hydrostatic import (
    HEIGHT_TOLERANCE,
    height_ratio,
    hydrostatic_heights,
    hydrostatic_log_pressure,
)
from propagation.units import Array

_STRAY = 150.0
"""Metres that a level may lie from where its pressure puts it. At 30 km, 0.1 hPa is 60 m."""
_NEIGHBOURHOOD = 5
"""A level is judged against the median of this many, centred on itself."""
_STRAY_LEVEL = Flag("stray-level", "a level whose height does not fit its pressure is left out")


def repaired_levels(sounding: Sounding) -> tuple[Levels, Flag]:
    """An ascent's levels in SI, and a flag that says if any was left out.

    The levels rise, repeats are averaged, and missing heights and pressures are derived. Heights
    are above sea level; if the ascent states none, they are above its lowest level. An
    `InputError` says that the heights as a whole do not fit the pressures.
    """
    altitude, flag = _altitudes(sounding)
    placed = ~np.isnan(altitude)
    height, level_of = np.unique(altitude[placed], return_inverse=True)

    def averaged(values: Array) -> Array:
        values = values[placed]
        total = np.bincount(level_of, np.nan_to_num(values))
        with np.errstate(invalid="ignore"):
            return total / np.bincount(level_of, ~np.isnan(values))

    east, north = _wind_components(sounding.wind_speed.value, sounding.wind_direction.value)
    temperature = averaged(sounding.temperature.value)
    pressure = _whole_pressure(height, averaged(sounding.pressure.value), temperature)
    return Levels(height, pressure, temperature, averaged(east), averaged(north)), flag


def _wind_components(speed: Array, direction: Array) -> tuple[Array, Array]:
    """Towards the east and the north. A calm needs no direction; with none at all, any serves."""
    direction = np.where((speed == 0) | np.isnan(direction).all(), 0, direction)
    return -speed * np.sin(direction), -speed * np.cos(direction)


def _altitudes(sounding: Sounding) -> tuple[Array, Flag]:
    """Each level's altitude, which is NaN if it cannot be placed; and the flag of a stray one."""
    stated = sounding.altitude.value
    pressure, temperature = sounding.pressure.value, sounding.temperature.value
    measured = np.flatnonzero(~np.isnan(pressure + temperature))
    if not measured.size:
        return stated, NO_FLAG
    measured = measured[np.lexsort((stated[measured], -pressure[measured]))]

    rising = -np.log(pressure)
    heights = hydrostatic_heights(pressure[measured], temperature[measured])
    derived = np.interp(rising, rising[measured], heights, left=np.nan, right=np.nan)
    complete = measured[~np.isnan(stated[measured])]
    if not complete.size:
        return np.where(np.isnan(stated), derived, stated), NO_FLAG

    ratio = height_ratio(stated[complete], pressure[complete], temperature[complete])
    if abs(ratio - 1) > HEIGHT_TOLERANCE:
        when = f" at {sounding.time}" if sounding.time else ""
        raise InputError(
            f"the heights{when} do not fit the pressures and temperatures; check the unit of each"
        )

    offset = stated - derived
    stray = _strays(offset[complete]) & (derived[complete] < HIGHEST_BIN)
    trusted = complete if stray.all() else complete[~stray]
    anchored = derived + np.interp(rising, rising[trusted], offset[trusted])
    altitude = np.where(np.isnan(stated), anchored, stated)
    altitude[complete[stray]] = np.nan
    return altitude, _STRAY_LEVEL if stray.any() else NO_FLAG


def _strays(offset: Array) -> Array:
    """Where the stated height less the derived one is unlike that of the levels around."""
    if offset.size < _NEIGHBOURHOOD:
        return np.zeros(offset.size, dtype=bool)
    padded = np.pad(offset, _NEIGHBOURHOOD // 2, "reflect")
    usual = np.median(sliding_window_view(padded, _NEIGHBOURHOOD), axis=1)
    return np.abs(offset - usual) > _STRAY


def _whole_pressure(height: Array, pressure: Array, temperature: Array) -> Array:
    """Where a level has a temperature and no pressure, that follows from its height."""
    rows = np.flatnonzero(~np.isnan(temperature))
    known = ~np.isnan(pressure[rows])
    if known.all() or not known.any():
        return pressure
    derived = hydrostatic_log_pressure(height[rows], temperature[rows])
    offset = np.log(pressure[rows]) - derived
    whole = pressure.copy()
    whole[rows] = np.exp(derived + np.interp(height[rows], height[rows][known], offset[known]))
    return whole
