"""A profile that is constant within each of a stack of slabs."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar

import numpy as np

from propagation._batch import Rows
from propagation._errors import InputError
from propagation.profiles._model import Model
from propagation.profiles._profile import Profile
from propagation.profiles._wind import Wind
from propagation.units import CN2, Array, QuantityLike, kinds


@dataclass(frozen=True, eq=False, repr=False)
class _Stack(Model):
    heights: QuantityLike

    _tabular = True

    @cached_property
    def _edges(self) -> Array:
        return np.insert(self.heights.value, 0, 0, axis=-1)

    def _pick(self, values: QuantityLike, z: Array, rows: Rows) -> Array:
        return rows.item(values, rows.bracket(self._edges, z)[0])

    def _cuts(self, rows: Rows) -> Array:
        return rows.table(self.heights)


@dataclass(frozen=True, eq=False, repr=False)
class _SlabWind(_Stack, Wind):
    speed: QuantityLike

    parameter_kinds: ClassVar = {"heights": kinds.height, "speed": kinds.speed}

    def _speed(self, z: Array, rows: Rows) -> Array:
        return self._pick(self.speed, z, rows)


@dataclass(frozen=True, eq=False, repr=False)
class Slabs(_Stack, Profile):
    """Cn² that is constant within each slab, as the bins of a sounding give it.

    Parameters
    ----------
    heights : quantity-like [m], (..., n)
        The top of each slab, rising. The first slab stands on the ground.
    cn2 : quantity-like [m^-2/3], (..., n)
    wind : quantity-like [m/s], (..., n), optional
        Speed across the line of sight, for τ0.
    """

    cn2: QuantityLike
    wind: QuantityLike = None

    outside = "Above, Cn² is zero."
    parameter_kinds: ClassVar = {"heights": kinds.height, "cn2": kinds.cn2, "wind": kinds.speed}

    def __post_init__(self) -> None:
        super().__post_init__()
        if (np.diff(self._edges) <= 0).any():
            raise InputError(
                "give the top of each slab, rising from above the ground", argument="heights"
            )

    def _cn2(self, z: Array, rows: Rows) -> Array:
        return self._pick(self.cn2, z, rows)

    def _range(self) -> tuple[float, Array]:
        return 0.0, self.heights.value[..., -1]

    def _breaks(self) -> Array:
        return self.heights.value

    @property
    def _own_wind(self) -> Wind | None:
        return None if self.wind is None else _SlabWind(self.heights, self.wind)

    def _scaled(self, factor: Array) -> Profile:
        return replace(self, cn2=factor[..., None] * self.cn2.value << CN2)
