"""First-order (Rytov) theory: what one ripple in a thin layer does to the power at a receiver.

A ripple of wavenumber κ, at a distance s from the receiver, scatters a faint copy of the light to
one side by κs/k. The copy beats with the light that went straight on. All is in plain SI.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from propagation.optics import _fresnel as fresnel
from propagation.optics import _gaussian as gaussian
from propagation.optics import _kolmogorov as kolmogorov
from propagation.optics._spectrum import Scales, phase_spectrum
from propagation.units import Array, Shape

_STEP = 0.02
WAVENUMBERS = np.exp(np.arange(np.log(1e-4), np.log(1e6), _STEP))
"""The κ, in rad/m, over which a spectrum is summed. They are evenly spaced in ln κ."""
_FOLLOWED = 0.8 / _STEP
"""Beyond this phase in radians, the steps cannot follow a ripple, and it fades to its mean."""
FINEST_EDDIES, MOST_FROM_FINEST = 1e3, 0.5
"""A spectrum's frequency is unknown if more than this share of its square comes from wavenumbers
above this, in rad/m, with no inner scale to say where the eddies end."""


def squared_frequencies(speed: Array | float) -> Array:
    """The mean square of the frequency in Hz at which each of `WAVENUMBERS` passes, at a speed."""
    return (speed * WAVENUMBERS / (2 * np.pi)) ** 2 / 2


def ring_variances(wavelength: float, scales: Scales) -> Array:
    """The phase variance in the ring at each of `WAVENUMBERS`, for ∫ Cn² ds = 1 m^1/3."""
    area = 2 * np.pi * WAVENUMBERS**2 * _STEP
    return phase_spectrum(WAVENUMBERS, wavelength) * scales.factor(WAVENUMBERS) * area


@dataclass(frozen=True)
class Reception:
    """The light as it would arrive in a vacuum, and the aperture that takes it. Arrays broadcast."""

    wavelength: float
    length: Array | float
    """L; infinite for a star."""
    flatness: Array | float
    """Θ: 1 for a plane wave, 0 for a spherical one, and 1 + L/F for a beam converging on F."""
    radius: Array | float
    """W, at the receiver; infinite for a plane or a spherical wave."""
    aperture: Array | float
    """The receiver's diameter; 0 for a point."""

    @classmethod
    def of_beam(
        cls,
        wavelength: float,
        length: Array | float,
        radius: Array | float,
        focus: Array | float,
        aperture: Array | float,
    ) -> "Reception":
        """That of a Gaussian beam, from its radius and focus at the transmitter."""
        growth = gaussian.growth(radius, focus, wavelength, length)
        return cls(wavelength, length, np.real(1 / growth), radius * np.abs(growth), aperture)

    @property
    def k(self) -> float:
        """2π/λ."""
        return float(kolmogorov.wavenumber(self.wavelength))

    @property
    def shape(self) -> Shape:
        """That of the batch."""
        return np.broadcast_shapes(
            *map(np.shape, (self.length, self.flatness, self.radius, self.aperture))
        )

    @property
    def diffraction(self) -> Array | float:
        """Λ = 2L/kW², of a beam."""
        return 2 * self.length / (self.k * self.radius**2)

    def picked(self, pick: Callable[[Array | float], Array | float]) -> "Reception":
        """Some members of the batch, which a function picks from each array."""
        arrays = self.length, self.flatness, self.radius, self.aperture
        return Reception(self.wavelength, *map(pick, arrays))

    def radius_at(self, distance: Array | float) -> Array:
        """A beam's radius in a vacuum, at a distance from the receiver."""
        return self.radius * np.hypot(
            self.cone(distance), self.diffraction * distance / self.length
        )

    def at_point(self) -> "Reception":
        """The same light, at a point on its axis."""
        return replace(self, aperture=0.0)

    def cone(self, distance: Array | float) -> Array:
        """w = 1 − (1 − Θ) s/L: how the light's cone has shrunk at a distance from the receiver."""
        return 1 - (1 - self.flatness) * np.divide(distance, self.length)

    def beating(self, distance: Array, wavenumber: Array) -> Array:
        """2 sin²(κ² s w / 2k): the share of a ripple's phase variance that is now in the copy."""
        phase = np.abs(wavenumber**2 * distance * self.cone(distance)) / (2 * self.k)
        return _faded(2 * np.sin(phase) ** 2, 1.0, phase)

    def kept(self, distance: Array, wavenumber: Array) -> Array:
        """The power that the aperture takes from the scattered copy, over that from the beam."""
        return gaussian.off_axis_share(wavenumber * distance / self.k, self.aperture, self.radius)

    def variance(self, distance: Array, wavenumber: Array) -> Array:
        """The variance of ln(power) for each rad² of the ripple's phase variance.

        It is exact at a point on the axis, and for an aperture that is well inside the beam. For a
        larger one it is the part that arises at the rim.
        """
        at_point = 2 * self.beating(distance, wavenumber)
        if np.any(np.isfinite(self.radius)):
            at_point = at_point * self.at_point().kept(distance, wavenumber)
        if not np.any(self.aperture):
            return at_point
        x = np.maximum(wavenumber * np.abs(self.cone(distance)) * self.aperture / 2, 1e-30)
        averaging = _faded(fresnel.airy(x) ** 2, fresnel.mean_airy_squared(x), x / 2)
        return at_point * averaging * gaussian.edge_intensity(self.aperture, self.radius) ** 2


def _faded(rippling: Array, mean: Array | float, phase: Array) -> Array:
    """A function that oscillates as sin²(phase), giving way to its mean where that is too fast."""
    smoothed = -np.expm1(-np.square(np.square(np.minimum(phase / _FOLLOWED, 3))))
    return rippling + smoothed * (mean - rippling)
