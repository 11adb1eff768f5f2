"""A Gaussian beam after turbulence: its spread, wander, scintillation and fades."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import astropy.units as u
import numpy as np

from propagation._flags import Flag, add_flag, without_codes
from propagation._roots import rising_root
from propagation.optics import _kolmogorov as kolmogorov
from propagation.optics._effects import Effects
from propagation.optics.beams._fading import Fading
from propagation.optics.beams._moments import BeamMoments, beam_moments
from propagation.units import Array, Quantity

if TYPE_CHECKING:
    from propagation.optics.beams._beam import Beam

_GAUSSIAN = -kolmogorov.INTENSITY / 8 * math.gamma(-5 / 6)
"""4.35: first-order spreading is this times k^(7/6) (ΛL)^(5/6) ∫ Cn² ξ^(5/3) ds."""
_CENTROID = kolmogorov.INTENSITY / 8 * math.gamma(1 / 6) * 4 ** (1 / 6)
"""4.57: the centroid's variance, in both axes together, is this times ∫ Cn² s² W(s)^(−1/3) ds."""

_VANISHING = 1e-30
"""A Rytov variance that is far inside weak scintillation."""

_WANDERS = Flag("beam-wander", "the beam wanders enough to make deep fades more common than given")
_WANDER_SHARE = 0.25
"""A row is flagged where wander makes more than this share of ln(1 + the received index)."""
_BREAKS_UP = Flag("beam-break-up", "the beam breaks up, so its scintillation is understated")
_BREAK_UP_SPREAD = 3
"""A row is flagged where the beam grows by more than this, though its Rytov variance is below 1."""
_CAPTURED = Flag(
    "beam-captured", "the aperture takes in much of the beam, so its scintillation is overstated"
)


