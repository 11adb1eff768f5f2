"""The spectra that a simulation of scintillation needs, at any wavenumbers."""

import numpy as np

from propagation.optics import _fresnel as fresnel
from propagation.optics import _kolmogorov as kolmogorov
from propagation.optics.scintillation._filters import RoundFilter
from propagation.units import Array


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


def passed_power(spatial_filter: RoundFilter, wavenumber: Array) -> Array:
    """The share of the intensity's spectrum that a round filter passes.

    Parameters
    ----------
    spatial_filter : RoundFilter
        The filter.
    wavenumber : ndarray
        κ, in rad/m.

    Returns
    -------
    ndarray
        The square of the filter's transform at each wavenumber.
    """
    discs = spatial_filter._discs()
    return (fresnel.airy(wavenumber[..., None] * discs.radii) @ discs.shares) ** 2
