"""Random phase screens on a periodic grid, with the low frequencies that it misses.

Eddies larger than the grid tilt the light, and bend it a little. The bending is given to the
grid's four lowest ripples. The tilt cannot be periodic, but all that it does is move the light
aside, so it is carried beside the screens. The phase's structure function is then right up to a
quarter of the grid's width.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from propagation.optics._spectrum import Scales, phase_spectrum
from propagation.optics.waves._frame import Frame, Grid
from propagation.optics.waves._placement import Slabs
from propagation.units import Array

_WINDOW = 6.0
"""In lowest wavenumbers: how far out the grid's sum is held against the spectrum's integral."""
_LOG_STEP = 0.1
_LOW_ORDERS = np.exp(np.arange(np.log(1e-15), np.log(2.5 * _WINDOW), _LOG_STEP))
"""Where that integral is taken, in lowest wavenumbers. The tilt converges only as κ^(1/3)."""

WIND_DIRECTION = np.array([np.sin(0.55), np.cos(0.55)])
"""(y, x). It is askew to the grid, so that the air does not come round again as it was."""


class LowFrequencies(NamedTuple):
    """What each screen's grid misses."""

    bending: Array
    """The phase variance that is added to each of the four lowest ripples, in rad²."""
    tilt: Array
    """The variance of the phase's slope along one axis, in rad² for each m² of the end plane."""


@dataclass(frozen=True, eq=False)
class Screens:
    """The maker of random screens for a frame and a grid."""

    frame: Frame
    grid: Grid
    wavelength: float
    scales: Scales

    def ripple_variance(self, order: Array) -> Array:
        """The phase variance of one grid ripple at each wavenumber `order` × step, by screen."""
        return np.array([self._ripple_variance(j, order) for j in range(len(self.frame.scale))])

    def _ripple_variance(self, screen: int, order: Array) -> Array:
        step = self.grid.step / self.frame.scale[screen]
        spectrum = phase_spectrum(order * step, self.wavelength) * self.scales.factor(order * step)
        return self.frame.screens.strength[screen] * spectrum * step**2

    @cached_property
    def low_frequencies(self) -> LowFrequencies:
        """Those that make the grid's second and fourth moments of κ equal to the spectrum's."""
        orders, counts = lattice_rings(round(2.5 * _WINDOW))
        on_grid = self.ripple_variance(orders) * counts
        whole = self.ripple_variance(_LOW_ORDERS) * 2 * np.pi * _LOW_ORDERS**2 * _LOG_STEP

        def missed(power: int) -> Array:
            def weight(order: Array) -> Array:
                return order**power * np.exp(-((order / _WINDOW) ** 4))

            return whole @ weight(_LOW_ORDERS) - on_grid @ weight(orders)

        bending = np.maximum(missed(4), -on_grid[:, 0]) / 4
        tilt = np.maximum(missed(2) - 4 * bending, 0) / 2 * self.grid.step**2
        return LowFrequencies(bending, tilt)

    def tilt_wavenumbers(self, random: np.random.Generator, count: int) -> Array:
        """For each screen, wavenumbers of eddies drawn by their share of the missed tilt."""
        orders = _LOW_ORDERS[1 / np.sqrt(np.pi) > _LOW_ORDERS]  # the area of the missing cell
        shares = self.ripple_variance(orders) * orders**4
        drawn = [random.choice(orders, count, p=share / share.sum()) for share in shares]
        return np.array(drawn) * self.grid.step

    @cached_property
    def _amplitudes(self) -> list[Array]:
        """Each screen's, over one quadrant of the wavenumbers."""
        side = np.arange(self.grid.size // 2 + 1)
        orders, place = np.unique(np.hypot(side[:, None], side), return_inverse=True)
        amplitudes = []
        for screen, bending in enumerate(self.low_frequencies.bending):
            variance = np.append(0, self._ripple_variance(screen, orders[1:]))
            variance[1] = max(variance[1] + bending, 0)
            amplitudes.append(np.sqrt(variance).astype(np.float32)[place].reshape(side.size, -1))
        return amplitudes

    def draw(self, random: np.random.Generator, pairs: int, time: float = 0.0) -> Iterator[Array]:
        """Give each screen in turn, as (pairs, size, size) complex numbers.

        The real and the imaginary parts are two independent screens, in radians. The same random
        numbers with another `time`, in s, give the same air after the wind has carried it on.
        """
        from scipy import fft

        shape = (pairs, self.grid.size, self.grid.size)
        travel = time * self.frame.screens.speed / self.frame.scale
        whole, work = np.empty(shape[1:], np.float32), np.empty((3, *shape), np.float32)
        for quadrant, distance in zip(self._amplitudes, travel, strict=True):
            spectrum = complex_normal(random, shape, _mirrored(quadrant, whole), work)
            if distance:
                spectrum *= shift_ramp(self.grid, distance * WIND_DIRECTION)
            yield fft.ifft2(spectrum, norm="forward", overwrite_x=True)


def _mirrored(quadrant: Array, whole: Array) -> Array:
    """Fill a whole spectrum, in the order of an FFT, from the quadrant of its positive wavenumbers."""
    edge = len(quadrant)
    whole[:edge, :edge] = quadrant
    whole[:edge, edge:] = quadrant[:, -2:0:-1]
    whole[edge:] = whole[edge - 2 : 0 : -1]
    return whole


def plane_wave_screens(
    distances: Array, integrals: Array, grid: Grid, wavelength: float
) -> Screens:
    """Those of thin layers in starlight, on a grid of the caller's own. The farthest is first."""
    layers = Slabs(distances, integrals, np.zeros(distances.size))
    return Screens(Frame(layers, np.ones(distances.size), distances), grid, wavelength, Scales())


def lattice_rings(reach: int) -> tuple[Array, Array]:
    """The distances from the origin of a unit lattice's points, out to `reach`, and their counts."""
    side = np.arange(-reach, reach + 1) ** 2
    squares, counts = np.unique(side[:, None] + side, return_counts=True)
    inside = (squares > 0) & (squares <= reach**2)
    return np.sqrt(squares[inside]), counts[inside]


def shift_ramp(grid: Grid, shift: Array) -> Array:
    """What multiplies a spectrum to move its picture by (y, x), in m."""
    along_y, along_x = np.exp(-1j * shift[:, None] * grid.wavenumbers).astype(np.complex64)
    return along_y[:, None] * along_x


def complex_normal(
    random: np.random.Generator,
    shape: tuple[int, ...],
    deviation: Array | float,
    work: Array | None = None,
) -> Array:
    """Complex numbers whose two parts are each normal with this deviation, in single precision.

    This is the Box-Muller transform of raw bits, which is three times as fast as numpy's own.
    `work` is room for three arrays of the shape, which saves asking the system for it each time.
    """
    work = np.empty((3, *shape), np.float32) if work is None else work
    radius, angle, cosine = work
    bits = random.bit_generator.random_raw(radius.size)
    work[:2] = bits.view(np.uint32).reshape(2, *shape)
    radius += 0.5
    radius *= 2.0**-32
    np.log(radius, out=radius)
    radius *= -2
    np.sqrt(radius, out=radius)
    radius *= deviation
    angle *= 2 * np.pi * 2.0**-32
    np.cos(angle, out=cosine)
    cosine *= radius
    radius *= np.sin(angle, out=angle)
    numbers = bits.view(np.complex64).reshape(shape)  # the bits have been used, and are its size
    numbers.real, numbers.imag = cosine, radius
    return numbers
