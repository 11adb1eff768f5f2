"""The weak-turbulence integrals of a round filter, under an inner and an outer scale.

With g the spectrum over Kolmogorov's, and ρ the filter's size as the turbulence sees it,

    F(a, ρ) = ∫₀^∞ x^(−8/3) g(x/ρ) filter(x) sin²(a x²) dx

The cone of a spherical wave changes ρ along the path, so F is tabulated in both. At a fixed `a` it
is smooth in ln ρ. It spans too many decades for an FFT's rounding, so it is summed directly, in
terms that are all positive.
"""

from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from propagation.optics._fresnel import FresnelIntegral, RoundFilter, kolmogorov_integral
from propagation.optics._spectrum import Scales
from propagation.units import Array

_STEP = 0.01
"""In ln x. That in ln a is twice this."""
_LOG_X = np.arange(-4500, 4200) * _STEP
_STEPS_PER_SIZE = 16
_SIZE_STEP = _STEPS_PER_SIZE * _STEP
_LOG_SIZE = np.arange(-187, 188) * _SIZE_STEP
"""ln ρ, with ρ in m. A filter near the source of an uplink shrinks to far below a micrometre."""
_FRESNEL_SIZES = int(np.searchsorted(_LOG_SIZE, np.log(1e4)))
"""F is tabulated at so many of those. Beyond them every filter is far wider than a Fresnel zone."""

_FILTER_RESOLVED, _PHASE_RESOLVED = 150.0, 40.0
"""Up to this x, and this a x², the grid follows the ripples. Beyond, their means stand in."""
_LOG_ROOT_PHASE = np.arange(-320, 220) * _STEP
"""ln(x √a). Below this band sin² is the square of its argument, and above it is ½."""
_LEAST_LOG_A, _GREATEST_LOG_A = -56.0, 72.0


@dataclass(frozen=True)
class ScaledIntegral:
    """F(a, ρ) for one filter and one spectrum."""

    log_a: Array
    """Evenly spaced, and rising."""
    log_values: Array
    """ln F, shaped (size, a)."""
    small_power: float
    """The power of ρ that the weight follows as the filter shrinks to nothing."""

    def weight(self, distance: Array, w: Array | float, size: Array | float, k: Array) -> Array:
        """∫ κ^(−8/3) g(κ) filter(κ size w) sin²(κ² s w / 2k) dκ, in SI."""
        log_size = np.log(np.maximum(size * w, 1e-300))
        held = np.clip(log_size, _LOG_SIZE[0], _LOG_SIZE[_FRESNEL_SIZES - 1])
        fresnel_area = distance * w / (2 * k)
        log_a = np.log(np.maximum(fresnel_area, 1e-300)) - 2 * held

        # Past either end, ln F goes on along a straight line in ln a.
        count = self.log_a.size
        position = (log_a - self.log_a[0]) / (2 * _STEP)
        left = np.clip(np.nan_to_num(position), 0, count - 2).astype(int)
        across = position - left
        first, shares = _cubic_shares(held, _FRESNEL_SIZES)
        logarithm = 5 / 3 * held + self.small_power * np.minimum(log_size - held, 0)
        for offset, share in enumerate(shares):
            index = (first + offset) * count + left
            below, above = self.log_values.take(index), self.log_values.take(index + 1)
            logarithm = logarithm + share * (below + across * (above - below))
        return np.exp(logarithm) * (fresnel_area > 0)


def fresnel_integral(shape: RoundFilter, scales: Scales) -> FresnelIntegral | ScaledIntegral:
    """The table whose `weight` is a filter's share of the scintillation, under any spectrum."""
    return kolmogorov_integral(shape) if scales.are_absent else _tabulate(shape, scales)


