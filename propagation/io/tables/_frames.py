"""Tables that astropy or pandas hold: those in memory, and ECSV and FITS files."""

import io
from collections.abc import Collection, Mapping
from typing import TYPE_CHECKING, Any
from weakref import WeakKeyDictionary

import numpy as np

from propagation._errors import InputError
from propagation._numbers import with_stated_unit
from propagation._spelling import unit_text
from propagation.io.tables._options import TableOptions
from propagation.io.tables._source import Source, library_read
from propagation.io.tables._table import Table
from propagation.units import Array

if TYPE_CHECKING:
    from astropy.table import Table as AstropyTable

_PARSED: "WeakKeyDictionary[Source, AstropyTable]" = WeakKeyDictionary()
"""A file is looked into to recognise it, and again to read it, but is parsed only once."""


def read_astropy(source: Source) -> "AstropyTable":
    """An ECSV or FITS file as an astropy table, with its metadata under lower-case keys."""
    if source not in _PARSED:
        table = library_read(source, str(source.container).upper(), lambda: _parse(source))
        table.meta = {str(key).lower(): value for key, value in table.meta.items()}
        _PARSED[source] = table
    return _PARSED[source]


def _parse(source: Source) -> "AstropyTable":
    from astropy.table import Table as AstropyTable

    if source.container == "ecsv":
        return AstropyTable.read(source.text.lstrip().split("\n"), format="ascii.ecsv")
    table = AstropyTable.read(io.BytesIO(source.data), format="fits", character_as_bytes=False)
    # FITS holds a time as two parts of a Julian date. Only those are left to astropy to interpret,
    # since it would also make dates of the elapsed seconds in any column called `time`.
    paired = [
        name for name, each in table.columns.items() if each.shape[1:] == (2,) and each.unit == "d"
    ]
    if paired:
        native = AstropyTable.read(io.BytesIO(source.data), format="fits", astropy_native=True)
        for name in paired:
            table[name] = native[name]
    return table


def as_astropy(frame: Any) -> "AstropyTable":
    """A pandas frame, a dictionary of columns, or whatever else astropy can make a table of."""
    from astropy.table import Table as AstropyTable

    if hasattr(frame, "data_vars"):
        frame = _columns_of_dataset(frame)
    elif hasattr(frame, "reset_index") and hasattr(frame, "columns"):
        frame = _columns_of_pandas(frame)
    if isinstance(frame, Mapping):
        frame = {name: with_stated_unit(column, name) for name, column in frame.items()}
    try:
        return AstropyTable(frame)
    except (TypeError, ValueError) as error:
        raise InputError(f"{frame!r:.60} is not a file or a table ({error})") from None


def _columns_of_dataset(dataset: Any) -> dict[str, Any]:
    """An xarray Dataset's coordinate and variables, which must all lie along one dimension."""
    if len(dataset.sizes) != 1:
        raise InputError(
            f"a Dataset is a table only if it has one dimension, and this has {list(dataset.sizes)}; "
            "select one place from it, or read a grid with read_grid"
        )
    columns = {str(name): each for name, each in dataset.variables.items() if each.ndim}
    return {
        name: each.values.astype(str) if each.dtype.kind == "M" else each
        for name, each in columns.items()
    }


def _columns_of_pandas(frame: Any) -> dict[str, Array]:
    """The index counts as a column if it has a name or holds times."""
    index_name = frame.index.name or "time"
    is_column = frame.index.name is not None or frame.index.dtype.kind == "M"
    if is_column and index_name not in frame.columns:
        frame = frame.rename_axis(index_name).reset_index()
    columns = {}
    for name, column in frame.items():
        if column.dtype.kind in "fiu":
            columns[str(name)] = column.to_numpy(dtype=float, na_value=np.nan)
        else:
            cells = zip(column, column.isna(), strict=True)
            columns[str(name)] = np.array(["" if gap else str(cell) for cell, gap in cells])
    return columns


def from_astropy(
    table: "AstropyTable", file: str, names: Collection[str], options: TableOptions
) -> Table:
    """The columns of an astropy table, with its units. Its rows count as lines, from 1."""
    cells, units = [], []
    for column in table.itercols():
        if hasattr(column, "isot"):
            column = np.char.add(column.utc.isot, "Z")
        cells.append(_unmasked(column))
        unit = getattr(column, "unit", None)
        units.append("" if unit is None else unit_text(unit))
    return Table(file, table.colnames, cells, np.arange(1, len(table) + 1), names, options, units)


def _unmasked(column: Any) -> Array:
    """Numbers with NaN where they are masked, or else text that is empty there."""
    values = np.asarray(getattr(column, "unmasked", column))
    masked = np.broadcast_to(getattr(column, "mask", False), values.shape)
    if values.dtype.kind in "fiu":
        return np.where(masked, np.nan, values)
    return np.where(masked, "", values.astype(str))
