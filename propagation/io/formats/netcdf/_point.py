"""The variables of one place, loaded from netCDF, GRIB or Zarr as plain series."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, NamedTuple

import astropy.units as u
import numpy as np

from propagation._errors import Argument, InputError, warn
from propagation.io.formats.netcdf._axes import VERSION, is_level, one_version, place_names
from propagation.io.formats.netcdf._meanings import is_surface_field, unit_in
from propagation.io.formats.netcdf._names import is_named
from propagation.io.formats.netcdf._times import forecast_start, is_stated_mean, with_valid_time
from propagation.studies.aloft import (
    VALID_TIME,
    along_time,
    nearest_point,
    real_dates,
    time_coordinate,
)
from propagation.units import Array

if TYPE_CHECKING:
    import xarray

_START = "_start"
_HEIGHT_NAMES = ("height", "heightaboveground", "height_above_ground", "z", "level")
_HEIGHT_ATTRIBUTES = ("sensor_height", "measurement_height", "height")
_TALLEST_MAST = 500
"""Metres."""
_MOORED_WITHIN = 0.1
"""The degrees by which a platform may move, and still have one place."""


class Place(NamedTuple):
    """In degrees."""

    north: float
    east: float


@dataclass(frozen=True, eq=False)
class Series:
    """One variable at one place and one height."""

    name: str
    """The variable's own."""
    heading: str
    """The same, with the height if the variable has several."""
    values: Array
    attributes: Mapping[str, Any]
    dates: Array | None = None
    starts: Array | None = None
    """When the forecast of each value was started."""
    height: float | None = None
    """Above the ground, in m."""
    is_mean: bool = False
    is_member: bool = False
    """Whether it is one of an ensemble."""

    def attribute(self, key: str) -> str:
        """An attribute as text, which is empty if there is none."""
        return str(self.attributes.get(key, "")).strip()


def at_place(
    dataset: "xarray.Dataset", wanted: Place | None, label: str, *, is_model: bool
) -> "tuple[xarray.Dataset, Place | None]":
    """The dataset at the point that is nearest to a place, and where that point is.

    A station's own file is taken whatever place is wanted, as any table is.
    """
    names = place_names(dataset)
    if names is None:
        return dataset, None
    time = time_coordinate(dataset)
    norths, easts = (dataset[name] for name in names)
    if time is not None and set(time.dims) & set(norths.dims):
        return dataset, _mooring(norths.values, easts.values, label)
    points = {axis: dataset.sizes[axis] for axis in (*norths.dims, *easts.dims)}
    has_several = any(size != 1 for size in points.values())
    if wanted is not None and (has_several or is_model):
        try:
            indices = nearest_point(norths, easts, *wanted)
        except InputError as error:
            raise error.within(label) from None
    elif has_several:
        raise InputError(
            f"{label}: it holds many places, from {_span(norths)} deg north and {_span(easts)} deg "
            "east; choose one with ",
            Argument("latitude", of="Site"),
            " and ",
            Argument("longitude", of="Site"),
        )
    else:
        indices = dict.fromkeys(points, 0)
    dataset = dataset.isel(indices)
    return dataset, _place(*(float(dataset[name]) for name in names))


def _span(coordinate: "xarray.DataArray") -> str:
    return f"{float(coordinate.min()):g} to {float(coordinate.max()):g}"


def _place(north: float, east: float) -> Place | None:
    """None for a code that stands for no place."""
    return Place(north, (east + 180) % 360 - 180) if abs(north) <= 90 and abs(east) <= 360 else None


def _mooring(norths: Array, easts: Array, label: str) -> Place | None:
    """The place of a platform that logs its position in every row."""
    known = (np.abs(norths) <= 90) & (np.abs(easts) <= 360)
    if not known.any():
        return None
    if max(np.ptp(norths[known]), np.ptp(easts[known])) > _MOORED_WITHIN:
        warn(f"{label}: the platform moves, so no place is taken from the file")
        return None
    return _place(float(np.median(norths[known])), float(np.median(easts[known])))


