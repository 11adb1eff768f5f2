"""The steady night-time boundary layer, from its surface fluxes."""

from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np

from propagation._batch import Rows
from propagation.air import cn2_from_ct2
from propagation.air.similarity import STABLE_CORE, nieuwstadt_form, sorbjan_form
from propagation.constants import SEA_LEVEL_PRESSURE
from propagation.profiles._model import LADDER, merged_cuts
from propagation.profiles._profile import Profile
from propagation.units import Array, QuantityLike, kinds

_HELD_FROM = 0.99
_TOWARDS_TOP = 1 - np.geomspace(0.5, 1 - _HELD_FROM, 5)


@dataclass(frozen=True, eq=False, repr=False)
class _StableLayer(Profile):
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

    def _form(self, relative_height: Array, stability: Array, rows: Rows) -> Array:
        raise NotImplementedError

    def _cn2(self, z: Array, rows: Rows) -> Array:
        depth = rows(self.depth)
        form = self._form(
            np.minimum(z / depth, _HELD_FROM), depth / rows(self.obukhov_length), rows
        )
        ct2 = rows(self.temperature_scale) ** 2 * form / (STABLE_CORE.karman * depth) ** (2 / 3)
        return cn2_from_ct2.si(ct2, rows(self.temperature), rows(self.pressure))

    def _range(self) -> tuple[float, Array]:
        return 0.0, self.depth.value

    def _breaks(self) -> Array:
        return self.depth.value[..., None] * np.array([_HELD_FROM, 1])

    def _cuts(self, rows: Rows) -> Array:
        return merged_cuts(LADDER[LADDER < 1e4], rows(self.depth)[..., None] * _TOWARDS_TOP)


@dataclass(frozen=True, eq=False, repr=False)
class Nieuwstadt(_StableLayer):
    """The stable layer at a constant Richardson number of 0.2: C_T² ∝ (1 − z/h)^(−1/3).

    It has no surface layer, so it holds for z well above L. It diverges at the top; we hold it at
    its value at 0.99 h, which takes 1.5% from its integral.

    Parameters
    ----------
    temperature_scale : quantity-like [K]
    obukhov_length : quantity-like [m]
        With a von Kármán constant of 0.4.
    depth : quantity-like [m]
        Measured, or from `air.zilitinkevich_depth` or `air.nieuwstadt_depth`.
    temperature, pressure : quantity-like
        Of the layer, to turn C_T² into Cn².

    References
    ----------
    Cuijpers (1987), part I, eq. 4.16.
    """

    source = "Cuijpers (1987), part I, eq. 4.16"

    def _form(self, relative_height: Array, stability: Array, rows: Rows) -> Array:
        return nieuwstadt_form(relative_height, stability)


@dataclass(frozen=True, eq=False, repr=False)
class Sorbjan(_StableLayer):
    """The stable layer by local similarity: z^(−2/3) at the ground, and z-less above.

    Stress falls as (1 − z/h)^`stress_exponent`, α₁, and the heat flux with `flux_exponent`, α₂. The
    defaults are Nieuwstadt's, which diverge at the top: it is held from 0.99 h. It vanishes at the
    top where α₂ > ¾ α₁. The other parameters are those of `Nieuwstadt`.

    References
    ----------
    Cuijpers (1987), part I, eqs. 4.20 to 4.24.
    """

    stress_exponent: QuantityLike = 1.5
    flux_exponent: QuantityLike = 1.0

    source = "Cuijpers (1987), part I, eq. 4.24"
    parameter_kinds: ClassVar = {
        **_StableLayer.parameter_kinds,
        **dict.fromkeys(("stress_exponent", "flux_exponent"), kinds.exponent.but(low=0, high=4)),
    }

    def _form(self, relative_height: Array, stability: Array, rows: Rows) -> Array:
        exponents = rows(self.stress_exponent), rows(self.flux_exponent)
        return sorbjan_form(relative_height, stability, *exponents)
