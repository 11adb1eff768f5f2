"""A radiosonde's ascent, and its levels made whole and consistent."""

from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np

from propagation._checks import frozen
from propagation._errors import InputError
from propagation.air.aloft._bins import (
    HEIGHT_TOLERANCE,
    HIGHEST_BIN,
    height_scale,
    hydrostatic_heights,
    hydrostatic_log_pressure,
)
from propagation.units import Array, Kind, QuantityLike, kinds

_STRAY = 150.0
"""Metres that a level may lie from where its pressure puts it. At 30 km, 0.1 hPa is 60 m."""


@dataclass(frozen=True, eq=False, repr=False)
class Sounding:
    """One ascent. Levels come in any order and may repeat; NaN marks a missing value.

    Parameters
    ----------
    altitude : quantity-like [m], or None
        Above sea level. Where it is missing, it follows from pressure and temperature.
    pressure, temperature, wind_speed, wind_direction : quantity-like
        With no direction, only the change of speed counts as shear.
    time : optional
    longitude : quantity-like [rad], optional
        It places local noon.
    """

    altitude: QuantityLike
    pressure: QuantityLike
    temperature: QuantityLike
    wind_speed: QuantityLike = None
    wind_direction: QuantityLike = None
    time: Any = field(default=None, kw_only=True)
    longitude: QuantityLike = field(default=None, kw_only=True)

    parameter_kinds: ClassVar[dict[str, Kind]] = {
        "pressure": kinds.pressure,
        "altitude": kinds.altitude,
        "temperature": kinds.temperature,
        "wind_speed": kinds.speed,
        "wind_direction": kinds.direction,
    }

    def __post_init__(self) -> None:
        for name, kind in self.parameter_kinds.items():
            value = getattr(self, name)
            if value is None:
                value = np.full(np.shape(self.pressure), np.nan) * kind.unit
            object.__setattr__(self, name, frozen(value, name, kind))
            if getattr(self, name).shape != (self.pressure.size,):
                raise InputError(
                    "give one value for each level, as for the pressure", argument=name
                )

    def __repr__(self) -> str:
        return f"<Sounding: {self.pressure.size} levels{f' at {self.time}' if self.time else ''}>"

    def _altitudes(self) -> tuple[Array, str]:
        """Each level's altitude, NaN if it cannot be placed; and what was wrong, if anything."""
        z, p, t = self.altitude.value, self.pressure.value, self.temperature.value
        rows = np.flatnonzero(~np.isnan(p + t))
        if not rows.size:
            return z, ""
        rows = rows[np.lexsort((z[rows], -p[rows]))]
        rising = -np.log(p)
        derived = np.interp(
            rising, rising[rows], hydrostatic_heights(p[rows], t[rows]), np.nan, np.nan
        )
        both, offset = rows[~np.isnan(z[rows])], z - derived
        if not both.size:
            return np.where(np.isnan(z), derived, z), ""
        if abs(height_scale(z[both], p[both], t[both]) - 1) > HEIGHT_TOLERANCE:
            raise InputError(
                f"the heights{f' at {self.time}' if self.time else ''} do not fit the pressures "
                "and temperatures; check the unit of each"
            )
        near = np.lib.stride_tricks.sliding_window_view(np.pad(offset[both], 2, "reflect"), 5)
        stray = np.abs(offset[both] - np.median(near, axis=1)) > _STRAY
        stray &= (derived[both] < HIGHEST_BIN) & (both.size >= 5)
        sound = both if stray.all() else both[~stray]
        z = np.where(np.isnan(z), derived + np.interp(rising, rising[sound], offset[sound]), z)
        z[both[stray]] = np.nan
        return z, "a level whose height does not fit its pressure is left out" * bool(stray.any())

    def _levels(self) -> tuple[Array, str]:
        """Altitude, pressure, temperature and the wind's two parts: rising, repeats averaged."""
        z, fault = self._altitudes()
        speed, angle = self.wind_speed.value, self.wind_direction.value
        angle = np.where((speed == 0) | np.isnan(angle).all(), 0, angle)
        parts = (-speed * np.sin(angle), -speed * np.cos(angle))
        values = np.stack([self.pressure.value, self.temperature.value, *parts])[:, ~np.isnan(z)]
        levels, which = np.unique(z[~np.isnan(z)], return_inverse=True)
        with np.errstate(invalid="ignore"):
            p, t, *wind = (
                np.bincount(which, np.nan_to_num(each)) / np.bincount(which, ~np.isnan(each))
                for each in values
            )
        return np.stack([levels, _whole_pressure(levels, p, t), t, *wind]), fault


def _whole_pressure(z: Array, pressure: Array, temperature: Array) -> Array:
    """Where a level has a temperature and no pressure, that follows from its height."""
    rows = np.flatnonzero(~np.isnan(temperature))
    known = ~np.isnan(pressure[rows])
    if known.all() or not known.any():
        return pressure
    derived, whole = hydrostatic_log_pressure(z[rows], temperature[rows]), pressure.copy()
    offset = np.interp(z[rows], z[rows][known], (np.log(pressure[rows]) - derived)[known])
    whole[rows] = np.exp(derived + offset)
    return whole
