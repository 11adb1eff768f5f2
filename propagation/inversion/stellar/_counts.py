"""Scintillation indices from raw photon counts."""

from collections.abc import Mapping
from typing import NamedTuple

import astropy.units as u
import numpy as np

from propagation._checks import single
from propagation._errors import InputError
from propagation.inversion.stellar._instrument import Instrument
from propagation.units import Array, Quantity, QuantityLike, kinds, to_si

_BLOCKS = 20
"""The record is cut into so many blocks, whose scatter gives the errors."""
_FEWEST_SAMPLES = 5 * _BLOCKS


class _Channel(NamedTuple):
    """One filter's samples, relative to the star's mean count."""

    signal: Array
    """The departure from the mean."""
    noise: Array
    """The variance that counting adds to it."""


def indices_from_counts(
    counts: Mapping[str, QuantityLike],
    instrument: Instrument,
    *,
    sample_time: QuantityLike,
    background: Mapping[str, QuantityLike] | QuantityLike = 0,
    dead_time: Mapping[str, QuantityLike] | QuantityLike = 0,
    excess_noise: Mapping[str, QuantityLike] | QuantityLike = 1,
) -> dict[str, Quantity]:
    """Scintillation indices and their errors from photon counts, ready for `invert`.

    Each count c becomes n = c / (1 − c τ/t) for a dead time τ. The photon noise,
    p n (1 + n τ/t), is taken from the variance, and the background from the mean. Errors come from
    the scatter between 20 blocks of the record, so they hold for samples that are correlated in
    time.

    Parameters
    ----------
    counts : mapping of str to array-like, (..., samples)
        For each filter by name, 100 or more simultaneous counts.
    instrument : Instrument
        The one that counted them. All its filters must be round.
    sample_time : quantity-like [s]
        t, the length of one sample.
    background : array-like, or a mapping of str to it
        The mean count from the sky in one sample, for all channels or for each by name.
    dead_time : quantity-like [s], or a mapping of str to it
        τ, for which a detector is blind after each photon, for all channels or by name.
    excess_noise : float, or a mapping of str to it
        p, the detector's variance over that of a Poisson count, for all channels or by name.

    Returns
    -------
    dict of str to Quantity [dimensionless]
        Each index (``s_A``, ``s_AB`` …), and then one sigma for each (``s_A_error`` …). A record
        with a gap, or with no light above the background, gives NaN.

    Examples
    --------
    A count that swings by 10% has a variance of 0.01, of which 1/1000 is taken for photon noise:

    >>> disc = pr.inversion.Instrument("disc", {"A": pr.Annulus(2 * u.cm)}, 500 * u.nm, [8000])
    >>> counts = {"A": np.tile([900, 1100], 100)}
    >>> indices = pr.inversion.indices_from_counts(counts, disc, sample_time=1 * u.ms)
    >>> print(f"{indices['s_A']:.4f}")
    0.0090
    """
    duration = single(sample_time, "sample_time", kinds.duration.but(positive=True))
    channels = {}
    for name, counted in _checked_counts(counts, instrument).items():
        blind_share = single(_setting(dead_time, name), "dead_time", kinds.duration) / duration
        if (counted * blind_share >= 0.5).any():
            raise InputError(
                f"channel {name} would be blind for half of a sample or more", argument="dead_time"
            )
        channels[name] = _normalised(
            counted,
            blind_share,
            background=to_si(_setting(background, name), "background", kinds.number),
            excess_noise=single(_setting(excess_noise, name), "excess_noise", kinds.number),
        )

    # Each sample gives an estimate of each index, whose mean is the index.
    estimates = {f"s_{name}": each.signal**2 - each.noise for name, each in channels.items()}
    for name, pair in instrument.differential_indices.items():
        first, second = (channels[each] for each in pair)
        estimates[name] = (first.signal - second.signal) ** 2 - first.noise - second.noise
    indices = {name: each.mean(axis=-1) * u.one for name, each in estimates.items()}
    errors = {f"{name}_error": _error_of_mean(each) * u.one for name, each in estimates.items()}
    return indices | errors


def _checked_counts(counts: Mapping[str, QuantityLike], instrument: Instrument) -> dict[str, Array]:
    present = set(counts.keys())
    absent = [name for name in instrument.filters if name not in present]
    if absent:
        raise InputError(f"there are none for {', '.join(absent)}", argument="counts")
    if len(instrument._round_filters) < len(instrument.filters):
        raise InputError("a line filter's signal is not a photon count", argument="instrument")

    arrays = {
        name: to_si(counts[name], f"counts[{name!r}]", kinds.number) for name in instrument.filters
    }
    shape, *other_shapes = {array.shape for array in arrays.values()}
    if other_shapes or shape == () or shape[-1] < _FEWEST_SAMPLES:
        raise InputError(
            f"each channel needs the same {_FEWEST_SAMPLES} or more samples", argument="counts"
        )
    return arrays


def _setting(setting: Mapping[str, QuantityLike] | QuantityLike, channel: str) -> QuantityLike:
    """One channel's value of a setting, which is given for all channels or by name."""
    if not isinstance(setting, Mapping):
        return setting
    if channel not in setting:
        raise InputError(f"a setting by channel has no value for {channel}")
    return setting[channel]


def _normalised(
    counted: Array, blind_share: float, background: Array, excess_noise: float
) -> _Channel:
    """`blind_share` is the dead time over the sample time."""
    photons = counted / (1 - counted * blind_share)
    mean = photons.mean(axis=-1, keepdims=True)
    star = mean - background[..., None]
    star = np.where(star > 0, star, np.nan)
    return _Channel(
        signal=(photons - mean) / star,
        noise=excess_noise * photons * (1 + photons * blind_share) / star**2,
    )


def _error_of_mean(samples: Array) -> Array:
    means = [block.mean(axis=-1) for block in np.array_split(samples, _BLOCKS, axis=-1)]
    return np.std(means, axis=0, ddof=1) / np.sqrt(_BLOCKS)
