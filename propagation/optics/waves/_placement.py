"""Where along the path the screens stand, and how strong each is."""

from dataclasses import dataclass

import numpy as np

from propagation.optics import _kolmogorov as kolmogorov
from propagation.optics._first_order import WAVENUMBERS, Reception, ring_variances
from propagation.optics._gauss_groups import gauss_groups
from propagation.optics._integrals import PathIntegrals
from propagation.optics._spectrum import Scales
from propagation.optics._weights import Nodes, Weights
from propagation.units import Array

MOST_SCREENS = 64
_COUNTS = (6, 8, 10, 12, 14, 16, 20, 24, 28, 32, 40, 48, 56, MOST_SCREENS)
_INDEX_TOLERANCE = 0.005
"""How closely the screens must give the whole path's index, in first-order theory."""
_STEP_SCINTILLATION = 0.2
"""The greatest Rytov variance that may build up within the air that one screen stands for."""

_NEAREST, _FARTHEST, _CELL_GROWTH = 0.01, 1e8, 1.08
"""Cells grow from each end of the path, between these distances in m, by this ratio."""
_EVEN_CELLS = 120
"""A finite path is also cut into this many equal cells."""
_NEGLIGIBLE = 1e-10
"""A cell with less than this share of ∫ Cn² ds is left out."""


@dataclass(frozen=True, eq=False)
class Slabs:
    """The path's turbulence as thin slabs, from the receiver outwards."""

    distance: Array
    """s, in m."""
    strength: Array
    """∫ Cn² ds, in m^1/3."""
    speed: Array
    """The root-mean-square speed of the air across the line in m/s; 0 if there is no wind."""

    def __len__(self) -> int:
        return self.distance.size

    def ripples(self, wavelength: float, scales: Scales) -> Array:
        """The phase variance in each slab, at each of `WAVENUMBERS`."""
        return self.strength[:, None] * ring_variances(wavelength, scales)

    def log_variance(self, reception: Reception, scales: Scales) -> Array:
        """The first-order variance of ln(power) from each slab, at each of `WAVENUMBERS`."""
        response = reception.variance(self.distance[:, None], WAVENUMBERS)
        return self.ripples(reception.wavelength, scales) * response


def cells_of(fx: PathIntegrals) -> Slabs:
    """Cut a single path into some hundreds of cells. A thin layer keeps its own place."""
    length = float(fx.path._length)
    reach = min(length / 2, _FARTHEST)
    edges = np.append(0, _NEAREST * _CELL_GROWTH ** np.arange(300))
    edges = np.append(edges[edges < reach], reach)
    if not fx.path.is_star:
        edges = np.unique([*edges, *(length - edges), *np.linspace(0, length, _EVEN_CELLS + 1)])

    def weights(nodes: Nodes) -> list[Array | float]:
        return [1.0, nodes.distance, fx._crossing_speed(nodes) ** 2 if fx.has_wind else 0.0]

    in_cells = Weights(weights, count=3, needs_wind=fx._needs_wind, stretches=edges)
    strength, first_moment, speed_moment = fx._converged(fx._integrate(in_cells), "the simulation")
    kept = strength > _NEGLIGIBLE * strength.sum()
    strength = strength[kept]
    distance = np.minimum(first_moment[kept] / strength, length)
    speed = np.sqrt(speed_moment[kept] / strength)
    # A wind with a gap in it is no wind: the fades are still known, but not how often they come.
    return Slabs(distance, strength, np.zeros_like(speed) if np.isnan(speed).any() else speed)


def place_screens(cells: Slabs, reception: Reception, scales: Scales) -> Slabs | None:
    """The fewest screens that stand for the cells, or None if `MOST_SCREENS` are too few."""
    receptions = (reception, reception.at_point()) if reception.aperture else (reception,)

    def indices(slabs: Slabs) -> Array:
        return np.array([slabs.log_variance(each, scales).sum() for each in receptions])

    wanted = indices(cells)
    for count in _COUNTS:
        if len(cells) <= count:
            return cells
        screens = gather(cells, count)
        if _step_scintillation(cells, screens, reception.wavelength) > _STEP_SCINTILLATION:
            continue
        matches = np.abs(indices(screens) - wanted) <= _INDEX_TOLERANCE * wanted
        if matches.all() or count == MOST_SCREENS:
            return screens
    return None


def gather(cells: Slabs, count: int) -> Slabs:
    """Gather cells into screens, in pairs that keep ∫ Cn² s^p ds of their stretch up to p = 3."""
    # Measured from their centre, positions near a far satellite keep their digits.
    centre = np.average(cells.distance, weights=cells.strength)
    groups = gauss_groups(cells.distance - centre, cells.strength, count)
    distance = np.concatenate([group.nodes for group in groups]) + centre
    strength = np.concatenate([group.weights for group in groups])
    # Each screen takes the wind of the turbulence that it stands for, in order along the path.
    below = np.append(0, np.cumsum(cells.strength))
    moment_below = np.append(0, np.cumsum(cells.strength * cells.speed**2))
    moments = np.diff(np.interp(np.append(0, np.cumsum(strength)), below, moment_below))
    speed = np.sqrt(np.maximum(moments, 0) / strength)
    return Slabs(np.clip(distance, cells.distance[0], cells.distance[-1]), strength, speed)


def _step_scintillation(cells: Slabs, screens: Slabs, wavelength: float) -> float:
    """The greatest Rytov variance between a screen and the cells that are nearest to it."""
    gaps = np.abs(cells.distance[:, None] - screens.distance)
    moments = np.bincount(gaps.argmin(axis=1), cells.strength * gaps.min(axis=1) ** (5 / 6))
    return float(kolmogorov.rytov_of(moments.max(), wavelength))
