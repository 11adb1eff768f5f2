"""A Gaussian beam's scintillation in closed form, and where that can be trusted."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from propagation._flags import Flag, add_flag, no_flags
from propagation._roots import rising_root
from propagation.optics import _kolmogorov as kolmogorov
from propagation.optics.beams._mean import MeanPower
from propagation.optics.beams._moments import BeamIntegrals
from propagation.units import Array

_CENTROID = kolmogorov.INTENSITY / 8 * math.gamma(1 / 6) * 4 ** (1 / 6)
"""4.57: the centroid's variance, in both axes together, is this times ∫ Cn² s² W(s)^(−1/3) ds."""
_VANISHING = 1e-30
"""A Rytov variance that is far inside weak scintillation."""

# Within all of these limits the formulas are within 10% and 1 dB of the simulation.
_WEAK = 0.15
"""The greatest Rytov variance."""
_WANDER_SHARE = 0.03
"""The greatest share of ln(1 + the received index) that wander and pointing may make."""
_SPREAD_SHARE = 0.05
"""The greatest share of it that the square of the spreading loss may be."""
_WELL_INSIDE = 0.3
"""The greatest aperture, over the beam's long-term radius."""
_NEGLIGIBLE = 1e-6
"""An index that is surely below this is not worth simulating: its margins are hundredths of a dB."""

_WANDERS = Flag("beam-wander", "the beam wanders enough to make deep fades more common than given")
_BREAKS_UP = Flag("beam-break-up", "the beam breaks up, so its scintillation is understated")
_STRONG = Flag("strong-scintillation", "the scintillation is too strong for the formulas")
_CAPTURED = Flag(
    "beam-captured", "the aperture takes in much of the beam, which the formulas' fades leave out"
)


@dataclass(frozen=True, eq=False)
class Formulas:
    """For a batch of links, in plain SI."""

    integrals: BeamIntegrals
    pointing_error: Array
    """Root-mean-square along each axis, in rad."""
    tracked: bool
    point_ahead: Array | None
    """The angle between the beam and the light that the tracking looks at, in rad."""

    @cached_property
    def mean_power(self) -> MeanPower:
        """Over that in a vacuum."""
        return MeanPower(self.integrals)

    @cached_property
    def long_term_radius(self) -> Array:
        """Of the untracked beam, with no pointing error."""
        return self.integrals.reception.radius / np.sqrt(self.mean_power.at(0.0))

    @cached_property
    def wander(self) -> Array:
        """The root-mean-square distance of the untracked centroid from the axis."""
        return np.sqrt(_CENTROID * self.integrals.moments.wander)

    @cached_property
    def jitter(self) -> Array:
        """The error of the aim at the receiver along each axis, with what the tracking misses."""
        square = (self.pointing_error * self.integrals.reception.length) ** 2
        if self.tracked and self.point_ahead is not None:
            square = square + _CENTROID / 2 * self.integrals.unshared_wander(self.point_ahead)
        return np.sqrt(square)

    @cached_property
    def r0(self) -> Array:
        """Fried's parameter across the receiver, for a wave with the beam's cone."""
        light = self.integrals.reception
        return kolmogorov.coherence_scale(
            self.integrals.moments.coherence, light.wavelength, kolmogorov.FRIED
        )

    @cached_property
    def rytov_variance(self) -> Array:
        """The variance of ln I on the axis, in first-order theory."""
        moment = self.integrals.moments.scintillation / math.cos(5 * math.pi / 12)
        return kolmogorov.rytov_of(moment, self.integrals.reception.wavelength)

    @cached_property
    def scintillation_index(self) -> Array:
        """At a point on the axis."""
        large, small = kolmogorov.log_variances(self.rytov_variance, self._flatness)
        return np.expm1(large + small + self.wander_part(0.0))

    @cached_property
    def log_variances(self) -> tuple[Array, Array]:
        """The parts of ln(1 + the received index) from large eddies with wander, and small ones.

        In weak scintillation the averaging is the exact one. Andrews and Phillips' form carries it
        into strong scintillation, with their d² set to match.
        """
        size = _matching_size(self.weak_averaging, self._flatness)
        large, small = kolmogorov.log_variances(self.rytov_variance, self._flatness, size)
        return large + self.wander_part(self._aperture), small

    @cached_property
    def weak_averaging(self) -> Array:
        """The share of a point's scintillation that the aperture leaves, in first-order theory."""
        moments = self.integrals.moments
        # The Fresnel weight and the point's weight leave out different coefficients.
        coefficient = (
            kolmogorov.INTENSITY * self.integrals.reception.k ** (5 / 6) / kolmogorov.RYTOV
        )
        share = np.clip(self._relative_to_point(moments.averaged) * coefficient, 1e-30, 1)
        return np.where((moments.point == 0) | (self._aperture == 0), 1, share)

    @cached_property
    def spreading(self) -> Array:
        """How much the turbulence adds to the square of the radius, as a share of it."""
        return (self.long_term_radius / self.integrals.reception.radius) ** 2 - 1

    @property
    def matters(self) -> Array:
        """Where the row has a value, and its fades may be deep enough to simulate."""
        return np.asarray(self.scintillation_index + self.spreading**2 > _NEGLIGIBLE)

    @cached_property
    def doubts(self) -> Array:
        """For each row, the chief reason that the fades cannot be trusted, or an empty `Flag`."""
        received = sum(self.log_variances)
        reasons = (
            (self._aperture > _WELL_INSIDE * self.long_term_radius, _CAPTURED),
            (self.wander_part(self._aperture) > _WANDER_SHARE * received, _WANDERS),
            (self.rytov_variance > _WEAK, _STRONG),
            (self.spreading**2 > _SPREAD_SHARE * received, _BREAKS_UP),
        )
        flags = no_flags(self.integrals.shape)
        unflagged = self.matters
        for where, reason in reasons:
            add_flag(flags, where & unflagged, reason)
            unflagged = unflagged & ~where
        return flags

    @property
    def _aperture(self) -> Array:
        return np.asarray(self.integrals.reception.aperture)

    def _relative_to_point(self, moment: Array) -> Array:
        """A moment over that of a point receiver; 1 in still air."""
        point = self.integrals.moments.point
        return np.where(point == 0, 1, moment / np.where(point == 0, 1, point))

    @cached_property
    def _flatness(self) -> Array:
        """0 where the turbulence meets a spherical wave, and 1 where it meets a plane one."""
        return np.clip(2 * self._relative_to_point(self.integrals.moments.cone) - 1, 0, 1)

    def wander_part(self, aperture: Array | float) -> Array:
        """ln(1 + the index) of a Gaussian spot of the short-term radius that wanders about."""
        motion, vacuum = 2 * self.wander**2, self.integrals.reception.radius
        spot = np.maximum(self.long_term_radius**2 - motion, np.square(vacuum))
        left = 4 * self.jitter**2 + (0 if self.tracked else motion)
        ratio = left / (spot + aperture**2 / 4)
        return np.log1p(ratio**2 / (1 + 2 * ratio))


def _matching_size(averaging: Array, flatness: Array) -> Array:
    """The d² at which Andrews and Phillips' form gives this averaging in weak scintillation."""

    def excess(log_size: Array, averaging: Array, flatness: Array) -> Array:
        large, small = kolmogorov.log_variances(np.asarray(_VANISHING), flatness, np.exp(log_size))
        return np.log(averaging * _VANISHING / (large + small))

    return np.exp(rising_root(excess, -40.0, 80.0, averaging, flatness))
