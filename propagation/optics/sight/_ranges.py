"""The same two heights over the same ground, at other ranges."""

from typing import TypedDict

import numpy as np

from propagation._errors import InputError
from propagation.constants import EARTH_RADIUS
from propagation.optics._geometry import horizon_distance
from propagation.optics._path import Path
from propagation.units import Array

_NEAREST = 1.0
"""No sweep over level ground starts nearer than this, in m."""
_FARTHEST_IF_FLAT = 2e6
"""Where a sweep ends, in m, if there is no horizon."""
_SHORT_OF_HORIZON = 0.999
"""Where a sweep ends, as a share of the horizon's distance, so that its last line is clear."""
_FINE_RANGES, _COARSE_RANGES = 400, 40
_FINE_SPAN = 3e3
"""Over a round Earth, the fine ranges span this ratio, and the coarse ones any that are nearer."""


class Ends(TypedDict):
    """The keywords that `Path.slant`, `Path.over_terrain` and `sight_map` share. Heights are in m."""

    receiver_height: Array
    source_height: Array
    earth: str
    refraction: float


def ends_of(path: Path) -> Ends:
    """A path's two heights and its Earth, from which to make other paths like it."""
    curvature = path._curvature
    return Ends(
        receiver_height=path._receiver,
        source_height=path._source,
        earth="sphere" if curvature else "flat",
        refraction=1 - curvature * EARTH_RADIUS if curvature else 0.0,
    )


def path_to_range(path: Path, distance: float, argument: str = "distance") -> Path:
    """Move the source of a single path to another distance, in m, at the same height.

    The distance is along the line over level ground, and along the surface over terrain. One that
    is beyond the terrain is refused, in the name of the caller's `argument`.
    """
    if path.terrain is None:
        return Path.slant(length=distance, **ends_of(path))
    along, ground = (values.value for values in path.terrain)
    if distance > along[-1]:
        raise InputError(f"the terrain ends at {along[-1]:g} m", argument=argument)
    points = np.append(along[along < distance], distance)
    return Path.over_terrain(points, np.interp(points, along, ground), **ends_of(path))


def range_sweep(path: Path, *, every: int = 1, extra_axes: int = 0) -> Path:
    """Move the source of a single finite path ever farther: to the horizon or the terrain's end.

    Parameters
    ----------
    path : Path
        It gives the two heights, the Earth and any terrain.
    every : int
        Of some 400 ranges, one in this many is kept. So is each at the edge of a shadow.
    extra_axes : int
        How many axes of length one to add, so that a batch of profiles broadcasts.

    Returns
    -------
    Path
        A batch whose lengths rise along its first axis.
    """
    ends, padding = ends_of(path), (1,) * extra_axes
    if path.terrain is None:
        return Path.slant(length=_level_lengths(path, every).reshape(-1, *padding), **ends)
    along, ground = (values.value for values in path.terrain)
    targets = _targets_along(along, ground, ends, every)
    points = _points_up_to(targets, along).reshape(targets.size, *padding, -1)
    return Path.over_terrain(points, np.interp(points, along, ground), **ends)


def _level_lengths(path: Path, every: int) -> Array:
    """From the shortest line that joins the two heights, to the longest that clears the ground."""
    receiver, source, curvature = path._receiver, path._source, path._curvature
    nearest = max(float(abs(source - receiver)), _NEAREST)
    farthest = _FARTHEST_IF_FLAT
    if curvature:
        horizon = horizon_distance(receiver, curvature) + horizon_distance(source, curvature)
        farthest = float(horizon) * _SHORT_OF_HORIZON
    farthest = max(farthest, float(path._length), 1.001 * nearest)
    first_fine = max(nearest, farthest / _FINE_SPAN) if curvature else nearest
    coarse_count = _COARSE_RANGES // every if first_fine > nearest else 1
    return np.union1d(
        np.geomspace(nearest, first_fine, coarse_count),
        np.geomspace(first_fine, farthest, _FINE_RANGES // every),
    )


def _targets_along(along: Array, ground: Array, ends: Ends, every: int) -> Array:
    """Distances along a section at which to stand a target, such that the lines' lengths rise."""
    # Half are evenly spaced in the logarithm, for the near ranges, and half in the distance.
    count = _FINE_RANGES // 2
    targets = np.union1d(np.geomspace(1e-3, 1, count), np.linspace(0, 1, count)[1:]) * along[-1]
    points = _points_up_to(targets, along)
    lines = Path.over_terrain(points, np.interp(points, along, ground), **ends)
    # Where the ground rises towards a high observer, a farther target can be the nearer one.
    farther = np.diff(np.maximum.accumulate(lines._length), prepend=0) > 0
    targets, seen = targets[farther], lines.clear[farther]
    at_an_edge = np.diff(seen, prepend=~seen[0]) | np.diff(seen, append=~seen[-1])
    return targets[at_an_edge | (np.arange(seen.size) % every == 0)]


def _points_up_to(targets: Array, along: Array) -> Array:
    """For each target, a section that ends at it, shaped (targets, points).

    A batch needs as many points in every section. So each takes those that are short of its
    target, and spreads the rest evenly over its last step.
    """
    passed = np.searchsorted(along, targets * (1 - 1e-6))[:, None]
    last_passed = along[passed - 1]
    share = (np.arange(along.size) - passed + 1) / (along.size - passed)
    return np.where(share <= 0, along, last_passed + share * (targets[:, None] - last_passed))