def geometric_weight(shape: RoundFilter, scales: Scales, size: Array) -> Array:
    """∫ κ^(−8/3) g(κ) filter(κ size) dκ in SI, for a filter that passes nothing at κ = 0.

    It is the sum of the phase's part, which has cos², and the log-amplitude's, which has sin².
    """
    if scales.are_absent:
        return _kolmogorov_sum(shape) * size ** (5 / 3)
    log_size = np.log(np.maximum(size, 1e-300))
    held = np.clip(log_size, _LOG_SIZE[0], _LOG_SIZE[-1])
    first, shares = _cubic_shares(held, _LOG_SIZE.size)
    table = _log_sums(shape, scales)
    logarithm = 5 / 3 * held + _small_power(shape, scales) * np.minimum(log_size - held, 0)
    for offset, share in enumerate(shares):
        logarithm = logarithm + share * table[first + offset]
    return np.exp(logarithm) * (size > 0)


def _small_power(shape: RoundFilter, scales: Scales) -> float:
    """A small filter averages nothing. One that takes a difference then follows the smallest eddies."""
    if shape.powers.far:
        return 0.0
    return 2.0 if scales.inner else 5 / 3


def _cubic_shares(log_size: Array, count: int) -> tuple[Array, tuple[Array, ...]]:
    """The first of four neighbouring sizes among the first `count`, and Lagrange's share of each."""
    position = (log_size - _LOG_SIZE[0]) / _SIZE_STEP
    first = np.clip(np.nan_to_num(position).astype(int) - 1, 0, count - 4)
    t = position - first
    early, late = t * (t - 1), (t - 2) * (t - 3)
    return first, (late * (1 - t) / 6, late * t / 2, early * (3 - t) / 2, early * (t - 2) / 6)


@cache
def _terms(shape: RoundFilter) -> Array:
    """x^(−8/3) filter(x) dx, at each x of the grid."""
    x = np.exp(_LOG_X)
    beyond = (x / _FILTER_RESOLVED) ** 6
    passed = np.exp(-beyond) * shape.rippling(x) - np.expm1(-beyond) * shape.mean(x)
    return _STEP * x ** (-5 / 3) * passed


@cache
def _kolmogorov_sum(shape: RoundFilter) -> float:
    return float(_terms(shape).sum())


def _spectra(scales: Scales) -> Array:
    """g(x/ρ), shaped (size, x). The rows are shifted views of one array."""
    count = _LOG_X.size + _STEPS_PER_SIZE * (_LOG_SIZE.size - 1)
    log_wavenumber = _LOG_X[0] - _LOG_SIZE[-1] + _STEP * np.arange(count)
    factor = scales.factor(np.exp(log_wavenumber))
    return sliding_window_view(factor, _LOG_X.size)[::-_STEPS_PER_SIZE]


@lru_cache(maxsize=32)
def _log_sums(shape: RoundFilter, scales: Scales) -> Array:
    """ln ∫ x^(−8/3) g(x/ρ) filter(x) dx, at each size."""
    return np.log([spectrum @ _terms(shape) for spectrum in _spectra(scales)])


@lru_cache(maxsize=8)
def _tabulate(shape: RoundFilter, scales: Scales) -> ScaledIntegral:
    phase = np.exp(2 * _LOG_ROOT_PHASE)
    beyond = (phase / _PHASE_RESOLVED) ** 6
    band = np.exp(-beyond) * np.sin(phase) ** 2 - np.expm1(-beyond) / 2
    # Each `a` puts the start of the band at one x of the grid.
    log_a = 2 * (_LOG_ROOT_PHASE[0] - _LOG_X)
    starts = np.flatnonzero((log_a >= _LEAST_LOG_A) & (log_a <= _GREATEST_LOG_A))
    a_squared, fourth_power = np.exp(2 * log_a[starts]), np.exp(4 * _LOG_X)
    values = np.empty((_FRESNEL_SIZES, starts.size))
    for row, spectrum in zip(values, _spectra(scales), strict=False):
        terms = _terms(shape) * spectrum
        below = a_squared * np.cumsum(terms * fourth_power)[starts - 1]
        within = np.correlate(terms[starts[0] : starts[-1] + band.size], band)
        above = np.cumsum(terms[::-1])[::-1][starts + band.size] / 2
        row[::-1] = below + within + above
    return ScaledIntegral(log_a[starts[::-1]], np.log(values), _small_power(shape, scales))
