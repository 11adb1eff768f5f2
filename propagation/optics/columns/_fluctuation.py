"""Random turbulence about a mean: Tofsted, O'Brien and Vaucher (2006), sections 3 and 8.2."""

import hashlib
from collections.abc import Hashable

import numpy as np

from propagation._checks import single
from propagation._errors import InputError
from propagation.optics.columns._slabs import TINY, slab_moments
from propagation.profiles import Layers, Profile
from propagation.profiles.terms import diverges_at_ground
from propagation.units import CN2_INTEGRAL, Array, QuantityLike, kinds, to_si

_MEASURED_LENGTH = 950.0
"""In m: the path over which the next two were measured (section 8.2)."""
_MEASURED_DEVIATION = 0.215
"""The standard deviation of log10 Cn²."""
_TIME_CONSTANT = 20.0
"""In s: that of its autocorrelation."""

_TOP = 30e3
"""The height in m up to which random slabs are drawn."""
_MOST_COLUMNS = 1_000_000
_BOTTOM = kinds.height.but(high=29e3)
_THICKNESS = kinds.length.but(low=10)
_DEVIATION = kinds.number.but(high=1.5)


def path_fluctuation(
    length: QuantityLike,
    times: QuantityLike,
    *,
    seed: int,
    ends: tuple[Hashable, Hashable] | None = None,
) -> Array:
    """Draw factors by which to multiply the log-mean Cn² of a daytime path near the ground.

    Their log10 is normal, with the standard deviation 0.215/√N, where N is the whole part of
    √(1 + (L / 950 m)²). Its correlation over a time t is exp(−t / 20 s). These figures come from
    two hours around noon, 4 m above a desert, and do not hold at night.

    Parameters
    ----------
    length : quantity-like [m]
        L, the length of the path.
    times : quantity-like [s]
        A rising list of times, from zero or later.
    seed : int
        The same seed gives the same draw.
    ends : pair, optional
        The names or coordinates of the line's two ends. The draw is the same whichever comes
        first, and differs from that of any other line.

    Returns
    -------
    ndarray of float
        A factor for each time. The median of many is 1.

    References
    ----------
    Tofsted, O'Brien and Vaucher (2006), eq. 12 and section 8.2.

    Examples
    --------
    >>> factors = pr.studies.path_fluctuation(500 * u.m, np.arange(10_000) * u.min, seed=1)
    >>> print(f"{np.log10(factors).std():.1f}")
    0.2
    """
    segments = np.floor(np.hypot(1, single(length, "length", kinds.length) / _MEASURED_LENGTH))
    seconds = to_si(times, "times", kinds.duration)
    if seconds.ndim != 1 or not (np.diff(seconds) >= 0).all():
        raise InputError("give a rising list of seconds", argument="times")
    generator = np.random.default_rng([seed, *_fingerprint(ends)])
    deviation = _MEASURED_DEVIATION / np.sqrt(segments)
    return 10 ** (deviation * _correlated_draws(generator, seconds))


def _correlated_draws(generator: np.random.Generator, seconds: Array) -> Array:
    """Standard normal values, of which each remembers the one before."""
    # Lists, because a loop over them is several times faster than one over arrays.
    draws = generator.standard_normal(seconds.size).tolist()
    correlations = np.exp(-np.diff(seconds) / _TIME_CONSTANT).tolist()
    for index, correlation in enumerate(correlations, 1):
        draws[index] = correlation * draws[index - 1] + (1 - correlation**2) ** 0.5 * draws[index]
    return np.array(draws)


def _fingerprint(ends: tuple[Hashable, Hashable] | None) -> bytes:
    """Bytes that stand for a line, whichever end comes first, and in any process."""
    labels = sorted(_label(end) for end in ends or ())
    return hashlib.sha256(repr(labels).encode()).digest()


def _label(end: object) -> str:
    """The same for 1, 1.0 and numpy's 1."""
    try:
        return repr(np.asarray(end, dtype=float).tolist())
    except (TypeError, ValueError):
        return str(end)


def random_columns(
    profile: Profile,
    count: int,
    *,
    seed: int,
    bottom: QuantityLike = 0.0,
    thickness: QuantityLike = 300.0,
    deviation: QuantityLike = 0.4,
) -> Layers:
    """Draw columns of independent log-normal slabs, up to 30 km, whose mean is a given profile.

    Each slab's ∫ Cn² dz is multiplied by exp(σx − σ²/2), where x is a standard normal value and
    σ = ln(10) × `deviation`. Its layer is at the height that keeps its θ0, seen from `bottom`.

    Parameters
    ----------
    profile : Profile
        The mean: a single profile, not a batch.
    count : int
        How many columns to draw, from 1 to 1,000,000.
    seed : int
        The same seed gives the same draw.
    bottom : quantity-like [m]
        Where the lowest slab starts. Make it the receiver's height.
    thickness : quantity-like [m]
        That of each slab, 10 m or more.
    deviation : float
        The standard deviation of log10 Cn² in each slab, up to 1.5.

    Returns
    -------
    Layers
        A batch of `count` profiles, with a layer for each slab and no wind.

    References
    ----------
    Tofsted, O'Brien and Vaucher (2006), section 3.

    Examples
    --------
    >>> columns = pr.studies.random_columns(pr.profiles.named("hv57"), 50, seed=1)
    >>> columns.cn2_integral.shape
    (50, 100)
    """
    if profile.shape or not 0 < count <= _MOST_COLUMNS:
        raise InputError(f"give a single profile, and a count from 1 to {_MOST_COLUMNS:,}")
    base = single(bottom, "bottom", _BOTTOM)
    step = single(thickness, "thickness", _THICKNESS)
    if base == 0 and diverges_at_ground(profile):
        raise InputError(
            "the profile diverges at the ground; give the receiver's height", argument="bottom"
        )
    edges = np.arange(base, _TOP + step, step)
    slabs = slab_moments(profile, edges)
    above_base = (slabs.height / np.maximum(slabs.strength, TINY)) ** (3 / 5)
    heights = np.where(slabs.strength > 0, base + above_base, edges[:-1])
    sigma = np.log(10) * single(deviation, "deviation", _DEVIATION)
    factors = np.random.default_rng(seed).lognormal(-(sigma**2) / 2, sigma, (count, heights.size))
    return Layers(heights, slabs.strength * factors << CN2_INTEGRAL)
