"""What every way of sampling the received power has in common."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, NamedTuple

import numpy as np

from propagation.optics import _fresnel as fresnel
from propagation.optics._first_order import Reception
from propagation.optics.waves._case import Case
from propagation.optics.waves._frame import Grid
from propagation.optics.waves._screens import Screens
from propagation.optics.waves._sizing import missed_wander
from propagation.optics.waves._stepping import intensity, split_step, unpaired
from propagation.optics.waves._subgrid import FineEddies
from propagation.units import Array

_BATCH_POINTS = 2**17
"""Small grids are stepped several realisations at a time, up to this many points of field."""
_SMOOTH_PIXELS = 4
"""An aperture this many pixels across smooths away the aliasing of the intensity."""


class Powers(NamedTuple):
    """Samples of the power over its value in a vacuum, as (realisations, beams, rows, columns)."""

    received: Array
    """Through the aperture."""
    on_axis: Array
    """At a point."""


class Offsets(NamedTuple):
    """Of the beam from each sample, in m: the tilt that the grid misses, and the error of the aim.

    Each broadcasts to (realisations, 1, rows, columns).
    """

    y: Array
    x: Array

    @property
    def by_line(self) -> Array:
        """The y of each row and the x of each column, as (realisations, 2, rows), if they share them."""
        return np.stack([self.y[:, 0, :, 0], self.x[:, 0, 0]], axis=1)


@dataclass(frozen=True, eq=False)
class Sampler(ABC):
    """A way to get many samples of the power, in rows and columns, from each realisation."""

    case: Case
    screens: Screens

    shares_offsets: ClassVar[bool] = False
    """Whether each row of samples must have one offset in y, and each column one in x."""

    @property
    @abstractmethod
    def launched(self) -> Array:
        """The fields just before the first screen, as (fields, size, size)."""

    @property
    @abstractmethod
    def rows(self) -> int:
        """How many rows of samples there are, and columns."""

    @abstractmethod
    def read(self, spectra: Array, offsets: Offsets) -> Powers:
        """The power on the grid, from the spectra that `step` gives."""

    @property
    def grid(self) -> Grid:
        """That of the screens."""
        return self.screens.grid

    @property
    def wander(self) -> float:
        """The deviation of the offsets that comes from the turbulence, in m."""
        return 0.0 if self.case.tracked else missed_wander(self.screens, self.case.reception)

    @property
    def offset_deviation(self) -> float:
        """That of the offsets along each axis, in m."""
        return math.hypot(self.wander, self.case.jitter)

    @property
    def field_count(self) -> int:
        """How many fields are launched."""
        return 1

    @property
    def pairs(self) -> int:
        """How many pairs of realisations make a batch."""
        return max(_BATCH_POINTS // (2 * self.field_count * self.grid.size**2), 1)

    @property
    def work(self) -> float:
        """The cost of a batch, in points of field that go through a screen."""
        # Making a screen costs about half as much as a step, and reading a field three steps.
        steps = (len(self.screens.frame.scale) + 3) * (self.field_count + 0.5)
        return 2 * self.pairs * self.grid.size**2 * steps

    def step(self, phases: Iterable[Array]) -> Array:
        """The spectra of the fields at the end plane, behind these screens."""
        hops = self.screens.frame.hops
        return split_step(self.launched, phases, hops, self.grid, self.case.wavelength)

    def batch_spectra(self, random: np.random.Generator, time: float = 0.0) -> Array:
        """The spectra of a batch of realisations."""
        return self.step(map(unpaired, self.screens.draw(random, self.pairs, time)))

    def batch(self, random: np.random.Generator, time: float = 0.0) -> Powers:
        """The samples of a batch. The same random numbers give the same air at another time."""
        spectra = self.batch_spectra(random, time)
        return self.sample(spectra, self._random_offsets(random, len(spectra)), random)

    def _random_offsets(self, random: np.random.Generator, count: int) -> Offsets:
        rows = self.rows if self.offset_deviation else 1
        across = 1 if self.shares_offsets else rows
        y, x = random.normal(0, self.offset_deviation, (2, count, 1, rows, across))
        return Offsets(y, x.swapaxes(-1, -2))

    def sample(self, spectra: Array, offsets: Offsets, random: np.random.Generator) -> Powers:
        """Read the power, and put back what the finest eddies do to it."""
        on_grid, envelope = self.read(spectra, offsets), self._envelope(offsets)

        def restored(power: Array, eddies: FineEddies) -> Array:
            return eddies.restore(
                power, envelope * power.mean((2, 3), keepdims=True).clip(0), random
            )

        in_aperture, at_point = self._fine_eddies
        on_axis = restored(on_grid.on_axis, at_point)
        if on_grid.received is on_grid.on_axis:
            return Powers(on_axis, on_axis)
        return Powers(restored(on_grid.received, in_aperture), on_axis)

    def fine_eddies(self, reception: Reception) -> FineEddies:
        """What the grid leaves out, for a receiver."""
        return FineEddies.of(self.screens, reception)

    @cached_property
    def _fine_eddies(self) -> tuple[FineEddies, FineEddies]:
        spread = self.case.spread_reception
        return self.fine_eddies(spread), self.fine_eddies(spread.at_point())

    def _envelope(self, offsets: Offsets) -> Array:
        """How the beam's mean profile varies among the samples, with a mean of 1."""
        exponent = self.dimming(offsets, float(self.case.spread_reception.radius))
        envelope = np.exp(exponent.min((2, 3), keepdims=True) - exponent)
        return envelope / envelope.mean((2, 3), keepdims=True)

    def dimming(self, offsets: Offsets, radius: float) -> Array:
        """−ln of what an offset leaves of the power from a beam that is wider than the aperture."""
        square = offsets.y**2 + offsets.x**2
        return (2 * square / (radius**2 + self.case.aperture**2 / 4)).astype(np.float32)

    def collected_spectrum(self, spectra: Array) -> Array:
        """The half spectrum, as rfft2 lays it out, of the intensity averaged over the aperture."""
        from scipy import fft

        size = len(self._aperture_filter)
        if size > self.grid.size:
            # On a grid twice as fine the intensity is not aliased, and so its average is exact.
            orders = self.grid.orders
            padded = np.zeros((*spectra.shape[:-2], size, size), np.complex64)
            padded[..., orders[:, None], orders] = spectra
            spectra = padded
        spectrum = fft.rfft2(intensity(fft.ifft2(spectra, norm="forward")), norm="forward")
        spectrum *= self._aperture_filter
        return spectrum

    @cached_property
    def _aperture_filter(self) -> Array:
        grid, aperture = self.grid, self.case.aperture
        if aperture < _SMOOTH_PIXELS * grid.pixel:
            grid = Grid(2 * grid.size, grid.pixel / 2)
        wavenumbers = np.hypot(grid.wavenumbers[:, None], grid.wavenumbers[: grid.size // 2 + 1])
        return fresnel.airy(wavenumbers * aperture / 2).astype(np.float32)
