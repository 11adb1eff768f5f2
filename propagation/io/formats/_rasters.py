"""Elevation grids, and pictures."""

import io
from typing import Any

import numpy as np

from propagation._errors import InputError
from propagation.constants import EARTH_RADIUS
from propagation.io.tables import File, Source, library_read
from propagation.optics.imaging import MOST_PIXELS
from propagation.studies import Terrain
from propagation.units import Array, QuantityLike

SAMPLE_GRID = "matplotlib-sample"


def read_elevation_grid(file: File, spacing: QuantityLike = None) -> Terrain:
    """An ESRI ASCII grid in metres, a `.npy` array, or a plain matrix of text; first row north.

    Only the first states its own `spacing`. "matplotlib-sample" is the real grid of the Jacksboro
    fault, Tennessee, that comes with matplotlib.
    """
    if file == SAMPLE_GRID:
        from matplotlib.cbook import get_sample_data

        sample: Any = get_sample_data("jacksboro_fault_dem.npz")
        squeeze = np.cos(np.radians((sample["ymin"] + sample["ymax"]) / 2))
        own = EARTH_RADIUS * np.radians([sample["dx"] * squeeze, sample["dy"]])
        return Terrain(sample["elevation"], own if spacing is None else spacing)
    source = Source.open(file)
    elevation, own = library_read(source, "elevation grid", lambda: _matrix(source))
    if spacing is None and (own is None or own < 0.05):
        why = "it states no spacing" if own is None else "its cellsize seems to be in degrees"
        raise InputError(f"{source.name}: {why}; give the spacing in metres")
    try:
        return Terrain(elevation, own if spacing is None else spacing)
    except InputError as error:
        raise error.within(source.name) from None


def _matrix(source: Source) -> tuple[Array, float | None]:
    if source.data.startswith(b"\x93NUMPY"):
        return np.load(io.BytesIO(source.data), allow_pickle=False), None
    lines = [line.strip() for line in source.text.split("\n") if line.strip()]
    words = [line.lower().split() for line in lines[:8]]
    header = {w[0]: float(w[1]) for w in words if w[0][0].isalpha() and not w[0].startswith("nan")}
    body = lines[len(header) :]
    if not header:
        return np.loadtxt(body, delimiter="," if "," in body[-1] else None, ndmin=2), None
    values = np.array(" ".join(body).split(), float).reshape(
        int(header["nrows"]), int(header["ncols"])
    )
    return np.where(values == header.get("nodata_value"), np.nan, values), header["cellsize"]


def read_picture(file: File) -> Array:
    """A PNG, JPEG or other common picture, as linear brightness from 0 to 1."""
    source = Source.open(file)

    def read() -> Array:
        from PIL import Image  # matplotlib's own dependency

        picture = Image.open(io.BytesIO(source.data))
        if picture.width * picture.height > MOST_PIXELS:
            raise InputError(f"{source.name}: over {MOST_PIXELS:,} pixels; make it smaller")
        if picture.mode.startswith("I"):
            return np.clip(np.asarray(picture) / 65535, 0, 1) ** 2.2
        return (np.asarray(picture.convert("RGB")) / 255) ** 2.2

    return library_read(source, "picture", read)
