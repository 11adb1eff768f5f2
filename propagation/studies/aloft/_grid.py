"""Seeing, θ0 and τ0 from temperature and wind on pressure levels."""

from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import astropy.units as u
import numpy as np

from propagation._checks import implausible, single
from propagation._errors import InputError, warn
from propagation._flags import Flag, add_flag, no_flags
from propagation._times import Times
from propagation.air import standard_pressure
from propagation.air.aloft import (
    HEIGHT_TOLERANCE,
    Bins,
    height_scale,
    hydrostatic_heights,
    thickness,
)
from propagation.constants import FREE_ATMOSPHERE, STANDARD_WAVELENGTH
from propagation.optics import seeing_from_cn2_integral
from propagation.optics._kolmogorov import coherence_scale
from propagation.studies.aloft._sounding import SoundingModel
from propagation.studies.records import ProfileSeries
from propagation.units import Array, QuantityLike, kinds

LEVEL = "level"
ALOFT = ("temperature", "east", "north", "altitude")
AT_GROUND = ("surface_pressure", "elevation")
RESULTS = {
    "seeing": ("arcsec", "seeing at the zenith and 500 nm"),
    "free_seeing": ("arcsec", "seeing from 500 m above the ground"),
    "theta0": ("rad", "isoplanatic angle"),
    "tau0": ("s", "coherence time"),
}
NO_GROUND_LAYER = "pressure levels are too coarse for the ground layer, so the real seeing is worse"

_COLUMNS_AT_ONCE = 1024
_TOP_THAT_MATTERS = 5600.0
"""In Pa: about 20 km."""


@dataclass(frozen=True, eq=False, repr=False)
class Grid:
    """Weather on pressure levels, not yet loaded. `io.read_grid` makes one."""

    _data: Any
    """An xarray Dataset in SI. Its levels fall in pressure, and each chunk holds them all."""
    _horizontal: tuple[str, str] | None = field(default=None)
    """The names of its latitude and longitude."""

    def __repr__(self) -> str:
        return f"<Grid: {', '.join(f'{size} {name}' for name, size in self._data.sizes.items())}>"

    def _arguments(self, data: Any, model: SoundingModel) -> list[Any]:
        if not (set(AT_GROUND) & set(data) or model.elevation is not None):
            warn(
                "the grid has no surface pressure or orography, so its lowest level is taken as the "
                "ground; over high land, air that is not there is counted"
            )
        if (top := float(data[LEVEL].min())) > _TOP_THAT_MATTERS:
            warn(f"the levels end at {top / 100:g} hPa; the turbulence above is missing")
        warn(NO_GROUND_LAYER)
        return [name for name in (*ALOFT, *AT_GROUND) if name in data]

    def seeing(self, model: SoundingModel | None = None) -> Any:
        """A lazy xarray Dataset of `seeing`, `free_seeing`, `theta0` and `tau0` for each column."""
        import xarray

        model, data = model or SoundingModel(), self._data
        if model.surface is not None:
            raise InputError(
                "a surface profile is for one place; choose it by latitude and longitude"
            )
        names = self._arguments(data, model)
        found = xarray.apply_ufunc(
            _effects,
            *(data[name] for name in names),
            kwargs={"names": names, "pressure": data[LEVEL].values, "model": model},
            input_core_dims=[[LEVEL] if name in ALOFT else [] for name in names],
            output_core_dims=[[]] * len(RESULTS),
            output_dtypes=[np.float32] * len(RESULTS),
            dask="parallelized",
            keep_attrs=True,
        )
        for values, (unit, meaning) in zip(found, RESULTS.values(), strict=True):
            values.attrs = {"units": unit, "long_name": meaning}
        about = {"model": model._recipe(), "comment": NO_GROUND_LAYER}
        return xarray.Dataset(dict(zip(RESULTS, found, strict=True)), attrs=about)

    def series(
        self, latitude: QuantityLike, longitude: QuantityLike, model: SoundingModel | None = None
    ) -> ProfileSeries:
        """The profiles of the column nearest to a place, one for each time."""
        model, data = model or SoundingModel(), self._nearest(latitude, longitude)
        names = self._arguments(data, model)
        along = [name for name in data.dims if name != LEVEL and data.sizes[name] > 1]
        if len(along) > 1:
            raise InputError(
                f"one place still varies along {' and '.join(along)}; select from the file first"
            )
        data = data.compute().transpose(..., LEVEL)
        bins = _bins(_flat([data[name].values for name in names], names), data[LEVEL].values, model)
        if not bins.count.any():
            raise InputError("the column at that place has missing or too few levels")
        flags = no_flags(bins.count.size)
        add_flag(flags, bins.count == 0, Flag("missing-levels", "levels are missing"))
        east = single(longitude, "longitude", kinds.longitude) * u.rad
        return model._series(bins, _times(data, flags.size), flags, east)

    def _check_heights(self) -> None:
        """Geopotential and its height are easily confused, and one column shows it."""
        first = {axis: 0 for axis in self._data.dims if axis != LEVEL}
        column = (
            self._data[["altitude", "temperature"]].isel(first).compute(scheduler="synchronous")
        )
        z, t = (column[name].values.astype(float) for name in ("altitude", "temperature"))
        t[implausible(t, kinds.temperature)] = np.nan
        if abs((scale := height_scale(z, column[LEVEL].values, t)) - 1) > HEIGHT_TOLERANCE:
            raise InputError(
                f"the grid's heights are {scale:.3g} times what its pressures and temperatures give; "
                "their `units` should be m for heights, and m2 s-2 for geopotential"
            )

    def _nearest(self, latitude: QuantityLike, longitude: QuantityLike) -> Any:
        if self._horizontal is None:
            raise InputError("the grid has no axes of latitude and longitude to choose a place by")
        wanted = (
            single(latitude, "latitude", kinds.latitude),
            single(longitude, "longitude", kinds.longitude),
        )
        chosen = {}
        for name, angle in zip(self._horizontal, np.degrees(wanted), strict=True):
            axis = self._data[name].values
            away = np.abs((axis - angle + 180) % 360 - 180)
            if away.min() > (np.median(np.abs(np.diff(axis))) if axis.size > 1 else 0.5):
                raise InputError(
                    f"{angle:g} deg is outside the grid's {axis.min():g} to {axis.max():g}",
                    argument=name,
                )
            chosen[name] = int(away.argmin())
        return self._data.isel(chosen)


