"""The spectrum of the refractive index: Kolmogorov's, bent by an inner and an outer scale."""

import math
from dataclasses import dataclass

import numpy as np

from propagation._checks import single
from propagation._errors import InputError
from propagation.optics import _kolmogorov as kolmogorov
from propagation.units import Array, QuantityLike, kinds

INNER_WAVENUMBER = 3.3
"""κ l0 at the cut-off of Andrews' fit to Hill's spectrum."""
_BUMP_RISE, _BUMP_FALL = 1.802, 0.254
"""The coefficients of x and x^(7/6) in that fit."""


@dataclass(frozen=True)
class Scales:
    """The sizes of the smallest and the largest eddies, in m. By default there is no limit."""

    inner: float = 0.0
    """l0, of Hill's spectrum."""
    outer: float = math.inf
    """L0, of von Kármán's spectrum, with κ0 = 2π/L0."""

    @classmethod
    def checked(cls, inner_scale: QuantityLike, outer_scale: QuantityLike) -> "Scales":
        """From a user's arguments, either of which may be None."""
        inner, outer = cls.inner, cls.outer
        if inner_scale is not None:
            inner = single(inner_scale, "inner_scale", kinds.inner_scale)
        if outer_scale is not None:
            outer = single(outer_scale, "outer_scale", kinds.outer_scale)
        if outer <= inner:
            raise InputError(
                f"{outer:g} m is not above the inner scale, {inner:g} m", argument="outer_scale"
            )
        return cls(inner, outer)

    @property
    def are_absent(self) -> bool:
        """Whether the spectrum is Kolmogorov's at every wavenumber."""
        return self.inner == 0 and math.isinf(self.outer)

    def factor(self, wavenumber: Array) -> Array:
        """The spectrum over Kolmogorov's, at wavenumbers above zero, in rad/m."""
        factor = np.ones(np.shape(wavenumber))
        if self.inner:
            factor *= hill_factor(wavenumber * self.inner / INNER_WAVENUMBER)
        if math.isfinite(self.outer):
            factor *= (1 + (2 * np.pi / (self.outer * wavenumber)) ** 2) ** (-11 / 6)
        return factor


def hill_factor(x: Array) -> Array:
    """Hill's spectrum, with its bump, over Kolmogorov's: Andrews' fit at x = κ l0 / 3.3."""
    x = np.minimum(x, 30)
    return (1 + _BUMP_RISE * x - _BUMP_FALL * x ** (7 / 6)) * np.exp(-(x**2))


def phase_spectrum(wavenumber: Array, wavelength: float) -> Array:
    """The spectrum of the phase behind a thin layer: 2π k² 0.033 κ^(−11/3), with k = 2π/λ.

    Parameters
    ----------
    wavenumber : ndarray
        κ, in rad/m.
    wavelength : float
        λ, in m.

    Returns
    -------
    ndarray
        The spectrum in rad² m², for a layer whose ∫ Cn² dz is 1 m^1/3.
    """
    k = kolmogorov.wavenumber(wavelength)
    return 2 * np.pi * k**2 * kolmogorov.SPECTRUM * wavenumber ** (-11 / 3)
