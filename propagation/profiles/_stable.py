"""The steady night-time boundary layer, from its surface fluxes."""

from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np

from propagation._batch import Rows
from propagation.air import cn2_from_ct2
from propagation.air.similarity import STABLE_CORE, nieuwstadt_form, sorbjan_form
from propagation.constants import SEA_LEVEL_PRESSURE
from propagation.profiles._model import LADDER, Heights, Parameters
from propagation.profiles._profile import HeightRange, Profile
from propagation.units import Array, QuantityLike, kinds

_HELD_FROM = 0.99
"""The fraction of the depth above which a form is held, since it may diverge at the top."""
_TOWARDS_TOP = 1 - np.geomspace(0.5, 1 - _HELD_FROM, 5)[:-1]
"""Fractions of the depth that close in on that height."""
_WITHIN_LAYER = LADDER[LADDER < 1e4]


@dataclass(frozen=True, eq=False, repr=False)
class _StableLayer(Profile):
    """C_T² = T*² (kh)^(−2/3), times a form that depends on z/h and h/L."""

    temperature_scale: QuantityLike
    obukhov_length: QuantityLike
    depth: QuantityLike
    temperature: QuantityLike = field(default=288.15, kw_only=True)
    pressure: QuantityLike = field(default=SEA_LEVEL_PRESSURE, kw_only=True)

    outside = "Above the layer, Cn² is zero; Column adds the air above it."
    parameter_kinds: ClassVar = {
        "temperature_scale": kinds.temperature_scale.but(low=0),
        "obukhov_length": kinds.obukhov_length.but(low=0, positive=True),
        "depth": kinds.mixing_height,
        "temperature": kinds.temperature,
        "pressure": kinds.surface_pressure,
    }

    def _form(self, relative_height: Array, stability: Array, parameters: Parameters) -> Array:
        """C_T² (kh)^(2/3) / T*² at z/h, for a `stability` h/L."""
        raise NotImplementedError

    def cn2_at(self, height: Array, parameters: Parameters) -> Array:
        depth = parameters.depth
        relative_height = np.minimum(height / depth, _HELD_FROM)
        form = self._form(relative_height, depth / parameters.obukhov_length, parameters)
        ct2 = parameters.temperature_scale**2 * form / (STABLE_CORE.karman * depth) ** (2 / 3)
        return cn2_from_ct2.si(ct2, parameters.temperature, parameters.pressure)

    def height_range(self, parameters: Parameters) -> HeightRange:
        return 0.0, parameters.depth

    def step_heights(self, parameters: Parameters) -> Heights:
        return np.multiply.outer([_HELD_FROM, 1], parameters.depth)

    def feature_heights(self, parameters: Parameters) -> Heights:
        return np.multiply.outer(_TOWARDS_TOP, parameters.depth)

    def _cuts(self, rows: Rows) -> Array:
        return _WITHIN_LAYER


@dataclass(frozen=True, eq=False, repr=False)
class Nieuwstadt(_StableLayer):
    """The stable layer at a constant Richardson number of 0.2: C_T² ∝ (1 − z/h)^(−1/3).

    It has no surface layer, so it holds for z well above L. It diverges at the top; we hold it at
    its value at 0.99 h, which takes 1.5% from its integral.

    Parameters
    ----------
    temperature_scale : quantity-like [K]
        T* at the surface, which is positive in stable air.
    obukhov_length : quantity-like [m]
        L at the surface, with a von Kármán constant of 0.4.
    depth : quantity-like [m]
        h: measured, or from `air.zilitinkevich_depth` or `air.nieuwstadt_depth`.
    temperature : quantity-like [K]
        Of the layer, to turn C_T² into Cn².
    pressure : quantity-like [Pa]
        Of the layer, likewise.

    References
    ----------
    Cuijpers (1987), part I, eq. 4.16.
    """

    source = "Cuijpers (1987), part I, eq. 4.16"

    def _form(self, relative_height: Array, stability: Array, parameters: Parameters) -> Array:
        return nieuwstadt_form(relative_height, stability)


@dataclass(frozen=True, eq=False, repr=False)
class Sorbjan(_StableLayer):
    """The stable layer by local similarity: z^(−2/3) at the ground, and z-less above.

    The stress falls as (1 − z/h)^α₁, and the heat flux as (1 − z/h)^α₂. The default exponents are
    Nieuwstadt's, with which C_T² diverges at the top, so it is held from 0.99 h. It vanishes at the
    top where α₂ > ¾ α₁.

    Parameters
    ----------
    temperature_scale : quantity-like [K]
        T* at the surface, which is positive in stable air.
    obukhov_length : quantity-like [m]
        L at the surface, with a von Kármán constant of 0.4.
    depth : quantity-like [m]
        h: measured, or from `air.zilitinkevich_depth` or `air.nieuwstadt_depth`.
    stress_exponent : float
        α₁, from 0 to 4.
    flux_exponent : float
        α₂, from 0 to 4.
    temperature : quantity-like [K]
        Of the layer, to turn C_T² into Cn².
    pressure : quantity-like [Pa]
        Of the layer, likewise.

    References
    ----------
    Cuijpers (1987), part I, eqs. 4.20 to 4.24.
    """

    stress_exponent: QuantityLike = 1.5
    flux_exponent: QuantityLike = 1.0

    source = "Cuijpers (1987), part I, eq. 4.24"
    parameter_kinds: ClassVar = {
        "stress_exponent": kinds.exponent.but(low=0, high=4),
        "flux_exponent": kinds.exponent.but(low=0, high=4),
    }

    def _form(self, relative_height: Array, stability: Array, parameters: Parameters) -> Array:
        return sorbjan_form(
            relative_height, stability, parameters.stress_exponent, parameters.flux_exponent
        )
