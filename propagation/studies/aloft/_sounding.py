"""The profiles that radiosonde ascents give."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import astropy.units as u
import numpy as np

from propagation._checks import set_singles
from propagation._errors import InputError, choose, warn
from propagation._flags import Flag, add_flag, no_flags
from propagation._times import Times
from propagation.air import standard_pressure
from propagation.air.aloft import HIGHEST_BIN, OUTER_SCALES, Bins, Sounding, binned_cn2
from propagation.constants import STANDARD_WAVELENGTH, WHOLE_COLUMN
from propagation.optics import Path, effects
from propagation.profiles import Column, Profile, Slabs, SmoothedClear1
from propagation.studies.records import ProfileSeries
from propagation.units import CN2, Array, Kind, QuantityLike, kinds

_BIN = Kind("a bin from 20 m to 2 km", u.m, low=20, high=2e3)
_WIDEST_GAP = 3e3
"""Between levels, in metres. The standard pressure levels alone are closer than this."""


@dataclass(frozen=True, eq=False)
class SoundingModel:
    """How temperature and wind aloft become Cn², for soundings and for grids.

    Parameters
    ----------
    outer_scale : {"hmnsp99", "dewan"}
    bin_size : quantity-like [m]
        Over which gradients are taken. Dewan's coefficients are for 300 m.
    elevation : quantity-like [m], optional
        Of the ground; by default, the lowest level. Air below it is left out.
    surface : Profile, optional
        It takes the sounding's place below `join_height`, by default one bin.
    """

    outer_scale: str = "hmnsp99"
    bin_size: QuantityLike = 300.0
    elevation: QuantityLike = field(default=None, kw_only=True)
    surface: Profile | None = field(default=None, kw_only=True)
    join_height: QuantityLike = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        choose("outer_scale", self.outer_scale, OUTER_SCALES)
        if self.join_height is not None and self.surface is None:
            raise InputError("it needs a surface profile", argument="join_height")
        lengths = {"bin_size": _BIN, "elevation": kinds.elevation, "join_height": kinds.length}
        set_singles(self, lengths, optional=lengths)

    def _recipe(self) -> str:
        joined = f", over {self.surface!r}" if self.surface else ""
        return (
            f"Tatarskii, with the {self.outer_scale} outer scale in {self.bin_size:g} bins{joined}"
        )

    def _bins(self, z: Array, pressure: Array, temperature: Array, *wind: Array) -> Bins:
        scale, size = OUTER_SCALES[self.outer_scale], float(self.bin_size.value)
        return binned_cn2(z, pressure, temperature, (wind[0], wind[1]), scale, size)

    def profile(self, sounding: Sounding) -> Profile:
        """Cn² against height above the ground, with the sounding's own wind."""
        return self.series([sounding]).profile

    def series(self, soundings: Sequence[Sounding]) -> ProfileSeries:
        """A batch of profiles, with each one's `tropopause` and `column_top`; or the only one."""
        if not soundings:
            raise InputError("there are none", argument="soundings")
        levels, flags = [], no_flags(len(soundings))
        for row, sounding in enumerate(soundings):
            try:
                each, flags[row] = sounding._levels()
            except InputError as error:
                if len(soundings) == 1:
                    raise
                each, flags[row] = np.empty((5, 0)), str(error)
            each[0] -= self._ground(each, placed=not np.isnan(sounding.altitude.value).all())
            levels.append(each)
        stack = np.full((5, len(levels), max(each.shape[1] for each in levels) + 1), np.nan)
        for row, each in enumerate(levels):
            stack[:, row, : each.shape[1]] = each
        bins = self._bins(*stack)
        _flag_gaps(flags, bins, stack)
        if len(flags) == 1 and flags[0]:
            warn(f"in the sounding, {flags[0]}")
        times = [each.time for each in soundings]
        time = Times.of(np.array(times, object)).text() if any(times) else None
        return self._series(bins, time, flags, soundings[0].longitude)

    def _ground(self, levels: Array, placed: bool) -> float:
        """On the levels' own scale of height. If that has no origin, pressure places the ground."""
        z, pressure, _ = levels[:3, ~np.isnan(levels[2])]
        if self.elevation is None or not z.size:
            return z[0] if z.size else np.nan
        if placed:
            return self.elevation.value
        surface = standard_pressure.si(self.elevation.value)
        return float(np.interp(-np.log(surface), -np.log(pressure), z))

    def _series(
        self, bins: Bins, time: Array | None, flags: Array, longitude: QuantityLike
    ) -> ProfileSeries:
        usable = ~np.isnan(bins.cn2.sum(axis=1))
        lacking = (
            f"it needs temperature and pressure over at least {self.bin_size:g} above the ground"
        )
        if not usable.any():
            raise InputError(f"the sounding is too short: {lacking}")
        add_flag(flags, ~usable, Flag("too-few-levels", lacking))
        still = np.isnan(bins.speed[:, 0])
        add_flag(
            flags,
            usable & still,
            Flag("no-shear", "there is no wind, so no shear, and Cn² is too low"),
        )
        add_flag(
            flags,
            usable & (bins.start > 1),
            Flag("starts-high", "Cn² is zero below the lowest level"),
        )
        profile = self._joined(bins, windy=not still[usable].all(), alone=len(flags) == 1)
        low = usable & (bins.top < WHOLE_COLUMN)
        if low.any():
            _note_missing_top(bins, low)
            add_flag(
                flags, low, Flag("ends-low", f"the column ends below {WHOLE_COLUMN / 1e3:g} km")
            )
        columns = {"tropopause": bins.tropopause * u.m, "column_top": bins.top * u.m}
        rows: Any = 0 if len(flags) == 1 else slice(None)
        return ProfileSeries(
            profile,
            None if time is None else time[rows],
            {name: column[rows] for name, column in columns.items()},
            flags[rows],
            origin=self._recipe(),
            longitude=longitude,
        )

    def _joined(self, bins: Bins, windy: bool, alone: bool) -> Profile:
        tops, cn2, speed = bins.tops, bins.cn2, bins.speed
        if bins.start.any():
            gap = np.maximum(bins.start, 1e-6)
            tops, cn2, speed = (
                np.insert(values, 0, first, axis=1)
                for values, first in ((tops, gap), (cn2, 0), (speed, speed[:, 0]))
            )
        # An empty slab on top, since the flags already say where each column ends.
        tops = np.column_stack([tops, np.maximum(tops[:, -1] + 1, HIGHEST_BIN)])
        cn2, speed = np.pad(cn2, ((0, 0), (0, 1))), np.pad(speed, ((0, 0), (0, 1)), "edge")
        rows: Any = 0 if alone else slice(None)
        slabs = Slabs(
            tops[rows if bins.start.any() else 0], cn2[rows] << CN2, speed[rows] if windy else None
        )
        if self.surface is None:
            return slabs
        join = self.bin_size if self.join_height is None else self.join_height
        return Column(self.surface, join, join, upper=slabs)


