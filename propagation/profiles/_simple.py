"""Constant and power-law profiles."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import ClassVar

import numpy as np

from propagation._batch import Rows
from propagation.profiles._model import HIGHEST, LADDER, NO_HEIGHTS, Heights, Parameters
from propagation.profiles._profile import Profile
from propagation.units import Array, QuantityLike, kinds

_FAR_ABOVE = LADDER[LADDER > 1e5]


@dataclass(frozen=True, eq=False, repr=False)
class Topped(Profile):
    """A formula with no natural end, which the user may cut off."""

    top: QuantityLike = field(default=None, kw_only=True)

    outside = "Holds at every height, or is zero above `top` if that is given."

    def _ceiling(self, lowest: Array, rows: Rows) -> Array:
        return rows(HIGHEST if self.top is None else self.top)

    def step_heights(self, parameters: Parameters) -> Heights:
        return [] if self.top is None else [parameters.top]

    @cached_property
    def _steps_to_cut(self) -> Array:
        # Panels end at `top` in any case, and cuts that differ from row to row are slow.
        steps = super()._steps_to_cut
        only_top = self.top is not None and np.array_equal(
            steps, self.top.value[..., None], equal_nan=True
        )
        return NO_HEIGHTS if only_top else steps


@dataclass(frozen=True, eq=False, repr=False)
class Constant(Topped):
    """The same Cn² at every height.

    Parameters
    ----------
    cn2 : quantity-like [m^-2/3]
        The value.
    top : quantity-like [m], optional
        Height above which Cn² is zero. A path to a star needs it.

    Examples
    --------
    >>> level = pr.Path.slant(receiver_height=2, source_height=2, length=1 * u.km)
    >>> fx = pr.effects(pr.profiles.Constant(1e-14), level, 500 * u.nm, wave="plane")
    >>> print(f"{fx.r0.to(u.cm):.2f}")
    2.02 cm
    """

    cn2: QuantityLike

    parameter_kinds: ClassVar = {"cn2": kinds.cn2, "top": kinds.height}

    def cn2_at(self, height: Array, parameters: Parameters) -> Array:
        return parameters.cn2 * np.ones_like(height)

    def _cuts(self, rows: Rows) -> Array:
        return _FAR_ABOVE  # only the Earth's curvature needs resolving


@dataclass(frozen=True, eq=False, repr=False)
class PowerLaw(Topped):
    """Cn²(z) = cn2 (z / height)^exponent.

    The surface layer follows −4/3 in free convection and −2/3 in neutral air.

    Parameters
    ----------
    cn2 : quantity-like [m^-2/3]
        Value at `height`.
    height : quantity-like [m]
        The reference height, above the ground.
    exponent : float
        From −6 to 6.
    top : quantity-like [m], optional
        Height above which Cn² is zero. A path to a star needs it for θ0 and scintillation.

    References
    ----------
    Tofsted, O'Brien and Vaucher (2006), ARL-TR-3748, section 1.2.

    Examples
    --------
    >>> law = pr.profiles.PowerLaw(cn2=1.6e-13, height=2 * u.m, exponent=-4 / 3)
    >>> print(f"{law(16 * u.m).value:.3g}")
    1e-14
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

    def cn2_at(self, height: Array, parameters: Parameters) -> Array:
        # With no turbulence, the infinity at the ground must not turn zero into NaN.
        exponent = parameters.exponent * (parameters.cn2 != 0)
        return parameters.cn2 * (height / parameters.height) ** exponent
