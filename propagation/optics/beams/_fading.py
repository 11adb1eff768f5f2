"""How often received power fades, and how deeply."""

from collections.abc import Callable
from dataclasses import dataclass, field

import astropy.units as u
import numpy as np

from propagation._checks import common_shape
from propagation._errors import choose
from propagation.constants import PER_DECIBEL
from propagation.optics.beams._distributions import FADE_MODELS, FadeModel, gamma_gamma_mean
from propagation.optics.waves import DEVIATES, at_share, share_below, warn_if_extrapolated
from propagation.units import Array, Quantity, QuantityLike, kinds, to_si

_USUAL_MODEL = "gamma-gamma"


@dataclass(frozen=True, eq=False)
class Fading:
    """Received power, as the product of two factors: from large eddies, and from small ones.

    Each factor has a mean of 1. In the "gamma-gamma" model each follows a gamma distribution. In
    the "log-normal" model, ln(power / its mean) is normal, with the variance
    σ² = `large_scale` + `small_scale` and the mean −σ²/2.

    `Link.fading` gives that of a beam. Where that is simulated, the distribution is the simulated
    one, and the two parameters only give the models the simulated index.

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

    @property
    def reach(self) -> Quantity:
        """The least share of the time that a simulation's samples reach; 0 for a formula.

        Rarer fades are extrapolated, with a warning. It has no unit.
        """
        return np.zeros(np.shape(self.large_scale)) * u.one

    def probability(self, depth: QuantityLike, model: str | None = None) -> Quantity:
        """Find the share of the time that the power is in a fade.

        Parameters
        ----------
        depth : quantity-like [dB]
            How far below the mean a fade begins. It broadcasts against the batch.
        model : {"gamma-gamma", "log-normal"}, optional
            A distribution to assume. By default it is the simulated one, or else gamma-gamma.

        Returns
        -------
        Quantity [dimensionless]
            The share of the time that the power is more than `depth` below its mean.
        """
        decibels = to_si(depth, "depth", kinds.fade_depth)
        common_shape(depth=decibels.shape, link=np.shape(self.large_scale))
        level = -PER_DECIBEL * decibels
        if model is None:
            return self._share_below(level) * u.one
        return _named(model).share_below(level, self.large_scale, self.small_scale) * u.one

    def margin(self, probability: QuantityLike, model: str | None = None) -> Quantity:
        """Find the margin that a link needs against fades. It is the inverse of `probability`.

        Parameters
        ----------
        probability : quantity-like [dimensionless]
            The share of the time that the link may be lost. It broadcasts against the batch.
        model : {"gamma-gamma", "log-normal"}, optional
            A distribution to assume. By default it is the simulated one, or else gamma-gamma.

        Returns
        -------
        Quantity [dB]
            The depth below the mean that the power passes for that share of the time.
        """
        share = to_si(probability, "probability", kinds.fade_probability)
        common_shape(probability=share.shape, link=np.shape(self.large_scale))
        if model is None:
            level = self._level_at(share)
        else:
            level = _named(model).level_at(share, self.large_scale, self.small_scale)
        # To subtract from 0 gives a steady link a margin of 0, where to negate would give −0.
        return (0 - level / PER_DECIBEL) * u.dB

    def error_rate(self, signal_to_noise: QuantityLike) -> Quantity:
        """Find the mean bit error rate of on-off keying, with a threshold that follows the fades.

        It is the mean of Q(q × power / its mean), where Q is the tail of the normal distribution.

        Parameters
        ----------
        signal_to_noise : quantity-like [dimensionless]
            q, at the mean power: half the step from a zero to a one, over the noise's deviation. It
            broadcasts against the batch.

        Returns
        -------
        Quantity [dimensionless]
            The share of the bits that are wrong. Below `reach` it rests on extrapolated fades, with
            a warning.

        Examples
        --------
        With no fades, q = 6 gives one error in a billion:

        >>> print(f"{pr.optics.Fading(0.0, 0.0).error_rate(6):.0e}")
        1e-09
        """
        from scipy.special import ndtr

        q = to_si(signal_to_noise, "signal_to_noise", kinds.number)
        common_shape(signal_to_noise=q.shape, link=np.shape(self.large_scale))
        rate = self._mean_of(lambda level: ndtr(-q * np.exp(level)))
        warn_if_extrapolated(rate, self.reach.value)
        return rate * u.one

    def _share_below(self, level: Array) -> Array:
        return _named(_USUAL_MODEL).share_below(level, self.large_scale, self.small_scale)

    def _level_at(self, share: Array) -> Array:
        return _named(_USUAL_MODEL).level_at(share, self.large_scale, self.small_scale)

    def _mean_of(self, function: Callable[[Array], Array]) -> Array:
        """The mean over time of a function of ln(power / its mean)."""
        return gamma_gamma_mean(function, self.large_scale, self.small_scale)


@dataclass(frozen=True, eq=False)
class TabulatedFading(Fading):
    """The fading of a batch in which some rows have been simulated."""

    _levels: Array = field(repr=False)
    """ln(power / its mean) at each of `DEVIATES`, along a last axis; NaN for a row of the formulas."""
    _reach: Array = field(repr=False)
    _tabulated_for: tuple[Array, Array] = field(repr=False)
    """The two parameters. Where a copy has others, the table no longer holds."""

    @property
    def reach(self) -> Quantity:
        large, small = self._tabulated_for
        return self._reach * ((self.large_scale == large) & (self.small_scale == small)) * u.one

    @property
    def _simulated(self) -> Array:
        return self.reach.value > 0

    @property
    def _others(self) -> Fading:
        """The rows of the formulas. The simulated ones are made steady, which costs little."""
        parts = (
            np.where(self._simulated, 0, each) for each in (self.large_scale, self.small_scale)
        )
        return Fading(*parts)

    def _share_below(self, level: Array) -> Array:
        share = np.where(
            self._simulated, share_below(self._levels, level), self._others._share_below(level)
        )
        warn_if_extrapolated(share, self.reach.value)
        return share

    def _level_at(self, share: Array) -> Array:
        warn_if_extrapolated(share, self.reach.value)
        return np.where(
            self._simulated, at_share(self._levels, share), self._others._level_at(share)
        )

    def _mean_of(self, function: Callable[[Array], Array]) -> Array:
        density = np.exp(-(DEVIATES**2) / 2)
        terms = zip(density / density.sum(), np.moveaxis(self._levels, -1, 0), strict=True)
        simulated = sum(weight * function(level) for weight, level in terms)
        return np.where(self._simulated, simulated, self._others._mean_of(function))


def _named(model: str) -> FadeModel:
    return FADE_MODELS[choose("model", model, FADE_MODELS)]
