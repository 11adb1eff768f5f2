"""Running sums and histograms of the power, kept apart for each group of realisations."""

from typing import NamedTuple

import numpy as np

from propagation.optics.waves import _levels as levels
from propagation.optics.waves._estimate import GROUPS, leaving_each_out
from propagation.optics.waves._sampler import Powers
from propagation.units import Array

_FINEST = 1e-4
"""Bins are even in asinh(ln power / this), and so suit the weakest and the strongest fading alike."""
_DARKEST = 1e-30
_BINS = 2**15
_REACH = float(np.arcsinh(-np.log(_DARKEST) / _FINEST)) + 0.01
_EDGES = _FINEST * np.sinh(np.linspace(-_REACH, _REACH, _BINS + 1))

_KNOWN_TO = 0.25
"""A share of the time is within the samples' reach while its standard error is below this of it."""
_ALWAYS_KNOWN = int(np.searchsorted(levels.DEVIATES, -1.0))
_BAND = 3
"""Crossings are counted over this many steps of the deviate to each side."""


class Counted(NamedTuple):
    """What a batch adds to the tally. Each has a first axis over its realisations."""

    moments: Array
    """The mean of 1, P and P², through the aperture and on the axis: (realisations, 2, 3)."""
    bins: Array
    """The bin of each sample."""
    travel: Array | None = None
    """How far ln(power) moved at each sample, in a short time."""


def count(powers: Powers, later: Powers | None = None) -> Counted:
    """Reduce a batch's samples, and perhaps those of a moment later, for the tally."""
    moments = [_moments(powers.received)] * 2
    if powers.on_axis is not powers.received:
        moments[1] = _moments(powers.on_axis)
    level, travel = _logarithm(powers.received), None
    if later is not None:
        change = _logarithm(later.received) - level
        level, travel = level + change / 2, np.abs(change)
    place = (np.arcsinh(level / _FINEST) + _REACH) * (_BINS / (2 * _REACH))
    return Counted(np.stack(moments, axis=1), place.astype(np.uint16), travel)


def _moments(power: Array) -> Array:
    samples = power.reshape(len(power), -1).astype(float)
    return np.stack([np.ones(len(power)), samples.mean(1), np.square(samples).mean(1)], axis=1)


def _logarithm(power: Array) -> Array:
    return np.log(np.maximum(power.reshape(len(power), -1), _DARKEST))


class Tally:
    """Each statistic has a first axis: of all the groups, and then of all but each one."""

    def __init__(self) -> None:
        self.realisations = 0
        self._moments = np.zeros((GROUPS, 2, 3))
        self._counts = np.zeros((GROUPS, _BINS))
        self._travel = np.zeros((GROUPS, _BINS))

    def add(self, batch: Counted) -> None:
        """Deal a batch's realisations out to the groups."""
        for index, (moments, bins) in enumerate(zip(batch.moments, batch.bins, strict=True)):
            group = self.realisations % GROUPS
            self._moments[group] += moments
            self._counts[group] += np.bincount(bins, minlength=_BINS)
            if batch.travel is not None:
                self._travel[group] += np.bincount(bins, batch.travel[index], _BINS)
            self.realisations += 1

    def mean_and_index(self, on_axis: bool = False) -> tuple[Array, Array]:
        """The mean power, and its variance over the mean squared."""
        weight, first, second = leaving_each_out(self._moments[:, int(on_axis)]).T
        return first / weight, np.maximum(second * weight / first**2 - 1, 0)

    def first_known(self) -> int:
        """The index in `DEVIATES` of the least share that the samples reach."""
        below = _running(leaving_each_out(self._counts))
        quantiles = np.interp(levels.shares(), below[0] / below[0, -1], _EDGES)
        shares = np.array([np.interp(quantiles, _EDGES, each) / each[-1] for each in below[1:]])
        error = np.sqrt((GROUPS - 1) * shares.var(axis=0))
        known = error < _KNOWN_TO * levels.shares()
        # A handful of samples has no scatter to judge by.
        known &= levels.shares() * below[0, -1] > 1 / _KNOWN_TO**2
        return int(np.flatnonzero(~known[:_ALWAYS_KNOWN]).max(initial=-1)) + 1

    def levels(self, first_known: int) -> Array:
        """ln(power / its mean) at each of `DEVIATES`, continued beyond the samples' reach."""
        mean, _ = self.mean_and_index()
        return levels.continued(self._quantiles() - np.log(mean)[:, None], first_known)

    def frequencies(self, first_known: int, interval: float) -> Array:
        """At each deviate z, the fades a second through its level, over exp(−z²/2).

        By Rice's formula a level is crossed as often as ln(power) travels through it. The result
        would be the same at every level for a log-normal signal, and is held beyond the reach.
        """
        counts, travel = (_running(leaving_each_out(each)) for each in (self._counts, self._travel))
        first = min(first_known + _BAND, _ALWAYS_KNOWN)
        middle = np.arange(levels.DEVIATES.size).clip(first, levels.DEVIATES.size - 1 - first)
        low, high, quantiles = middle - _BAND, middle + _BAND, self._quantiles()
        below = np.array([np.interp(q, _EDGES, t) for q, t in zip(quantiles, travel, strict=True)])
        crossed = (below[:, high] - below[:, low]) / (quantiles[:, high] - quantiles[:, low])
        downwards = crossed / (2 * interval * counts[:, -1:])
        density = (levels.shares()[high] - levels.shares()[low]) / (
            levels.DEVIATES[high] - levels.DEVIATES[low]
        )
        return downwards / (np.sqrt(2 * np.pi) * density)

    def _quantiles(self) -> Array:
        below = _running(leaving_each_out(self._counts))
        return np.array([np.interp(levels.shares() * each[-1], each, _EDGES) for each in below])


def _running(in_bins: Array) -> Array:
    """The sums below each edge of the bins."""
    return np.concatenate([np.zeros((len(in_bins), 1)), in_bins.cumsum(axis=1)], axis=1)