@dataclass(frozen=True, eq=False, repr=False)
class Link:
    """The result of `Beam.through`. Each value has the batch's shape, and is computed on first use.

    Below, k = 2π/λ, and ξ = s/L runs from the receiver. W is the beam's radius in a vacuum, and
    Θ and Λ = 2L/kW² are its curvature and diffraction parameters at the receiver.

    Attributes
    ----------
    beam : Beam
        The beam that was sent.
    effects : Effects
        Of a spherical wave on the same path.
    """

    beam: "Beam"
    effects: Effects
    _aperture: float

    def __repr__(self) -> str:
        if self.effects.shape:
            return f"<Link: a batch of shape {self.effects.shape}>"
        return f"<Link: radius {self.long_term_radius:.3g}, received index {self.fading.index:.3g}>"

    @property
    def vacuum_radius(self) -> Quantity:
        """The beam's 1/e² radius at the receiver with no turbulence, in m."""
        return self.beam.radius / np.abs(self._at_receiver)

    @cached_property
    def long_term_radius(self) -> Quantity:
        """The radius of a Gaussian beam with the same power and mean intensity on its axis, in m.

        That intensity is exact in any turbulence (extended Huygens-Fresnel principle). In weak
        turbulence the radius is W √(1 + T), with T = 4.35 k^(7/6) (ΛL)^(5/6) ∫ Cn² ξ^(5/3) ds.
        """
        scale = np.abs(self._at_receiver.imag) / self.effects.path._length
        spreading = _GAUSSIAN * self.effects._k ** (7 / 6) * scale ** (5 / 6) * self._moments.spread
        return self.vacuum_radius.value / np.sqrt(_mean_on_axis(spreading)) * u.m

    @property
    def wander(self) -> Quantity:
        """The root-mean-square distance of the beam's centroid from its axis, in m.

        Its square, for both axes together, is 4.57 ∫ Cn² s² W(s)^(−1/3) ds. The hot spot moves more.
        """
        return np.sqrt(_CENTROID * self._moments.wander) * u.m

    @property
    def rytov_variance(self) -> Quantity:
        """The variance of ln I on the axis, in first-order theory. It has no unit."""
        moment = self._moments.scintillation / math.cos(5 * math.pi / 12)
        return kolmogorov.rytov_of(moment, self.beam.wavelength.value) * u.one

    @property
    def scintillation_index(self) -> Quantity:
        """The variance of I/⟨I⟩ at a point on the axis. It has no unit.

        Andrews and Phillips' formula takes it from weak to saturated, and the wander of an
        untracked beam is added.
        """
        large, small = kolmogorov.log_variances(self.rytov_variance.value, self._flatness)
        return np.expm1(large + small + self._wander_part(0.0)) * u.one

    @cached_property
    def fading(self) -> Fading:
        """The statistics of the power through the receiver's aperture.

        In weak scintillation the averaging is the exact one. Andrews and Phillips' form carries it
        into strong scintillation, with their d² set to match. Wander counts as a large eddy.
        """
        size = _matching_size(self._weak_averaging(), self._flatness)
        large, small = kolmogorov.log_variances(self.rytov_variance.value, self._flatness, size)
        return Fading(large + self._wander_part(self._aperture), small)

    @property
    def flag(self) -> Array:
        """For each row, a `Flag` that says why it is NaN or doubtful, or an empty one.

        It has the codes of `Effects.flag` but for "strong-scintillation", and these:

        - "beam-wander": deep fades are more common than given.
        - "beam-break-up": the scintillation is understated.
        - "beam-captured": the aperture takes in much of the beam, so the scintillation is
          overstated.
        """
        flags = without_codes(self.effects.flag, "strong-scintillation")
        radius = self.vacuum_radius.value
        log_variance = self.fading.large_scale + self.fading.small_scale
        add_flag(flags, self._wander_part(self._aperture) > _WANDER_SHARE * log_variance, _WANDERS)
        spread_out = self.long_term_radius.value > _BREAK_UP_SPREAD * radius
        add_flag(flags, spread_out & (self.rytov_variance.value < 1), _BREAKS_UP)
        add_flag(flags, self._aperture > radius, _CAPTURED)
        return flags[()]

    @cached_property
    def _at_receiver(self) -> Array:
        """Θ − iΛ."""
        return 1 / self.beam._growth(self.effects.path._length)

    @cached_property
    def _moments(self) -> BeamMoments:
        return beam_moments(self.beam, self.effects, self._aperture)

    def _relative_to_point(self, moment: Array) -> Array:
        """A moment over that of a point receiver; 1 in still air."""
        still = self._moments.point == 0
        return np.where(still, 1, moment / np.where(still, 1, self._moments.point))

    @cached_property
    def _flatness(self) -> Array:
        """0 where the turbulence meets a spherical wave, and 1 where it meets a plane one."""
        return np.clip(2 * self._relative_to_point(self._moments.cone) - 1, 0, 1)

    def _weak_averaging(self) -> Array:
        """The share of a point's scintillation that the aperture leaves, in first-order theory."""
        share = self._relative_to_point(self._moments.averaged)
        if self._aperture:
            # The Fresnel weight and the point's weight leave out different coefficients.
            share = share * kolmogorov.INTENSITY * self.effects._k ** (5 / 6) / kolmogorov.RYTOV
        return np.where(self._moments.point == 0, 1, np.clip(share, 1e-30, 1))

    def _wander_part(self, aperture: float) -> Array:
        """ln(1 + the index) of a Gaussian spot of the short-term radius that wanders about."""
        motion = 2 * self.wander.value**2
        spot = np.maximum(self.long_term_radius.value**2 - motion, self.vacuum_radius.value**2)
        ratio = motion / (spot + aperture**2 / 4)
        return np.log1p(ratio**2 / (1 + 2 * ratio))


def gaussian_intensity(offset: Array, radius: float, vacuum_radius: float) -> Array:
    """The intensity across a beam that has spread to `radius`, over its peak in a vacuum.

    It is (W/We)² exp(−2r²/We²) at the `offset` r from the axis. All three lengths are in m.
    """
    return (vacuum_radius / radius) ** 2 * np.exp(-2 * (offset / radius) ** 2)


def _mean_on_axis(spreading: Array) -> Array:
    """The mean intensity on the axis over that in a vacuum, from the first-order spreading T.

    It is ∫ exp[−x − T x^(5/6) / Γ(11/6)] dx from 0 to ∞, summed here in even steps of ln x.
    """
    step = 0.25
    intensity = np.zeros(())
    for x in np.exp(np.arange(-40, 4, step)):
        exponent = -x - spreading * x ** (5 / 6) / math.gamma(11 / 6)
        intensity = intensity + step * x * np.exp(exponent)
    return np.minimum(intensity, 1)


def _matching_size(averaging: Array, flatness: Array) -> Array:
    """The d² at which Andrews and Phillips' form gives this averaging in weak scintillation."""

    def excess(log_size: Array, averaging: Array, flatness: Array) -> Array:
        large, small = kolmogorov.log_variances(np.asarray(_VANISHING), flatness, np.exp(log_size))
        return np.log(averaging * _VANISHING / (large + small))

    return np.exp(rising_root(excess, -40.0, 80.0, averaging, flatness))
