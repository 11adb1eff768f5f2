"""Cn² from the gradients of temperature and wind aloft. Soundings and grids share this code."""

from dataclasses import dataclass

import numpy as np

from propagation.air._refractivity import per_kelvin
from propagation.air._thermodynamics import log_mean
from propagation.constants import GAS_CONSTANT, LAPSE_RATE, STANDARD_GRAVITY
from propagation.units import Array

HIGHEST_BIN = 30e3
"""Above the ground. Turbulence higher up adds nothing that matters."""

HEIGHT_TOLERANCE = 0.1
"""The most by which `height_scale` can differ from 1. Moisture accounts for 2% at most."""

_TATARSKII = 2.8 * 0.1 ** (4 / 3)
_ROW_SPACING = 2.0**18


@dataclass(frozen=True)
class OuterScale:
    """L0^(4/3) = 0.1^(4/3) 10^Y, where Y = a + b S + c dT/dz and S is the wind shear."""

    troposphere: tuple[float, float, float]
    stratosphere: tuple[float, float, float]
    most_shear: float = np.inf


OUTER_SCALES = {
    "hmnsp99": OuterScale((0.362, 16.728, -192.347), (0.757, 13.819, -57.784)),
    "dewan": OuterScale((1.64, 42.0, 0.0), (0.506, 50.0, 0.0), most_shear=0.04),
}


@dataclass(frozen=True)
class Bins:
    """Equal bins, (columns, bins), from each column's `start` above the ground."""

    size: float
    start: Array
    count: Array
    """How many the data fill. Beyond them Cn² is 0, and with none it is NaN."""
    cn2: Array
    speed: Array
    tropopause: Array
    """Above the ground; NaN if none is found."""

    @property
    def tops(self) -> Array:
        return self.start[:, None] + self.size * np.arange(1, self.cn2.shape[1] + 1)

    @property
    def top(self) -> Array:
        return np.where(self.count > 0, self.start + self.size * self.count, np.nan)


def _scale_height(temperature: Array) -> Array:
    return GAS_CONSTANT / STANDARD_GRAVITY * temperature


def thickness(lower: Array, upper: Array, temperature: Array) -> Array:
    """Of the dry air between two pressures."""
    return _scale_height(temperature) * np.log(lower / upper)


def hydrostatic_heights(pressure: Array, temperature: Array) -> Array:
    """Above the first level that has a temperature. Pressure falls along the last axis."""
    known = ~np.isnan(temperature)
    last = np.maximum.accumulate(np.where(known, np.arange(known.shape[-1]), 0), axis=-1)[..., :-1]
    p, t = (
        np.take_along_axis(np.broadcast_to(each, known.shape), last, -1)
        for each in (pressure, temperature)
    )
    steps = np.nan_to_num(thickness(p, pressure[..., 1:], log_mean(t, temperature[..., 1:])))
    return np.where(known, np.insert(np.cumsum(steps, axis=-1), 0, 0, axis=-1), np.nan)


def hydrostatic_log_pressure(z: Array, temperature: Array) -> Array:
    """ln(p / p₀) in one column of rising heights, where p₀ is at the first."""
    scale_height = _scale_height(log_mean(temperature[:-1], temperature[1:]))
    return -np.insert(np.cumsum(np.diff(z) / scale_height), 0, 0)


def height_scale(z: Array, pressure: Array, temperature: Array) -> float:
    """Stated thicknesses over hydrostatic ones, as the median in one column; 1 if none is known."""
    known = ~np.isnan(z + pressure + temperature)
    if known.sum() < 2:
        return 1.0
    stated, derived = z[known], hydrostatic_heights(pressure[known], temperature[known])
    # Over half the column each, so that rounding does not matter.
    half = stated.size // 2
    stated, derived = stated[half:] - stated[:-half], derived[half:] - derived[:-half]
    deep = derived > 500
    return float(np.median(stated[deep] / derived[deep])) if deep.any() else 1.0


def binned_cn2(
    z: Array,
    pressure: Array,
    temperature: Array,
    wind: tuple[Array, Array],
    outer_scale: OuterScale,
    size: float,
) -> Bins:
    """Tatarskii's Cn² = 2.8 M² L0^(4/3), with M = (∂n/∂T)(dT/dz + Γ).

    Each array is (columns, levels), with NaN where a value is missing. Heights rise, from the
    ground. Gaps are bridged linearly, and the wind is held beyond its first and last levels.
    """
    known = np.where(np.isnan(temperature), np.nan, z)
    start = np.fmax(np.fmin.reduce(known, axis=1), 0)
    reach = np.minimum(np.fmax.reduce(known, axis=1), HIGHEST_BIN) - start
    count = np.maximum(np.nan_to_num(reach / size + 1e-9), 0).astype(int)
    edges = start[:, None] + size * np.arange(max(count.max(), 1) + 1)
    t, log_p, east, north = (
        _interpolate(z, values, edges) for values in (temperature, np.log(pressure), *wind)
    )
    gradient = np.diff(t) / size
    shear = np.nan_to_num(np.sqrt(np.diff(east) ** 2 + np.diff(north) ** 2)) / size
    shear = np.minimum(shear, outer_scale.most_shear)
    index, found = np.arange(gradient.shape[1]), _tropopause(t, log_p, count, size)
    below, above = (
        a + b * shear + c * gradient
        for a, b, c in (outer_scale.troposphere, outer_scale.stratosphere)
    )
    scale = np.exp(np.log(10) * np.where(index >= found[:, None], above, below))
    refractive = per_kelvin(_middle(t), np.exp(_middle(log_p))) * (gradient + LAPSE_RATE)
    cn2 = _TATARSKII * refractive**2 * scale * (index < count[:, None])
    cn2[count == 0] = np.nan
    speed = np.sqrt(_middle(east) ** 2 + _middle(north) ** 2)
    return Bins(size, start, count, cn2, speed, start + size * found)


def _middle(values: Array) -> Array:
    return (values[:, 1:] + values[:, :-1]) / 2


def _interpolate(z: Array, values: Array, wanted: Array) -> Array:
    """In every column at once, by laying the columns end to end along one axis."""
    values = np.broadcast_to(values, z.shape)
    known = ~np.isnan(values + z)
    if not known.any():
        return np.full(wanted.shape, np.nan)
    z, shift = np.where(known, z, np.nan), _ROW_SPACING * np.arange(len(z))[:, None]
    low, high = (pick.reduce(z, axis=1, keepdims=True) for pick in (np.fmin, np.fmax))
    found = np.interp(np.clip(wanted, low, high) + shift, (z + shift)[known], values[known])
    return np.where(np.isnan(low), np.nan, found)


def _tropopause(t: Array, log_p: Array, count: Array, size: float) -> Array:
    """The first edge above 500 hPa from which the air cools by 2 K/km or less, on average, to
    every edge within 2 km: the WMO's rule."""
    steps = max(int(2000 / size), 1)
    candidates = max(t.shape[1] - steps, 0)
    if not candidates:
        return np.full(len(t), np.nan)
    level = (log_p[:, :candidates] < np.log(5e4)) & (
        np.arange(candidates) + steps <= count[:, None]
    )
    for step in range(1, steps + 1):
        level &= t[:, :candidates] - t[:, step : candidates + step] <= 2e-3 * step * size + 1e-6
    return np.where(level.any(axis=1), level.argmax(axis=1), np.nan)
