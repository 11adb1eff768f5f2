"""What one observer sees of a terrain, and through how much turbulence."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import astropy.units as u
import numpy as np

from propagation._errors import InputError
from propagation.optics._effects import effects
from propagation.optics._path import Path
from propagation.optics.sight._terrain import Terrain
from propagation.profiles import Profile
from propagation.units import CN2, Array, Quantity, QuantityLike

if TYPE_CHECKING:
    from propagation._types import QTable

_MOST_CELLS = 4_000_000
_STEPS_AT_ONCE = 200_000


@dataclass(frozen=True, eq=False, repr=False)
class SightMap:
    """The result of `sight_map`. Its grids have the terrain's shape.

    Attributes
    ----------
    terrain : Terrain
        The ground that was mapped.
    observer : Quantity [m], (2,)
        The receiver's place (x, y).
    visible : ndarray of bool
        Whether a target on each cell is in sight. The observer's own cell is not.
    effective_cn2 : Quantity [m^-2/3]
        Of the line to each cell, and NaN where that is not in sight.
    r0 : Quantity [m]
        Of a spherical wave from each cell, and NaN where that is not in sight.
    """

    terrain: Terrain
    observer: Quantity
    visible: Array
    effective_cn2: Quantity
    r0: Quantity

    def __repr__(self) -> str:
        share = self.visible_share.value
        return f"<SightMap: {share:.0%} of {self.visible.size:,} cells are in sight>"

    @property
    def visible_share(self) -> Quantity:
        """The share of the cells that are in sight, from 0 to 1."""
        return self.visible.mean() * u.one

    def table(self) -> "QTable":
        """List the cells, row after row.

        Returns
        -------
        QTable
            With the columns `x`, `y`, `elevation`, `visible`, `effective_cn2` and `r0`.
        """
        from astropy.table import QTable

        x, y = self.terrain._cell_places() * u.m
        grids = {
            "elevation": self.terrain.elevation,
            "visible": self.visible,
            "effective_cn2": self.effective_cn2,
            "r0": self.r0,
        }
        return QTable({"x": x, "y": y} | {name: grid.ravel() for name, grid in grids.items()})


def sight_map(
    terrain: Terrain,
    observer: QuantityLike,
    profile: Profile,
    wavelength: QuantityLike,
    *,
    receiver_height: QuantityLike,
    source_height: QuantityLike,
    progress: Callable[[float], None] | None = None,
    **earth: Any,
) -> SightMap:
    """Find what one observer sees of a target on each cell, and through how much turbulence.

    Each cell has its own line of sight, the one that `Terrain.section` and `Path.over_terrain`
    would give.

    Parameters
    ----------
    terrain : Terrain
        Of up to four million cells.
    observer : quantity-like [m], (2,)
        The receiver's place (x, y).
    profile : Profile
        A single one, which holds above every cell.
    wavelength : quantity-like [m]
        At which r0 is given.
    receiver_height : quantity-like [m]
        Above the ground at the observer's place.
    source_height : quantity-like [m]
        Of the target, above each cell.
    progress : callable, optional
        It is called now and then with the share of the work that is done.
    **earth
        `earth` and `refraction`, as `Path.over_terrain` takes them.

    Returns
    -------
    SightMap
        Which cells are in sight, and the effective Cn² and r0 of each.

    Examples
    --------
    From 20 m up, a wall 10 m high and 200 m away hides a target 1 m high out to 380 m:

    >>> ground = np.zeros((2, 6))
    >>> ground[:, 2] = 10
    >>> sight = pr.studies.sight_map(
    ...     pr.studies.Terrain(ground, 100 * u.m),
    ...     [0, 0],
    ...     pr.profiles.Constant(1e-14),
    ...     1 * u.um,
    ...     receiver_height=20 * u.m,
    ...     source_height=1 * u.m,
    ... )
    >>> sight.visible[0].tolist()
    [False, True, True, False, True, True]
    """
    if terrain.elevation.size > _MOST_CELLS:
        raise InputError(
            f"the grid has over {_MOST_CELLS:,} cells; crop it, or take every other cell"
        )
    if profile.shape:
        raise InputError("a map is for a single one, not a batch", argument="profile")
    start, places = terrain._place(observer, "observer"), terrain._cell_places()
    steps = terrain._steps_between(start, places)
    cn2, r0 = np.full((2, steps.size), np.nan)
    steps_done, steps_in_all = 0, steps.sum()
    for cells, count in _batches(steps):
        distance, ground = terrain._sections(start, places[:, cells], count)
        paths = Path.over_terrain(distance, ground, receiver_height, source_height, **earth)
        fx = effects(profile, paths, wavelength)
        cn2[cells], r0[cells] = fx.effective_cn2.value, fx.r0.value
        steps_done += cells.size * count
        if progress:
            progress(steps_done / steps_in_all)
    cn2, r0 = cn2.reshape(terrain.elevation.shape), r0.reshape(terrain.elevation.shape)
    return SightMap(terrain, start * u.m, ~np.isnan(r0), cn2 << CN2, r0 << u.m)


def _batches(steps: Array) -> Iterator[tuple[Array, int]]:
    """Cells whose sections take the same number of steps, with that number, from near to far."""
    order = np.argsort(steps, kind="stable")
    for ring in np.split(order, np.flatnonzero(np.diff(steps[order])) + 1):
        count = int(steps[ring[0]])
        if count == 0:  # the observer's own cell
            continue
        for cells in np.array_split(ring, 1 + ring.size * count // _STEPS_AT_ONCE):
            yield cells, count
