"""Profiles given as numbers: a table of Cn², or thin layers."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar

import numpy as np

from propagation._batch import Rows
from propagation._errors import InputError
from propagation.profiles._profile import Departure, Profile
from propagation.profiles._wind import Wind, WindTable
from propagation.units import CN2, CN2_INTEGRAL, Array, QuantityLike, kinds

_STEEPEST = 2.5
"""The most that ln Cn² may change within one quadrature panel."""
_INSTRUMENT_HEIGHT = 30.0
"""A path that starts this low is likely to lie within the turbulence that a layer at 0 m stands for."""


@dataclass(frozen=True, eq=False, repr=False)
class Tabulated(Profile):
    """Cn² at listed heights, with log Cn² linear in height between them.

    Next to a zero, which has no logarithm, Cn² itself is interpolated.

    Parameters
    ----------
    heights : quantity-like [m], (..., n)
        In any order.
    cn2 : quantity-like [m^-2/3], (..., n)
    wind : quantity-like [m/s], (..., n), optional
        Speed across the line of sight, for τ0.
    """

    heights: QuantityLike
    cn2: QuantityLike
    wind: QuantityLike = None

    outside = "Below, its lowest value is held; above, Cn² is zero."
    parameter_kinds: ClassVar = {"heights": kinds.height, "cn2": kinds.cn2, "wind": kinds.speed}
    _tabular = True

    def __post_init__(self) -> None:
        super().__post_init__()
        self._sort_table()

    def _cn2(self, z: Array, rows: Rows) -> Array:
        left, across = rows.bracket(self.heights, z)
        below, above = rows.item(self.cn2, left), rows.item(self.cn2, left + 1)
        geometric = below ** (1 - across) * above**across
        return np.where((below > 0) & (above > 0), geometric, below + across * (above - below))

    def _range(self) -> tuple[Array, Array]:
        return self.heights.value[..., 0], self.heights.value[..., -1]

    def _breaks(self) -> Array:
        return self.heights.value

    @property
    def _own_wind(self) -> Wind | None:
        return None if self.wind is None else WindTable(self.heights, self.wind)

    @cached_property
    def _subdivisions(self) -> tuple[Array, Array]:
        """For each cut, its interval and the fraction across it. Steep intervals get several."""
        with np.errstate(divide="ignore", invalid="ignore"):
            change = np.abs(np.diff(np.log(self.cn2.value)))
        change = np.where(np.isfinite(change), change, 0).reshape(-1, change.shape[-1])
        counts = 1 + (change.max(axis=0, initial=0) // _STEEPEST).astype(int)
        interval = np.repeat(np.arange(counts.size), counts)
        step = np.arange(interval.size) - (np.cumsum(counts) - counts)[interval]
        return interval, step / counts[interval]

    def _cuts(self, rows: Rows) -> Array:
        heights = rows.table(self.heights)
        interval, across = self._subdivisions
        return heights[..., interval] + across * np.diff(heights)[..., interval]

    def _scaled(self, factor: Array) -> Profile:
        return replace(self, cn2=factor[..., None] * self.cn2.value << CN2)


@dataclass(frozen=True, eq=False, repr=False)
class Layers(Profile):
    """Thin horizontal layers, each holding a vertical integral of Cn².

    A path gathers a layer once for each crossing, times the secant of the local zenith angle.
    A layer exactly at either end of the path counts in full.

    Parameters
    ----------
    heights : quantity-like [m], (..., n_layers)
    cn2_integral : quantity-like [m^1/3], (..., n_layers)
    wind : quantity-like [m/s], (..., n_layers), optional
        Speed across the line of sight, for τ0.
    """

    heights: QuantityLike
    cn2_integral: QuantityLike
    wind: QuantityLike = None

    outside = "There is no turbulence between or beyond the layers."
    parameter_kinds: ClassVar = {
        "heights": kinds.height,
        "cn2_integral": kinds.cn2_integral,
        "wind": kinds.speed,
    }
    _tabular = True

    def _cn2(self, z: Array, rows: Rows) -> Array:
        raise InputError(
            "Layers have no thickness, and so no Cn² at a height; "
            "read `cn2_integral`, or use Tabulated for a continuous profile"
        )

    def _breaks(self) -> Array:
        return self.heights.value

    def _departures(self, lowest: Array, highest: Array) -> Iterator[Departure]:
        heights = self.heights.value
        if heights.ndim == 1:
            ordered = np.sort(heights)
            missed = np.searchsorted(ordered, lowest) == np.searchsorted(ordered, highest, "right")
        else:
            missed = ~((heights >= lowest[..., None]) & (heights <= highest[..., None])).any(-1)
        yield Departure(
            missed & ~np.isnan(lowest),
            "clear of every layer",
            lambda: f". {self.outside} For a level path, use Tabulated.",
        )
        grounded = (heights == 0).any(axis=-1)
        yield Departure(
            grounded & (lowest > 0) & (lowest <= _INSTRUMENT_HEIGHT) & ~missed,
            "just above the layer at 0 m, which is left out",
            lambda: ". If that layer was measured from the instrument, start at 0 m.",
        )

    def _scaled(self, factor: Array) -> Profile:
        scaled = factor[..., None] * self.cn2_integral.value
        return replace(self, cn2_integral=scaled << CN2_INTEGRAL)
