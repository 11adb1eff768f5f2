"""Scintillation indices from raw photon counts."""

from collections.abc import Mapping

import astropy.units as u
import numpy as np

from propagation._checks import single
from propagation._errors import InputError
from propagation.inversion.stellar._instrument import Instrument
from propagation.optics.scintillation import RoundFilter
from propagation.units import Array, Quantity, QuantityLike, kinds, to_si

_BLOCKS = 20


def indices_from_counts(
    counts: Mapping[str, QuantityLike],
    instrument: Instrument,
    *,
    sample_time: QuantityLike,
    background: Mapping[str, QuantityLike] | QuantityLike = 0,
    dead_time: Mapping[str, QuantityLike] | QuantityLike = 0,
    excess_noise: Mapping[str, QuantityLike] | QuantityLike = 1,
) -> dict[str, Quantity]:
    """The indices and their errors, by name, ready for `invert`.

    Each count c becomes n = c / (1 − c τ/t) for a dead time τ. The photon noise, p n (1 + n τ/t), is
    taken from the variance, and the background from the mean. Errors come from the scatter between
    20 blocks of the record, so they hold for samples that are correlated in time.

    Parameters
    ----------
    counts : mapping of each filter's name to (..., samples)
        Simultaneous counts. A record with a gap, or no light above the background, gives NaN.
    sample_time : quantity-like [s]
    background : mean counts in one sample from the sky, for all channels or by name
    dead_time : quantity-like [s], likewise
    excess_noise : p, the detector's variance over that of a Poisson count, likewise
    """
    duration = single(sample_time, "sample_time", kinds.duration.but(positive=True))
    absent = [name for name in instrument.filters if name not in set(counts.keys())]
    if absent or not all(isinstance(each, RoundFilter) for each in instrument.filters.values()):
        raise InputError(
            f"there are none for {', '.join(absent)}"
            if absent
            else "instrument: a line filter's signal is not a photon count",
            argument="counts",
        )
    signals: dict[str, Array] = {}
    noises = {}
    for name in instrument.filters:
        raw = to_si(counts[name], f"counts[{name!r}]", kinds.number)
        if (
            raw.ndim == 0
            or raw.shape[-1] < 5 * _BLOCKS
            or raw.shape != next(iter(signals.values()), raw).shape
        ):
            raise InputError(
                f"each channel needs the same {5 * _BLOCKS} or more samples", argument="counts"
            )
        blind = single(_own(dead_time, name), "dead_time", kinds.duration) / duration
        if (raw * blind >= 0.5).any():
            raise InputError(
                f"channel {name} would be blind for half of a sample or more", argument="dead_time"
            )
        true = raw / (1 - raw * blind)
        mean = true.mean(axis=-1, keepdims=True)
        star = mean - to_si(_own(background, name), "background", kinds.number)[..., None]
        star = np.where(star > 0, star, np.nan)
        excess = single(_own(excess_noise, name), "excess_noise", kinds.number)
        signals[name], noises[name] = (
            (true - mean) / star,
            excess * true * (1 + true * blind) / star**2,
        )

    samples = {f"s_{name}": signals[name] ** 2 - noises[name] for name in signals}
    for name, (a, b) in instrument._pairs.items():
        samples[name] = (signals[a] - signals[b]) ** 2 - noises[a] - noises[b]
    found = {name: values.mean(axis=-1) * u.one for name, values in samples.items()}
    return found | {f"{name}_error": _error(values) * u.one for name, values in samples.items()}


def _own(setting: Mapping[str, QuantityLike] | QuantityLike, name: str) -> QuantityLike:
    if isinstance(setting, Mapping) and name not in setting:
        raise InputError(f"a setting by channel has no value for {name}")
    return setting[name] if isinstance(setting, Mapping) else setting


def _error(samples: Array) -> Array:
    means = [block.mean(axis=-1) for block in np.array_split(samples, _BLOCKS, axis=-1)]
    return np.std(means, axis=0, ddof=1) / np.sqrt(_BLOCKS)
