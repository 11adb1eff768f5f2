"""Weighting functions applied to turbulence: the variances that a star's light then has."""

from collections.abc import Sequence
from typing import NamedTuple

import astropy.units as u
import numpy as np

from propagation._batch import Rows
from propagation._errors import InputError
from propagation.optics._crossings import crossings
from propagation.optics._effects import Effects
from propagation.optics._kolmogorov import rytov_of
from propagation.optics._path import Path
from propagation.optics._weights import Nodes, Weights
from propagation.optics.scintillation._filters import SpatialFilter
from propagation.optics.scintillation._weight import Weight
from propagation.optics.scintillation._weighting import filter_weight
from propagation.profiles import Layers
from propagation.units import Array

_SPEEDS = np.geomspace(0.03, 300, 36)
"""The winds, in m/s, for which a smeared weight is tabulated. Beyond them the nearest is used."""


def weak_indices(fx: Effects, weights: Sequence[Weight], *, warn_if_strong: bool) -> Array:
    """An instrument's scintillation indices by first-order theory: ∫ Cn² W ds for each weight.

    Parameters
    ----------
    fx : Effects
        The profile and the path to a star, at the instrument's one mean wavelength.
    weights : sequence of Weight
        One for each index.
    warn_if_strong : bool
        Whether to warn where the scintillation is too strong for that theory.

    Returns
    -------
    ndarray, (..., index)
        The indices, which have no unit.
    """
    wavelength = float(fx.wavelength.value)

    def at(nodes: Nodes) -> list[Array]:
        return [weight(nodes.distance, wavelength) for weight in weights]

    integrals = fx._integrate(Weights(at, count=len(weights), fine=True))
    indices = fx._converged(integrals, "the indices")
    if warn_if_strong:
        fx._warn_if_strong("this instrument's model")
    return np.moveaxis(indices, 0, -1)


class LayerResponses(NamedTuple):
    """What each layer adds for a vertical ∫ Cn² dz of 1 m^1/3, in weak scintillation."""

    indices: Array
    """To each index, in m^-1/3: (zenith angle, index, layer)."""
    rytov_variance: Array
    """To the Rytov variance, in m^-1/3: (zenith angle, layer)."""


def layer_responses(
    weights: Sequence[Weight], wavelength: float, heights: Array, zenith: Array
) -> LayerResponses:
    """The matrices that turn thin layers into indices, for stars at several zenith angles.

    Each layer counts by the weight at its distance over a round Earth, times the secant of the
    angle at which the light crosses it.

    Parameters
    ----------
    weights : sequence of Weight
        One for each index.
    wavelength : float
        The mean wavelength, in m.
    heights : ndarray, (layer,)
        The layers' heights above the instrument, in m.
    zenith : ndarray, (zenith angle,)
        Angles under π/2, in radians.

    Returns
    -------
    LayerResponses
        The matrices, for the indices and for the Rytov variance.
    """
    layers, paths = Layers(heights, np.zeros(heights.size)), Path.star(zenith * u.rad)
    nodes, _, secant = crossings(layers, paths, Rows(zenith.shape, np.arange(zenith.size)))
    # The light of a star above the horizon crosses every layer exactly once.
    distance, secant = nodes.distance.reshape(zenith.size, -1), secant.reshape(zenith.size, -1)
    return LayerResponses(
        indices=np.stack([weight(distance, wavelength) * secant for weight in weights], axis=1),
        rytov_variance=rytov_of(distance ** (5 / 6) * secant, wavelength),
    )


def flux_noise(fx: Effects, pupil: SpatialFilter, exposure: float) -> Array:
    """The standard deviation of a star's flux over its mean in one exposure, in weak scintillation.

    Each height is smeared by its own wind, which is taken to cross the line of sight.

    Parameters
    ----------
    fx : Effects
        The profile, its wind and the path to the star, at one wavelength.
    pupil : SpatialFilter
        The telescope's aperture.
    exposure : float
        The exposure time, in s.

    Returns
    -------
    ndarray
        The relative scatter, which has no unit.
    """
    if not fx.has_wind:
        raise InputError("scintillation noise needs a wind: give one, such as the Bufton model")
    fx._warn_if_strong("scintillation noise")
    wavelength = float(fx.wavelength.value)
    by_speed = [filter_weight(pupil, drift=speed * exposure) for speed in _SPEEDS]

    def at(nodes: Nodes) -> list[Array]:
        return [_between_speeds(by_speed, nodes, wavelength)]

    (variance,) = fx._integrate(Weights(at, needs_wind=True))
    return np.sqrt(fx._converged(variance, "scintillation"))


def _between_speeds(by_speed: Sequence[Weight], nodes: Nodes, wavelength: float) -> Array:
    """W at each node's own wind: ln W is interpolated linearly in the logarithm of the speed."""
    log_speed = np.log(np.maximum(nodes.speed, 1e-9))
    position = np.interp(log_speed, np.log(_SPEEDS), range(_SPEEDS.size))
    product = np.ones(np.broadcast_shapes(np.shape(position), np.shape(nodes.distance)))
    for index, weight in enumerate(by_speed):
        share = np.maximum(1 - np.abs(position - index), 0)
        if share.any():
            product *= np.maximum(weight(nodes.distance, wavelength), 0) ** share
    return product
