"""Any Python function of height as a profile."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar

import astropy.units as u
import numpy as np
from numpy.polynomial import chebyshev

from propagation._batch import Rows
from propagation._checks import convert, frozen, split
from propagation._errors import InputError
from propagation.profiles._model import HIGHEST, LADDER
from propagation.profiles._profile import Profile
from propagation.units import Array, QuantityLike, kinds

_SURVEY = np.union1d(np.geomspace(1e-3, 1e8, 10_000), np.arange(0.5, 40e3))
"""Heights at which a function is inspected: 0.25% apart, and every metre up to 40 km."""

_NODES = chebyshev.chebpts1(8)
_CHECKS = chebyshev.chebpts2(9) * (1 - 1e-9)
_TO_COEFFICIENTS = np.linalg.inv(chebyshev.chebvander(_NODES, 7))
_TOLERANCE = 2e-5
_MOST_PANELS = 200_000


@dataclass(frozen=True, eq=False, repr=False)
class FromFunction(Profile):
    """Cn² from a Python function of height.

    The function is surveyed once to find its steps, kinks and peaks. A feature thinner than 1 m
    and than 0.25% of its height can slip through, unless it is listed in `edges`.

    Parameters
    ----------
    function : callable
        Takes heights in metres and returns Cn². It may take arrays or single numbers,
        bare or as quantities.
    top : quantity-like [m], optional
        Height above which Cn² is zero and the function is not called.
    edges : quantity-like [m], optional
        Heights that bound thin features.
    """

    function: Callable[[Any], Any]
    top: QuantityLike = field(default=None, kw_only=True)
    edges: QuantityLike = field(default=(), kw_only=True)

    outside = "Holds at every height, or is zero above `top` if that is given."
    parameter_kinds: ClassVar = {"top": kinds.length}

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.shape:
            raise InputError("give a single height", argument="top")
        self._set("edges", frozen(self.edges, "edges", kinds.height).ravel())
        _ = self._on_arrays

    @property
    def _limit(self) -> float:
        return HIGHEST if self.top is None else float(self.top.value)

    @cached_property
    def _on_arrays(self) -> Callable[[Array], Any]:
        """The function, wrapped to take a flat array of metres, however it was written."""
        function = self.function
        ways: list[Callable[[Array], Any]] = [
            function,
            lambda z: function(z * u.m),
            lambda z: [function(float(height)) for height in z],
            lambda z: [function(height * u.m) for height in z],
        ]
        failures = []
        for way in ways:
            try:
                _as_cn2(way, np.array([0.1, 0.5, 1.0]) * min(self._limit, 100.0))
            except Exception as error:
                failures.append(error)
            else:
                return way
        raise InputError(
            f"it must turn heights in metres into Cn², but it gave: {failures[0]}",
            argument="function",
        ) from failures[0]

    def _cn2(self, z: Array, rows: Rows) -> Array:
        flat = np.ravel(z)
        try:
            values = _as_cn2(self._on_arrays, flat)
        except (ArithmeticError, ValueError) as error:
            if flat.size == 1 and flat[0] == 0:  # a power law, written for single numbers
                return np.full(np.shape(z), np.inf)
            raise InputError(
                f"it failed between {flat.min():g} and {flat.max():g} m ({error}); "
                "it must work from the ground up to `top`",
                argument="function",
            ) from error
        bad = ~(values >= 0) & (flat > 0)
        if bad.any():
            first = np.argmax(bad)
            raise InputError(
                f"it gives {values[first]:g} at {flat[first]:g} m, and Cn² cannot be "
                "negative or NaN; clip it, or give `top`",
                argument="function",
            )
        return values.reshape(np.shape(z))

    def _ceiling(self, lowest: Array, rows: Rows) -> Array:
        return np.asarray(self._limit)

    def _breaks(self) -> Array:
        return np.sort(self.edges.value)

    def _cuts(self, rows: Rows) -> Array:
        return self._resolved_cuts

    @cached_property
    def _resolved_cuts(self) -> Array:
        """Halve each panel until a polynomial matches the function all over it."""
        cuts = np.union1d(LADDER, self.edges.value)
        cuts = np.append(cuts[cuts < self._limit], self._limit)
        survey = _SURVEY[self._limit > _SURVEY]
        surveyed = self._cn2(survey, Rows())
        negligible = 1e-14 * surveyed[survey > 1].max(initial=0) + 1e-40
        found, low, high = [cuts], cuts[:-1], cuts[1:]
        while low.size:
            middle, half = (low + high) / 2, (high - low) / 2
            sampled = self._cn2(middle + half * _NODES[:, None], Rows())
            fit = _TO_COEFFICIENTS @ sampled
            checked = self._cn2(middle + half * _CHECKS[:, None], Rows())
            error = np.abs(chebyshev.chebval(_CHECKS, fit).T - checked).max(axis=0)

            panel = np.searchsorted(low, survey, "left") - 1
            inside = (panel >= 0) & (survey < high[panel])
            survey, surveyed, panel = survey[inside], surveyed[inside], panel[inside]
            x = (survey - middle[panel]) / half[panel]
            missed = np.abs(chebyshev.chebval(x, fit[:, panel], tensor=False) - surveyed)
            np.maximum.at(error, panel, missed)

            rough = (error > _TOLERANCE * sampled.max(axis=0) + negligible) & (half > 1e-9 * high)
            found.append(middle[rough])
            if sum(map(len, found)) > _MOST_PANELS:
                raise InputError(
                    "it is too rough to integrate; is it random? "
                    "Sample it and use Tabulated, or give `top`",
                    argument="function",
                )
            low = np.stack([low[rough], middle[rough]], axis=-1).ravel()
            high = np.stack([middle[rough], high[rough]], axis=-1).ravel()
        return np.sort(np.concatenate(found))


def _as_cn2(function: Callable[[Array], Any], z: Array) -> Array:
    with np.errstate(all="ignore"):
        values, unit = split(function(z.copy()), "its result")
    return np.broadcast_to(convert(values, unit, "its result", kinds.cn2), z.shape)


def as_profile(profile: object) -> Profile:
    """Accept a profile, or a function of height in its place."""
    if isinstance(profile, Profile):
        return profile
    if callable(profile) and not isinstance(profile, type):
        return FromFunction(profile)
    raise InputError(
        f"{profile!r:.60} is not a profile; use profiles.named('hv57'), "
        "profiles.Constant(cn2), another profile, or a function of height",
        argument="profile",
    )
