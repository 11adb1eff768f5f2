"""How often received power fades, and how deeply."""

from dataclasses import dataclass

import astropy.units as u
import numpy as np

from propagation._checks import common_shape
from propagation._errors import choose
from propagation._roots import rising_root
from propagation.units import Array, Quantity, QuantityLike, kinds, to_si

_MODELS = ("gamma-gamma", "log-normal")
_PER_DECIBEL = np.log(10) / 10


@dataclass(frozen=True, eq=False)
class Fading:
    """Power, as the product of two factors: from large eddies, and from small ones."""

    large_scale: Array
    """ln(1 + the first factor's variance)."""
    small_scale: Array

    @property
    def index(self) -> Quantity:
        """The variance of the power over its mean squared."""
        return np.expm1(self.large_scale + self.small_scale) * u.one

    def probability(self, depth: QuantityLike, model: str = "gamma-gamma") -> Quantity:
        """The share of time that the power is more than `depth` (dB) below its mean."""
        decibels = to_si(depth, "depth", kinds.fade_depth)
        common_shape(depth=decibels.shape, link=np.shape(self.large_scale))
        below = _gamma_gamma if choose("model", model, _MODELS) == "gamma-gamma" else _log_normal
        return below(-_PER_DECIBEL * decibels, self.large_scale, self.small_scale) * u.one

    def margin(self, probability: QuantityLike, model: str = "gamma-gamma") -> Quantity:
        """The depth in dB below the mean that the power passes for this share of the time."""
        from scipy.special import ndtri

        chance = to_si(probability, "probability", kinds.fade_probability)
        common_shape(probability=chance.shape, link=np.shape(self.large_scale))
        variance = self.large_scale + self.small_scale
        level = ndtri(chance) * np.sqrt(variance) - variance / 2
        if choose("model", model, _MODELS) == "gamma-gamma":

            def excess(level: Array, target: Array, *variances: Array) -> Array:
                return ndtri(np.clip(_gamma_gamma(level, *variances), 1e-300, 1 - 1e-16)) - target

            reach = np.abs(level) * (1 + 8 * np.sqrt(variance)) + np.sqrt(variance)
            given = (ndtri(chance), self.large_scale, self.small_scale)
            level = rising_root(excess, level - reach, level + reach, *given, tolerance=1e-7)
        return (0 - level / _PER_DECIBEL) * u.dB


def _log_normal(level: Array, large: Array, small: Array) -> Array:
    from scipy.special import ndtr

    return ndtr((level + (large + small) / 2) / np.sqrt(np.maximum(large + small, 1e-300)))


def _gamma_gamma(level: Array, large: Array, small: Array) -> Array:
    """The wider factor's distribution, averaged over the narrower one."""
    from scipy.special import gammainc, gammaincinv

    wide, narrow = (
        1 / np.expm1(np.maximum(pick(large, small), 1e-10)) for pick in (np.maximum, np.minimum)
    )
    start = np.log(np.maximum(gammaincinv(narrow, 1e-22) / narrow, 1e-60))
    end, total, below = np.log1p(9 / np.sqrt(narrow) + 30 / narrow), 0.0, 0.0
    for step in np.linspace(0, 1, 96):
        log = start + step * (end - start)
        weight = np.exp(narrow * (log - np.expm1(log)))
        total, below = total + weight, below + weight * gammainc(wide, wide * np.exp(level - log))
    return np.where(large + small < 1e-8, _log_normal(level, large, small), below / total)
