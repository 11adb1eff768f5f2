"""A fast sensor's evenly spaced samples, in which NaN is a gap: their rate, mean and spikes."""

from typing import NamedTuple

import numpy as np

from propagation.units import Array

FEWEST_SAMPLES = 256
"""A stretch of a record with fewer samples than this gives no statistics."""

_NEIGHBOURHOOD = 7
"""The number of samples whose median a spike stands out from."""
_SPIKE_DEVIATIONS = 6.0
"""The bar is high because real temperature ramps end in cliffs, which carry much of C_T²."""
_FOUR_DEVIATIONS = (2.3, 97.7)
"""The percentiles of a normal distribution at two standard deviations either side of its mean."""
_LONGEST_STEP = 1.5
"""In median steps. A longer one spans a gap."""


class Despiked(NamedTuple):
    """A record with NaN in place of its spikes, and their number."""

    values: Array
    spikes: int


def despiked(values: Array) -> Despiked:
    """Take out the samples that leave the median of their neighbours by 6 deviations of the record."""
    from scipy.ndimage import median_filter

    present = np.flatnonzero(~np.isnan(values))
    if present.size < _NEIGHBOURHOOD:
        return Despiked(values, 0)
    samples = values[present]
    low, high = np.percentile(samples, _FOUR_DEVIATIONS)
    deviation = (high - low) / 4
    departure = np.abs(samples - median_filter(samples, _NEIGHBOURHOOD, mode="mirror"))
    spikes = present[(departure > _SPIKE_DEVIATIONS * deviation) & (deviation > 0)]
    cleaned = values.copy()
    cleaned[spikes] = np.nan
    return Despiked(cleaned, spikes.size)


def sample_count(values: Array) -> int:
    """The number of samples that are not gaps."""
    return int(np.count_nonzero(~np.isnan(values)))


def sample_mean(values: Array) -> float:
    """The mean of the samples that are not gaps, in their own unit; NaN if there are none."""
    return np.nan if np.isnan(values).all() else float(np.nanmean(values))


def sample_rate_from(seconds: Array) -> float | None:
    """The rate in Hz to five figures, from the samples' times in s; None if those do not rise."""
    steps = np.diff(seconds[~np.isnan(seconds)])
    if not steps.size or not np.median(steps) > 0:
        return None
    # The mean of the ordinary steps is not upset by times that were rounded.
    ordinary = steps[(steps > 0) & (steps < _LONGEST_STEP * np.median(steps))]
    return float(f"{1 / ordinary.mean():.5g}")
