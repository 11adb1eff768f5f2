"""Spatial filters: what a detector does to the pattern of starlight on the ground."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from propagation._checks import frozen, set_singles
from propagation._errors import InputError
from propagation.units import Array, Kind, QuantityLike, kinds

_RINGS = 400


@dataclass(frozen=True, eq=False)
class SpatialFilter:
    """The base of the filters that `weighting_function` takes."""

    parameter_kinds: ClassVar[dict[str, Kind]] = {}

    def __post_init__(self) -> None:
        set_singles(self, self.parameter_kinds)


@dataclass(frozen=True, eq=False)
class RoundFilter(SpatialFilter):
    """A filter that is symmetric about its centre. Subtract two for their difference."""

    def _discs(self) -> tuple[Array, Array]:
        """As a sum of averages over concentric discs: their radii and coefficients."""
        raise NotImplementedError

    def __sub__(self, other: "RoundFilter") -> "Difference":
        return Difference(self, other) if isinstance(other, RoundFilter) else NotImplemented


@dataclass(frozen=True, eq=False)
class Annulus(RoundFilter):
    """The mean over a ring between two diameters, or over a disc if `inner` is 0."""

    outer: QuantityLike
    inner: QuantityLike = 0.0

    parameter_kinds: ClassVar = {
        "outer": kinds.aperture,
        "inner": kinds.aperture.but(positive=False),
    }

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.inner >= self.outer:
            raise InputError(
                f"{self.inner:g} must be less than outer, {self.outer:g}", argument="inner"
            )

    def _discs(self) -> tuple[Array, Array]:
        radii = np.array([self.outer.value, self.inner.value]) / 2
        areas = radii**2 * [1, -1]
        return radii[radii > 0], (areas / areas.sum())[radii > 0]


@dataclass(frozen=True, eq=False)
class RadialFilter(RoundFilter):
    """A `transmission` at each `radius`: linear between them, and zero outside.

    The signal is divided by the flux through the transmission's magnitude, which may be negative.
    """

    radius: QuantityLike
    transmission: QuantityLike

    def __post_init__(self) -> None:
        radius = frozen(self.radius, "radius", kinds.aperture.but(positive=False))
        passed = frozen(self.transmission, "transmission", kinds.number.but(low=-np.inf))
        if radius.ndim != 1 or radius.size < 2 or not (np.diff(radius.value) > 0).all():
            raise InputError("give two or more, rising from the centre", argument="radius")
        if passed.shape != radius.shape or not np.abs(passed.value).sum() > 0:
            raise InputError(
                "give one number for each radius, not all zero", argument="transmission"
            )
        object.__setattr__(self, "radius", radius)
        object.__setattr__(self, "transmission", passed)

    def _discs(self) -> tuple[Array, Array]:
        listed = self.radius.value
        edges = np.union1d(listed, np.linspace(listed[0], listed[-1], _RINGS))
        rings = np.interp((edges[1:] + edges[:-1]) / 2, listed, self.transmission.value)
        areas = -np.diff(rings, prepend=0, append=0) * edges**2
        return edges[areas != 0], areas[areas != 0] / (np.abs(rings) @ np.diff(edges**2))


@dataclass(frozen=True, eq=False)
class Difference(RoundFilter):
    """One filter's normalised signal less another's: the result of `first - second`."""

    first: RoundFilter
    second: RoundFilter

    def _discs(self) -> tuple[Array, Array]:
        (radii, plus), (others, minus) = self.first._discs(), self.second._discs()
        return np.concatenate([radii, others]), np.concatenate([plus, -minus])


@dataclass(frozen=True, eq=False)
class LineFilter(SpatialFilter):
    """Ochs' filter: a line of detectors, weighted by cos(2πx / period) about its centre.

    The variance of a long filter falls as 1 / `length`. So for an infinite one, the weight is the
    limit of W × length / 1 m.

    References
    ----------
    Cuijpers (1987), part II, eqs. 4.2 and 4.4.
    """

    period: QuantityLike
    length: QuantityLike = np.inf

    parameter_kinds: ClassVar = {
        "period": kinds.aperture.but(noun="a filter's period", bare_high=2, likely=("cm",)),
        "length": kinds.length.but(high=np.inf, infinite=True),
    }
