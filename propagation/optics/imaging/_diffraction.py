"""The MTF of a perfect circular aperture."""

import astropy.units as u
import numpy as np

from propagation._checks import angular_frequency, common_shape
from propagation.units import Array, Quantity, QuantityLike, kinds, to_si


def diffraction_mtf(
    frequency: QuantityLike,
    aperture: QuantityLike,
    wavelength: QuantityLike,
    *,
    obscuration: QuantityLike = 0.0,
) -> Quantity:
    """The share of an aperture that overlaps itself when shifted by λ × `frequency` (cycles/rad).

    `obscuration` is the diameter of a central stop over that of the aperture.
    """
    cycles = angular_frequency(frequency, "frequency")
    diameter = to_si(aperture, "aperture", kinds.aperture)
    light = to_si(wavelength, "wavelength", kinds.wavelength)
    stop = to_si(obscuration, "obscuration", kinds.obscuration)
    common_shape(
        frequency=cycles.shape, aperture=diameter.shape, wavelength=light.shape, stop=stop.shape
    )
    return annulus_overlap(cycles * light / diameter, stop) << u.one


def annulus_overlap(shift: Array, stop: Array | float) -> Array:
    """For an annulus of unit outer diameter, as a share of its area."""
    outer, inner = 0.5, stop / 2
    shared = (
        _lens(outer, outer, shift) - 2 * _lens(outer, inner, shift) + _lens(inner, inner, shift)
    )
    return np.clip(shared / (np.pi * (outer**2 - inner**2)), 0, 1) * (shift < 1)


def _lens(large: Array | float, small: Array | float, shift: Array) -> Array:
    """The area common to two discs of these radii."""
    apart = np.maximum(shift, 1e-150)
    to_chord = (apart**2 + (large**2 - small**2)) / (2 * apart)
    half_chord = np.sqrt(np.maximum(large**2 - np.minimum(to_chord, large) ** 2, 0))
    return (
        large**2 * np.arctan2(half_chord, to_chord)
        + small**2 * np.arctan2(half_chord, apart - to_chord)
        - apart * half_chord
    )
