"""Wind against height, for τ0 and the Greenwood frequency."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

import astropy.units as u
import numpy as np

from propagation._batch import Rows
from propagation.profiles._model import Model
from propagation.units import Array, Quantity, QuantityLike, kinds


@dataclass(frozen=True, eq=False, repr=False)
class Wind(Model):
    """Wind speed across the line of sight, against height above the ground."""

    def _speed(self, z: Array, rows: Rows) -> Array:
        raise NotImplementedError

    def __call__(self, heights: QuantityLike) -> Quantity:
        """The speed at `heights`, which broadcast against the model's parameters."""
        z, shape = self._checked_heights(heights)
        return self._speed(z, Rows()) * np.ones(shape) << u.m / u.s


@dataclass(frozen=True, eq=False, repr=False)
class UniformWind(Wind):
    """The same speed at every height."""

    speed: QuantityLike

    parameter_kinds: ClassVar = {"speed": kinds.speed}

    def _speed(self, z: Array, rows: Rows) -> Array:
        return rows(self.speed)

    def _cuts(self, rows: Rows) -> Array:
        return np.empty(0)


@dataclass(frozen=True, eq=False, repr=False)
class BuftonWind(Wind):
    """Bufton's mid-latitude jet: v = ground_speed + 30 exp[−((z − 9400)/4800)²] m/s.

    References
    ----------
    The coefficients are those of the ATMTools manual, function `Bufton`.
    """

    ground_speed: QuantityLike = 5.0

    source = "Bufton's model, as given in the ATMTools manual"
    parameter_kinds: ClassVar = {"ground_speed": kinds.speed}

    def _speed(self, z: Array, rows: Rows) -> Array:
        return rows(self.ground_speed) + 30 * np.exp(-(((z - 9400) / 4800) ** 2))

    def _cuts(self, rows: Rows) -> Array:
        return np.arange(2e3, 32e3, 4e3)


@dataclass(frozen=True, eq=False, repr=False)
class WindTable(Wind):
    """Speeds at listed heights: linear between them, and held beyond the first and the last."""

    heights: QuantityLike
    speed: QuantityLike

    parameter_kinds: ClassVar = {"heights": kinds.height, "speed": kinds.speed}
    _tabular = True

    def __post_init__(self) -> None:
        super().__post_init__()
        self._sort_table()

    def _speed(self, z: Array, rows: Rows) -> Array:
        return rows.interpolate(self.heights, self.speed, z)

    def _cuts(self, rows: Rows) -> Array:
        return rows.table(self.heights)


NAMED_WINDS: Mapping[str, Wind] = {"bufton": BuftonWind()}
"""The winds that a word stands for, by that word in lower case. Each is ready to use."""
