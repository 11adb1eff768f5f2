"""The distributions that received power may follow.

Power is the product of two factors of mean 1, from large eddies and from small ones. `large` and
`small` are each ln(1 + that factor's variance), and a level is ln(power / its mean).
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from propagation._roots import rising_root
from propagation.units import Array

_NODES = 96
_NEGLIGIBLE_TAIL = 1e-22
_NEARLY_STEADY = 1e-8
"""Below this variance of ln(power) the two distributions agree, and the log-normal is used."""


@dataclass(frozen=True)
class FadeModel:
    """A distribution of power, as two functions that are each other's inverse."""

    share_below: Callable[[Array, Array, Array], Array]
    """From (level, large, small), the share of the time that the power is below the level."""
    level_at: Callable[[Array, Array, Array], Array]
    """From (share, large, small), the level that the power is below for that share of the time."""


def _log_normal_share(level: Array, large: Array, small: Array) -> Array:
    from scipy.special import ndtr

    variance = large + small
    return ndtr((level + variance / 2) / np.sqrt(np.maximum(variance, 1e-300)))


def _log_normal_level(share: Array, large: Array, small: Array) -> Array:
    from scipy.special import ndtri

    variance = large + small
    return ndtri(share) * np.sqrt(variance) - variance / 2


def _gamma_shape(log_variance: Array) -> Array:
    """The shape of a gamma distribution of mean 1, which is the inverse of its variance."""
    return 1 / np.expm1(np.maximum(log_variance, 1e-10))


def _gamma_nodes(shape: Array) -> Iterator[tuple[Array, Array]]:
    """Even steps in the logarithm of a gamma factor of mean 1, each with its density there."""
    from scipy.special import gammaincinv

    # The factor is all but never outside these bounds.
    lowest = np.log(np.maximum(gammaincinv(shape, _NEGLIGIBLE_TAIL) / shape, 1e-60))
    highest = np.log1p(9 / np.sqrt(shape) + 30 / shape)
    for fraction in np.linspace(0, 1, _NODES):
        log_factor = lowest + fraction * (highest - lowest)
        yield log_factor, np.exp(shape * (log_factor - np.expm1(log_factor)))


def gamma_gamma_mean(function: Callable[[Array], Array], large: Array, small: Array) -> Array:
    """The mean of a function of the level, over both factors."""
    inner = list(_gamma_nodes(_gamma_shape(small)))
    total, weighted = np.zeros(()), np.zeros(())
    for log_large, density in _gamma_nodes(_gamma_shape(large)):
        total = total + density
        weighted = weighted + density * sum(
            weight * function(log_large + log_small) for log_small, weight in inner
        )
    return weighted / (total * sum(weight for _, weight in inner))


def _gamma_gamma_share(level: Array, large: Array, small: Array) -> Array:
    """The wider factor's distribution, averaged over the logarithm of the narrower factor."""
    from scipy.special import gammainc

    wide, narrow = _gamma_shape(np.maximum(large, small)), _gamma_shape(np.minimum(large, small))
    total, below = np.zeros(()), np.zeros(())
    for log_factor, density in _gamma_nodes(narrow):
        total = total + density
        below = below + density * gammainc(wide, wide * np.exp(level - log_factor))
    steady = large + small < _NEARLY_STEADY
    return np.where(steady, _log_normal_share(level, large, small), below / total)


def _gamma_gamma_level(share: Array, large: Array, small: Array) -> Array:
    """A root near the log-normal level. It is sought in normal deviates, which are nearly linear."""
    from scipy.special import ndtri

    def excess(level: Array, deviate: Array, large: Array, small: Array) -> Array:
        below = _gamma_gamma_share(level, large, small)
        return ndtri(np.clip(below, 1e-300, 1 - 1e-16)) - deviate

    guess, deviation = _log_normal_level(share, large, small), np.sqrt(large + small)
    reach = np.abs(guess) * (1 + 8 * deviation) + deviation
    return rising_root(
        excess, guess - reach, guess + reach, ndtri(share), large, small, tolerance=1e-7
    )


FADE_MODELS = {
    "gamma-gamma": FadeModel(_gamma_gamma_share, _gamma_gamma_level),
    "log-normal": FadeModel(_log_normal_share, _log_normal_level),
}
"""The distributions of power, by the name that `Fading` takes as its `model`."""
