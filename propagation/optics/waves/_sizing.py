"""How fine and how wide a grid must be, and the check that it is. First-order theory says both."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from propagation._errors import InputError
from propagation.optics import _kolmogorov as kolmogorov
from propagation.optics._first_order import WAVENUMBERS, Reception
from propagation.optics._spectrum import Scales
from propagation.optics.waves._case import Case
from propagation.optics.waves._frame import Frame, Grid
from propagation.optics.waves._screens import Screens, lattice_rings
from propagation.units import Array

LARGEST_GRID = 2048
"""The most points along a side. A simulation then holds about 1 GB."""

_FINE_PHASE = 0.03
"""The most phase variance, in rad², that may lie in eddies too fine for the grid."""
_FINE_SHARE = 0.03
"""The most of the first-order index that they may make."""
_TILTS_HELD = 3.6
"""The band reaches this many deviations of the tilt that its own ripples give the light."""
_COARSE_SHARE = 0.03
"""The most of the index that may come from eddies too large for the grid."""
_APERTURES_ACROSS = 5

_INDEX_TOLERANCE = 0.01
"""How closely the grid's own ripples must give the first-order index."""
_LOSS_TOLERANCE, _LEAST_LOSS = 0.02, 0.1
"""Likewise for the spreading loss; a smaller loss than the second is held as closely as that."""
_CHECKED_ORDERS = 20
"""The check covers about this many of the lowest wavenumbers, where a sum is least like an integral."""
_WIDENING = 1.2
_MOST_SPARE = 2.0
"""A grid that is cheap is made up to this many times finer than it need be."""


class Need(NamedTuple):
    """The least that a grid may be."""

    width: float
    """In m."""
    wavenumber: float
    """The edge of its band, in rad/m."""
    cheap_size: int
    """So many points along a side cost little. A smaller grid is made finer, and then wider."""

    @property
    def points(self) -> float:
        """Along a side, for that width and band."""
        return self.width * self.wavenumber / np.pi


class Refinement(NamedTuple):
    """How many times finer and wider than it need be a grid is made, to show that it is enough."""

    finer: float = 1.0
    wider: float = 1.0

    @property
    def points(self) -> float:
        """How many times as many points there are along a side."""
        return self.finer * self.wider


class BeyondLimit(InputError):
    """The case needs more than the simulation allows."""


def beyond_limit(need: str) -> BeyondLimit:
    """The refusal of a case, which needs what is said."""
    return BeyondLimit(
        f"the simulation would need {need}. The need grows with the turbulence's strength, the "
        "path's length and the aperture; the formulas still give a rough value"
    )


def finest_wavenumber(case: Case, frame: Frame) -> float:
    """The wavenumber at the end plane up to which the grid must follow the turbulence."""
    ripples = frame.screens.ripples(case.wavelength, case.scales)
    wavenumbers, phase = _at_end_plane(ripples, frame)
    _, variance = _at_end_plane(frame.screens.log_variance(case.reception, case.scales), frame)
    too_coarse = (_tail(phase) > _FINE_PHASE) | (_tail(variance) > _FINE_SHARE * variance.sum())
    # Many weak ripples can add up to a steep tilt, which an inner scale does not cut off.
    too_coarse |= wavenumbers < _TILTS_HELD * np.sqrt(np.cumsum(phase * wavenumbers**2) / 2)
    return float(wavenumbers[too_coarse].max(initial=wavenumbers[0]))


def least_width(case: Case, frame: Frame) -> float:
    """The width that holds the largest patches of light and shade."""
    wavenumbers, variance = _at_end_plane(
        pattern_spectrum(frame, case.reception, case.scales), frame
    )
    lowest = wavenumbers[np.argmax(np.cumsum(variance) > _COARSE_SHARE * variance.sum())]
    return 2 * np.pi / lowest if variance.any() else 0.0


def pattern_spectrum(frame: Frame, reception: Reception, scales: Scales) -> Array:
    """The first-order variance by screen and wavenumber, less what the scattering washes out."""
    strength = frame.screens.strength * frame.scale ** (5 / 3)
    moment = frame.shared_distances ** (5 / 3) @ strength
    washed_from = reception.k * kolmogorov.coherence_scale(moment, reception.wavelength)
    left = np.exp(-((WAVENUMBERS * (frame.scale / washed_from)[:, None]) ** (5 / 3)))
    return frame.screens.log_variance(reception, scales) * left


