"""Constant and power-law profiles."""

from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np

from propagation._batch import Rows
from propagation.profiles._model import HIGHEST, LADDER
from propagation.profiles._profile import Profile
from propagation.units import Array, QuantityLike, kinds


@dataclass(frozen=True, eq=False, repr=False)
class Topped(Profile):
    """A formula with no natural end, which the user may cut off."""

    top: QuantityLike = field(default=None, kw_only=True)

    outside = "Holds at every height, or is zero above `top` if that is given."

    def _ceiling(self, lowest: Array, rows: Rows) -> Array:
        return rows(HIGHEST if self.top is None else self.top)

    def _breaks(self) -> Array:
        return np.empty(0) if self.top is None else self.top.value[..., None]


@dataclass(frozen=True, eq=False, repr=False)
class Constant(Topped):
    """The same Cn² at every height.

    Parameters
    ----------
    cn2 : quantity-like [m^-2/3]
    top : quantity-like [m], optional
        Height above which Cn² is zero. A path to a star needs it.
    """

    cn2: QuantityLike

    parameter_kinds: ClassVar = {"cn2": kinds.cn2, "top": kinds.height}

    def _cn2(self, z: Array, rows: Rows) -> Array:
        return rows(self.cn2) * np.ones_like(z)

    def _cuts(self, rows: Rows) -> Array:
        return LADDER[LADDER > 1e5]  # only the Earth's curvature needs resolving


@dataclass(frozen=True, eq=False, repr=False)
class PowerLaw(Topped):
    """Cn²(z) = cn2 (z / height)^exponent.

    The surface layer follows −4/3 in free convection and −2/3 in neutral air.

    Parameters
    ----------
    cn2 : quantity-like [m^-2/3]
        Value at `height`.
    height : quantity-like [m]
    exponent : float
    top : quantity-like [m], optional
        Height above which Cn² is zero. A path to a star needs it for θ0 and scintillation.

    References
    ----------
    Tofsted, O'Brien and Vaucher (2006), ARL-TR-3748, section 1.2.
    """

    cn2: QuantityLike
    height: QuantityLike
    exponent: QuantityLike = -4 / 3

    source = "Tofsted and others (2006), section 1.2"
    parameter_kinds: ClassVar = {
        "cn2": kinds.cn2,
        "height": kinds.length,
        "exponent": kinds.exponent,
        "top": kinds.height,
    }

    def _cn2(self, z: Array, rows: Rows) -> Array:
        cn2 = rows(self.cn2)
        # With no turbulence, the infinity at the ground must not turn zero into NaN.
        return cn2 * (z / rows(self.height)) ** (rows(self.exponent) * (cn2 != 0))
