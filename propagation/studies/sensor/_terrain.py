"""Lines of sight over an elevation grid."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import astropy.units as u
import numpy as np

from propagation._checks import frozen
from propagation._errors import InputError
from propagation.optics import Path, effects
from propagation.profiles import Profile
from propagation.units import CN2, Array, Quantity, QuantityLike, kinds, to_si

MOST_CELLS = 4_000_000
_STEPS_AT_ONCE = 200_000


@dataclass(frozen=True, eq=False, repr=False)
class Terrain:
    """A grid of elevations. A place is (x, y): along a row and down the rows from the first cell.

    Parameters
    ----------
    elevation : quantity-like [m], (rows, columns)
        NaN where it is not known.
    spacing : quantity-like [m]
        Between cells: one value, or (along x, along y).
    """

    elevation: QuantityLike
    spacing: QuantityLike

    def __post_init__(self) -> None:
        elevation, spacing = (
            frozen(self.elevation, "elevation", kinds.elevation),
            frozen(self.spacing, "spacing", kinds.length),
        )
        if elevation.ndim != 2 or min(elevation.shape) < 2 or spacing.shape not in ((), (2,)):
            raise InputError(
                "a terrain needs a grid of at least 2 by 2 elevations, and one or two spacings"
            )
        object.__setattr__(self, "elevation", elevation)
        object.__setattr__(self, "spacing", spacing * np.ones(2))

    def __repr__(self) -> str:
        return "<Terrain: {} by {} cells, {:.4g} by {:.4g} m>".format(
            *self.elevation.shape[::-1], *self._extent
        )

    @property
    def _extent(self) -> Array:
        return (np.array(self.elevation.shape[::-1]) - 1) * self.spacing.value

    def _place(self, place: QuantityLike, name: str) -> Array:
        found = to_si(place, name, kinds.distance)
        if found.shape != (2,) or not (found <= self._extent * (1 + 1e-12)).all():
            raise InputError(
                f"give (x, y) within the grid's {self._extent[0]:g} by {self._extent[1]:g} m",
                argument=name,
            )
        return found

    def _steps(self, distance: Array) -> Array:
        """A section takes a point for each cell's width."""
        return np.ceil(distance / self.spacing.value.min() - 1e-9).astype(int)

    def _sections(self, start: Array, ends: Array, steps: int) -> tuple[Array, Array]:
        from scipy.ndimage import map_coordinates

        along = np.linspace(0, 1, steps + 1)
        x, y = (
            (start[i] + (ends[i] - start[i])[..., None] * along) / self.spacing.value[i]
            for i in (0, 1)
        )
        ground = map_coordinates(self.elevation.value, [y, x], order=1, mode="nearest")
        return np.hypot(ends[0] - start[0], ends[1] - start[1])[..., None] * along, ground

    def section(self, observer: QuantityLike, target: QuantityLike) -> tuple[Quantity, Quantity]:
        """The distances and elevations between two places, for `Path.over_terrain`."""
        start, end = self._place(observer, "observer"), self._place(target, "target")
        if (start == end).all():
            raise InputError("it is where the observer is", argument="target")
        distance, ground = self._sections(start, end, int(self._steps(np.hypot(*(end - start)))))
        return distance * u.m, ground * u.m


@dataclass(frozen=True, eq=False, repr=False)
class SightMap:
    """The result of `sight_map`. Each is a grid; hidden cells and the observer's own are NaN."""

    terrain: Terrain
    observer: Quantity
    visible: Array
    effective_cn2: Quantity
    r0: Quantity

    def __repr__(self) -> str:
        return f"<SightMap: {self.visible.mean():.0%} of {self.visible.size:,} cells are in sight>"

    def table(self) -> Any:
        """An astropy QTable with a row for each cell."""
        from astropy.table import QTable

        y, x = np.indices(self.visible.shape) * self.terrain.spacing[::-1, None, None]
        columns = {"x": x, "y": y, "elevation": self.terrain.elevation, "visible": self.visible}
        columns |= {"effective_cn2": self.effective_cn2, "r0": self.r0}
        return QTable({name: column.ravel() for name, column in columns.items()})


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
    """What one observer sees of a target standing on each cell, and through how much turbulence.

    `progress` is called with the share that is done. `earth` and `refraction` are as for `Path`.
    """
    if terrain.elevation.size > MOST_CELLS:
        raise InputError(
            f"the grid has over {MOST_CELLS:,} cells; crop it, or take every other cell"
        )
    if profile.shape:
        raise InputError("a map is for a single one, not a batch", argument="profile")
    start, shape = terrain._place(observer, "observer"), terrain.elevation.shape
    places = (np.indices(shape)[::-1] * terrain.spacing.value[:, None, None]).reshape(2, -1)
    steps = terrain._steps(np.hypot(*(places - start[:, None])))
    found, done = np.full((2, steps.size), np.nan), 0
    order = np.argsort(steps, kind="stable")
    for ring in np.split(order, np.flatnonzero(np.diff(steps[order])) + 1):
        count = int(steps[ring[0]])
        for cells in np.array_split(ring, 1 + ring.size * count // _STEPS_AT_ONCE) if count else ():
            sections = terrain._sections(start, places[:, cells], count)
            fx = effects(
                profile,
                Path.over_terrain(*sections, receiver_height, source_height, **earth),
                wavelength,
            )
            found[:, cells] = fx.effective_cn2.value, fx.r0.value
            done += cells.size * count
            if progress:
                progress(done / steps.sum())
    cn2, r0 = found.reshape(2, *shape)
    return SightMap(terrain, start * u.m, ~np.isnan(r0), cn2 << CN2, r0 << u.m)


def paths_along(
    distance: Array, elevation: Array, every: int, extra_axes: int, **options: Any
) -> Path:
    """Lines of rising length to targets along one terrain section, out to its end.

    Of some 400 targets, one in `every` is kept, and so is each at the edge of a shadow.
    """
    along = distance - distance[0]
    ends = np.union1d(np.geomspace(1e-3, 1, 200), np.linspace(0, 1, 200)[1:]) * along[-1]
    lines = _lines_to(ends, along, elevation, 0, options)
    # Where the ground rises towards a high observer, a farther target can be the nearer one.
    farther = np.diff(np.maximum.accumulate(lines._length), prepend=0) > 0
    ends, seen = ends[farther], lines._usable[farther]
    edge = np.diff(seen, prepend=~seen[0]) | np.diff(seen, append=~seen[-1])
    kept = edge | (np.arange(seen.size) % every == 0)
    return _lines_to(ends[kept], along, elevation, extra_axes, options)


def _lines_to(
    ends: Array, along: Array, elevation: Array, extra_axes: int, options: dict[str, Any]
) -> Path:
    # Each line takes the section's points short of its target, and packs the rest into its last step.
    passed = np.searchsorted(along, ends * (1 - 1e-6))[:, None]
    share = (np.arange(along.size) - passed + 1) / (along.size - passed)
    points = np.where(
        share <= 0, along, along[passed - 1] + share * (ends[:, None] - along[passed - 1])
    )
    points = points.reshape(ends.size, *[1] * extra_axes, -1)
    return Path.over_terrain(points, np.interp(points, along, elevation), **options)
