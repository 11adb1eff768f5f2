"""The profiles that stand for a site's median seeing, and for each quartile of it."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from propagation.constants import STANDARD_WAVELENGTH
from propagation.optics._closed_forms import cn2_integral_from_seeing, seeing_from_cn2_integral
from propagation.optics.columns._slabs import Moments
from propagation.profiles import Layers
from propagation.units import Array


class _Span(NamedTuple):
    """Percentiles of the seeing: the ends of a span, and its middle."""

    low: float
    middle: float
    high: float


_MEDIAN = {"median": _Span(25, 50, 75)}
_QUARTILES = {
    "q1": _Span(0, 12.5, 25),
    "q2": _Span(25, 37.5, 50),
    "q3": _Span(50, 62.5, 75),
    "q4": _Span(75, 87.5, 100),
}
_ROUNDING = 1e-9
"""A row this near to a span, relative to the seeing, counts as inside it."""


def typical_layers(moments: Moments, seeing: Array) -> dict[str, Layers]:
    """The "median" profile, and with four rows or more those of the quartiles "q1" to "q4".

    Each has the mean proportions of the rows in its span of the seeing, and the median seeing of
    that span. If no row is in a span, the nearest stands for it.

    Parameters
    ----------
    moments : Moments
        As (row, slab). Rows that are missing or empty are left out, but one must remain. The
        profiles have a wind only if all the rest do.
    seeing : ndarray [rad]
        At 500 nm: all that were measured, with a profile or without. NaN is left out.
    """
    usable = moments.strength.sum(axis=-1) > 0
    moments = moments.each(lambda moment: moment[usable])
    if np.isnan(moments.wind).any():
        moments = replace(moments, wind=np.broadcast_to(np.nan, moments.wind.shape))
    spans = _MEDIAN | _QUARTILES if usable.sum() >= len(_QUARTILES) else _MEDIAN
    totals = moments.strength.sum(axis=-1)
    own_seeing = seeing_from_cn2_integral.si(totals, STANDARD_WAVELENGTH)
    profiles = {}
    for name, span in spans.items():
        low, middle, high = np.nanpercentile(seeing, span)
        outside_by = np.maximum(low - own_seeing, own_seeing - high)
        rows = outside_by <= max(outside_by.min(), _ROUNDING * middle)
        integral = cn2_integral_from_seeing.si(middle, STANDARD_WAVELENGTH)
        profiles[name] = _mean_shape(moments, totals, rows, integral).as_layers()
    return profiles


def _mean_shape(moments: Moments, totals: Array, rows: Array, integral: Array) -> Moments:
    """The mean of some rows, each over its own total, scaled to hold `integral` in all."""
    return moments.each(lambda moment: (moment[rows] / totals[rows, None]).mean(axis=0) * integral)
