"""A profile's vertical moments, slab by slab."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from propagation.constants import STANDARD_WAVELENGTH
from propagation.optics._effects import effects
from propagation.optics._path import Path
from propagation.optics._weights import Weights
from propagation.profiles import Layers, Profile, Wind
from propagation.units import CN2_INTEGRAL, Array

FINE_EDGES = np.concatenate([[0], np.geomspace(1, 5e4, 220), [1e6]])
"""5% apart: thin enough for a slab to stand as one layer in any effect."""


def slab_moments(
    profile: Profile,
    edges: Array,
    powers: Sequence[float],
    wind: Wind | None = None,
    windy: bool | None = False,
) -> Array:
    """∫ Cn² (z − edges[0])^p dz for each power, and if `windy` ∫ Cn² v^(5/3) dz: (moment, ..., slab).

    With `windy=None`, the last is added if there is a wind.
    """
    fx = effects(profile, Path.star(receiver_height=edges[0]), STANDARD_WAVELENGTH, wind=wind)
    fx._moment("theta0")  # refuses a profile that never fades
    plain = Weights(lambda nodes: [nodes.distance**power for power in powers], count=len(powers))
    every = (
        [plain, fx._weights_of("tau0")[1]] if windy or (windy is None and fx.has_wind) else [plain]
    )
    moments = np.concatenate(
        [fx._integrate(replace(each, stretches=edges - edges[0])) for each in every]
    )
    return fx._converged(moments, "the column")


def as_layers(moments: Array) -> Layers:
    """One layer for each slab that is not empty, from its moments 0, 5/3, and maybe the wind's."""
    strength, *others = moments[:, moments[0] > 0]
    height, *wind = ((each / strength) ** (3 / 5) for each in others)
    return Layers(height, strength << CN2_INTEGRAL, *wind)
