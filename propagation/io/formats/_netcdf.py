"""Weather grids in netCDF, read lazily, in ERA5's and CF's usual names."""

import os
import warnings
from collections.abc import Sequence
from contextlib import suppress
from importlib.util import find_spec
from typing import TYPE_CHECKING

import numpy as np

from propagation._errors import InputError
from propagation.io.formats._netcdf_names import SPELLINGS, axis_named
from propagation.io.formats._netcdf_parts import combined
from propagation.io.formats._netcdf_variables import reading, standardised
from propagation.io.tables import File, is_file
from propagation.studies import Grid
from propagation.studies.aloft import LEVEL, make_grid

if TYPE_CHECKING:
    import xarray

_CLASSIC_SIGNATURES = (b"CDF\x01", b"CDF\x02", b"CDF\x05")
_HDF5_SIGNATURE = b"\x89HDF"
_REQUIRED = {"temperature": "temperature", "east": "eastward wind", "north": "northward wind"}
"""The variables that a grid must have, and what a message calls each."""
_FEWEST_LEVELS = 3


def is_netcdf(file: File) -> bool:
    """Whether a path is that of a readable file which starts as netCDF does."""
    return _signature(file) in (*_CLASSIC_SIGNATURES, _HDF5_SIGNATURE)


def require(*modules: str) -> None:
    """Refuse to go on without these modules of the extra `grid`, and say how to install them."""
    missing = [name for name in modules if find_spec(name) is None]
    if missing:
        raise InputError(
            f"grids need {', '.join(missing)}, from the extra `grid`: pip install 'propagation[grid]'"
        )


def read_grid(files: "File | xarray.Dataset | Sequence[File | xarray.Dataset]") -> Grid:
    """Open a grid of temperature and wind on pressure levels, without loading it.

    Geopotential, surface pressure and orography are used where they are present. Variables are
    found by ERA5's and CF's usual names, or by their `standard_name`. Their `units` attributes
    are honoured; where one is missing, a warning says what was assumed. This needs the extra
    ``grid``.

    Parameters
    ----------
    files : path, xarray.Dataset, or a list of them
        The netCDF files or datasets. They may divide the variables or the times between them.

    Returns
    -------
    Grid
        The grid, for `run_grid` or for its own methods.

    Raises
    ------
    InputError
        If the temperature or a wind is missing, if the parts overlap or do not share their axes,
        or if the heights do not fit the pressures.
    """
    require("xarray", "dask", "netCDF4")
    items = files if isinstance(files, list | tuple) else [files]
    if not items:
        raise InputError("there are none", argument="files")
    parts = [standardised(_as_dataset(item), _label(item)) for item in items]
    dataset, label = combined(parts), _label(items[0])
    _check_contents(dataset, label)
    falling = np.argsort(-dataset[LEVEL].values)
    dataset = dataset.isel({LEVEL: falling}).chunk({LEVEL: -1})
    latitude, longitude = axis_named(dataset, "latitude"), axis_named(dataset, "longitude")
    with reading(label):
        return make_grid(dataset, (latitude, longitude) if latitude and longitude else None)


def _check_contents(dataset: "xarray.Dataset", label: str) -> None:
    for name, words in _REQUIRED.items():
        if name not in dataset:
            raise InputError(
                f"{label}: there is no {words} on pressure levels; "
                f"it may be named {', '.join(SPELLINGS[name])}"
            )
    levels = dataset.sizes[LEVEL]
    if levels < _FEWEST_LEVELS or np.unique(dataset[LEVEL]).size < levels:
        raise InputError(f"{label}: a grid needs three or more different pressure levels")


def _as_dataset(item: "File | xarray.Dataset") -> "xarray.Dataset":
    return _opened(item) if is_file(item) else item


def _label(item: "File | xarray.Dataset") -> str:
    return os.fspath(item) if is_file(item) else "the dataset"


def _signature(file: File) -> bytes:
    if not os.path.isfile(file) or not os.access(file, os.R_OK):
        return b""
    with open(file, "rb") as stream:
        return stream.read(4)


def _opened(file: File) -> "xarray.Dataset":
    if not os.path.exists(file):
        raise InputError(f"{file}: no such file")
    if not is_netcdf(file):
        raise InputError(f"{file}: this is not a netCDF file")
    dataset = _lazy_dataset(file)
    # The library would read the missing end of a classic file as zeros.
    if _signature(file) in _CLASSIC_SIGNATURES and _stored_bytes(dataset) > os.path.getsize(file):
        raise InputError(f"{file}: the netCDF file is cut short")
    return dataset


def _lazy_dataset(file: File) -> "xarray.Dataset":
    """Times that cannot be decoded are left as numbers, since a map does not need them."""
    import xarray

    for decode_times in (True, False):
        with suppress(OSError, ValueError, RuntimeError), warnings.catch_warnings(action="ignore"):
            return xarray.open_dataset(
                os.path.abspath(file), engine="netcdf4", decode_times=decode_times, cache=False
            )
    raise InputError(f"{file}: the netCDF file is damaged")


def _stored_bytes(dataset: "xarray.Dataset") -> int:
    return sum(
        variable.size * variable.encoding.get("dtype", variable.dtype).itemsize
        for variable in dataset.variables.values()
    )
