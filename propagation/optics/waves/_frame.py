"""The coordinates in which light is stepped, and the grid that is laid over them.

Light in a cone that has shrunk by w at a distance s from the end plane behaves as parallel light
does, if lengths across it are divided by w and the distance left to go is s/w. So one periodic
grid follows a spherical wave as it grows, with nothing lost at its edges.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from propagation.optics._first_order import Reception
from propagation.optics.waves._placement import Slabs
from propagation.units import Array

_VANISHED = 1e-12
"""A screen where the cone has shrunk below this meets only a point of light, and does nothing."""


@dataclass(frozen=True, eq=False)
class Frame:
    """The screens in the order in which the light meets them."""

    screens: Slabs
    scale: Array
    """|w|: the true size at each screen of a unit length at the end plane."""
    to_go: Array
    """The distance from each screen to the end plane, for parallel light, in m."""

    @classmethod
    def forward(cls, screens: Slabs, light: Reception) -> "Frame":
        """From the source to the receiver, in the cone of some light."""
        order = np.arange(len(screens))[::-1]
        return cls._of(screens, order, light.cone(screens.distance), screens.distance)

    @classmethod
    def backward(cls, screens: Slabs, length: float) -> "Frame":
        """From a point at the receiver to the source."""
        order = np.arange(len(screens))
        return cls._of(screens, order, screens.distance / length, length - screens.distance)

    @classmethod
    def _of(cls, screens: Slabs, order: Array, cone: Array, to_end: Array) -> "Frame":
        order = order[np.abs(cone[order]) > _VANISHED]
        met = Slabs(screens.distance[order], screens.strength[order], screens.speed[order])
        return cls(met, np.abs(cone[order]), to_end[order] / cone[order])

    @property
    def shared_distances(self) -> Array:
        """For each pair of screens, how far the light goes once it has met both."""
        return np.minimum.outer(np.abs(self.to_go), np.abs(self.to_go))

    @property
    def hops(self) -> Array:
        """From each screen to the next, and from the last to the end plane."""
        return -np.diff(self.to_go, append=0)


@dataclass(frozen=True)
class Grid:
    """A periodic square of points. Lengths are those at the end plane."""

    size: int
    """The points along each side; an even number."""
    pixel: float
    """Their spacing, in m."""

    @property
    def width(self) -> float:
        """The period, in m."""
        return self.size * self.pixel

    @property
    def step(self) -> float:
        """The lowest wavenumber, in rad/m, which is also the step between them."""
        return 2 * np.pi / self.width

    @cached_property
    def orders(self) -> Array:
        """0, 1, 2, … −2, −1: each point's place along a side, in the order of an FFT."""
        return np.fft.ifftshift(np.arange(self.size) - self.size // 2)

    @property
    def wavenumbers(self) -> Array:
        """Along a side, in rad/m, in the order of an FFT."""
        return self.orders * self.step

    @property
    def positions(self) -> Array:
        """Along a side, in m, in the order of an FFT."""
        return self.orders * self.pixel

    def beyond(self, wavenumber: Array) -> Array:
        """The share of the ring at a wavenumber that lies outside the grid's square band."""
        edge = np.pi / self.pixel
        return np.minimum(4 / np.pi * np.arccos(edge / np.maximum(wavenumber, edge)), 1)
