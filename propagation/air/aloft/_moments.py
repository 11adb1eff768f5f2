"""The integrals up a column from which its seeing, θ0 and τ0 follow."""

from dataclasses import dataclass

import numpy as np

from propagation.air.aloft._bins import Bins
from propagation.constants import FREE_ATMOSPHERE
from propagation.units import Array


@dataclass(frozen=True, eq=False)
class Moments:
    """Integrals from the ground to the zenith, in SI, with one value for each column."""

    whole: Array
    """∫ Cn² dz, in m^1/3."""
    free: Array
    """The part of `whole` that is in the free atmosphere, in m^1/3."""
    height: Array
    """∫ Cn² z^(5/3) dz, in m²."""
    wind: Array
    """∫ Cn² v^(5/3) dz, in m² s^-5/3."""


def moments_of(bins: Bins) -> Moments:
    """Integrate each column exactly, with Cn² and the wind even through each bin."""

    def integral(weight: Array) -> Array:
        return np.einsum("ij,ij->i", bins.cn2, weight)

    tops = bins.tops
    edges = np.column_stack([np.nan_to_num(bins.start), tops])
    # Cube roots are much quicker than the powers 8/3 and 5/3.
    return Moments(
        whole=integral(np.full(tops.shape, bins.size)),
        free=integral(np.clip(tops - FREE_ATMOSPHERE, 0, bins.size)),
        height=integral(np.diff((edges * np.cbrt(edges)) ** 2) * 3 / 8),
        wind=integral(bins.size * bins.speed * np.cbrt(bins.speed) ** 2),
    )


def thin_layer_moment(cn2_integral: Array, tops: Array, depth: float) -> Array:
    """∫ Cn² z^(5/3) dz in m², with each layer's integral in m^1/3 placed at its middle.

    The layers have one `depth`, and their `tops` are above the ground. Both are in m.
    """
    return cn2_integral @ (tops - depth / 2) ** (5 / 3)
