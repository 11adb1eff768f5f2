"""Scaling a profile to a given strength."""

import numpy as np

from propagation._errors import InputError
from propagation.optics import _kolmogorov as kolmogorov
from propagation.optics._effects import effects
from propagation.optics._path import Path
from propagation.profiles import Layers, Profile
from propagation.profiles.terms import as_profile
from propagation.units import QuantityLike, kinds, to_si


def scaled_to(
    profile: Profile,
    *,
    wavelength: QuantityLike,
    r0: QuantityLike = None,
    seeing: QuantityLike = None,
    path: Path | None = None,
) -> Profile:
    """The profile, multiplied so that it gives an r0 or a seeing.

    The value holds at `wavelength` along `path`: by default, from the ground to the zenith.
    """
    if (r0 is None) == (seeing is None):
        raise InputError("give exactly one of r0 and seeing")
    profile = as_profile(profile)
    fx = effects(profile, path or Path.star(), wavelength)
    if r0 is None:
        target = kolmogorov.SEEING * fx._wavelength / to_si(seeing, "seeing", kinds.seeing)
    else:
        target = to_si(r0, "r0", kinds.r0)
    present = fx.r0.value
    if not fx.shape and np.isinf(present):
        raise InputError(
            "it has no turbulence along the path, so it cannot be scaled", argument="profile"
        )
    return profile * (np.where(np.isinf(present), np.nan, present) / target) ** (5 / 3)


def layers_from_weights(
    heights: QuantityLike, weights: QuantityLike, wind: QuantityLike, **strength: QuantityLike
) -> Profile:
    """Layers in the proportions of `weights`, with the strength that `scaled_to` takes."""
    shares = to_si(weights, "weights", kinds.number)
    if not shares.any():
        raise InputError("they are all zero", argument="weights")
    return scaled_to(Layers(heights, shares / shares.sum() * 1e-13, wind), **strength)
