"""Weather grids in netCDF, read lazily, in ERA5's and CF's usual names."""

import os
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib.util import find_spec
from typing import Any

import astropy.units as u
import numpy as np

from propagation._checks import convert
from propagation._errors import InputError, warn
from propagation._spelling import parse_unit
from propagation.constants import STANDARD_GRAVITY
from propagation.io.tables import File, is_file
from propagation.studies import Grid
from propagation.studies.aloft import ALOFT, AT_GROUND, LEVEL
from propagation.units import Kind, kinds

_NAMES = {
    "temperature": "t ta air tmp temp temperature air_temperature",
    "east": "u ua uwnd ugrd eastward_wind u_component_of_wind",
    "north": "v va vwnd vgrd northward_wind v_component_of_wind",
    "altitude": "z zg gh h hgt geopotential geopotential_height",
    "surface_pressure": "sp ps pres psfc surface_pressure surface_air_pressure",
    "elevation": "z hgt orog phis surface_altitude surface_geopotential geopotential_at_surface",
    LEVEL: "level lev plev pressure_level isobaricinhpa isobaric pressure air_pressure",
    "time": "time valid_time",
    "latitude": "lat latitude",
    "longitude": "lon longitude",
}
_KINDS = {"temperature": kinds.temperature, "east": kinds.speed, "north": kinds.speed}
_KINDS |= {"surface_pressure": kinds.pressure, LEVEL: kinds.pressure}
_VALUES_IN_A_CHUNK = 2_000_000


def _mark(file: File) -> bytes:
    if not os.path.isfile(file) or not os.access(file, os.R_OK):
        return b""
    with open(file, "rb") as stream:
        return stream.read(4)


