"""The MTF of a perfect circular aperture."""

import astropy.units as u
import numpy as np

from propagation._checks import angular_frequency, check_shapes
from propagation.units import Array, Quantity, QuantityLike, kinds, to_si


def diffraction_mtf(
    frequency: QuantityLike,
    aperture: QuantityLike,
    wavelength: QuantityLike,
    *,
    obscuration: QuantityLike = 0.0,
) -> Quantity:
    """The MTF of a perfect circular aperture: the share that overlaps itself when shifted by λf.

    With no obscuration it is (2/π) [arccos x − x √(1 − x²)], where x = λf/D. It is 0 beyond x = 1.

    Parameters
    ----------
    frequency : quantity-like [cycles/rad]
        f.
    aperture : quantity-like [m]
        D, the diameter.
    wavelength : quantity-like [m]
        λ.
    obscuration : float or array-like
        The diameter of a central stop over that of the aperture.

    Returns
    -------
    Quantity [dimensionless]
        The MTF, in the shape that the arguments broadcast to.

    Examples
    --------
    >>> print(f"{pr.optics.diffraction_mtf(50 / u.mrad, 10 * u.cm, 1 * u.um):.3f}")
    0.391
    """
    cycles = angular_frequency(frequency, "frequency")
    diameter = to_si(aperture, "aperture", kinds.aperture)
    light = to_si(wavelength, "wavelength", kinds.wavelength)
    stop = to_si(obscuration, "obscuration", kinds.obscuration)
    check_shapes(frequency=cycles, aperture=diameter, wavelength=light, stop=stop)
    return annulus_overlap(cycles * light / diameter, stop) << u.one


def annulus_overlap(shift: Array, stop: Array | float) -> Array:
    """The share of an annulus of unit outer diameter that overlaps itself when shifted."""
    outer, inner = 0.5, stop / 2
    shared = (
        _lens(outer, outer, shift) - 2 * _lens(outer, inner, shift) + _lens(inner, inner, shift)
    )
    return np.clip(shared / (np.pi * (outer**2 - inner**2)), 0, 1) * (shift < 1)


def _lens(large: Array | float, small: Array | float, shift: Array) -> Array:
    """The area common to two discs of these radii, whose centres are `shift` apart."""
    apart = np.maximum(shift, 1e-150)
    to_chord = (apart**2 + (large**2 - small**2)) / (2 * apart)
    half_chord = np.sqrt(np.maximum(large**2 - np.minimum(to_chord, large) ** 2, 0))
    return (
        large**2 * np.arctan2(half_chord, to_chord)
        + small**2 * np.arctan2(half_chord, apart - to_chord)
        - apart * half_chord
    )
