"""What a site's turbulence means for a telescope."""

import astropy.units as u
import numpy as np

from propagation._checks import all_to_si, single
from propagation._errors import InputError
from propagation.optics import Annulus, Imager, Path, effects
from propagation.optics._weights import Nodes, Weights
from propagation.optics.scintillation import Weight
from propagation.profiles import Profile, Wind
from propagation.units import Array, Quantity, QuantityLike, kinds

_SPEEDS = np.geomspace(0.03, 300, 36)


def image_quality(
    profile: Profile,
    wavelength: QuantityLike,
    *,
    zenith: QuantityLike = 0,
    aperture: QuantityLike = None,
    outer_scale: QuantityLike = None,
    obscuration: QuantityLike = 0.0,
) -> Quantity:
    """The FWHM of a star in a long exposure, for one profile. The other arguments broadcast.

    With no aperture there is no diffraction, and with no outer scale the spectrum is Kolmogorov's.
    """
    if profile.shape:
        raise InputError("give a single one; for a batch, use optics.Imager", argument="profile")
    expected = {
        "wavelength": kinds.wavelength,
        "zenith": kinds.zenith,
        "aperture": kinds.aperture,
        "outer_scale": kinds.length,
        "obscuration": kinds.obscuration,
    }
    given = all_to_si(expected, locals())
    cases = np.broadcast(*given.values())
    widths = []
    for values in cases:
        case = {
            name: value * expected[name].unit for name, value in zip(given, values, strict=True)
        }
        path = Path.star(case.pop("zenith"))
        widths.append(Imager(**{"aperture": None, **case}).through(profile, path).fwhm.value)
    return np.reshape(widths, cases.shape) * u.arcsec


def scintillation_noise(
    profile: Profile,
    wavelength: QuantityLike,
    *,
    aperture: QuantityLike,
    exposure: QuantityLike,
    zenith: QuantityLike = 0,
    obscuration: QuantityLike = 0.0,
    wind: Wind | QuantityLike = None,
) -> Quantity:
    """The standard deviation of a star's flux over its mean, in one exposure of any length.

    Each height is smeared by its own wind, which is taken to cross the line of sight.
    """
    diameter, seconds = (
        single(aperture, "aperture", kinds.aperture),
        single(exposure, "exposure", kinds.duration),
    )
    pupil = Annulus(
        diameter * u.m, diameter * single(obscuration, "obscuration", kinds.obscuration) * u.m
    )
    light = single(wavelength, "wavelength", kinds.wavelength)
    fx = effects(profile, Path.star(zenith), light * u.m, wind=wind)
    if not fx.has_wind:
        raise InputError("scintillation noise needs a wind: give one, such as the Bufton model")
    fx._warn_if_strong("scintillation noise")
    smeared = [Weight.of(pupil, None, None, speed * seconds) for speed in _SPEEDS]

    def weight(nodes: Nodes) -> list[Array | float]:
        """Interpolated between the listed speeds, in the logarithm of both."""
        place = np.interp(
            np.log(np.maximum(nodes.speed, 1e-9)), np.log(_SPEEDS), range(_SPEEDS.size)
        )
        total = np.ones(np.broadcast_shapes(np.shape(place), np.shape(nodes.distance)))
        for index, each in enumerate(smeared):
            if (share := np.maximum(1 - np.abs(place - index), 0)).any():
                total *= np.maximum(each(nodes.distance, light), 0) ** share
        return [total]

    variance = fx._integrate(Weights(weight, needs_wind=True))[0]
    return np.sqrt(fx._converged(variance, "scintillation")) * u.one