def load_series(
    dataset: "xarray.Dataset", time_name: str | None, is_wanted: Callable[[str], bool], label: str
) -> list[Series]:
    """The wanted variables of a dataset of one place that vary with time, and at most with height.

    `time_name` is the coordinate that the user named as the time.
    """
    by_axes = defaultdict(list)
    for name, variable in dataset.data_vars.items():
        if is_wanted(str(name)) and not _is_aloft(variable):
            by_axes[variable.dims].append(name)
    time = time_coordinate(with_valid_time(dataset, time_name))
    if time is None:
        return _undated(dataset, by_axes)
    series = []
    for axes, names in by_axes.items():
        group = with_valid_time(dataset[names], time_name)
        own_time = time_coordinate(group)
        if own_time is not None and (set(own_time.dims) & set(axes) or not time.dims):
            series += _dated(group, label)
    return series


def _is_aloft(variable: "xarray.DataArray") -> bool:
    """On pressure levels; or cut from them at one level, which it keeps as a single value."""
    levels = [each for each in variable.coords.values() if is_level(each)]
    if any(each.name in variable.dims and _height_in_metres(each) is None for each in levels):
        return True
    units = [unit_in(each.attrs) for each in levels if not each.ndim]
    is_cut = any(unit is not None and unit.is_equivalent(u.Pa) for unit in units)
    return is_cut and not is_surface_field(str(variable.name))


def _undated(dataset: "xarray.Dataset", by_axes: Mapping[Any, list[str]]) -> list[Series]:
    """Whatever lies along the commonest axis, among which a table may still find a time."""
    lists = [axes for axes in by_axes if len(axes) == 1]
    if not lists:
        return []
    axes = max(lists, key=lambda axes: len(by_axes[axes]))
    coordinates = [name for name, each in dataset.coords.items() if each.dims == axes]
    return [
        Series(name, name, dataset[name].values, dataset[name].attrs)
        for name in (*coordinates, *by_axes[axes])
    ]


def _dated(group: "xarray.Dataset", label: str) -> list[Series]:
    """Variables that share their axes."""
    time = time_coordinate(group)
    assert time is not None
    others = [axis for axis, size in group.sizes.items() if size > 1 and axis not in time.dims]
    members = [axis for axis in others if is_named(group[axis], "member")]
    mast = [axis for axis in others if _height_in_metres(group[axis]) is not None][:1]
    if set(others) - {*members, *mast, VERSION}:
        return []
    for axis in members:
        warn(f"{label}: of the {group.sizes[axis]} along {axis!r}, the first is taken")
    loaded = _in_rows(group.isel(dict.fromkeys(members, 0)))
    loaded = loaded.squeeze([axis for axis in loaded.dims if axis not in (VALID_TIME, *mast)])
    dates = real_dates(loaded[VALID_TIME].values)
    if dates is None:
        raise InputError(f"{label}: its times are not dates of the real calendar")
    starts = (
        np.broadcast_to(loaded[_START].values, dates.shape) if _START in loaded.coords else None
    )

    series = []
    for name, variable in group.items():
        values = loaded[name].transpose(..., VALID_TIME).values
        whole = Series(
            name,
            name,
            values,
            _attributes(variable),
            dates=dates.astype("M8[ms]"),
            starts=starts,
            height=_stated_height(variable),
            is_mean=is_stated_mean(variable),
            is_member=bool(members),
        )
        series += _by_height(whole, _height_in_metres(group[mast[0]]) if mast else None)
    return series


def _in_rows(group: "xarray.Dataset") -> "xarray.Dataset":
    """Loaded, along `VALID_TIME`, and with any forecast's start as a coordinate."""
    group = one_version(group.compute())
    time, start = time_coordinate(group), forecast_start(group)
    assert time is not None
    if start is not None and start.dtype.kind == "M":
        group = group.assign_coords(
            {_START: start.variable.set_dims({**time.sizes, **start.sizes})}
        )
    rows = along_time(group)
    # GRIB's starts and steps make a rectangle, which its messages need not fill.
    return rows.dropna(VALID_TIME, how="all") if time.ndim > 1 else rows


