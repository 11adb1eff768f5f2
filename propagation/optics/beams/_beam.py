"""A Gaussian laser beam in turbulence: its spread, wander, scintillation and fades."""

import math
from dataclasses import dataclass, field
from functools import cached_property

import astropy.units as u
import numpy as np

from propagation._checks import set_singles, single
from propagation._errors import InputError
from propagation._flags import Flag, add_flag
from propagation._roots import rising_root
from propagation.optics import _fresnel as fresnel
from propagation.optics import _kolmogorov as kolmogorov
from propagation.optics._effects import Effects, effects
from propagation.optics._path import Path
from propagation.optics._weights import Nodes, Weights
from propagation.optics.beams._fading import Fading
from propagation.profiles import Profile
from propagation.units import Array, Quantity, QuantityLike, kinds

_GAUSSIAN = -kolmogorov.INTENSITY / 8 * math.gamma(-5 / 6)
"""4.35: first-order spreading is this times k^(7/6) (ΛL)^(5/6) ∫ Cn² ξ^(5/3) ds."""
_CENTROID = kolmogorov.INTENSITY / 8 * math.gamma(1 / 6) * 4 ** (1 / 6)
"""4.57: the centroid's variance, in both axes together, is this times ∫ Cn² s² W(s)^(−1/3) ds."""


@dataclass(frozen=True, eq=False)
class Beam:
    """A Gaussian beam, sent from a path's source to its receiver.

    Parameters
    ----------
    radius : quantity-like [m]
        At the transmitter, where the intensity is 1/e² of its peak.
    wavelength : quantity-like [m]
    focus : quantity-like [m]
        The distance at which it is focused: infinite if collimated, negative if it diverges.
    """

    radius: QuantityLike
    wavelength: QuantityLike
    focus: QuantityLike = field(default=np.inf, kw_only=True)

    def __post_init__(self) -> None:
        set_singles(
            self,
            {"radius": kinds.beam_radius, "wavelength": kinds.wavelength, "focus": kinds.focus},
        )
        if self.focus == 0:
            raise InputError(
                "it cannot be at the transmitter; leave it out for a collimated beam",
                argument="focus",
            )

    def through(self, profile: Profile, path: Path, *, aperture: QuantityLike = 0.0) -> "Link":
        """The beam at a receiver of this diameter on its axis. Profile and path may be batches."""
        if path.is_star:
            raise InputError("a beam needs a finite one; give the source's height", argument="path")
        return Link(
            self,
            effects(profile, path, self.wavelength),
            single(aperture, "aperture", kinds.receiver_aperture),
        )

    def _growth(self, distance: Array) -> Array:
        """Θ0 + iΛ0 at a distance from the transmitter. Its magnitude is the growth in radius."""
        diffraction = self.wavelength.value / (np.pi * self.radius.value**2)
        return 1 + distance * (1j * diffraction - 1 / self.focus.value)


