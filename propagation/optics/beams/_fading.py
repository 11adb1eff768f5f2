"""How often received power fades, and how deeply."""

from dataclasses import dataclass

import astropy.units as u
import numpy as np

from propagation._checks import common_shape
from propagation._errors import choose
from propagation.optics.beams._distributions import FADE_MODELS
from propagation.units import Array, Quantity, QuantityLike, kinds, to_si

_PER_DECIBEL = np.log(10) / 10
"""The change in ln(power) for each decibel."""


@dataclass(frozen=True, eq=False)
class Fading:
    """Received power, as the product of two factors: from large eddies, and from small ones.

    Each factor has a mean of 1. In the "gamma-gamma" model each follows a gamma distribution. In
    the "log-normal" model, ln(power / its mean) is normal, with the variance
    σ² = `large_scale` + `small_scale` and the mean −σ²/2. `Link.fading` gives that of a beam.

    Parameters
    ----------
    large_scale : ndarray or float
        ln(1 + the variance of the factor from large eddies).
    small_scale : ndarray or float
        ln(1 + the variance of the factor from small eddies).

    Examples
    --------
    >>> fading = pr.optics.Fading(large_scale=0.1, small_scale=0.15)
    >>> print(f"{fading.index:.3f}")
    0.284
    >>> print(f"{fading.margin(1e-3, 'log-normal'):.2f}")
    7.25 dB
    """

    large_scale: Array
    small_scale: Array

    @property
    def index(self) -> Quantity:
        """The variance of the power over its mean squared, exp(σ²) − 1. It has no unit."""
        return np.expm1(self.large_scale + self.small_scale) * u.one

    def probability(self, depth: QuantityLike, model: str = "gamma-gamma") -> Quantity:
        """Find the share of the time that the power is in a fade.

        Parameters
        ----------
        depth : quantity-like [dB]
            How far below the mean a fade begins. It broadcasts against the batch.
        model : {"gamma-gamma", "log-normal"}
            The distribution of the power.

        Returns
        -------
        Quantity [dimensionless]
            The share of the time that the power is more than `depth` below its mean.
        """
        decibels = to_si(depth, "depth", kinds.fade_depth)
        common_shape(depth=decibels.shape, link=np.shape(self.large_scale))
        distribution = FADE_MODELS[choose("model", model, FADE_MODELS)]
        level = -_PER_DECIBEL * decibels
        return distribution.share_below(level, self.large_scale, self.small_scale) * u.one

    def margin(self, probability: QuantityLike, model: str = "gamma-gamma") -> Quantity:
        """Find the margin that a link needs against fades. It is the inverse of `probability`.

        Parameters
        ----------
        probability : quantity-like [dimensionless]
            The share of the time that the link may be lost. It broadcasts against the batch.
        model : {"gamma-gamma", "log-normal"}
            The distribution of the power.

        Returns
        -------
        Quantity [dB]
            The depth below the mean that the power passes for that share of the time.
        """
        share = to_si(probability, "probability", kinds.fade_probability)
        common_shape(probability=share.shape, link=np.shape(self.large_scale))
        distribution = FADE_MODELS[choose("model", model, FADE_MODELS)]
        level = distribution.level_at(share, self.large_scale, self.small_scale)
        # To subtract from 0 gives a steady link a margin of 0, where to negate would give −0.
        return (0 - level / _PER_DECIBEL) * u.dB