def _times(data: Any, count: int) -> Array | None:
    """Of one place's columns. A climate model's own calendar serves if its dates are real ones."""
    for clock in (each.values.ravel() for each in data.coords.values() if each.size == count):
        if clock.dtype.kind == "M":
            return Times.of(clock).text()
        if hasattr(clock[0], "calendar"):
            with suppress(ValueError):
                return Times.of(np.array([each.isoformat() for each in clock], "M8[s]")).text()
    if count > 1:
        warn(
            "the grid's times are not dates of the real calendar, so there are no nights or months"
        )
    return None


def _flat(arrays: Any, names: list[str]) -> dict[str, Array]:
    """(columns, levels) for what is aloft, and (columns, 1) for what is at the ground."""
    levelled = [
        a if name in ALOFT else np.asarray(a)[..., None]
        for name, a in zip(names, arrays, strict=True)
    ]
    shape = np.broadcast_shapes(*(a.shape[:-1] for a in levelled))
    return {
        name: np.broadcast_to(a, (*shape, a.shape[-1])).reshape(-1, a.shape[-1])
        for name, a in zip(names, levelled, strict=True)
    }


def _bins(fields: dict[str, Array], pressure: Array, model: SoundingModel) -> Bins:
    """Levels under the model's own ground are inventions, and are masked."""
    given = {name: values.astype(float) for name, values in fields.items()}
    t = np.where(implausible(given["temperature"], kinds.temperature), np.nan, given["temperature"])
    wind = [np.where(np.abs(given[name]) > 250, np.nan, given[name]) for name in ("east", "north")]
    placed, ground = "altitude" in given, given.get("elevation")
    z = given["altitude"] if placed else hydrostatic_heights(pressure, t)
    # Missing levels at the bottom are under the ground. Higher up, they spoil the column.
    begun = np.cumsum(~np.isnan(t) | ~np.isnan(wind[0]), axis=1) > 2
    holed = begun & np.isnan(z + t + wind[0] + wind[1]) & (pressure >= _TOP_THAT_MATTERS)
    t[holed.any(axis=1)] = np.nan
    surface = given.get("surface_pressure")
    if surface is None and ground is not None and not placed:
        surface = standard_pressure.si(ground)
    if surface is not None:
        z = np.where(pressure <= surface, z, np.nan)
    elif ground is not None:
        z = np.where(z >= ground, z, np.nan)
    z = np.where(np.isnan(t), np.nan, z)
    first = np.argmax(~np.isnan(z), axis=1)[:, None]
    lowest, warmth = np.take_along_axis(z, first, 1), np.take_along_axis(t, first, 1)
    if model.elevation is not None:
        ground, surface = model.elevation.value, standard_pressure.si(model.elevation.value)
    if ground is None or not placed:
        ground = lowest - (0 if surface is None else thickness(surface, pressure[first], warmth))
    return model._bins(z - ground, pressure, t, *wind)


def _effects(
    *arrays: Array, names: list[str], pressure: Array, model: SoundingModel
) -> tuple[Array, ...]:
    """The four results for a chunk, a few columns at a time so that they stay in the cache."""
    fields, shape = _flat(arrays, names), arrays[0].shape[:-1]
    moments = np.empty((len(RESULTS), len(fields["temperature"])))
    for start in range(0, moments.shape[1], _COLUMNS_AT_ONCE):
        rows = slice(start, start + _COLUMNS_AT_ONCE)
        bins = _bins({name: values[rows] for name, values in fields.items()}, pressure, model)
        tops = bins.tops
        edges = np.column_stack([np.nan_to_num(bins.start), tops])
        weights = (
            np.full(tops.shape, bins.size),
            np.clip(tops - FREE_ATMOSPHERE, 0, bins.size),
            np.diff((edges * np.cbrt(edges)) ** 2) * 3 / 8,
            bins.size * bins.speed * np.cbrt(bins.speed) ** 2,
        )
        moments[:, rows] = [np.einsum("ij,ij->i", bins.cn2, weight) for weight in weights]
    seeing = u.rad.to(u.arcsec, seeing_from_cn2_integral.si(moments[:2], STANDARD_WAVELENGTH))
    found = (*seeing, *coherence_scale(moments[2:], STANDARD_WAVELENGTH))
    return tuple(values.reshape(shape).astype(np.float32) for values in found)


@dataclass(frozen=True, eq=False, repr=False)
class GridSummary:
    """What `io.run_grid` keeps in memory."""

    columns: int
    sample: dict[str, Any]
    """Each result: for every column, or for a large grid, for evenly spaced places."""
    mean: Any
    """An xarray Dataset of each result's mean, over all but latitude and longitude."""
    horizontal: tuple[str, str] | None

    def __repr__(self) -> str:
        median = np.nanmedian(self.sample["seeing"])
        return f"<GridSummary: {self.columns:,} columns, of median seeing {median:.3g}>"
