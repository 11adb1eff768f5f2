"""The base of every Cn² profile, and the arithmetic on profiles."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import reduce
from typing import ClassVar, NamedTuple

import astropy.units as u
import numpy as np

from propagation._batch import Rows
from propagation._checks import common_shape
from propagation._errors import RangeWarning, warn
from propagation.constants import WHOLE_COLUMN
from propagation.profiles._model import HIGHEST, Model
from propagation.profiles._wind import Wind
from propagation.units import CN2, Array, Quantity, QuantityLike, Shape, kinds, to_si


class Departure(NamedTuple):
    """One way in which heights leave what a profile describes."""

    where: Array
    phrase: str
    """It completes "the path is ..."."""
    advice: Callable[[], str]
    """Gives what follows the phrase in a warning."""

    def explained(self) -> str:
        """The phrase, with what the profile does there or what to do about it."""
        return self.phrase + self.advice()


@dataclass(frozen=True, eq=False, repr=False)
class Profile(Model):
    """Cn² against height above the local ground.

    Call a profile to get Cn². Add profiles with `+`, and scale one with `*` or `/`.
    Parameters may be arrays, which make a batch of profiles.
    """

    outside: ClassVar[str] = "Holds at every height."
    """What the model gives above and below its valid heights."""

    _order: ClassVar[int] = 8
    """Gauss nodes needed between two of the model's cuts."""

    # Makes `array * profile` call `__rmul__` once, not once for each element.
    __array_ufunc__ = None

    def _cn2(self, z: Array, rows: Rows) -> Array:
        """Cn² in SI at heights up to the ceiling. The last axis of `z` runs over `rows`."""
        raise NotImplementedError

    def _range(self) -> tuple[Array | float, Array | float]:
        """The lowest and highest valid heights."""
        return 0.0, np.inf

    def _ceiling(self, lowest: Array, rows: Rows) -> Array:
        """The height above which a path that comes down to `lowest` gathers nothing."""
        return np.minimum(rows(self._range()[1]), HIGHEST)

    def _breaks(self) -> Array:
        """Heights where the value or the slope jumps, along the last axis."""
        return np.empty(0)

    def _terms(self) -> Iterator[tuple[Array | float, "Profile"]]:
        """This profile as a sum of plain ones, each with its factor."""
        yield 1.0, self

    @property
    def _own_wind(self) -> Wind | None:
        """The wind that came with a measured, continuous profile."""
        return None

    def _scaled(self, factor: Array) -> "Profile":
        return Scaled(self, factor)

    def _departures(self, lowest: Array, highest: Array) -> Iterator[Departure]:
        """Where a span of heights leaves the valid range in a way that matters, and how."""
        floor, top = self._range()
        name = type(self).__name__

        def advice() -> str:
            return f" ({np.nanmax(floor):g} to {np.nanmin(top):g} m). {self.outside}"

        yield Departure(lowest < floor - 1e-6, f"below the valid heights of {name}", advice)
        left = (highest > top + 1e-6) & ((top < WHOLE_COLUMN) | (lowest >= top))
        yield Departure(left, f"above the valid heights of {name}", advice)

    @property
    def valid_heights(self) -> tuple[Quantity, Quantity]:
        """The lowest and highest heights that the model describes; see `outside` for the rest."""
        floor, top = self._range()
        return floor * u.m, top * u.m

    @property
    def breakpoints(self) -> Quantity:
        """The heights where Cn² or its slope jumps."""
        return self._breaks() * u.m

    def __call__(self, heights: QuantityLike) -> Quantity:
        """Cn² at `heights`, which broadcast against the profile's parameters."""
        z, shape = self._checked_heights(heights)
        total = np.zeros(shape)
        for factor, term in self._terms():
            total += factor * np.where(factor == 0, 0, term._values(z))
            for departure in term._departures(z, z):
                if np.any(departure.where & (factor != 0)):
                    warn(f"some heights are {departure.explained()}", category=RangeWarning)
        return total << CN2

    def _values(self, z: Array) -> Array:
        """Cn² of a plain profile at any heights."""
        ceiling = self._ceiling(z, Rows())
        with np.errstate(divide="ignore"):
            values = self._cn2(np.minimum(z, ceiling), Rows())
        return np.where(z > ceiling, 0.0, np.where(np.isnan(z), np.nan, values))

    def __add__(self, other: "Profile") -> "Profile":
        return Sum(self, other) if isinstance(other, Profile) else NotImplemented

    def __radd__(self, other: object) -> "Profile":
        # The built-in sum() starts from 0.
        return self if isinstance(other, int) and other == 0 else NotImplemented

    def __mul__(self, factor: QuantityLike) -> "Profile":
        checked = to_si(factor, "factor", kinds.number)
        common_shape(profile=self.shape, factor=checked.shape)
        return self._scaled(checked)

    __rmul__ = __mul__

    def __truediv__(self, divisor: QuantityLike) -> "Profile":
        return self * (1 / to_si(divisor, "divisor", kinds.number.but(positive=True)))


@dataclass(frozen=True, eq=False, repr=False)
class _Compound(Profile):
    """A profile made of others. Each part keeps its own range, breakpoints and wind."""

    outside = "Each part keeps its own rule."

    def _range(self) -> tuple[Array | float, Array | float]:
        floors, tops = zip(*(term._range() for _, term in self._terms()), strict=True)
        return reduce(np.maximum, floors), reduce(np.minimum, tops)

    def _breaks(self) -> Array:
        return np.unique(np.concatenate([term._breaks().ravel() for _, term in self._terms()]))


@dataclass(frozen=True, eq=False, repr=False)
class Sum(_Compound):
    """Two profiles added: the result of `first + second`."""

    first: Profile
    second: Profile

    @property
    def shape(self) -> Shape:
        return common_shape(first=self.first.shape, second=self.second.shape)

    def _terms(self) -> Iterator[tuple[Array | float, Profile]]:
        yield from self.first._terms()
        yield from self.second._terms()


@dataclass(frozen=True, eq=False, repr=False)
class Scaled(_Compound):
    """A profile times a number: the result of `factor * profile`."""

    profile: Profile
    factor: QuantityLike

    parameter_kinds: ClassVar = {"factor": kinds.number}

    @property
    def shape(self) -> Shape:
        return common_shape(profile=self.profile.shape, factor=self.factor.shape)

    def _terms(self) -> Iterator[tuple[Array | float, Profile]]:
        for factor, term in self.profile._terms():
            yield factor * self.factor.value, term