def _flag_gaps(flags: Array, bins: Bins, levels: Array) -> None:
    """Where the temperature or the wind had to be made up over a long stretch."""
    top = np.minimum(bins.top, WHOLE_COLUMN)
    temperature_at, wind_at = np.clip(
        np.where(np.isnan(levels[2:4]), np.nan, levels[0]), 0, top[:, None]
    )
    for name, z in (("temperature", temperature_at), ("wind", wind_at)):
        gaps = np.diff(np.fmax.accumulate(z, axis=1), axis=1)
        add_flag(
            flags,
            np.fmax.reduce(gaps, axis=1, initial=0) > _WIDEST_GAP,
            Flag("gap", f"the {name} has a gap of over 3 km"),
        )
    late = np.fmin.reduce(wind_at, axis=1) - bins.start
    early = top - np.fmax.reduce(wind_at, axis=1)
    add_flag(
        flags,
        late > 1e3,
        Flag(
            "wind-starts-high",
            "the wind starts over 1 km above the temperature, so shear is missed",
        ),
    )
    add_flag(
        flags,
        early > 1e3,
        Flag("wind-ends-low", "the wind ends over 1 km below the temperature, so shear is missed"),
    )


def _note_missing_top(bins: Bins, low: Array) -> None:
    """For the shortest column: what a standard night would add above it."""
    row = int(np.argmin(np.where(low, bins.top, np.inf)))
    top, own, middles = bins.top[row], bins.cn2[row] * bins.size, bins.tops[row] - bins.size / 2
    edges = np.linspace(top, HIGHEST_BIN, 41)
    above = effects(SmoothedClear1(), Path.star(receiver_height=top), STANDARD_WAVELENGTH)
    missing = (above.cn2_integral * above.contribution("r0", edges - top)).value
    strength = missing.sum() / (missing.sum() + own.sum())
    moment = missing @ ((edges[1:] + edges[:-1]) / 2) ** (5 / 3)
    narrowing = 1 - (own @ middles ** (5 / 3) / (own @ middles ** (5 / 3) + moment)) ** 0.6
    warn(
        f"{'the sounding' if low.size == 1 else 'the shortest sounding'} ends {top / 1e3:.1f} km "
        f"above the ground. By CLEAR I, {strength:.0%} of the column's turbulence is missing; "
        f"it would widen the seeing by {(1 - strength) ** -0.6 - 1:.0%}, and narrow θ0 by {narrowing:.0%}"
    )
