"""Finding a place in a grid."""

from typing import TYPE_CHECKING

import numpy as np

from propagation._errors import Argument, InputError
from propagation.units import Array

if TYPE_CHECKING:
    import xarray

REACH_OF_ONE_POINT = 0.5
"""In degrees, for a point that has no spacing to go by."""
_FEWEST_POINTS_OF_A_GRID = 1000
"""A shorter list of points is taken for stations, and not for a grid without rows."""


def nearest_point(
    latitude: "xarray.DataArray", longitude: "xarray.DataArray", north: float, east: float
) -> dict[str, int]:
    """The index along each axis of the point that is nearest to a place, all in degrees.

    The two coordinates may be axes of their own, maps, a list of points, or single values. A place
    that is more than one spacing from every point is refused.
    """
    if set(latitude.dims).isdisjoint(longitude.dims):
        row = _nearest_on_axis(latitude.values.ravel(), north, "latitude")
        column = _nearest_on_axis(longitude.values.ravel(), east, "longitude")
        return dict.fromkeys(latitude.dims, row) | dict.fromkeys(longitude.dims, column)
    norths, easts = latitude.values, longitude.transpose(*latitude.dims).values
    distance = degrees_apart(norths, easts, north, east)
    index = np.unravel_index(np.nan_to_num(distance, nan=np.inf).argmin(), distance.shape)
    if not distance[index] <= _spacing_at(index, norths, easts):
        raise InputError(
            f"{north:g} deg north, {east:g} deg east is outside the grid, whose nearest point is at "
            f"{norths[index]:g} and {easts[index]:g}; check ",
            Argument("latitude"),
            " and ",
            Argument("longitude"),
        )
    return dict(zip(latitude.dims, map(int, index), strict=True))


def degrees_apart(
    north: Array | float, east: Array | float, other_north: float, other_east: float
) -> Array:
    """The arc between places, by the haversine formula, all in degrees."""
    first, second = np.radians(north, dtype=float), np.radians(other_north, dtype=float)
    across = np.radians(np.subtract(east, other_east, dtype=float))
    haversine = np.sin((first - second) / 2) ** 2
    haversine = haversine + np.cos(first) * np.cos(second) * np.sin(across / 2) ** 2
    return np.degrees(2 * np.arcsin(np.sqrt(np.clip(haversine, 0, 1))))


def _nearest_on_axis(axis: Array, degrees: float, name: str) -> int:
    distance = np.abs(_wrapped(axis.astype(float) - degrees))
    steps = np.abs(_wrapped(np.diff(axis.astype(float))))
    if not distance.min() <= (np.median(steps) if steps.size else REACH_OF_ONE_POINT):
        raise InputError(
            f"{degrees:g} deg is outside the grid's {axis.min():g} to {axis.max():g}", argument=name
        )
    return int(distance.argmin())


def _wrapped(degrees: Array) -> Array:
    return (degrees + 180) % 360 - 180


def _spacing_at(index: tuple[np.intp, ...], norths: Array, easts: Array) -> float:
    """In degrees: to the farthest neighbour along a map's axes, or to the nearest in a list."""
    distance = degrees_apart(norths, easts, norths[index], easts[index])
    if norths.ndim == 1:
        # Stations are far apart, and one does not stand for the land up to the next.
        others = distance[distance > 0]
        is_grid = others.size >= _FEWEST_POINTS_OF_A_GRID
        return max(float(others.min()), REACH_OF_ONE_POINT) if is_grid else REACH_OF_ONE_POINT
    row, column = map(int, index)
    along_row = distance[row, max(column - 1, 0) : column + 2]
    neighbours = np.concatenate([along_row, distance[max(row - 1, 0) : row + 2, column]])
    return float(np.fmax.reduce(neighbours)) or REACH_OF_ONE_POINT