def is_netcdf(file: File) -> bool:
    return _mark(file) in (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")


def require(*modules: str) -> None:
    if missing := [name for name in modules if find_spec(name) is None]:
        raise InputError(
            f"grids need {', '.join(missing)}, from the extra `grid`: pip install 'propagation[grid]'"
        )


def read_grid(files: File | Sequence[File] | Any) -> Grid:
    """One or more netCDF files, or an xarray Dataset, of temperature and wind on pressure levels.

    Geopotential, surface pressure and orography are used where they are present. The files may
    divide the variables or the times between them.
    """
    require("xarray", "dask", "netCDF4")
    items = files if isinstance(files, list | tuple) else [files]
    data = _combined([_standardised(*_opened(item)) for item in items])
    for name in ALOFT[:3]:
        if name not in data:
            raise InputError(
                f"{_label(items[0])}: there is no {name if name == ALOFT[0] else f'{name}ward wind'} "
                f"on pressure levels; it may be named {', '.join(_NAMES[name].split())}"
            )
    if data.sizes[LEVEL] < 3 or np.unique(data[LEVEL]).size < data.sizes[LEVEL]:
        raise InputError(
            f"{_label(items[0])}: a grid needs three or more different pressure levels"
        )
    data = data.isel({LEVEL: np.argsort(-data[LEVEL].values)}).chunk({LEVEL: -1})
    latitude, longitude = (_axis(data, name) for name in ("latitude", "longitude"))
    grid = Grid(data, (latitude, longitude) if latitude and longitude else None)
    if "altitude" in data:
        with _reading(_label(items[0])):
            grid._check_heights()
    return grid


def _combined(parts: list[Any]) -> Any:
    """Each variable is put together on its own, and then all must share their axes."""
    import xarray

    if len(parts) == 1:
        return parts[0]
    parts, variables = _on_common_axes(parts), []
    for name in (*ALOFT, *AT_GROUND):
        pieces = [part[[name]] for part in parts if name in part]
        if name == "elevation":  # the same at every time, so that many files may hold it
            pieces = [
                p.isel(dict.fromkeys(filter(None, [_axis(p, "time")]), 0), drop=True)
                for p in pieces
            ]
            pieces = list({tuple(tuple(i) for i in p.indexes.values()): p for p in pieces}.values())
        try:
            whole = xarray.combine_by_coords(pieces, join="exact", combine_attrs="override")
        except ValueError:
            whole = None
        twice = whole is None or not all(index.is_unique for index in whole.indexes.values())
        if twice or sum(v.size for v in whole.values()) != sum(p[name].size for p in pieces):
            raise InputError(
                f"the files overlap in their {name}, or differ in its levels or places"
            )
        variables.append(whole)
    try:
        return xarray.merge(variables, join="exact", compat="override")
    except ValueError:
        shapes = (f"{n} {dict(v.sizes)}" for each in variables for n, v in each.items())
        raise InputError(
            f"the files' variables are not at the same times, levels and places: {', '.join(shapes)}"
        ) from None


def _on_common_axes(parts: list[Any]) -> list[Any]:
    """With time as an axis even where a file has only one, and each axis under one name."""
    renamed, common = [], dict[str, str]()
    for part in parts:
        lone = [name for name, c in part.coords.items() if not c.ndim and _is(c, "time")]
        if lone and not _axis(part, "time"):
            part = part.expand_dims(lone[-1])
        own = {
            kind: axis for kind in ("time", "latitude", "longitude") if (axis := _axis(part, kind))
        }
        names = {axis: common.setdefault(kind, axis) for kind, axis in own.items()}
        renamed.append(
            part.reset_coords(drop=True).rename({a: b for a, b in names.items() if a != b})
        )
    return renamed


def _label(item: Any) -> str:
    return os.fspath(item) if is_file(item) else "the dataset"


def _opened(item: Any) -> tuple[Any, str]:
    import xarray

    if not is_file(item):
        return item, _label(item)
    if not is_netcdf(item):
        raise InputError(
            f"{item}: {'this is not a netCDF file' if os.path.exists(item) else 'no such file'}"
        )
    for decode in (True, False):
        try:
            with warnings.catch_warnings(action="ignore"):
                options = {"engine": "netcdf4", "decode_times": decode, "cache": False}
                data = xarray.open_dataset(os.path.abspath(item), **options)
            break
        except (OSError, ValueError, RuntimeError):
            if not decode:
                raise InputError(f"{item}: the netCDF file is damaged") from None
    # The library would read the missing end of a classic file as zeros.
    stored = (v.size * v.encoding.get("dtype", v.dtype).itemsize for v in data.variables.values())
    if _mark(item).startswith(b"CDF") and sum(stored) > os.path.getsize(item):
        raise InputError(f"{item}: the netCDF file is cut short")
    return data, _label(item)


def _is(values: Any, name: str) -> bool:
    return bool(
        {str(values.name).lower(), values.attrs.get("standard_name")} & set(_NAMES[name].split())
    )


def _axis(data: Any, name: str) -> str | None:
    return next((axis for axis in data.dims if axis in data.coords and _is(data[axis], name)), None)


def _standardised(data: Any, label: str) -> Any:
    """The variables that matter, under our names, in SI and in chunks."""
    import xarray

    level, found = _axis(data, LEVEL), {}
    for name in (*ALOFT, *AT_GROUND):
        matches = [
            v
            for v in data.data_vars.values()
            if _is(v, name) and (level in v.dims) == (name in ALOFT)
        ]
        if matches:
            found[name] = _in_si(matches[0].chunk(_chunks(data, matches[0], level)), name, label)
    if not found:
        listed = ", ".join(map(str, list(data.variables)[:30]))
        raise InputError(
            f"{label}: there is no temperature or wind on pressure levels among {listed}"
        )
    kept = xarray.Dataset(found)
    if level not in kept.dims:
        return kept
    pressure = _in_si(data[level].astype(float), LEVEL, label).values
    if not 1e4 < pressure.max() < 1.15e5 or pressure.min() <= 0:
        raise InputError(
            f"{label}: {level!r} does not hold pressures; model levels are not supported"
        )
    return kept.assign_coords({level: pressure}).rename({level: LEVEL})


def _chunks(data: Any, values: Any, level: str | None) -> dict[str, int]:
    """Whole columns, and as many of the last axes as fit."""
    room, sizes = _VALUES_IN_A_CHUNK // (data.sizes[level] if level else 37), {}
    for axis in reversed(values.dims):
        sizes[axis] = -1 if axis == level else max(min(values.sizes[axis], room), 1)
        room //= abs(sizes[axis])
    return sizes


def _in_si(values: Any, name: str, label: str) -> Any:
    place, stated = f"{label}, {values.name}", str(values.attrs.get("units", "")).strip()
    typical = (
        _greatest(values, label) if name in ("temperature", "surface_pressure", LEVEL) else np.nan
    )
    kind: Kind = _KINDS.get(name, kinds.elevation)
    if not stated:
        guesses = {"temperature": "K" if typical > 150 else "degC", "east": "m/s", "north": "m/s"}
        if kind is kinds.elevation or (name == LEVEL and typical < 300):
            raise InputError(f"{place}: it states no units; give it a `units` attribute")
        stated = guesses.get(name, "Pa" if typical > 2000 else "hPa")
        warn(f"{place}: with no units stated, {stated} is assumed")
    try:
        unit = u.m if stated == "gpm" else parse_unit(stated)
    except InputError as error:
        raise error.within(place) from None
    if unit == u.deg_C and typical > 150:
        warn(f"{place}: it is labelled {stated!r}, but holds kelvin, and is read as kelvin")
        unit = u.K
    if kind is kinds.elevation and unit.is_equivalent(u.m**2 / u.s**2):
        unit = unit / u.Unit(STANDARD_GRAVITY * u.m / u.s**2)
    zero, one = convert(np.array([0.0, 1]), unit, place, kind)
    if (
        name == "temperature"
        and not 200 < zero + (one - zero) * typical < 400
        and not np.isnan(typical)
    ):
        raise InputError(f"{place}: it reaches {typical:g} {stated}, which is no air temperature")
    return values if (zero, one) == (0, 1) else values * float(one - zero) + float(zero)


def _greatest(values: Any, label: str) -> float:
    """Of the first chunk, which is read here and now."""
    with _reading(label):
        first = values.data.blocks[(0,) * values.ndim] if values.chunks else values.data
        first = first.compute(scheduler="synchronous") if values.chunks else first
    return float(np.fmax.reduce(np.where(np.abs(first) > 1e8, np.nan, first), axis=None))


@contextmanager
def _reading(label: str) -> Iterator[None]:
    try:
        yield
    except (OSError, RuntimeError) as error:
        raise InputError(f"{label}: the netCDF file is damaged ({error!s:.100})") from None
