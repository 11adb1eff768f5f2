"""C_T² through the depth h of the steady night-time layer, by local similarity."""

import numpy as np

from propagation.air.similarity._coefficients import SIMILARITY
from propagation.constants import CORRSIN
from propagation.units import Array

STABLE_CORE = SIMILARITY["tofsted"]
"""The coefficients of these forms: a von Kármán constant of 0.4, and Dyer's 1 + 5ζ."""

_RICHARDSON = 0.2


def nieuwstadt_form(relative_height: Array, stability: Array) -> Array:
    """C_T² (kh)^(2/3) / T*² at z/h, for a `stability` h/L: Cuijpers (1987), I, eq. 4.16."""
    closure = _RICHARDSON ** (-2 / 3) * (1 - _RICHARDSON) ** (-1 / 3)
    return CORRSIN * closure * stability ** (2 / 3) * (1 - relative_height) ** (-1 / 3)


def sorbjan_form(
    relative_height: Array, stability: Array, stress: Array | float, flux: Array | float
) -> Array:
    """Likewise, where the stress and the heat flux fall as those powers of 1 − z/h.

    This is eq. 4.24 as its derivation gives it; the printed form is garbled.
    """
    left, slope = 1 - relative_height, STABLE_CORE.momentum[1]
    local = stability * relative_height * left ** (flux - 1.5 * stress)
    similarity = (1 + slope * local) / np.cbrt(1 + (slope - 1) * local)
    return CORRSIN * similarity * left ** (2 * flux - stress) * relative_height ** (-2 / 3)
