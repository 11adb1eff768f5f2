"""Putting together a grid whose variables or times are divided between files, or between axes."""

from functools import reduce
from typing import TYPE_CHECKING

import numpy as np

from propagation._errors import InputError, warn
from propagation.io.formats.netcdf._axes import place_names
from propagation.io.formats.netcdf._names import axis_named, is_named
from propagation.studies.aloft import (
    ALOFT,
    AT_GROUND,
    LEVEL,
    VALID_TIME,
    along_time,
    time_coordinate,
)

if TYPE_CHECKING:
    import xarray

_SHARED_AXES = ("time", "latitude", "longitude")


def combined(variables: "list[xarray.DataArray]", *, from_one_file: bool) -> "xarray.Dataset":
    """Each variable is put together on its own, and then all must share their axes.

    The variables of one file may have times of their own, and those that they share are taken.
    """
    import xarray

    variables = _without_stray_axes(variables)
    if from_one_file and _share_their_axes(variables):
        return xarray.merge(variables, join="exact", compat="override", combine_attrs="override")
    parts = _on_common_axes([variable.to_dataset() for variable in variables])
    wholes = {name: _whole_variable(parts, name) for name in (*ALOFT, *AT_GROUND)}
    wholes = _on_common_levels(wholes)
    wholes["surface_pressure"] = _at_times_of(wholes["temperature"], wholes["surface_pressure"])
    if from_one_file:
        wholes = _at_common_times(wholes)
    try:
        return xarray.merge(wholes.values(), join="exact", compat="equals")
    except ValueError:
        shapes = ", ".join(
            f"{name} {dict(whole[name].sizes)}" for name, whole in wholes.items() if name in whole
        )
        raise InputError(
            f"the files' variables are not at the same times, levels and places: {shapes}"
        ) from None


def _without_stray_axes(variables: "list[xarray.DataArray]") -> "list[xarray.DataArray]":
    """A field of the ground may lie along an axis of one height, which those aloft have not."""
    aloft = {axis for each in variables if each.name in ALOFT for axis in each.dims}
    kept = []
    for variable in variables:
        known = {axis_named(variable, meaning) for meaning in _SHARED_AXES} | aloft
        stray = [axis for axis, size in variable.sizes.items() if size == 1 and axis not in known]
        kept.append(variable.squeeze(stray, drop=True))
    return kept


def _share_their_axes(variables: "list[xarray.DataArray]") -> bool:
    """Whether each comes once, and has no coordinate but those of the first."""
    first = variables[0]
    return len({each.name for each in variables}) == len(variables) and all(
        name in first.coords and coordinate.variable.equals(first[name].variable)
        for each in variables
        for name, coordinate in each.coords.items()
    )


def _whole_variable(parts: "list[xarray.Dataset]", name: str) -> "xarray.Dataset":
    """A dataset of that variable alone, which is empty if no part has it."""
    import xarray

    pieces = [part for part in parts if name in part]
    if name == "elevation":  # the same at every time, so that many files may hold it
        pieces = _one_for_each_area([_at_first_time(piece) for piece in pieces])
    misfit = InputError(f"the files overlap in their {name}, or differ in its levels or places")
    try:
        whole = xarray.combine_by_coords(
            pieces, join="exact", coords="minimal", compat="equals", combine_attrs="override"
        )
    except ValueError:
        raise misfit from None
    repeats = not all(index.is_unique for index in whole.indexes.values())
    kept = sum(variable.size for variable in whole.values())
    if repeats or kept != sum(piece[name].size for piece in pieces):
        raise misfit
    return whole


def _on_common_levels(wholes: "dict[str, xarray.Dataset]") -> "dict[str, xarray.Dataset]":
    """Keep the levels that have a temperature and both winds. The heights can be derived."""
    # Levels in hectopascals and in pascals agree only to the precision that files have.
    levels = {
        name: whole[LEVEL].values.astype(np.float32).round(1)
        for name, whole in wholes.items()
        if name in whole and LEVEL in whole.dims
    }
    needed = [each for name, each in levels.items() if name != "altitude"]
    if not needed:
        return wholes
    common = reduce(np.intersect1d, needed)
    if lost := reduce(np.union1d, needed).size - common.size:
        warn(
            f"{lost} levels lack the temperature or a wind; "
            f"the {common.size} that have all are used"
        )
    wholes = dict(wholes)
    if "altitude" in levels and not np.isin(common, levels["altitude"]).all():
        warn("the heights are not on every level, so they are derived from the temperature")
        del wholes["altitude"], levels["altitude"]
    for name, own in levels.items():
        _, positions, _ = np.intersect1d(own, common, return_indices=True)
        wholes[name] = wholes[name].isel({LEVEL: positions})
    pressure = wholes[next(iter(levels))][LEVEL].values
    return wholes | {name: wholes[name].assign_coords({LEVEL: pressure}) for name in levels}


def _at_times_of(aloft: "xarray.Dataset", ground: "xarray.Dataset") -> "xarray.Dataset":
    """The ground is often there every hour, and the levels only every few."""
    axis = axis_named(aloft, "time")
    if axis in ground.indexes and np.isin(aloft[axis], ground[axis]).all():
        return ground.sel({axis: aloft[axis].values})
    return ground


def _at_common_times(wholes: "dict[str, xarray.Dataset]") -> "dict[str, xarray.Dataset]":
    axes = {name: axis for name, whole in wholes.items() if (axis := axis_named(whole, "time"))}
    times = [wholes[name][axis].values for name, axis in axes.items()]
    if not times:
        return wholes
    common = reduce(np.intersect1d, times)
    lost = reduce(np.union1d, times).size - common.size
    if not lost or not common.size:
        return wholes
    warn(f"{lost} times lack one of the variables; the {common.size} that have all are used")
    return wholes | {name: wholes[name].sel({axis: common}) for name, axis in axes.items()}


def _at_first_time(piece: "xarray.Dataset") -> "xarray.Dataset":
    time = axis_named(piece, "time")
    return piece.isel({time: 0}, drop=True) if time else piece


def _one_for_each_area(pieces: "list[xarray.Dataset]") -> "list[xarray.Dataset]":
    by_area = {}
    for piece in pieces:
        area = tuple(tuple(index) for index in piece.indexes.values())
        by_area[area] = piece
    return list(by_area.values())


def _on_common_axes(parts: "list[xarray.Dataset]") -> "list[xarray.Dataset]":
    """Give each axis the name that it has in the first part to have it."""
    common_names: dict[str, str] = {}
    renamed = []
    for part in map(_with_time_axis, parts):
        place = place_names(part) or ()
        part = part.drop_vars([name for name in part.coords if name not in (*part.dims, *place)])
        own_names = {meaning: axis_named(part, meaning) for meaning in _SHARED_AXES}
        new_names = {
            axis: common_names.setdefault(meaning, axis)
            for meaning, axis in own_names.items()
            if axis
        }
        renamed.append(part.rename({old: new for old, new in new_names.items() if old != new}))
    return renamed


def _with_time_axis(part: "xarray.Dataset") -> "xarray.Dataset":
    """Parts are joined by the times at which they hold, and not by when a forecast was started."""
    time = time_coordinate(part)
    if time is None:
        single = [name for name, each in part.coords.items() if not each.ndim]
        undecoded = [name for name in single if is_named(part[name], "time")]
        return part.expand_dims(undecoded[-1]) if undecoded else part
    axis = time.dims[0] if time.ndim == 1 else time.name
    if axis not in part.coords or not is_named(part[axis], "time"):
        axis = VALID_TIME
    return along_time(part).rename({VALID_TIME: axis})
