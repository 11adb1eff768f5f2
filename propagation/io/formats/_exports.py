"""Layers as the arrays that simulation packages take."""

import numpy as np

from propagation._errors import InputError
from propagation.profiles import Layers
from propagation.units import Array


def plain_arrays(layers: Layers) -> tuple[Array, Array, Array | None]:
    """Heights, integrals and wind speeds in SI."""
    if not isinstance(layers, Layers) or layers.shape:
        raise InputError(
            "give a single Layers; `optics.compress` makes one of any profile", argument="layers"
        )
    wind = None if layers.wind is None else np.array(layers.wind.value)
    return np.array(layers.heights.value), np.array(layers.cn2_integral.value), wind


def to_hcipy(layers: Layers) -> dict[str, Array]:
    """`height`, `Cn_squared` and any `velocity`, as HCIPy's layers name them.

    Its `Cn_squared` is the integral, in m^1/3.
    """
    return _named(layers, "height", "Cn_squared", "velocity")


def to_aotools(layers: Layers) -> dict[str, Array]:
    """`h`, `cn2` and any `v`, as AOtools names them. Its `cn2` is the integral, in m^1/3."""
    return _named(layers, "h", "cn2", "v")


def _named(layers: Layers, *names: str) -> dict[str, Array]:
    pairs = zip(names, plain_arrays(layers), strict=True)
    return {name: values for name, values in pairs if values is not None}
