"""Random turbulence about a mean: Tofsted, O'Brien and Vaucher (2006), sections 3 and 8.2."""

import hashlib
from collections.abc import Hashable

import numpy as np

from propagation._checks import single
from propagation._errors import InputError
from propagation.optics.columns._slabs import slab_moments
from propagation.profiles import Layers, Profile
from propagation.profiles.terms import diverges_at_ground
from propagation.units import CN2_INTEGRAL, Array, QuantityLike, kinds, to_si

_DEVIATION, _LENGTH, _TIME_CONSTANT = 0.215, 950.0, 20.0


def path_fluctuation(
    length: QuantityLike,
    times: QuantityLike,
    *,
    seed: int,
    ends: tuple[Hashable, Hashable] | None = None,
) -> Array:
    """Factors by which to multiply the log-mean Cn² of a daytime path near the ground.

    Their log10 has the deviation 0.215/√N, where N is the whole part of √(1 + (L/950 m)²), and a
    correlation of exp(−t / 20 s). `ends` names the line's two ends: the draw is the same whichever
    comes first, and differs from that of any other line.
    """
    segments = np.floor(np.hypot(1, single(length, "length", kinds.length) / _LENGTH))
    seconds = to_si(times, "times", kinds.duration)
    if seconds.ndim != 1 or not (np.diff(seconds) >= 0).all():
        raise InputError("give a rising list of seconds", argument="times")
    line = hashlib.sha256(repr(sorted(map(_label, ends or ()))).encode()).digest()
    draws = np.random.default_rng([seed, *line]).standard_normal(seconds.size).tolist()
    kept = np.exp(-np.diff(seconds) / _TIME_CONSTANT).tolist()
    for index, memory in enumerate(kept, 1):
        draws[index] = memory * draws[index - 1] + (1 - memory**2) ** 0.5 * draws[index]
    return 10 ** (_DEVIATION / np.sqrt(segments) * np.array(draws))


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
    """`count` columns of independent log-normal slabs from `bottom` to 30 km, whose mean is `profile`.

    `deviation` is that of log10 in each slab. A slab's layer is at the height that keeps its θ0,
    seen from `bottom`: make that the receiver's height.
    """
    if profile.shape or not 0 < count <= 10**6:
        raise InputError("give a single profile, and a count from 1 to 1,000,000")
    start, step = (
        single(bottom, "bottom", kinds.height.but(high=29e3)),
        single(thickness, "thickness", kinds.length.but(low=10)),
    )
    if start == 0 and diverges_at_ground(profile):
        raise InputError(
            "the profile diverges at the ground; give the receiver's height", argument="bottom"
        )
    edges = np.arange(start, 30e3 + step, step)
    integral, moment = slab_moments(profile, edges, powers=(0, 5 / 3))
    heights = np.where(
        integral > 0, start + (moment / np.maximum(integral, 1e-300)) ** 0.6, edges[:-1]
    )
    spread = np.log(10) * single(deviation, "deviation", kinds.number.but(high=1.5))
    factors = np.random.default_rng(seed).lognormal(
        -(spread**2) / 2, spread, (count, integral.size)
    )
    return Layers(heights, integral * factors << CN2_INTEGRAL)
