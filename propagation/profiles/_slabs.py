"""A profile that is constant within each of a stack of slabs."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar

import numpy as np

from propagation._batch import Rows
from propagation._errors import InputError
from propagation.profiles._model import NO_HEIGHTS, Heights, Model, Parameters
from propagation.profiles._profile import ZERO_ABOVE, HeightRange, Profile
from propagation.profiles._wind import Wind
from propagation.units import CN2, Array, QuantityLike, kinds


@dataclass(frozen=True, eq=False, repr=False)
class _Stack(Model):
    """Slabs that stand on the ground and on one another, given by their tops."""

    heights: QuantityLike

    _tabular = True

    @cached_property
    def _edges(self) -> Array:
        return np.insert(self.heights.value, 0, 0, axis=-1)

    def _in_slab(self, values: QuantityLike, height: Array, parameters: Parameters) -> Array:
        """Of `values`, one for each slab, that of the slab which holds each height."""
        rows = parameters._rows_in_hand
        slab, _ = rows.bracket(self._edges, height)
        return rows.item(values, slab)

    def step_heights(self, parameters: Parameters) -> Heights:
        return np.moveaxis(parameters.heights, -1, 0)

    def _cuts(self, rows: Rows) -> Array:
        return NO_HEIGHTS


@dataclass(frozen=True, eq=False, repr=False)
class _SlabWind(_Stack, Wind):
    """A speed that is constant within each slab."""

    speed: QuantityLike

    parameter_kinds: ClassVar = {"heights": kinds.height, "speed": kinds.speed}

    def speed_at(self, height: Array, parameters: Parameters) -> Array:
        return self._in_slab(self.speed, height, parameters)


@dataclass(frozen=True, eq=False, repr=False)
class Slabs(_Stack, Profile):
    """Cn² that is constant within each slab, as the bins of a sounding give it.

    Parameters
    ----------
    heights : quantity-like [m], (..., n)
        The top of each slab, rising. The first slab stands on the ground.
    cn2 : quantity-like [m^-2/3], (..., n)
        The value in each slab. Leading axes make a batch.
    wind : quantity-like [m/s], (..., n), optional
        Speed across the line of sight, for τ0.
    """

    cn2: QuantityLike
    wind: QuantityLike = None

    outside = ZERO_ABOVE
    parameter_kinds: ClassVar = {"heights": kinds.height, "cn2": kinds.cn2, "wind": kinds.speed}

    def __post_init__(self) -> None:
        super().__post_init__()
        if (np.diff(self._edges) <= 0).any():
            raise InputError(
                "give the top of each slab, rising from above the ground", argument="heights"
            )

    def cn2_at(self, height: Array, parameters: Parameters) -> Array:
        return self._in_slab(self.cn2, height, parameters)

    def height_range(self, parameters: Parameters) -> HeightRange:
        return 0.0, parameters.heights[..., -1]

    @property
    def _own_wind(self) -> Wind | None:
        return None if self.wind is None else _SlabWind(self.heights, self.wind)

    def _scaled(self, factor: Array) -> Profile:
        if type(self).cn2_at is not Slabs.cn2_at:  # it may not be in proportion to the table
            return super()._scaled(factor)
        return replace(self, cn2=factor[..., None] * self.cn2.value << CN2)
