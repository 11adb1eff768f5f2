"""Putting together a grid whose variables or times are divided between files."""

from typing import TYPE_CHECKING

from propagation._errors import InputError
from propagation.io.formats._netcdf_names import axis_named, is_named
from propagation.studies.aloft import ALOFT, AT_GROUND

if TYPE_CHECKING:
    import xarray


def combined(parts: "list[xarray.Dataset]") -> "xarray.Dataset":
    """Each variable is put together on its own, and then all must share their axes."""
    import xarray

    if len(parts) == 1:
        return parts[0]
    parts = _on_common_axes(parts)
    wholes = [_whole_variable(parts, name) for name in (*ALOFT, *AT_GROUND)]
    try:
        return xarray.merge(wholes, join="exact", compat="override")
    except ValueError:
        shapes = ", ".join(
            f"{name} {dict(variable.sizes)}" for whole in wholes for name, variable in whole.items()
        )
        raise InputError(
            f"the files' variables are not at the same times, levels and places: {shapes}"
        ) from None


def _whole_variable(parts: "list[xarray.Dataset]", name: str) -> "xarray.Dataset":
    """A dataset of that variable alone, which is empty if no part has it."""
    import xarray

    pieces = [part[[name]] for part in parts if name in part]
    if name == "elevation":  # the same at every time, so that many files may hold it
        pieces = _one_for_each_area([_at_first_time(piece) for piece in pieces])
    misfit = InputError(f"the files overlap in their {name}, or differ in its levels or places")
    try:
        whole = xarray.combine_by_coords(pieces, join="exact", combine_attrs="override")
    except ValueError:
        raise misfit from None
    repeats = not all(index.is_unique for index in whole.indexes.values())
    kept = sum(variable.size for variable in whole.values())
    if repeats or kept != sum(piece[name].size for piece in pieces):
        raise misfit
    return whole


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
        new_names = {}
        for meaning in ("time", "latitude", "longitude"):
            axis = axis_named(part, meaning)
            if axis and axis != common_names.setdefault(meaning, axis):
                new_names[axis] = common_names[meaning]
        renamed.append(part.reset_coords(drop=True).rename(new_names))
    return renamed


def _with_time_axis(part: "xarray.Dataset") -> "xarray.Dataset":
    """A file of one time may hold it as a single value, which cannot be joined to others."""
    single_times = [
        name
        for name, coordinate in part.coords.items()
        if coordinate.ndim == 0 and is_named(coordinate, "time")
    ]
    if single_times and not axis_named(part, "time"):
        return part.expand_dims(single_times[-1])
    return part
