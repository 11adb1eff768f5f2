"""Scintillation of a spherical wave between a transmitter and a receiver of any size.

    σ²(ln I) = INTENSITY k² ∫ ds Cn² ∫ dκ κ^(−8/3) sin²(κ² s w / 2k) × filter(κ)

where the filter is that of the receiver shrunk by w, the transmitter shrunk by 1 − w, and the inner
scale. The transmitter is incoherent.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from propagation.optics import _fresnel as fresnel
from propagation.optics import _kolmogorov as kolmogorov
from propagation.optics._spectrum import INNER_WAVENUMBER, hill_factor
from propagation.units import Array

_LOGITS = np.sinh(np.linspace(-1, 1, 45) * np.arcsinh(12))
"""Where along the path the weight is computed, as ln[s / (L − s)]."""

_RYTOV_VARIANCES = np.geomspace(1e-5, 1e5, 201)
"""The strengths at which saturation is tabulated."""

_LOSS_SCALE, _TILT_LIMIT = 7.02, 0.35
"""In Clifford's f(y): its coefficient, and the ξ/y below which eddies only tilt the wave."""

_DISC_RIPPLES_UNTIL = 60
"""Beyond this κ × radius, a disc's filter is taken as its mean."""


class _Sizes(NamedTuple):
    """The lengths, in m, that scale the three filters at a point on the path."""

    receiver: Array
    transmitter: Array
    inner_scale: float


class SaturationCurve(NamedTuple):
    """How the variance falls short of weak-scintillation theory as the turbulence grows."""

    cn2: Array
    """A uniform Cn² in m^-2/3, rising."""
    seen: Array
    """The share of its weak-scintillation variance that is seen."""


