"""One case for the simulation: the light, its receiver, and the screens between them."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from propagation.optics import _kolmogorov as kolmogorov
from propagation.optics._first_order import WAVENUMBERS, Reception
from propagation.optics._spectrum import Scales
from propagation.optics.waves._placement import Slabs
from propagation.units import Array


@dataclass(frozen=True, eq=False)
class Case:
    """All in plain SI, and for a single path."""

    reception: Reception
    scales: Scales
    screens: Slabs
    jitter: float = 0.0
    """The root-mean-square error of the beam's aim, along each axis, in m at the receiver."""
    tracked: bool = False
    """Whether the beam's centroid is held on the receiver, but for the jitter."""

    @property
    def wavelength(self) -> float:
        """λ."""
        return self.reception.wavelength

    @property
    def length(self) -> float:
        """L."""
        return float(self.reception.length)

    @property
    def radius(self) -> float:
        """The beam's radius at the receiver in a vacuum; infinite for a plane or spherical wave."""
        return float(self.reception.radius)

    @property
    def aperture(self) -> float:
        """The receiver's diameter."""
        return float(self.reception.aperture)

    @property
    def is_beam(self) -> bool:
        """Whether the light has a finite width."""
        return bool(np.isfinite(self.radius))

    @property
    def diffraction(self) -> float:
        """Λ = 2L/kW², of a beam."""
        return float(self.reception.diffraction)

    def scattering_radius(self, distance: Array | float = 0.0) -> Array:
        """Roughly, the 1/e² radius to which a thin ray is spread, by a distance from the receiver."""
        since = np.maximum(self.screens.distance - np.asarray(distance)[..., None], 0)
        moment = since ** (5 / 3) @ self.screens.strength
        angle = kolmogorov.coherence_scale(moment, self.wavelength, level=2)
        return np.sqrt(8) / (self.reception.k * angle)

    def spread_radius(self, distance: Array | float = 0.0) -> Array:
        """Roughly, the beam's long-term radius at a distance from the receiver."""
        return np.hypot(self.reception.radius_at(distance), self.scattering_radius(distance))

    @cached_property
    def spread_reception(self) -> Reception:
        """The reception of a beam that is as wide as the turbulence leaves this one."""
        if not self.is_beam:
            return self.reception
        return replace(self.reception, radius=float(self.spread_radius()))

    def log_variance(self, reception: Reception) -> float:
        """The variance of ln(power) in first-order theory."""
        return float(self.screens.log_variance(reception, self.scales).sum())

    def spreading_loss(self, reception: Reception) -> float:
        """The share of its power that the receiver loses, in first-order theory."""
        lost = 1 - reception.kept(self.screens.distance[:, None], WAVENUMBERS)
        return float((self.screens.ripples(self.wavelength, self.scales) * lost).sum())
