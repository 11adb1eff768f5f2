"""Layers as the arrays that simulation packages take."""

from typing import NamedTuple

import numpy as np

from propagation._errors import InputError
from propagation.profiles import Layers
from propagation.units import Array


class PlainLayers(NamedTuple):
    """Layers as arrays in SI, which the caller may change."""

    heights: Array
    cn2_integral: Array
    wind: Array | None


def plain_arrays(layers: Layers) -> PlainLayers:
    """Copy a single `Layers` into plain arrays. Any other profile is refused."""
    if not isinstance(layers, Layers) or layers.shape:
        raise InputError(
            "give a single Layers; `optics.compress` makes one of any profile", argument="layers"
        )
    wind = None if layers.wind is None else np.array(layers.wind.value)
    return PlainLayers(np.array(layers.heights.value), np.array(layers.cn2_integral.value), wind)


def to_hcipy(layers: Layers) -> dict[str, Array]:
    """Give layers as plain arrays, under the names that HCIPy's layers use.

    Parameters
    ----------
    layers : Layers
        A single set. `optics.compress` makes one of any profile.

    Returns
    -------
    dict of str to ndarray
        `height` in m; `Cn_squared`, which despite its name is the integral, in m^1/3; and, if the
        layers have a wind, `velocity` in m/s.

    Examples
    --------
    >>> pr.io.to_hcipy(pr.profiles.Layers([9] * u.km, [1e-13]))
    {'height': array([9000.]), 'Cn_squared': array([1.e-13])}
    """
    return _under_names(layers, heights="height", cn2_integral="Cn_squared", wind="velocity")


def to_aotools(layers: Layers) -> dict[str, Array]:
    """Give layers as plain arrays, under the names that AOtools uses.

    Parameters
    ----------
    layers : Layers
        A single set. `optics.compress` makes one of any profile.

    Returns
    -------
    dict of str to ndarray
        `h` in m; `cn2`, which despite its name is the integral, in m^1/3; and, if the layers have
        a wind, `v` in m/s.
    """
    return _under_names(layers, heights="h", cn2_integral="cn2", wind="v")


def _under_names(layers: Layers, *, heights: str, cn2_integral: str, wind: str) -> dict[str, Array]:
    plain = plain_arrays(layers)
    arrays = {heights: plain.heights, cn2_integral: plain.cn2_integral}
    if plain.wind is not None:
        arrays[wind] = plain.wind
    return arrays