@dataclass(frozen=True)
class TwoApertures:
    """The response of a scintillometer to the turbulence along its path.

    Parameters
    ----------
    length : float
        L, the length of the path, in m.
    receiver, transmitter : float
        The diameters of the two apertures, in m. A point has 0.
    wavelength : float
        In m.
    inner_scale : float
        l0 of Hill's spectrum, in m. With 0 the spectrum is Kolmogorov's.
    """

    length: float
    receiver: float
    transmitter: float
    wavelength: float
    inner_scale: float

    def weight(self, fraction: Array) -> Array:
        """W in m^-1/3 at s = fraction × L, such that σ²(ln I) = ∫ Cn² W ds while that is weak."""
        inside = np.clip(fraction, 1e-9, 1 - 1e-9)
        logit = np.clip(np.log(inside / (1 - inside)), _LOGITS[0], _LOGITS[-1])
        on_path = (fraction > 0) & (fraction < 1)
        return np.exp(self._log_weight(logit)) * on_path

    @cached_property
    def response(self) -> float:
        """σ²(ln I) over a uniform Cn², in m^2/3, in weak scintillation."""
        fractions, shares = _path_nodes(400)
        return float(self.length * self.weight(fractions) @ shares)

    @cached_property
    def saturation(self) -> SaturationCurve:
        """The share of the weak-scintillation variance that is seen, against a uniform Cn².

        By Clifford's method, each scale's contribution is damped by the short-term loss of
        coherence over the path: exp(−σχ² [u (1 − u)]^(5/6) f(y)). Here u is s/L, y is the argument
        of the sine, and σχ² is a quarter of the Rytov variance.
        """
        fractions, shares = _path_nodes(24)
        y = np.geomspace(1e-9, 1e5, 2000)
        contributions = self._contributions(fractions[:, None], shares[:, None], y).ravel()

        point_weight = (fractions * (1 - fractions)) ** (5 / 6)
        damping = (point_weight[:, None] * _short_term_loss(y) / 4).ravel()
        seen = [
            contributions @ np.exp(-np.minimum(rytov_variance * damping, 700))
            for rytov_variance in _RYTOV_VARIANCES
        ]
        moment = self.length ** (11 / 6) * point_weight @ shares
        cn2 = _RYTOV_VARIANCES / kolmogorov.rytov_of(moment, self.wavelength)
        return SaturationCurve(cn2, np.array(seen) / contributions.sum())

    def _contributions(self, fraction: Array, share: Array, y: Array) -> Array:
        """The relative variance from each share of the path, and each even step in ln y."""
        k, sizes = kolmogorov.wavenumber(self.wavelength), self._sizes(fraction)
        kappa = np.sqrt(2 * k * y / (self.length * (fraction * (1 - fraction))))
        # Where the steps cannot follow sin² y, it fades to its mean.
        ripple = 0.5 + (np.sin(y) ** 2 - 0.5) * np.exp(-((y / 30) ** 4))
        at_point = share * kappa ** (-5 / 3) * ripple * hill_factor(kappa * sizes.inner_scale)
        at_receiver = at_point * _smoothed_disc(kappa * sizes.receiver)
        return at_receiver * _smoothed_disc(kappa * sizes.transmitter)

    def _sizes(self, fraction: Array) -> _Sizes:
        return _Sizes(
            receiver=self.receiver / 2 * (1 - fraction),
            transmitter=self.transmitter / 2 * fraction,
            inner_scale=self.inner_scale / INNER_WAVENUMBER,
        )

    @cached_property
    def _log_weight(self) -> Callable[[Array], Array]:
        """ln W against ln[s / (L − s)]."""
        from scipy.interpolate import CubicSpline

        fractions = 1 / (1 + np.exp(-_LOGITS))
        if self.receiver == self.transmitter:
            # The weight is symmetric about the middle of the path.
            to_middle = [self._exact_weight(each) for each in fractions[: fractions.size // 2 + 1]]
            weights = to_middle + to_middle[-2::-1]
        else:
            weights = [self._exact_weight(each) for each in fractions]
        return CubicSpline(_LOGITS, np.log(weights))

    def _exact_weight(self, fraction: Array) -> Array:
        """W at one point, by a transform of its own."""
        reach = self.length * fraction * (1 - fraction)
        sizes = self._sizes(fraction)
        size = max(float(sizes.receiver), float(sizes.transmitter), sizes.inner_scale)
        if size == 0:
            return kolmogorov.rytov_of(reach ** (5 / 6), self.wavelength)

        def filtered(x: Array, disc: fresnel.Filter) -> Array:
            discs = disc(x * sizes.receiver / size) * disc(x * sizes.transmitter / size)
            return discs * hill_factor(x * sizes.inner_scale / size)

        integral = fresnel.transform(
            rippling=lambda x: filtered(x, _disc),
            mean=lambda x: filtered(x, _smoothed_disc),
            powers=fresnel.DISC_POWERS,
        )
        k = kolmogorov.wavenumber(self.wavelength)
        return kolmogorov.INTENSITY * k**2 * size ** (5 / 3) * integral(reach / (2 * k * size**2))


def _disc(x: Array) -> Array:
    """A disc's filter, at x = κ × radius."""
    return fresnel.airy(x) ** 2


def _smoothed_disc(x: Array) -> Array:
    """A disc's filter, with its far ripples averaged."""
    near = _disc(np.minimum(x, _DISC_RIPPLES_UNTIL))
    far = fresnel.mean_airy_squared(np.maximum(x, _DISC_RIPPLES_UNTIL))
    return np.where(x < _DISC_RIPPLES_UNTIL, near, far)


def _path_nodes(count: int) -> tuple[Array, Array]:
    """Gauss nodes on [0, 1], crowded towards both ends, and the share of the path that each has."""
    t, weights = np.polynomial.legendre.leggauss(count)
    return (1 + np.sin(np.pi * t / 2)) / 2, weights * np.pi / 4 * np.cos(np.pi * t / 2)


def _short_term_loss(y: Array) -> Array:
    """Clifford's f(y) = 7.02 y^(5/6) ∫ ξ^(−8/3) [1 − J0(ξ)] dξ, from ξ = 0.35 y upwards."""
    from scipy.special import j0

    xi = np.geomspace(1e-10, 1e8, 6000)
    # The series keeps its digits near zero, and far out J0 fades before the steps lose its ripple.
    one_less_j0 = np.where(xi < 1e-3, xi**2 / 4, 1 - j0(xi) * np.exp(-((xi / 100) ** 2)))
    terms = xi ** (-5 / 3) * one_less_j0
    # The trapezium rule in ln ξ, from each ξ to the end.
    tails = (np.cumsum(terms[::-1])[::-1] - terms / 2) * np.log(xi[1] / xi[0])
    log_tail = np.interp(np.log(_TILT_LIMIT * y), np.log(xi), np.log(tails))
    return _LOSS_SCALE * y ** (5 / 6) * np.exp(log_tail)
