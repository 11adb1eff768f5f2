"""How the air between absorbs and scatters light."""

import numpy as np

from propagation._errors import Argument, RangeWarning, warn
from propagation.optics._path import Path
from propagation.optics._quadrature import integrate
from propagation.optics._weights import Weights
from propagation.profiles import FromFunction
from propagation.units import Array

_HAZE_DEPTH = 3e3
"""The height in m above which the air is taken to be much clearer than at the ground."""
_LIKE_CN2 = 1e-14
"""The quadrature integrates profiles of Cn², so the haze's shape is scaled to pass for one."""


def optical_depth(
    path: Path, extinction: Array | float, scale_height: float | None = None
) -> Array:
    """∫ σ ds, for an extinction σ in 1/m that is uniform, or falls as exp(−z / scale_height)."""
    if scale_height is None:
        return extinction * path._length
    thinning = FromFunction(lambda z: _LIKE_CN2 * np.exp(-z / scale_height))
    (integral,) = integrate(thinning, path, Weights(lambda nodes: [1.0]))
    return extinction * integral / _LIKE_CN2


def transmission(path: Path, extinction: float) -> Array:
    """The share of its contrast that a scene keeps, exp(−σL), for an extinction σ in 1/m."""
    return np.exp(-optical_depth(path, extinction))


def warn_if_above_haze(
    path: Path, extinction: Array | float, remedy: str | Argument = "its mean over the path"
) -> None:
    """Say so if one extinction is unlikely to hold all along the path."""
    if np.any(np.greater(extinction, 0)) and np.any(path.highest_height.value > _HAZE_DEPTH):
        warn(
            f"the path climbs above {_HAZE_DEPTH / 1e3:g} km, where the air is clearer, but the "
            "extinction is applied all along it; give ",
            remedy,
            category=RangeWarning,
        )