def aperture_width(case: Case) -> float:
    """The width on which an aperture does not meet its own images."""
    return _APERTURES_ACROSS * case.aperture


def checked_screens(case: Case, frame: Frame, need: Need, refinement: Refinement) -> Screens:
    """The screens on the smallest grid that meets a need and passes the check, then refined."""
    spare = np.clip(need.cheap_size / max(need.points, 1), 1, _MOST_SPARE)
    need = need._replace(wavenumber=need.wavenumber * float(spare))
    while True:
        screens = Screens(frame, _grid(need, Refinement()), case.wavelength, case.scales)
        if _passes(case, screens):
            need = need._replace(width=screens.grid.width)
            return Screens(frame, _grid(need, refinement), case.wavelength, case.scales)
        need = need._replace(width=screens.grid.width * _WIDENING)


def _grid(need: Need, refinement: Refinement) -> Grid:
    from scipy.fft import next_fast_len

    size = math.ceil(min(max(need.points, need.cheap_size / 2) * refinement.points, 1e9) - 1e-6)
    if size > LARGEST_GRID:
        raise beyond_limit(f"a grid of {size} points a side, and its limit is {LARGEST_GRID}")
    pixel = np.pi / (need.wavenumber * refinement.finer)
    return Grid(2 * next_fast_len((size + 1) // 2, real=True), pixel)


def _passes(case: Case, screens: Screens) -> bool:
    """Whether the grid's ripples and tilt do what the whole spectrum does, in first-order theory."""
    reception = case.reception
    excess = _excess(screens, reception.variance)
    if abs(excess) > _INDEX_TOLERANCE * case.log_variance(reception):
        return False
    if not case.is_beam:
        return True
    spread = case.spread_reception.at_point()
    excess = _excess(screens, lambda distance, wavenumber: 1 - spread.kept(distance, wavenumber))
    excess += 4 * missed_wander(screens, reception) ** 2 / spread.radius**2
    return abs(excess) <= _LOSS_TOLERANCE * max(case.spreading_loss(spread), _LEAST_LOSS)


def missed_wander(screens: Screens, reception: Reception) -> float:
    """How far the tilt that the grid misses moves the light, along each axis, in m."""
    return float(np.linalg.norm(missed_offsets(screens, reception)))


def missed_offsets(screens: Screens, reception: Reception) -> Array:
    """The same for each screen alone."""
    frame = screens.frame
    levers = frame.screens.distance / (reception.k * frame.scale)
    return np.sqrt(screens.low_frequencies.tilt) * levers


def _excess(screens: Screens, response: Callable[[Array, Array], Array]) -> float:
    """A response to the grid's low ripples, less that to the spectrum which they stand for."""
    frame = screens.frame
    distance, step = frame.screens.distance[:, None], screens.grid.step / frame.scale[:, None]

    def windowed(variance: Array, wavenumber: Array) -> float:
        window = np.exp(-(np.minimum(wavenumber / (step * _CHECKED_ORDERS), 5) ** 4))
        return float((variance * response(distance, wavenumber) * window).sum())

    orders, counts = lattice_rings(2 * _CHECKED_ORDERS)
    on_grid = screens.ripple_variance(orders) * counts
    on_grid[:, 0] += counts[0] * screens.low_frequencies.bending
    whole = frame.screens.ripples(screens.wavelength, screens.scales)
    return windowed(on_grid, orders * step) - windowed(whole, WAVENUMBERS)


def _at_end_plane(by_screen: Array, frame: Frame) -> tuple[Array, Array]:
    """Add up the screens' spectra against wavenumber at the end plane, which is given first."""
    ratio = WAVENUMBERS[1] / WAVENUMBERS[0]
    shifts = np.round(np.log(frame.scale) / np.log(ratio)).astype(int)
    places = np.arange(WAVENUMBERS.size) + (shifts - shifts.min())[:, None]
    summed = np.bincount(places.ravel(), by_screen.ravel())
    return WAVENUMBERS[0] * ratio ** (np.arange(summed.size) + shifts.min()), summed


def _tail(values: Array) -> Array:
    """The sum of each value and all that follow it."""
    return np.cumsum(values[::-1])[::-1]
