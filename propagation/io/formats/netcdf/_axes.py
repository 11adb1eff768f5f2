"""A dataset's axes other than time: the place, the levels, and ERA5's two versions."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import astropy.units as u
import numpy as np

from propagation._errors import InputError
from propagation._spelling import parse_unit
from propagation.io.formats.netcdf._names import Choice, is_named
from propagation.studies.aloft import LEVEL, Labelled, holds_dates

if TYPE_CHECKING:
    import xarray

VERSION = "expver"
"""The axis along which ERA5 and ERA5T lie."""
_PLACE = ("latitude", "longitude")
_PLACE_UNITS = {
    "latitude": ("degree_north", "degree_n"),
    "longitude": ("degree_east", "degree_e"),
}
"""By these, CF knows the two whatever their names."""


def with_coordinates(dataset: "xarray.Dataset", choices: Mapping[str, Choice]) -> "xarray.Dataset":
    """The dataset with its place, and any axis that the user named, among its coordinates."""
    chosen = [choices[name].variable for name in (LEVEL, "time") if name in choices]
    dataset = dataset.set_coords([name for name in chosen if name in dataset.data_vars])
    if LEVEL in choices:
        dataset = _as_axis(dataset, choices[LEVEL].variable)
    for meaning in _PLACE:
        name = _place_variable(dataset, meaning, choices)
        if name is not None:
            dataset = _with_place(dataset, name, meaning)
    names = place_names(dataset)
    if names and dataset[names[0]].dims != dataset[names[1]].dims:
        dataset = _as_axis(_as_axis(dataset, names[0]), names[1])
    return dataset


def place_names(arrays: "xarray.Dataset | xarray.DataArray") -> tuple[str, str] | None:
    """The coordinates of latitude and longitude that `with_coordinates` found, if it did."""
    by_meaning = {each.attrs.get("standard_name"): name for name, each in arrays.coords.items()}
    if not all(meaning in by_meaning for meaning in _PLACE):
        return None
    return by_meaning["latitude"], by_meaning["longitude"]


def _place_variable(
    dataset: "xarray.Dataset", meaning: str, choices: Mapping[str, Choice]
) -> str | None:
    if meaning in choices and choices[meaning].variable in dataset.variables:
        return choices[meaning].variable
    # The axes of a rotated grid may be called `lat` and `lon`, but are not on the Earth's own.
    candidates = [
        dataset[name]
        for name, variable in dataset.variables.items()
        if variable.dtype.kind in "fiu" and variable.attrs.get("standard_name") != f"grid_{meaning}"
    ]
    bounds = [each.attrs.get("bounds") for each in candidates]
    by_unit = [
        each
        for each in candidates
        if _unit_text(each).replace("degrees", "degree") in _PLACE_UNITS[meaning]
        and each.name not in bounds
    ]
    found = [each for each in candidates if is_named(each, meaning)] or by_unit
    return found[0].name if found else None


def _with_place(dataset: "xarray.Dataset", name: str, meaning: str) -> "xarray.Dataset":
    """That variable as the one coordinate that has this standard name."""
    coordinate = dataset[name].variable
    if coordinate.ndim > 2:  # the same map, at each time
        coordinate = coordinate.isel(dict.fromkeys(coordinate.dims[:-2], 0))
    values = coordinate.values
    if _unit_text(coordinate).startswith("rad"):
        values = np.degrees(values)
    attributes = coordinate.attrs | {"standard_name": meaning}
    dataset = dataset.copy()
    for variable in dataset.variables.values():
        if variable.attrs.get("standard_name") == meaning:
            variable.attrs = {k: v for k, v in variable.attrs.items() if k != "standard_name"}
    return dataset.assign_coords({name: (coordinate.dims, values, attributes)})


def _as_axis(dataset: "xarray.Dataset", name: str) -> "xarray.Dataset":
    """Let a list such as `lat(y)` name the axis that it lies along."""
    if name not in dataset.coords or name in dataset.dims or dataset[name].ndim != 1:
        return dataset
    return dataset.swap_dims({dataset[name].dims[0]: name})


def level_axis(variable: "xarray.DataArray", choices: Mapping[str, Choice]) -> str | None:
    """The variable's axis of pressure, by its name or by its unit."""
    if LEVEL in choices and choices[LEVEL].variable in variable.dims:
        return choices[LEVEL].variable
    for axis in variable.dims:
        if axis in variable.coords and is_level(variable[axis]):
            return axis
    return None


def is_level(coordinate: "xarray.DataArray") -> bool:
    """Whether a coordinate is named as levels are, or holds pressures."""
    if holds_dates(coordinate):
        return False
    try:
        unit = parse_unit(str(coordinate.attrs.get("units", "")))
    except InputError:
        unit = u.one
    # THREDDS gives layers above the ground in pascals too.
    is_pressure = unit.is_equivalent(u.Pa) and "layer" not in str(coordinate.name)
    return is_pressure or is_named(coordinate, LEVEL)


def one_version(variable: Labelled) -> Labelled:
    """ERA5 where there is any, and else the preliminary ERA5T, which has the greater `expver`."""
    if VERSION not in variable.dims:
        return variable.drop_vars(VERSION, errors="ignore")
    merged, *later = (
        variable.isel({VERSION: index}, drop=True) for index in np.argsort(variable[VERSION].values)
    )
    for version in later:
        merged = merged.fillna(version)
    return merged


def _unit_text(variable: "xarray.DataArray | xarray.Variable") -> str:
    return str(variable.attrs.get("units", "")).strip().lower()
