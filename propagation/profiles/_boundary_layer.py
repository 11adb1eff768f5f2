"""Boundary-layer profiles, each scaled to pass through one value near the ground."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np

from propagation._batch import Rows
from propagation._errors import InputError
from propagation.air.similarity import ct2_shape, reciprocal, similarity_named
from propagation.profiles._model import LADDER, merged_cuts
from propagation.profiles._profile import Departure
from propagation.profiles._simple import Topped
from propagation.profiles._standard import falling_sigmoid
from propagation.units import Array, QuantityLike, kinds

_NEAR_GROUND = LADDER[LADDER < 1e5]


@dataclass(frozen=True, eq=False, repr=False)
class Anchored(Topped):
    """A shape, times whatever makes it `cn2` at `height`."""

    cn2: QuantityLike
    height: QuantityLike

    outside = "Above, the formula continues (to `top`, if given); Column adds the air above it."
    parameter_kinds: ClassVar = {"cn2": kinds.cn2, "height": kinds.length, "top": kinds.height}

    def _shape(self, z: Array, rows: Rows) -> Array:
        raise NotImplementedError

    def _cn2(self, z: Array, rows: Rows) -> Array:
        cn2 = rows(self.cn2)
        shape = self._shape(z, rows) / self._shape(rows(self.height), rows)
        return cn2 * (np.where(cn2 == 0, 0, shape) if np.any(cn2 == 0) else shape)

    def _departures(self, lowest: Array, highest: Array) -> Iterator[Departure]:
        reached = highest if self.top is None else np.minimum(highest, self.top.value)
        return super()._departures(lowest, reached)


@dataclass(frozen=True, eq=False, repr=False)
class SurfaceLayer(Anchored):
    """Wyngaard's surface layer: from z^(−2/3) at the ground to z^(−4/3) by day, or z⁰ at night.

    Parameters
    ----------
    cn2, height : quantity-like
        Cn² at one height.
    obukhov_length : quantity-like [m]
        Negative in unstable air, positive in stable air, and infinite in neutral air.
    similarity : str
        The name of a set in `air.SIMILARITY`.

    References
    ----------
    Tofsted, O'Brien and Vaucher (2006), ARL-TR-3748, eqs. 13 and 14.
    """

    obukhov_length: QuantityLike
    similarity: str = field(default="wyngaard", kw_only=True)

    source = "Tofsted and others (2006), eqs. 13 and 14"
    parameter_kinds: ClassVar = {**Anchored.parameter_kinds, "obukhov_length": kinds.obukhov_length}

    def __post_init__(self) -> None:
        super().__post_init__()
        similarity_named(self.similarity)
        if np.any(self.obukhov_length == 0):
            raise InputError(
                "it cannot be zero; neutral air has an infinite one", argument="obukhov_length"
            )

    def _shape(self, z: Array, rows: Rows) -> Array:
        return ct2_shape(
            similarity_named(self.similarity), z, reciprocal(rows(self.obukhov_length))
        )

    def _range(self) -> tuple[Array | float, Array | float]:
        return 0.0, 100.0


_THROUGH_INVERSION = np.array([0.3, 0.55, 0.75, 0.95, 1.15, 1.35, 1.7, 2.3])


def inversion_peak(z: Array, mixing_height: Array) -> Array:
    """In log10: the second term of Tofsted and others (2006), eq. 28."""
    return 0.775 * np.exp(-24.5 * (z / mixing_height - 0.95) ** 2)


def above_inversion(z: Array, mixing_height: Array) -> Array:
    """In log10: the third term of that equation, which ends the z^(−4/3) decay."""
    relative = np.maximum(z, 1e-30) / mixing_height
    return (1 + 4 * np.log10(relative)) / 3 * falling_sigmoid(8 * (1 - relative))


def inversion_cuts(mixing_height: Array) -> Array:
    return merged_cuts(_NEAR_GROUND, mixing_height[..., None] * _THROUGH_INVERSION)


@dataclass(frozen=True, eq=False, repr=False)
class TofstedBoundaryLayer(SurfaceLayer):
    """Daytime: the surface layer, a peak at 0.95 of the mixing height, and a steady value above.

    References
    ----------
    Tofsted, O'Brien and Vaucher (2006), ARL-TR-3748, eq. 28, here applied to Cn² directly.
    """

    mixing_height: QuantityLike

    source = "Tofsted and others (2006), eq. 28"
    parameter_kinds: ClassVar = {
        **SurfaceLayer.parameter_kinds,
        "mixing_height": kinds.mixing_height,
    }

    def _shape(self, z: Array, rows: Rows) -> Array:
        depth = rows(self.mixing_height)
        return super()._shape(z, rows) * 10 ** (
            inversion_peak(z, depth) + above_inversion(z, depth)
        )

    def _range(self) -> tuple[float, Array]:
        return 0.0, 1.5 * self.mixing_height.value

    def _cuts(self, rows: Rows) -> Array:
        return inversion_cuts(rows(self.mixing_height))


@dataclass(frozen=True, eq=False, repr=False)
class Kaimal(Anchored):
    """Daytime mixed layer: z^(−4/3) to half its depth, steady to 0.7 of it, and then z³ to the top.

    References
    ----------
    Tofsted, O'Brien and Vaucher (2006), ARL-TR-3748, eq. 26.
    """

    mixing_height: QuantityLike

    source = "Tofsted and others (2006), eq. 26"
    outside = "Above the mixing height, Cn² is zero; Column adds the air above it."
    parameter_kinds: ClassVar = {**Anchored.parameter_kinds, "mixing_height": kinds.mixing_height}

    def _shape(self, z: Array, rows: Rows) -> Array:
        relative = z / rows(self.mixing_height)
        return np.minimum(relative, 0.5) ** (-4 / 3) * np.maximum(relative / 0.7, 1) ** 3

    def _range(self) -> tuple[float, Array]:
        return 0.0, self.mixing_height.value

    def _ceiling(self, lowest: Array, rows: Rows) -> Array:
        return np.minimum(super()._ceiling(lowest, rows), rows(self.mixing_height))

    def _breaks(self) -> Array:
        return self.mixing_height.value[..., None] * np.array([0.5, 0.7, 1])

    def _cuts(self, rows: Rows) -> Array:
        return merged_cuts(_NEAR_GROUND, rows.table(self._breaks()))


@dataclass(frozen=True, eq=False, repr=False)
class KukharetsTsvang(Anchored):
    """Daytime mixed layer: a z^(−4/3) decay, with a peak at the inversion.

    Scaled to pass through one measured value. Valid to about 1.5 times the mixing height.

    Parameters
    ----------
    cn2, height : quantity-like
        Cn² at one height.
    mixing_height : quantity-like [m]
    narrow : bool
        Use the narrow peak (580 for 12) that Murphy, Dewan and Sheldon found in single soundings.

    References
    ----------
    Ryznar and Bartlo (1986), AFGL-TR-86-0013, eq. 14.
    """

    mixing_height: QuantityLike
    narrow: bool = field(default=False, kw_only=True)

    source = "Ryznar and Bartlo (1986), eq. 14"
    parameter_kinds: ClassVar = {**Anchored.parameter_kinds, "mixing_height": kinds.mixing_height}

    @property
    def _sharpness(self) -> float:
        return 580 if self.narrow else 12

    def _shape(self, z: Array, rows: Rows) -> Array:
        relative = z / rows(self.mixing_height)
        return 0.046 * relative ** (-4 / 3) + 0.6 * np.exp(-self._sharpness * (relative - 1.1) ** 2)

    def _range(self) -> tuple[float, Array]:
        return 0.0, 1.5 * self.mixing_height.value

    def _cuts(self, rows: Rows) -> Array:
        through_peak = 1.1 + np.array([-3.7, -2.2, -1, 0, 1, 2.2, 3.7]) / self._sharpness**0.5
        return merged_cuts(LADDER, rows(self.mixing_height)[..., None] * through_peak)
