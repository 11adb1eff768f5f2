"""Scintillation of a spherical wave between a transmitter and a receiver of any size.

    σ²(ln I) = INTENSITY k² ∫ ds Cn² ∫ dκ κ^(−8/3) sin²(κ² s w / 2k) × filter(κ)

where the filter is that of the receiver shrunk by w, the transmitter shrunk by 1 − w, and the inner
scale. The transmitter is incoherent.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from propagation.optics import _fresnel as fresnel
from propagation.optics import _kolmogorov as kolmogorov
from propagation.units import Array

_LOGITS = np.sinh(np.linspace(-1, 1, 45) * np.arcsinh(12))
"""Where along the path the weight is computed, as ln[s / (L − s)]."""

_STRENGTHS = np.geomspace(1e-5, 1e5, 201)
"""Rytov variances at which saturation is tabulated."""


def inner_scale_factor(x: Array) -> Array:
    """Andrews' fit to Hill's spectrum, with its bump, at x = κ l0 / 3.3."""
    x = np.minimum(x, 30)
    return (1 + 1.802 * x - 0.254 * x ** (7 / 6)) * np.exp(-(x**2))


@dataclass(frozen=True)
class TwoApertures:
    """All in metres."""

    length: float
    receiver: float
    transmitter: float
    wavelength: float
    inner_scale: float

    def _sizes(self, u: Array) -> tuple[Array, Array, float]:
        return self.receiver / 2 * (1 - u), self.transmitter / 2 * u, self.inner_scale / 3.3

    def _exact(self, u: Array) -> Array:
        """The weight at one point, s = u L."""
        k, reach = kolmogorov.wavenumber(self.wavelength), self.length * u * (1 - u)
        first, second, inner = self._sizes(u)
        size = max(float(first), float(second), inner)
        if size == 0:
            return kolmogorov.rytov_of(reach ** (5 / 6), self.wavelength)

        def filtered(x: Array, disc: Callable[[Array], Array]) -> Array:
            discs = disc(x * first / size) * disc(x * second / size)
            return discs * inner_scale_factor(x * inner / size)

        integral = fresnel.transform(
            lambda x: filtered(x, lambda y: fresnel.airy(y) ** 2),
            lambda x: filtered(x, _smoothed_disc),
            powers=(2, 5 / 6),
        )
        return kolmogorov.INTENSITY * k**2 * size ** (5 / 3) * integral(reach / (2 * k * size**2))

    @cached_property
    def _log_weight(self) -> Callable[[Array], Array]:
        from scipy.interpolate import CubicSpline

        places = 1 / (1 + np.exp(-_LOGITS))
        if self.receiver == self.transmitter:
            half = [self._exact(u) for u in places[: places.size // 2 + 1]]
            return CubicSpline(_LOGITS, np.log(half + half[-2::-1]))
        return CubicSpline(_LOGITS, np.log([self._exact(u) for u in places]))

    def weight(self, u: Array) -> Array:
        """W at s = u L, such that σ²(ln I) = ∫ Cn² W ds in weak scintillation."""
        inside = np.clip(u, 1e-9, 1 - 1e-9)
        logit = np.clip(np.log(inside / (1 - inside)), _LOGITS[0], _LOGITS[-1])
        return np.exp(self._log_weight(logit)) * ((u > 0) & (u < 1))

    @cached_property
    def response(self) -> float:
        """σ²(ln I) for a uniform Cn² of 1, in weak scintillation."""
        u, shares = _path_nodes(400)
        return float(self.length * self.weight(u) @ shares)

    @cached_property
    def saturation(self) -> tuple[Array, Array]:
        """A uniform Cn², rising, and the share of its weak-scintillation variance that is seen.

        By Clifford's method, each scale's contribution is damped by the short-term loss of
        coherence over the path: exp(−σχ² [u (1 − u)]^(5/6) f(y)), y being the argument of the sine.
        """
        k, (u, shares) = kolmogorov.wavenumber(self.wavelength), _path_nodes(24)
        y, spread = np.geomspace(1e-9, 1e5, 2000), (u * (1 - u))[:, None]
        kappa = np.sqrt(2 * k * y / (self.length * spread))
        first, second, inner = self._sizes(u[:, None])
        ripple = 0.5 + (np.sin(y) ** 2 - 0.5) * np.exp(-((y / 30) ** 4))
        parts = shares[:, None] * kappa ** (-5 / 3) * ripple * inner_scale_factor(kappa * inner)
        parts = (parts * _smoothed_disc(kappa * first) * _smoothed_disc(kappa * second)).ravel()
        damping = (spread ** (5 / 6) * _short_term_loss(y) / 4).ravel()
        seen = np.array([parts @ np.exp(-np.minimum(each * damping, 700)) for each in _STRENGTHS])
        point = kolmogorov.rytov_of(
            self.length ** (11 / 6) * spread[:, 0] ** (5 / 6) @ shares, self.wavelength
        )
        return _STRENGTHS / point, seen / parts.sum()


def _smoothed_disc(x: Array) -> Array:
    """A disc's filter, with its far ripples averaged."""
    return np.where(
        x < 60, fresnel.airy(np.minimum(x, 60)) ** 2, fresnel.mean_airy_squared(np.maximum(x, 60))
    )


def _path_nodes(count: int) -> tuple[Array, Array]:
    """Gauss nodes on [0, 1], crowded towards both ends."""
    t, weights = np.polynomial.legendre.leggauss(count)
    return (1 + np.sin(np.pi * t / 2)) / 2, weights * np.pi / 4 * np.cos(np.pi * t / 2)


def _short_term_loss(y: Array) -> Array:
    """f(y) = 7.02 y^(5/6) ∫ ξ^(−8/3) [1 − J0(ξ)] dξ from 0.35 y: larger eddies only tilt the wave."""
    from scipy.special import j0

    xi = np.geomspace(1e-10, 1e8, 6000)
    terms = xi ** (-5 / 3) * np.where(xi < 1e-3, xi**2 / 4, 1 - j0(xi) * np.exp(-((xi / 100) ** 2)))
    tail = (np.cumsum(terms[::-1])[::-1] - terms / 2) * np.log(xi[1] / xi[0])
    return 7.02 * y ** (5 / 6) * np.exp(np.interp(np.log(0.35 * y), np.log(xi), np.log(tail)))