@dataclass(frozen=True, eq=False, repr=False)
class Link:
    """The result of `Beam.through`. Below, ξ = s/L runs from the receiver."""

    beam: Beam
    effects: Effects
    """Of a spherical wave on the same path."""
    _aperture: float

    def __repr__(self) -> str:
        if self.effects.shape:
            return f"<Link: a batch of shape {self.effects.shape}>"
        return f"<Link: radius {self.long_term_radius:.3g}, received index {self.fading.index:.3g}>"

    @property
    def _length(self) -> Array:
        return self.effects.path._length

    @cached_property
    def _at_receiver(self) -> Array:
        """Θ − iΛ."""
        return 1 / self.beam._growth(self._length)

    @cached_property
    def _moments(self) -> dict[str, Array]:
        fx, names = self.effects, ("spread", "wander", "scintillation", "point", "cone", "averaged")

        def weights(nodes: Nodes) -> list[Array | float]:
            s, xi, received = nodes.distance, 1 - nodes.remaining, nodes.rows(self._at_receiver)
            cone, spread = 1 - (1 - received.real) * xi, -received.imag * xi
            radius = self.beam.radius.value * np.abs(
                self.beam._growth(nodes.rows(self._length) * nodes.remaining)
            )
            # The real part of (Λξ + iw)^(5/6), less (Λξ)^(5/6).
            turned = np.hypot(spread, cone) ** (5 / 6) * np.cos(5 / 6 * np.arctan2(cone, spread))
            w = np.abs(cone)
            point = (s * w) ** (5 / 6)
            averaged = (
                fresnel.disc().weight(s, w, self._aperture / 2, fx._k) if self._aperture else point
            )
            scintillation = s ** (5 / 6) * np.maximum(turned - spread ** (5 / 6), 0)
            return [s ** (5 / 3), s**2 / np.cbrt(radius), scintillation, point, point * w, averaged]

        moments = fx._converged(
            fx._integrate(Weights(weights, count=len(names), fine=True)), "the beam"
        )
        return dict(zip(names, moments, strict=True))

    def _ratio(self, name: str) -> Array:
        """To the weight of a point receiver; 1 in still air."""
        point = self._moments["point"]
        return np.where(point == 0, 1, self._moments[name] / np.where(point == 0, 1, point))

    @property
    def vacuum_radius(self) -> Quantity:
        return self.beam.radius / np.abs(self._at_receiver)

    @cached_property
    def long_term_radius(self) -> Quantity:
        """That of a Gaussian beam with the same power and mean intensity on its axis.

        That intensity is exact in any turbulence (extended Huygens-Fresnel principle).
        """
        scale = np.abs(self._at_receiver.imag) / self._length
        first_order = (
            _GAUSSIAN * self.effects._k ** (7 / 6) * scale ** (5 / 6) * self._moments["spread"]
        )
        x = np.exp(np.arange(-40, 4, 0.25))
        on_axis = sum(
            0.25 * x * np.exp(-x - first_order * x ** (5 / 6) / math.gamma(11 / 6)) for x in x
        )
        return self.vacuum_radius / np.sqrt(np.minimum(on_axis, 1))

    @property
    def wander(self) -> Quantity:
        """The root-mean-square distance of the beam's centroid from its axis."""
        return np.sqrt(_CENTROID * self._moments["wander"]) * u.m

    @property
    def rytov_variance(self) -> Quantity:
        """Of ln I on the axis, in first-order theory."""
        moment = self._moments["scintillation"] / math.cos(5 * math.pi / 12)
        return kolmogorov.rytov_of(moment, self.beam.wavelength.value) * u.one

    @cached_property
    def _flatness(self) -> Array:
        """0 where the turbulence meets a spherical wave, and 1 where it meets a plane one."""
        return np.clip(2 * self._ratio("cone") - 1, 0, 1)

    def _wander_part(self, aperture: float) -> Array:
        """ln(1 + the index) of a Gaussian spot of the short-term radius that wanders about."""
        motion = 2 * self.wander.value**2
        spot = np.maximum(self.long_term_radius.value**2 - motion, self.vacuum_radius.value**2)
        ratio = motion / (spot + aperture**2 / 4)
        return np.log1p(ratio**2 / (1 + 2 * ratio))

    @property
    def scintillation_index(self) -> Quantity:
        """At a point on the axis, from weak to saturated, with the wander of an untracked beam."""
        parts = kolmogorov.log_variances(self.rytov_variance.value, self._flatness)
        return np.expm1(sum(parts) + self._wander_part(0.0)) * u.one

    @cached_property
    def fading(self) -> Fading:
        """The statistics of the power through the receiver's aperture.

        In weak scintillation the averaging is the exact one. Andrews and Phillips' form carries it
        into strong scintillation, with their d² set to match. Wander counts as a large eddy.
        """
        weak = self._ratio("averaged")
        if self._aperture:
            weak = weak * kolmogorov.INTENSITY * self.effects._k ** (5 / 6) / kolmogorov.RYTOV
        weak = np.where(self._moments["point"] == 0, 1, np.clip(weak, 1e-30, 1))

        def excess(log_size: Array, weak: Array, flatness: Array) -> Array:
            parts = kolmogorov.log_variances(np.asarray(1e-30), flatness, np.exp(log_size))
            return np.log(weak * 1e-30 / sum(parts))

        size = np.exp(rising_root(excess, -40.0, 80.0, weak, self._flatness))
        large, small = kolmogorov.log_variances(self.rytov_variance.value, self._flatness, size)
        return Fading(large + self._wander_part(self._aperture), small)

    @property
    def flag(self) -> Array:
        """For each row, why it is NaN or doubtful, or empty text."""
        flags = np.array(self.effects.flag, dtype=object)
        radius, fading = self.vacuum_radius.value, self.fading
        add_flag(
            flags,
            self._wander_part(self._aperture) > 0.25 * (fading.large_scale + fading.small_scale),
            Flag(
                "beam-wander", "the beam wanders enough to make deep fades more common than given"
            ),
        )
        add_flag(
            flags,
            (self.long_term_radius.value > 3 * radius) & (self.rytov_variance.value < 1),
            Flag("beam-break-up", "the beam breaks up, so its scintillation is understated"),
        )
        add_flag(
            flags,
            self._aperture > radius,
            Flag(
                "beam-captured",
                "the aperture takes in much of the beam, so its scintillation is overstated",
            ),
        )
        return flags[()]
