"""A Gaussian beam in a vacuum, and what a round aperture takes from it. All is in plain SI."""

import numpy as np

from propagation._errors import InputError
from propagation.units import Array

_SMALL_APERTURE = 1e-3
"""Below this share of the beam's radius, an aperture samples the intensity at its centre."""


def check_focus(focus: Array | float) -> None:
    """Refuse a focus at the transmitter."""
    if np.any(np.equal(focus, 0)):
        raise InputError(
            "it cannot be at the transmitter; leave it out for a collimated beam", argument="focus"
        )


def check_finite(path_is_star: bool) -> None:
    """Refuse to send a beam from infinity."""
    if path_is_star:
        raise InputError("a beam needs a finite one; give the source's height", argument="path")


def growth(
    radius: Array | float, focus: Array | float, wavelength: Array | float, distance: Array | float
) -> Array:
    """Θ0 + iΛ0 at a distance from the transmitter. Its magnitude is the growth in radius."""
    diffraction = wavelength / (np.pi * np.square(radius))
    return 1 + distance * (1j * diffraction - 1 / focus)


def collected_share(aperture: Array | float, radius: Array | float) -> Array:
    """The share of a beam's power that falls in an aperture on its axis: 1 − exp(−D²/2W²)."""
    return -np.expm1(-np.square(aperture / radius) / 2)


def off_axis_share(offset: Array, aperture: Array | float, radius: Array | float) -> Array:
    """The power in an aperture whose centre is at an offset from the axis, over that on the axis."""
    from scipy.special import chndtr

    # In units of W/2, the squared distance of a photon from the aperture's centre is noncentral χ².
    # Beyond the cap nothing is collected, and chndtr is slow.
    reach = np.maximum(aperture / radius, _SMALL_APERTURE)
    centre = np.minimum(2 * offset / radius, reach + 12)
    if np.all(reach == _SMALL_APERTURE):
        return np.exp(-(centre**2) / 2)
    return chndtr(reach**2, 2, centre**2) / collected_share(reach, 1.0)


def edge_intensity(aperture: Array | float, radius: Array | float) -> Array:
    """The intensity at the rim of an aperture on the axis, over the mean within it."""
    from scipy.special import exprel

    return 1 / exprel(np.minimum(np.square(aperture / radius) / 2, 100))
