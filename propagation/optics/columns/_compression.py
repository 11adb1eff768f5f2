"""A profile as a few layers that have the same effects."""

from itertools import pairwise

import numpy as np

from propagation._errors import InputError
from propagation.optics.columns._slabs import FINE_EDGES, as_layers, slab_moments
from propagation.profiles import Layers, Profile, UniformWind, Wind
from propagation.profiles.terms import as_profile
from propagation.units import CN2_INTEGRAL, Array, QuantityLike

_MOST_LAYERS = 100


def compress(profile: Profile, count: int, wind: Wind | QuantityLike = None) -> Layers:
    """At most `count` layers with the same r0, θ0 and τ0 at the zenith, seen from the ground.

    With two or more, the Rytov variance is kept as well. The profile is cut into the tightest
    groups, and each becomes the two layers of its Gauss rule in h^(5/6). Such a pair keeps the
    powers 0, 5/6 and 5/3 of height, which are those of r0, scintillation and θ0.

    `wind` overrides the profile's own.
    """
    if not isinstance(count, int | np.integer) or not 1 <= count <= _MOST_LAYERS:
        raise InputError(
            f"{count!r} is not a whole number from 1 to {_MOST_LAYERS}", argument="count"
        )
    thin = _thin_layers(as_profile(profile), wind)
    heights, strength = thin.heights.value, thin.cn2_integral.value
    if heights.size <= count:
        return thin
    x, motion = (
        heights ** (5 / 6),
        strength * (0 if thin.wind is None else thin.wind.value ** (5 / 3)),
    )
    if count == 1:
        moments = np.array([[strength.sum()], [strength @ x**2], [motion.sum()]])
        return as_layers(moments[: 2 + (thin.wind is not None)])
    sizes, found = [2 + count % 2] + [2] * (count // 2 - 1), []
    for size, group in zip(sizes, _groups(x, strength, sizes), strict=True):
        nodes, weights = _gauss_rule(x[group], strength[group], size)
        # Each new layer takes the wind of the turbulence that it stands for, from the bottom up.
        below, moving = (np.cumsum([0, *each[group]]) for each in (strength, motion))
        shared = np.diff(np.interp(np.cumsum([0, *weights]), below, moving))
        found.append([nodes ** (6 / 5), weights, (shared / np.maximum(weights, 1e-300)) ** 0.6])
    heights, strength, speed = np.concatenate(found, axis=1)
    return Layers(heights, strength << CN2_INTEGRAL, None if thin.wind is None else speed)


def _thin_layers(profile: Profile, wind: Wind | QuantityLike) -> Layers:
    wind = wind if wind is None or isinstance(wind, Wind) else UniformWind(wind)
    if profile.shape or (wind and wind.shape):
        raise InputError(
            "compress takes a single profile and wind, not a batch", argument="profile"
        )
    moments = slab_moments(profile, FINE_EDGES, (0, 5 / 3), wind, windy=None)
    if not moments[0].any():
        raise InputError("it has no turbulence to compress", argument="profile")
    return as_layers(moments)


def _groups(x: Array, weights: Array, sizes: list[int]) -> list[slice]:
    """Runs of neighbours, each at least its size, with the least weighted scatter in all."""
    sums = (np.cumsum([0, *(weights / weights.sum() * x**power)]) for power in range(3))
    mass, first, second = (each - each[:, None] for each in sums)
    scatter = np.maximum(second - first**2 / np.maximum(mass, 1e-12), 0)
    members = np.arange(x.size + 1) - np.arange(x.size + 1)[:, None]
    best, choices = np.where(members[0] == 0, 0, np.inf), []
    for size in sizes:
        total = best[:, None] + np.where(members >= size, scatter, np.inf)
        best = total.min(axis=0)
        choices.append(total.argmin(axis=0))
    ends = [x.size]
    for choice in reversed(choices):
        ends.insert(0, choice[ends[0]])
    return [slice(*pair) for pair in pairwise(ends)]


def _gauss_rule(x: Array, weights: Array, size: int) -> tuple[Array, Array]:
    """Golub and Welsch's method, for a weight that is a set of points."""
    scaled = (x - x[0]) / (x[-1] - x[0])
    basis = np.linalg.qr(np.sqrt(weights)[:, None] * np.vander(scaled, size, increasing=True))[0]
    nodes, vectors = np.linalg.eigh(basis.T @ (x[:, None] * basis))
    return np.clip(nodes, x[0], x[-1]), weights.sum() * vectors[0] ** 2
