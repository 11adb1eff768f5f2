"""Elevation grids, and pictures."""

import io
from typing import Any, NamedTuple

import numpy as np

from propagation._errors import InputError
from propagation.io.tables import File, Source, library_read
from propagation.optics.imaging import MOST_PIXELS, brightness_from_display
from propagation.optics.sight import Terrain, spacing_of_degrees
from propagation.units import Array, QuantityLike

SAMPLE_GRID = "matplotlib-sample"
"""The name that stands for matplotlib's own grid of elevations, in the place of a file."""

_NUMPY_SIGNATURE = b"\x93NUMPY"
_MOST_HEADER_LINES = 10
_LEAST_CELL_SIZE = 0.05
"""A cell size below this is taken to be in degrees, not in metres."""


class _Raster(NamedTuple):
    elevation: Array
    cell_size: tuple[float, float] | None = None
    """Along x and along y, as the file states it, if it does."""


def read_elevation_grid(file: File, spacing: QuantityLike = None) -> Terrain:
    """Read a grid of elevations in metres, whose first row is the northernmost.

    Parameters
    ----------
    file : str or path-like
        An ESRI ASCII grid, a ``.npy`` array, or a plain matrix of text. "matplotlib-sample" is the
        real grid of the Jacksboro fault, Tennessee, that comes with matplotlib.
    spacing : quantity-like [m], optional
        Between cells: one value, or (along x, along y). Only the sample and an ESRI grid in metres
        can do without it, and it overrides their own.

    Returns
    -------
    Terrain
        With NaN where an ESRI grid has no data.

    Examples
    --------
    >>> pr.io.read_elevation_grid("matplotlib-sample").elevation.shape
    (344, 403)
    """
    if file == SAMPLE_GRID:
        return _sample_terrain(spacing)
    source = Source.open(file)
    raster = library_read(source, "elevation grid", lambda: _raster(source))
    try:
        return Terrain(raster.elevation, _stated_spacing(raster) if spacing is None else spacing)
    except InputError as error:
        raise error.within(source.name) from None


def _sample_terrain(spacing: QuantityLike) -> Terrain:
    from matplotlib.cbook import get_sample_data

    sample: Any = get_sample_data("jacksboro_fault_dem.npz")
    if spacing is None:
        latitude = (sample["ymin"] + sample["ymax"]) / 2
        spacing = spacing_of_degrees(sample["dx"], sample["dy"], latitude)
    return Terrain(sample["elevation"], spacing)


def _stated_spacing(raster: _Raster) -> tuple[float, float]:
    if raster.cell_size is None:
        raise InputError("it states no spacing; give the spacing in metres")
    if min(raster.cell_size) < _LEAST_CELL_SIZE:
        raise InputError("its cellsize seems to be in degrees; give the spacing in metres")
    return raster.cell_size


def _raster(source: Source) -> _Raster:
    if source.data.startswith(_NUMPY_SIGNATURE):
        return _Raster(np.load(io.BytesIO(source.data), allow_pickle=False))
    lines = [line.strip() for line in source.text.split("\n") if line.strip()]
    header = _esri_header(lines)
    if header:
        return _esri_raster(header, lines[len(header) :])
    delimiter = "," if "," in lines[-1] else None
    return _Raster(np.loadtxt(lines, delimiter=delimiter, ndmin=2))


def _esri_header(lines: list[str]) -> dict[str, float]:
    """The opening lines that give a number by name, such as "ncols 403"."""
    header = {}
    for line in lines[:_MOST_HEADER_LINES]:
        name, *values = line.lower().split()
        if name[0].isalpha() and not name.startswith("nan"):
            header[name] = float(values[0])
    return header


def _esri_raster(header: dict[str, float], body: list[str]) -> _Raster:
    numbers = np.array(" ".join(body).split(), float)
    grid = numbers.reshape(int(header["nrows"]), int(header["ncols"]))
    elevation = np.where(grid == header.get("nodata_value"), np.nan, grid)
    return _Raster(elevation, _cell_size(header))


def _cell_size(header: dict[str, float]) -> tuple[float, float] | None:
    """Cells that are not square have `dx` and `dy` in the place of `cellsize`."""
    if "dx" in header and "dy" in header:
        return header["dx"], header["dy"]
    return (header["cellsize"], header["cellsize"]) if "cellsize" in header else None


def read_picture(file: File) -> Array:
    """Read a picture as linear brightness, for `studies.as_seen`.

    The file's values are taken to be made for a display with a gamma of 2.2.

    Parameters
    ----------
    file : str or path-like
        A PNG, JPEG or other common picture, of up to 16 million pixels.

    Returns
    -------
    ndarray
        Brightness from 0 to 1, shaped (rows, columns, 3), or (rows, columns) if it is 16-bit grey.
    """
    source = Source.open(file)
    return brightness_from_display(library_read(source, "picture", lambda: _pixels(source)))


def _pixels(source: Source) -> Array:
    """The values that a picture file holds, from 0 to 1."""
    from PIL import Image  # matplotlib's own dependency

    too_many = InputError(f"{source.name}: over {MOST_PIXELS:,} pixels; make it smaller")
    try:
        picture = Image.open(io.BytesIO(source.data))
    except Image.DecompressionBombError:  # Its own limit is higher than ours.
        raise too_many from None
    if picture.width * picture.height > MOST_PIXELS:
        raise too_many
    if picture.mode.startswith("I"):  # one wide integer a pixel
        return np.clip(np.asarray(picture) / 65535, 0, 1)
    return np.asarray(picture.convert("RGB")) / 255
