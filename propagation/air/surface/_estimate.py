"""What a surface model with no fluxes returns."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field

import astropy.units as u

from propagation._checks import common_shape, single
from propagation._flags import Flag
from propagation.air.surface._reasons import checked_reasons, row_mask, shapes_of
from propagation.units import CN2, Array, QuantityLike, Shape, kinds, to_si


@dataclass(frozen=True, eq=False)
class SurfaceEstimate:
    """Cn² at one height, as a `SurfaceModel` with no fluxes returns it.

    The weather studies carry it to other heights as Ryznar and Bartlo do: by `KukharetsTsvang` in
    the daytime, and as z^(−4/3) at night.

    Parameters
    ----------
    cn2 : quantity-like [m^-2/3]
        For each row, or NaN where the model has no value.
    height : quantity-like [m]
        The one height above the ground at which it holds.
    day : array of bool
        Where the air is unstable, so that a mixed layer lies above. The other rows are nights.
    flags : mapping of Flag to array of bool, optional
        Each reason to doubt a row, with the rows that it applies to.

    Examples
    --------
    >>> estimate = pr.air.SurfaceEstimate([2e-13, 3e-14], height=2 * u.m, day=[True, False])
    >>> print(estimate.height, estimate.day.tolist())
    2.0 m [True, False]
    """

    cn2: QuantityLike
    _: KW_ONLY
    height: QuantityLike
    day: Array
    flags: Mapping[Flag, Array] = field(default_factory=dict)

    def __post_init__(self) -> None:
        height = single(self.height, "height", kinds.sensor_height)
        object.__setattr__(self, "cn2", to_si(self.cn2, "cn2", kinds.cn2) << CN2)
        object.__setattr__(self, "height", height * u.m)
        object.__setattr__(self, "day", row_mask(self.day, "day"))
        object.__setattr__(self, "flags", checked_reasons(self.flags))
        shape_of_estimate(self)


def shape_of_estimate(estimate: SurfaceEstimate) -> Shape:
    """The shape that its parts broadcast to."""
    return common_shape(cn2=estimate.cn2.shape, day=estimate.day.shape, **shapes_of(estimate.flags))
