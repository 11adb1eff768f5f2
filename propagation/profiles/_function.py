"""Any Python function of height as a profile."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar

import astropy.units as u
import numpy as np
from numpy.polynomial import chebyshev

from propagation._batch import Rows
from propagation._checks import convert, frozen
from propagation._errors import InputError
from propagation._numbers import split
from propagation.profiles._model import HIGHEST, LADDER, Heights, Parameters
from propagation.profiles._profile import Profile
from propagation.units import Array, QuantityLike, kinds

_SURVEY = np.union1d(np.geomspace(1e-3, 1e8, 10_000), np.arange(0.5, 40e3))
"""Heights at which a function is inspected: 0.25% apart, and every metre up to 40 km."""

_FIT_POINTS = chebyshev.chebpts1(8)
"""Where on a panel, from −1 to 1, a polynomial is fitted."""
_CHECK_POINTS = chebyshev.chebpts2(9) * (1 - 1e-9)
"""Where it is checked: between those points, and just inside each end."""
_TO_COEFFICIENTS = np.linalg.inv(chebyshev.chebvander(_FIT_POINTS, 7))
_TOLERANCE = 2e-5
"""How far the polynomial may stray, as a fraction of the panel's greatest value."""
_THINNEST = 1e-9
"""The half-width, as a fraction of its height, at which a panel has pinned a step down."""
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

    Examples
    --------
    >>> decay = pr.profiles.FromFunction(lambda z: 1e-14 * np.exp(-z / 100))
    >>> print(f"{pr.effects(decay, pr.Path.star(), 500 * u.nm).cn2_integral.value:.4g}")
    1e-12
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
        _ = self._on_arrays  # refuses a function that cannot be called

    @property
    def _limit(self) -> float:
        """The greatest height at which the function is called."""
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

    def cn2_at(self, height: Array, parameters: Parameters) -> Array:
        flat = np.ravel(height)
        try:
            values = _as_cn2(self._on_arrays, flat)
        except (ArithmeticError, ValueError) as error:
            if flat.size == 1 and flat[0] == 0:  # a power law, written for single numbers
                return np.full(np.shape(height), np.inf)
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
        return values.reshape(np.shape(height))

    def _ceiling(self, lowest: Array, rows: Rows) -> Array:
        return np.asarray(self._limit)

    def step_heights(self, parameters: Parameters) -> Heights:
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
        all_cuts, low, high = [cuts], cuts[:-1], cuts[1:]
        while low.size:
            middle, half = (low + high) / 2, (high - low) / 2
            sampled = self._cn2(middle + half * _FIT_POINTS[:, None], Rows())
            fit = _TO_COEFFICIENTS @ sampled
            checked = self._cn2(middle + half * _CHECK_POINTS[:, None], Rows())
            error = np.abs(chebyshev.chebval(_CHECK_POINTS, fit).T - checked).max(axis=0)

            # The survey sees features that fall between those points.
            panel = np.searchsorted(low, survey, "left") - 1
            inside = (panel >= 0) & (survey < high[panel])
            survey, surveyed, panel = survey[inside], surveyed[inside], panel[inside]
            across = (survey - middle[panel]) / half[panel]
            missed = np.abs(chebyshev.chebval(across, fit[:, panel], tensor=False) - surveyed)
            np.maximum.at(error, panel, missed)

            allowed = _TOLERANCE * sampled.max(axis=0) + negligible
            rough = (error > allowed) & (half > _THINNEST * high)
            all_cuts.append(middle[rough])
            if sum(map(len, all_cuts)) > _MOST_PANELS:
                raise InputError(
                    "it is too rough to integrate; is it random? "
                    "Sample it and use Tabulated, or give `top`",
                    argument="function",
                )
            low = np.stack([low[rough], middle[rough]], axis=-1).ravel()
            high = np.stack([middle[rough], high[rough]], axis=-1).ravel()
        return np.sort(np.concatenate(all_cuts))


def _as_cn2(function: Callable[[Array], Any], z: Array) -> Array:
    """The function's result in m^-2/3, with one value for each height."""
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
