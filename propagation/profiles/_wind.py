"""Wind against height, for τ0 and the Greenwood frequency."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

import astropy.units as u
import numpy as np

from propagation._batch import Rows
from propagation._errors import InputError
from propagation.profiles._model import NO_HEIGHTS, Heights, Model, Parameters, in_unit
from propagation.units import Array, Quantity, QuantityLike, kinds

_SPEED = u.m / u.s

# Bufton's jet, in m/s and m.
_JET_SPEED, _JET_HEIGHT, _JET_WIDTH = 30, 9400, 4800
_THROUGH_JET = np.arange(2e3, 32e3, 4e3)


@dataclass(frozen=True, eq=False, repr=False)
class Wind(Model):
    """Wind speed across the line of sight, against height above the ground: the base of every wind.

    Call a wind to get its speed. To write your own, subclass this as you would `Profile`, and
    define `speed_at`.
    """

    def speed_at(self, height: Array, parameters: Parameters) -> Array:
        """A hook: the formula for the speed. To get a wind's values, call the wind instead.

        Parameters
        ----------
        height : ndarray
            Heights above the ground in m, of any shape, from 0 up.
        parameters : Parameters
            The fields, in SI. Take them from here and not from `self`, so that batches work.

        Returns
        -------
        ndarray
            The speed at each height, in m/s: zero or more.
        """
        raise InputError(
            f"{type(self).__name__} has no formula for the speed; a subclass of Wind must define "
            "speed_at(self, height, parameters)"
        )

    def _speed(self, z: Array, rows: Rows) -> Array:
        """The speed in SI. The last axis of `z` runs over `rows`."""
        return in_unit(self.speed_at(z, Parameters(self, rows)), _SPEED)

    def __call__(self, heights: QuantityLike) -> Quantity:
        """Evaluate the wind.

        Parameters
        ----------
        heights : quantity-like [m]
            Above the ground. They broadcast against the wind's parameters.

        Returns
        -------
        Quantity [m/s]
            The speed at each height.
        """
        z, shape = self._checked_heights(heights)
        return self._speed(z, Rows()) * np.ones(shape) << _SPEED


@dataclass(frozen=True, eq=False, repr=False)
class UniformWind(Wind):
    """The same speed at every height.

    Parameters
    ----------
    speed : quantity-like [m/s]
        Across the line of sight.
    """

    speed: QuantityLike

    parameter_kinds: ClassVar = {"speed": kinds.speed}

    def speed_at(self, height: Array, parameters: Parameters) -> Array:
        return parameters.speed

    def _cuts(self, rows: Rows) -> Array:
        return NO_HEIGHTS


@dataclass(frozen=True, eq=False, repr=False)
class BuftonWind(Wind):
    """Bufton's mid-latitude jet: v = ground_speed + 30 exp[−((z − 9400)/4800)²] m/s, for z in m.

    Parameters
    ----------
    ground_speed : quantity-like [m/s]
        The speed far below and far above the jet.

    References
    ----------
    The coefficients are those of the ATMTools manual, function ``Bufton``.

    Examples
    --------
    >>> print(pr.profiles.BuftonWind()(9.4 * u.km))
    35.0 m / s
    """

    ground_speed: QuantityLike = 5.0

    source = "Bufton's model, as given in the ATMTools manual"
    parameter_kinds: ClassVar = {"ground_speed": kinds.speed}

    def speed_at(self, height: Array, parameters: Parameters) -> Array:
        jet = _JET_SPEED * np.exp(-(((height - _JET_HEIGHT) / _JET_WIDTH) ** 2))
        return parameters.ground_speed + jet

    def _cuts(self, rows: Rows) -> Array:
        return _THROUGH_JET


@dataclass(frozen=True, eq=False, repr=False)
class WindTable(Wind):
    """Speeds at listed heights: linear between them, and held beyond the first and the last.

    Parameters
    ----------
    heights : quantity-like [m], (..., n)
        Two or more, above the ground, in any order.
    speed : quantity-like [m/s], (..., n)
        Across the line of sight, at each height.
    """

    heights: QuantityLike
    speed: QuantityLike

    parameter_kinds: ClassVar = {"heights": kinds.height, "speed": kinds.speed}
    _tabular = True

    def __post_init__(self) -> None:
        super().__post_init__()
        self._sort_table()

    def speed_at(self, height: Array, parameters: Parameters) -> Array:
        return parameters._rows_in_hand.interpolate(self.heights, self.speed, height)

    def step_heights(self, parameters: Parameters) -> Heights:
        return np.moveaxis(parameters.heights, -1, 0)

    def _cuts(self, rows: Rows) -> Array:
        return NO_HEIGHTS


def as_wind(wind: Wind | QuantityLike) -> Wind | None:
    """Accept a speed in the place of a wind."""
    return wind if wind is None or isinstance(wind, Wind) else UniformWind(wind)


NAMED_WINDS: Mapping[str, Wind] = {"bufton": BuftonWind()}
"""The winds that a word stands for, by that word in lower case. Each is ready to use."""
