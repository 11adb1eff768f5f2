"""How the air between takes away a scene's contrast."""

import numpy as np

from propagation._errors import RangeWarning, warn
from propagation.optics._path import Path
from propagation.units import Array

_HAZE_DEPTH = 3e3
"""The height in m above which the air is taken to be much clearer than at the ground."""


def transmission(path: Path, extinction: float) -> Array:
    """The share of its contrast that a scene keeps, exp(−σL), for an extinction σ in 1/m."""
    return np.exp(-extinction * path._length)


def warn_if_above_haze(path: Path, extinction: float) -> None:
    """Say so if one extinction is unlikely to hold all along the path."""
    if extinction > 0 and np.any(path.highest_height.value > _HAZE_DEPTH):
        warn(
            f"the path climbs above {_HAZE_DEPTH / 1e3:g} km, where the air is clearer, but the "
            "extinction is applied all along it; give its mean over the path",
            category=RangeWarning,
        )
