"""What Cn² profiles and wind profiles share: checked parameters that broadcast."""

from dataclasses import dataclass, fields, replace
from typing import Any, ClassVar, Self

import numpy as np

from propagation._batch import Rows
from propagation._checks import common_shape, frozen
from propagation._errors import InputError
from propagation._spelling import brief
from propagation.units import Array, Kind, QuantityLike, Shape, kinds, to_si

LOWEST, HIGHEST = 1e-20, 1e20
"""Stand-ins for the ground and for infinity, in metres, where a model is singular there."""

LADDER = np.geomspace(LOWEST, HIGHEST, 85)
"""Heights a factor of 3 apart: between two of them, any power law is close to a polynomial."""


@dataclass(frozen=True, eq=False, repr=False)
class Model:
    """A function of height whose parameters are read-only SI quantities."""

    source: ClassVar[str] = ""
    """Where the model is published."""

    parameter_kinds: ClassVar[dict[str, Kind]] = {}
    """The fields that are physical values. They are checked and converted on construction."""

    _tabular: ClassVar[bool] = False
    """Whether the last axis of those fields runs over heights instead of over the batch."""

    def __post_init__(self) -> None:
        optional = {field.name for field in fields(self) if field.default is None}
        for name, kind in self.parameter_kinds.items():
            if getattr(self, name) is not None or name not in optional:
                self._set(name, frozen(getattr(self, name), name, kind))
        if self._tabular:
            self._check_table()
        _ = self.shape

    def _set(self, name: str, value: object) -> None:
        object.__setattr__(self, name, value)

    def _parameters(self) -> dict[str, QuantityLike]:
        values = {name: getattr(self, name) for name in self.parameter_kinds}
        return {name: value for name, value in values.items() if value is not None}

    def _check_table(self) -> None:
        """Give every column the levels of `heights` as its last axis."""
        heights = np.atleast_1d(self._parameters()["heights"])
        levels = heights.shape[-1]
        if levels == 0:
            raise InputError("there are none", argument="heights")
        for name, column in self._parameters().items():
            if column.ndim == 0 and (levels == 1 or name in ("wind", "speed")):
                column = frozen(np.repeat(column, levels), name, self.parameter_kinds[name])
                self._set(name, column)
            if column.shape[-1:] != (levels,):
                raise InputError(
                    f"its shape {column.shape} does not end in the {levels} heights; "
                    "give one value for each height, along the last axis",
                    argument=name,
                )
            if (name == "heights" or column.ndim == 1) and np.isnan(column.value).any():
                raise InputError(
                    "a value is NaN; fill it in, or leave that height out", argument=name
                )

    def _sort_table(self) -> None:
        """Put the levels in rising order, for a table that is interpolated."""
        heights = self._parameters()["heights"].value
        if heights.shape[-1] < 2:
            raise InputError("interpolation needs at least two", argument="heights")
        if (np.diff(heights) > 0).all():
            return
        order = np.argsort(heights)
        for name, column in self._parameters().items():
            values, positions = np.broadcast_arrays(column.value, order)
            ordered = np.take_along_axis(values, positions, axis=-1)
            self._set(name, frozen(ordered << column.unit, name, self.parameter_kinds[name]))
        heights = self._parameters()["heights"].value
        repeated = heights[..., 1:][np.diff(heights) == 0]
        if repeated.size:
            raise InputError(
                f"{repeated[0]:g} m appears twice; give each height once", argument="heights"
            )

    @property
    def shape(self) -> Shape:
        """The shape of the batch; () for a single profile."""
        end = -1 if self._tabular else None
        return common_shape(**{name: p.shape[:end] for name, p in self._parameters().items()})

    def _checked_heights(self, heights: QuantityLike) -> tuple[Array, Shape]:
        z = to_si(heights, "heights", kinds.height)
        return z, common_shape(heights=z.shape, profile=self.shape)

    def _cuts(self, rows: Rows) -> Array:
        """Rising heights, (n,) or (rows, n), between which the model is close to a polynomial."""
        return LADDER

    def take(self, rows: Array | int) -> Self:
        """Pick members out of a one-dimensional batch.

        Parameters
        ----------
        rows : int, or array of int
            Their positions.

        Returns
        -------
        Profile or Wind
            One of the same class: a single one for an int, and a batch for an array.
        """
        changes: dict[str, Any] = {}
        for field in fields(self):
            value = getattr(self, field.name)
            if isinstance(value, Model):
                changes[field.name] = value.take(rows)
            elif field.name in self._parameters() and value.ndim > self._tabular:
                changes[field.name] = value[rows if len(value) > 1 else np.zeros_like(rows)]
        return replace(self, **changes)

    @property
    def description(self) -> str:
        """The model and its parameters in a line of text, as a table of results records them."""
        values = ((field.name, getattr(self, field.name)) for field in fields(self))
        shown = (f"{name}={brief(value)}" for name, value in values if value is not None)
        return f"{type(self).__name__}({', '.join(shown)})"

    def __repr__(self) -> str:
        return self.description

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and all(
            _same(getattr(self, field.name), getattr(other, field.name)) for field in fields(self)
        )


def _same(first: object, second: object) -> bool:
    if isinstance(first, np.ndarray) and isinstance(second, np.ndarray):
        return np.array_equal(np.asarray(first), np.asarray(second), equal_nan=True)
    return type(first) is type(second) and first == second


def merged_cuts(*sets: Array) -> Array:
    """Join sets of heights, each (n,) or (rows, n), into one that rises."""
    rows = np.broadcast_shapes(*(cuts.shape[:-1] for cuts in sets))
    return np.sort(
        np.concatenate([np.broadcast_to(c, (*rows, c.shape[-1])) for c in sets], axis=-1)
    )
