"""What a file of netCDF, GRIB or Zarr holds, and how a grid would be read from it."""

from collections.abc import Mapping
from contextlib import ExitStack
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from propagation._errors import InputError, silenced
from propagation._times import Times
from propagation.io.formats.netcdf._axes import level_axis, place_names, with_coordinates
from propagation.io.formats.netcdf._meanings import is_from_model, meaning_of
from propagation.io.formats.netcdf._names import COLUMN_NAMES, Choice, choices_from, chosen_time
from propagation.io.formats.netcdf._opening import label_of, open_parts, reading
from propagation.io.formats.netcdf._times import with_valid_time
from propagation.io.formats.netcdf._variables import find_variables, pressures, stated_unit
from propagation.io.tables import File
from propagation.studies.aloft import ALOFT, LEVEL, real_dates, time_coordinate

if TYPE_CHECKING:
    import xarray


class GridVariable(NamedTuple):
    """One variable of a file."""

    name: str
    meaning: str | None
    """What it is read as, under the name that the option `columns` takes; None if it is unused."""
    unit: str
    """As the file or the user states it."""
    first: str
    """Its first value."""


class GridDescription(NamedTuple):
    """A file's variables and axes."""

    variables: list[GridVariable]
    times: list[str]
    """Those at which its values hold, in UTC and in order."""
    levels: list[float]
    """In Pa, from the ground up. With none, the file can only be the weather at the ground."""
    sizes: dict[str, int]
    """The length of each axis, under the file's own name for it."""


def describe_grid(file: File, columns: Mapping[str, str] | None = None) -> GridDescription:
    """List what a file holds, even if `read_grid` would refuse it. Only first values are loaded.

    `columns` is as for `read_grid`. A file with no pressure levels has the meanings of weather.
    """
    variables: dict[GridVariable, None] = {}
    times: set[str] = set()
    levels: set[float] = set()
    sizes: dict[str, int] = {}
    with ExitStack() as stack, reading(label_of(file)):
        parts = open_parts(file, stack)
        choices = choices_from(columns or {}, [part.dataset for part in parts], label_of(file))
        datasets = [with_coordinates(part.dataset, choices) for part in parts]
        is_grid = any(
            level_axis(each, choices) for dataset in datasets for each in dataset.values()
        )
        for dataset in datasets:
            meanings = _meanings(dataset, choices) if is_grid else _weather_meanings(dataset)
            for name in (*dataset.data_vars, *dataset.coords):
                variables[_described(dataset[name], meanings.get(name), choices)] = None
            for name in meanings.keys() & dataset.data_vars.keys() or dataset.data_vars:
                times |= set(_times(dataset[name], choices))
                levels |= set(_levels(dataset[name], choices))
            sizes |= dataset.sizes
    return GridDescription(list(variables), sorted(times), sorted(levels, reverse=True), sizes)


def _meanings(dataset: "xarray.Dataset", choices: Mapping[str, Choice]) -> dict[str, str]:
    """By the file's own names."""
    found = find_variables(dataset, choices)
    meanings = {own: COLUMN_NAMES[name] for name, own in found.items()}
    for name, own in found.items():
        if name in ALOFT:
            meanings[str(level_axis(dataset[own], choices))] = COLUMN_NAMES[LEVEL]
        meanings |= _of_time(dataset[own], choices)
    return meanings | _of_place(dataset)


def _weather_meanings(dataset: "xarray.Dataset") -> dict[str, str]:
    is_model = is_from_model(dataset)
    meanings = {
        name: meaning.name
        for name, variable in dataset.data_vars.items()
        if (meaning := meaning_of(str(name), variable.attrs, is_model=is_model))
    }
    return meanings | _of_time(dataset, {}) | _of_place(dataset)


def _of_place(dataset: "xarray.Dataset") -> dict[str, str]:
    return dict(zip(place_names(dataset) or (), ("latitude", "longitude"), strict=False))


def _time_of(
    arrays: "xarray.DataArray | xarray.Dataset", choices: Mapping[str, Choice]
) -> "xarray.DataArray | None":
    return time_coordinate(with_valid_time(arrays, chosen_time(choices)))


def _of_time(
    arrays: "xarray.DataArray | xarray.Dataset", choices: Mapping[str, Choice]
) -> dict[str, str]:
    """The coordinate that gives the time, or those that it is worked out from."""
    time = _time_of(arrays, choices)
    if time is None:
        return {}
    alike = [name for name, each in arrays.coords.items() if each.variable.equals(time.variable)]
    parts = [name for name, each in arrays.coords.items() if each.dtype.kind in "mM"]
    return dict.fromkeys(alike[:1] or parts or time.dims, "time")


def _times(variable: "xarray.DataArray", choices: Mapping[str, Choice]) -> list[str]:
    time = _time_of(variable, choices)
    dates = None if time is None else real_dates(time.values.ravel())
    return [] if dates is None else list(filter(None, Times.of(dates).text().tolist()))


def _levels(variable: "xarray.DataArray", choices: Mapping[str, Choice]) -> list[float]:
    axis = level_axis(variable, choices)
    try:
        with silenced():
            return [] if axis is None else pressures(variable[axis], choices, "").round(2).tolist()
    except InputError:  # its unit is in the list of variables, for the user to see
        return []


def _described(
    variable: "xarray.DataArray", meaning: str | None, choices: Mapping[str, Choice]
) -> GridVariable:
    chosen = next((each for each in choices.values() if each.variable == variable.name), None)
    first = ""
    if variable.size:
        value = variable.isel(dict.fromkeys(variable.dims, 0)).values[()]
        if variable.dtype.kind == "f":
            first = f"{value:.6g}"
        elif variable.dtype.kind == "m":
            first = f"{value / np.timedelta64(1, 'h'):g} h"
        else:
            first = str(value.astype("M8[s]") if variable.dtype.kind == "M" else value)
    return GridVariable(str(variable.name), meaning, stated_unit(variable, chosen), first)
