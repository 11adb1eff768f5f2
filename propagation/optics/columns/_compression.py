"""A profile as a few layers that have the same effects."""

from itertools import pairwise

import numpy as np

from propagation._errors import InputError
from propagation.optics.columns._slabs import FINE_EDGES, TINY, Moments, slab_moments
from propagation.profiles import Layers, Profile, Wind
from propagation.profiles.terms import as_profile, as_wind
from propagation.units import CN2_INTEGRAL, Array, QuantityLike

_MOST_LAYERS = 100
_LEAST_SHARE = 1e-12
"""A run's share of the strength is a difference of running sums, and below this it is rounding."""


def compress(profile: Profile, count: int, wind: Wind | QuantityLike = None) -> Layers:
    """Reduce a profile to a few layers with the same r0, θ0 and τ0 at the zenith, from the ground.

    With two or more layers, the Rytov variance is kept as well. The profile is cut into the
    tightest groups, and each becomes the two layers of its Gauss rule in h^(5/6). Such a pair keeps
    ∫ Cn² h^p dh for p = 0, 5/6 and 5/3, which are the powers of r0, scintillation and θ0. If
    `count` is odd, the lowest group becomes three layers.

    Parameters
    ----------
    profile : Profile
        A single profile, not a batch, which fades with height.
    count : int
        The most layers to give, from 1 to 100.
    wind : Wind or quantity-like [m/s], optional
        It overrides the profile's own.

    Returns
    -------
    Layers
        At most `count` layers, from the lowest up. They have a wind if one is known.

    Examples
    --------
    Two equal layers, at 0 and 10 km, have the θ0 of one at 10 km × 2^(−3/5):

    >>> two = pr.profiles.Layers([0, 10] * u.km, [1e-13, 1e-13])
    >>> print(f"{pr.optics.compress(two, 1).heights[0]:.0f}")
    6598 m

    Four layers keep the 5 cm and 7 µrad for which HV 5/7 is named:

    >>> four = pr.optics.compress(pr.profiles.named("hv57"), 4)
    >>> fx = pr.effects(four, pr.Path.star(), 500 * u.nm)
    >>> print(f"{fx.r0.to(u.cm):.0f}, {fx.theta0.to(u.urad):.0f}")
    5 cm, 7 urad
    """
    if not isinstance(count, int | np.integer) or not 1 <= count <= _MOST_LAYERS:
        raise InputError(
            f"{count!r} is not a whole number from 1 to {_MOST_LAYERS}", argument="count"
        )
    moments = _fine_moments(as_profile(profile), wind)
    thin = moments.as_layers()
    if thin.heights.size <= count:
        return thin
    if count == 1:
        return moments.each(lambda moment: moment.sum(keepdims=True)).as_layers()
    return _gauss_layers(thin, count)


def _fine_moments(profile: Profile, wind: Wind | QuantityLike) -> Moments:
    wind = as_wind(wind)
    if profile.shape or (wind is not None and wind.shape):
        raise InputError(
            "compress takes a single profile and wind, not a batch", argument="profile"
        )
    moments = slab_moments(profile, FINE_EDGES, wind)
    if not moments.strength.any():
        raise InputError("it has no turbulence to compress", argument="profile")
    return moments


def _gauss_layers(thin: Layers, count: int) -> Layers:
    """Replace each group of thin layers by the nodes and weights of its Gauss rule."""
    positions, strength = thin.heights.value ** (5 / 6), thin.cn2_integral.value
    sizes = [2] * (count // 2)
    sizes[0] += count % 2
    heights, integrals, speeds = [], [], []
    for size, group in zip(sizes, _tightest_groups(positions, strength, sizes), strict=True):
        nodes, weights = _gauss_rule(positions[group], strength[group], size)
        heights.append(nodes ** (6 / 5))
        integrals.append(weights)
        if thin.wind is not None:
            speeds.append(_shared_wind(strength[group], thin.wind.value[group], weights))
    wind = np.concatenate(speeds) if speeds else None
    return Layers(np.concatenate(heights), np.concatenate(integrals) << CN2_INTEGRAL, wind)


def _shared_wind(strength: Array, speed: Array, new_strength: Array) -> Array:
    """Give each new layer the wind of the turbulence that it stands for, from the bottom up."""
    moment_below = _running_sum(strength * speed ** (5 / 3))
    at_new_edges = np.interp(_running_sum(new_strength), _running_sum(strength), moment_below)
    return (np.diff(at_new_edges) / np.maximum(new_strength, TINY)) ** (3 / 5)


def _tightest_groups(positions: Array, weights: Array, sizes: list[int]) -> list[slice]:
    """Runs of neighbours, each at least its size, with the least weighted scatter in all.

    This is dynamic programming: the best groups that end at a point are the best of one fewer
    that end at some earlier point, and one run from there.
    """
    scatter = _scatter_of_runs(positions, weights / weights.sum())
    boundaries = np.arange(positions.size + 1)
    members = boundaries - boundaries[:, None]
    least_scatter = np.where(boundaries == 0, 0, np.inf)
    best_starts = []
    for size in sizes:
        totals = least_scatter[:, None] + np.where(members >= size, scatter, np.inf)
        least_scatter = totals.min(axis=0)
        best_starts.append(totals.argmin(axis=0))
    cuts = [positions.size]
    for start_for_end in reversed(best_starts):
        cuts.insert(0, start_for_end[cuts[0]])
    return [slice(start, end) for start, end in pairwise(cuts)]


def _scatter_of_runs(positions: Array, shares: Array) -> Array:
    """Σ share × (position − mean)² over each run of points, as (start, end)."""

    def over_runs(values: Array) -> Array:
        running = _running_sum(values)
        return running - running[:, None]

    share = np.maximum(over_runs(shares), _LEAST_SHARE)
    first_moment, second_moment = over_runs(shares * positions), over_runs(shares * positions**2)
    return np.maximum(second_moment - first_moment**2 / share, 0)


def _gauss_rule(positions: Array, weights: Array, size: int) -> tuple[Array, Array]:
    """The nodes and weights, by Golub and Welsch's method, for a weight that is a set of points."""
    first, last = positions[0], positions[-1]
    powers = np.vander((positions - first) / (last - first), size, increasing=True)
    orthonormal, _ = np.linalg.qr(np.sqrt(weights)[:, None] * powers)
    jacobi_matrix = orthonormal.T @ (positions[:, None] * orthonormal)
    nodes, vectors = np.linalg.eigh(jacobi_matrix)
    return np.clip(nodes, first, last), weights.sum() * vectors[0] ** 2


def _running_sum(values: Array) -> Array:
    """The sum before each value, and last the sum of all."""
    return np.append(0, np.cumsum(values))
