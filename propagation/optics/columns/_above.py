"""The seeing that is left above a height."""

import numpy as np

from propagation._errors import Argument, InputError
from propagation.constants import STANDARD_WAVELENGTH
from propagation.optics._closed_forms import seeing_from_cn2_integral
from propagation.optics.columns._columns import Columns
from propagation.optics.columns._slabs import TINY
from propagation.profiles import Layers
from propagation.units import Array

_CLEARANCE = 1e-6
"""In m: enough to be above a layer that stands at the instrument."""
_MOST_UNRESOLVED = 0.02
"""The share of all the turbulence whose depth may be unknown without mattering."""


def seeing_above(
    columns: Columns, totals: Array, heights: Array, ground_scale_height: float | None
) -> Array:
    """The seeing in rad at the zenith and 500 nm, from each height up, as (height, row).

    What a row's total holds beyond its profile above the instrument is a ground layer of unknown
    depth. The part of it that is left at a height h is taken as exp[−(h − base) / scale height].

    Parameters
    ----------
    columns : Columns
        The profiles.
    totals : ndarray [m^1/3]
        Each row's ∫ Cn² dz, with its ground layer. A profile that holds more is scaled down to it.
    heights : ndarray [m]
        Above the ground, and not below the instrument.
    ground_scale_height : float [m] or None
        It is needed if over 2% of all the turbulence is of unknown depth.
    """
    lowest = columns.base + _CLEARANCE
    own = columns.integral_above(lowest)
    scale = np.minimum(totals / np.maximum(own, TINY), 1)
    unresolved = np.maximum(totals - own * scale, 0)
    if ground_scale_height is not None:
        remaining = np.exp((columns.base - heights) / ground_scale_height)
    elif np.nansum(unresolved) > _MOST_UNRESOLVED * np.nansum(totals):
        raise InputError(
            "these data do not resolve the ground layer; assume its depth, as with ",
            Argument("ground_scale_height", "30m"),
        )
    else:
        remaining = np.ones(heights.size)
    integrals = np.outer(remaining, unresolved)
    for index, height in enumerate(np.maximum(heights, lowest)):
        integrals[index] += scale * columns.integral_above(height)
    return seeing_from_cn2_integral.si(integrals, STANDARD_WAVELENGTH)


def seeing_from_each_layer(layers: Layers) -> tuple[Array, Array]:
    """One profile's rising heights in m, and the seeing in rad at 500 nm from each of them up."""
    order = np.argsort(layers.heights.value)
    from_the_top = np.cumsum(layers.cn2_integral.value[order[::-1]])
    seeing = seeing_from_cn2_integral.si(from_the_top[::-1], STANDARD_WAVELENGTH)
    return layers.heights.value[order], seeing
