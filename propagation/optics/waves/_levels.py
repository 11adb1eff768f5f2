"""A distribution of power, as the level that it is below for each share of the time.

A level is ln(power / its mean). The shares are those of a normal distribution at `DEVIATES`.
"""

import numpy as np

from propagation._errors import RangeWarning, warn
from propagation._flags import Flag
from propagation.units import Array

DEVIATES = np.linspace(-8, 8, 161)
_SLOPE_POINTS = 7
"""A tail is continued with its slope over this many steps, which are about a decade of the share."""


def shares() -> Array:
    """The share of the time at each of `DEVIATES`."""
    from scipy.special import ndtr

    return ndtr(DEVIATES)


def continued(levels: Array, first: int) -> Array:
    """Levels that are known from an index on, with both tails filled in.

    Below it the share is a power of the received power, as it is both for a wandering beam and
    for the nulls of speckle. Above its mirror image the levels go on as a log-normal's would.
    """
    levels, log_share, last = levels.copy(), np.log(shares()), DEVIATES.size - 1 - first
    for end, inner, tail, axis in (
        (first, first + _SLOPE_POINTS, slice(first), log_share),
        (last, last - _SLOPE_POINTS, slice(last + 1, None), DEVIATES),
    ):
        slope = (levels[..., [inner]] - levels[..., [end]]) / (axis[inner] - axis[end])
        levels[..., tail] = levels[..., [end]] + slope * (axis[tail] - axis[end])
    return levels


def at_share(table: Array, share: Array) -> Array:
    """Read a table, whose last axis runs over `DEVIATES`, at a share of the time."""
    from scipy.special import ndtri

    place = np.interp(ndtri(share), DEVIATES, np.arange(DEVIATES.size))
    left = np.minimum(np.nan_to_num(place).astype(int), DEVIATES.size - 2)
    below, above = _item(table, left), _item(table, left + 1)
    return below + (place - left) * (above - below)


def share_below(levels: Array, level: Array) -> Array:
    """The share of the time below a level, from a table of levels. Beyond the table it is 0 or 1."""
    from scipy.special import ndtr

    passed = (levels < level[..., None]).sum(-1)
    left = np.clip(passed - 1, 0, DEVIATES.size - 2)
    below, above = _item(levels, left), _item(levels, left + 1)
    across = np.clip(level - below, 0, above - below) / np.maximum(above - below, 1e-300)
    share = ndtr(DEVIATES[left] + across * (DEVIATES[1] - DEVIATES[0]))
    return share * (passed > 0)


def crossing_rate(frequency: Array, share: Array) -> Array:
    """Rice's ν exp(−z²/2): how often a signal falls through the level that has this share."""
    from scipy.special import ndtri

    return frequency * np.exp(-(ndtri(share) ** 2) / 2)


def extrapolated(name: str) -> Flag:
    """The flag of a result, by its name, that rests on rarer fades than the samples show."""
    return Flag("extrapolated", f"{name} is extrapolated beyond the simulation's samples")


def warn_if_extrapolated(share: Array, reach: Array | float) -> None:
    """Say so if a share of the time is rarer than the samples can show."""
    beyond = share < reach
    if beyond.any():
        least = np.broadcast_to(reach, beyond.shape)[beyond].max()
        warn(
            f"the simulation's samples reach a probability of {least:.0e}, so rarer fades are "
            "extrapolated",
            category=RangeWarning,
        )


def _item(table: Array, index: Array) -> Array:
    shape = np.broadcast_shapes(table.shape[:-1], np.shape(index))
    table = np.broadcast_to(table, (*shape, table.shape[-1]))
    return np.take_along_axis(table, np.broadcast_to(index, shape)[..., None], -1)[..., 0]
