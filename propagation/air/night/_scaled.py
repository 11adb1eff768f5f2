"""A simulated C_T² beside the steady models, in the dimensionless form of Cuijpers (1987)."""

from dataclasses import dataclass

import numpy as np

from propagation.air.similarity import STABLE_CORE, nieuwstadt_form, sorbjan_form
from propagation.units import Array

# Nieuwstadt's powers of 1 − z/h, which the paper's figure 5 also gives to Sorbjan's form.
_STRESS_EXPONENT = 1.5
_FLUX_EXPONENT = 1


@dataclass(frozen=True, eq=False)
class ScaledProfile:
    """One profile of C_T² in a stable layer of depth h."""

    ct2: Array
    """C_T² (kh)^(2/3) / T*²."""
    height: Array
    """z/h."""


@dataclass(frozen=True, eq=False)
class ScaledNight:
    """Three profiles for the same fluxes and depth."""

    stability: float
    """h/L."""
    nieuwstadt: ScaledProfile
    sorbjan: ScaledProfile
    simulated: ScaledProfile


def scaled_night(
    heights: Array, ct2: Array, *, depth: float, obukhov_length: float, temperature_scale: float
) -> ScaledNight | None:
    """Scale one time's profile, which is given in SI. The result is None unless the air is stable.

    The steady forms are eqs. 4.16 and 4.24 of part I.
    """
    stability = depth / obukhov_length
    if not stability > 0:
        return None
    within_layer = np.linspace(0.005, 0.99, 200)  # the forms diverge at its two ends
    nieuwstadt = nieuwstadt_form(within_layer, np.asarray(stability))
    sorbjan = sorbjan_form(within_layer, np.asarray(stability), _STRESS_EXPONENT, _FLUX_EXPONENT)
    scale = (STABLE_CORE.karman * depth) ** (2 / 3) / temperature_scale**2
    return ScaledNight(
        stability,
        nieuwstadt=ScaledProfile(nieuwstadt, within_layer),
        sorbjan=ScaledProfile(sorbjan, within_layer),
        simulated=ScaledProfile(ct2 * scale, heights / depth),
    )
