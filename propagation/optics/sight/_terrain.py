"""A grid of elevations, and sections across it."""

from dataclasses import dataclass

import astropy.units as u
import numpy as np

from propagation._checks import frozen
from propagation._errors import InputError
from propagation.constants import EARTH_RADIUS
from propagation.units import Array, Quantity, QuantityLike, kinds, to_si


@dataclass(frozen=True, eq=False, repr=False)
class Terrain:
    """A grid of elevations. Between the cells, the ground is interpolated bilinearly.

    A place is (x, y): the distances along a row and down the rows, from the first cell.

    Parameters
    ----------
    elevation : quantity-like [m], (rows, columns)
        Of the ground above sea level, and NaN where it is not known.
    spacing : quantity-like [m]
        Between cells: one value, or (along x, along y).

    See Also
    --------
    propagation.io.read_elevation_grid : A terrain from a file.

    Examples
    --------
    >>> pr.studies.Terrain(np.zeros((11, 21)), 30 * u.m)
    <Terrain: 21 by 11 cells, 600 by 300 m>
    """

    elevation: QuantityLike
    spacing: QuantityLike

    def __post_init__(self) -> None:
        elevation = frozen(self.elevation, "elevation", kinds.elevation)
        spacing = frozen(self.spacing, "spacing", kinds.length)
        if elevation.ndim != 2 or min(elevation.shape) < 2 or spacing.shape not in ((), (2,)):
            raise InputError(
                "a terrain needs a grid of at least 2 by 2 elevations, and one or two spacings"
            )
        object.__setattr__(self, "elevation", elevation)
        object.__setattr__(self, "spacing", spacing * np.ones(2))

    def __repr__(self) -> str:
        rows, columns = self.elevation.shape
        width, depth = self.extent.value
        return f"<Terrain: {columns} by {rows} cells, {width:.4g} by {depth:.4g} m>"

    @property
    def extent(self) -> Quantity:
        """The place (x, y) of the last cell, in m. The first is at (0, 0)."""
        rows, columns = self.elevation.shape
        return np.array([columns - 1, rows - 1]) * self.spacing

    def section(self, observer: QuantityLike, target: QuantityLike) -> tuple[Quantity, Quantity]:
        """Sample the ground between two places, at least once for each cell's width.

        Parameters
        ----------
        observer : quantity-like [m], (2,)
            The place (x, y) of the receiver.
        target : quantity-like [m], (2,)
            The place (x, y) of the source.

        Returns
        -------
        distance : Quantity [m]
            Of each point from the observer, for `Path.over_terrain`.
        elevation : Quantity [m]
            Of the ground at each point.

        Examples
        --------
        >>> slope = pr.studies.Terrain([[0, 10, 20], [0, 10, 20]], 100 * u.m)
        >>> distance, elevation = slope.section([0, 50], [200, 50])
        >>> print(distance, elevation)
        [  0. 100. 200.] m [ 0. 10. 20.] m
        """
        start, end = self._place(observer, "observer"), self._place(target, "target")
        if (start == end).all():
            raise InputError("it is where the observer is", argument="target")
        distance, ground = self._sections(start, end, int(self._steps_between(start, end)))
        return distance * u.m, ground * u.m

    def _place(self, place: QuantityLike, name: str) -> Array:
        """Check an argument that is a place, and give its x and y in m."""
        coordinates, extent = to_si(place, name, kinds.distance), self.extent.value
        if coordinates.shape != (2,) or not (coordinates <= extent * (1 + 1e-12)).all():
            width, depth = extent
            raise InputError(
                f"give (x, y) within the grid's {width:g} by {depth:g} m", argument=name
            )
        return coordinates

    def _cell_places(self) -> Array:
        """The x and y of every cell, row after row, shaped (2, cells)."""
        row, column = np.indices(self.elevation.shape).reshape(2, -1)
        x_spacing, y_spacing = self.spacing.value
        return np.array([column * x_spacing, row * y_spacing])

    def _steps_between(self, start: Array, ends: Array) -> Array:
        """How many steps a section takes to each end: one for each cell's width."""
        return np.ceil(_distance(start, ends) / self.spacing.value.min() - 1e-9).astype(int)

    def _sections(self, start: Array, ends: Array, steps: int) -> tuple[Array, Array]:
        """The distances and elevations on the way to each end, along a new last axis."""
        from scipy.ndimage import map_coordinates

        (start_x, start_y), (end_x, end_y) = start, ends
        x_spacing, y_spacing = self.spacing.value
        share = np.linspace(0, 1, steps + 1)
        column = (start_x + (end_x - start_x)[..., None] * share) / x_spacing
        row = (start_y + (end_y - start_y)[..., None] * share) / y_spacing
        ground = map_coordinates(self.elevation.value, [row, column], order=1, mode="nearest")
        return _distance(start, ends)[..., None] * share, ground


def _distance(start: Array, ends: Array) -> Array:
    (start_x, start_y), (end_x, end_y) = start, ends
    return np.hypot(end_x - start_x, end_y - start_y)


def spacing_of_degrees(longitude_step: float, latitude_step: float, latitude: float) -> Array:
    """The spacing (x, y) in m of a small grid whose cells are in degrees, on a spherical Earth.

    All three arguments are in degrees. `latitude` is that of the grid's middle.
    """
    narrowing = np.cos(np.radians(latitude))
    return EARTH_RADIUS * np.radians([longitude_step * narrowing, latitude_step])