def _by_height(whole: Series, heights: Array | None) -> list[Series]:
    if heights is None:
        return [whole]
    return [
        replace(whole, heading=f"{whole.name}_{height:g}m", values=values, height=height)
        for height, values in zip(heights.tolist(), whole.values, strict=True)
    ]


def _attributes(variable: "xarray.DataArray") -> dict[str, Any]:
    """The valid range of packed numbers may be in their packed form, so it is left out."""
    is_packed = not {"scale_factor", "add_offset"}.isdisjoint(variable.encoding)
    return {k: v for k, v in variable.attrs.items() if not (is_packed and k.startswith("valid_"))}


def _height_in_metres(coordinate: "xarray.DataArray") -> Array | None:
    """The values of a coordinate that gives heights above the ground; otherwise None."""
    name = str(coordinate.name).lower().rstrip("0123456789")
    standard_name = coordinate.attrs.get("standard_name", "height" if name in _HEIGHT_NAMES else "")
    unit = unit_in(coordinate.attrs)
    if standard_name != "height" or unit is None or not unit.is_equivalent(u.m):
        return None
    return np.asarray(unit.to(u.m, coordinate.values.astype(float)))


def _stated_height(variable: "xarray.DataArray") -> float | None:
    """From an attribute such as "10 m", or from the variable's one coordinate of height."""
    for key in _HEIGHT_ATTRIBUTES:
        number = str(variable.attrs.get(key, "")).lower().split("m")[0].strip()
        if number.replace(".", "", 1).isdigit() and 0 < float(number) < _TALLEST_MAST:
            return float(number)
    # A dataset lends each single value to all of its variables, so the variable's own list decides.
    own = [*variable.dims, *str(variable.encoding.get("coordinates", "")).split()]
    single = [
        variable[name] for name in own if name in variable.coords and variable[name].size == 1
    ]
    heights = [height.item() for each in single if (height := _height_in_metres(each)) is not None]
    return heights[0] if len(heights) == 1 and 0 < heights[0] < _TALLEST_MAST else None


def joined(series: Sequence[Series]) -> tuple[Array | None, list[Series]]:
    """The times of all, and each heading once at those times, with NaN where it has no value."""
    first = series[0].dates
    headings = {each.heading for each in series}
    dated = [each.dates for each in series if each.dates is not None]
    if len(headings) == len(series) and all(_same_rows(each, series[0]) for each in series):
        return first, list(series)
    if len(dated) < len(series):
        raise InputError("some of its parts have no dates, by which to join them to the others")
    dates = np.unique(np.concatenate(dated))
    pieces = defaultdict(list)
    for each in series:
        pieces[each.heading].append(each)
    return dates, [_on_dates(same, dates) for same in pieces.values()]


def _same_rows(series: Series, other: Series) -> bool:
    if series.dates is None or other.dates is None:
        return series.dates is other.dates and len(series.values) == len(other.values)
    return np.array_equal(series.dates, other.dates, equal_nan=True)


def _on_dates(pieces: Sequence[Series], dates: Array) -> Series:
    """Where pieces overlap, the first to have a value gives it."""
    first = pieces[0]
    if len({each.attribute("units") for each in pieces}) > 1:
        raise InputError(f"its parts give {first.name} in different units; read them one by one")
    is_numeric = all(each.values.dtype.kind in "fiub" for each in pieces)
    values = np.full(dates.size, np.nan) if is_numeric else np.full(dates.size, "", object)
    starts = np.full(dates.size, np.datetime64("NaT", "ms"))
    for piece in reversed(pieces):
        assert piece.dates is not None
        known = ~np.isnan(piece.values) if is_numeric else slice(None)
        rows = np.searchsorted(dates, piece.dates[known])
        values[rows] = piece.values[known]
        if piece.starts is not None:
            starts[rows] = piece.starts[known]
    has_starts = all(each.starts is not None for each in pieces)
    return replace(first, values=values, dates=dates, starts=starts if has_starts else None)
