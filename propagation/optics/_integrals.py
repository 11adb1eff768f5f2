"""The path integrals behind the effects, and the checks on a profile and path together."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import Any

import astropy.units as u
import numpy as np

from propagation._checks import common_shape, frozen
from propagation._errors import InputError, RangeWarning, choose, warn
from propagation._flags import MISSING_INPUT, Flag, add_flag, no_flags
from propagation._spelling import brief
from propagation._wavelengths import warn_beyond_infrared
from propagation.optics import _kolmogorov as kolmogorov
from propagation.optics._path import Path
from propagation.optics._quadrature import integrate
from propagation.optics._weights import Nodes, Weights
from propagation.profiles import Profile, UniformWind, Wind
from propagation.profiles.terms import as_profile, diverges_at_ground, terms_of
from propagation.units import Array, Kind, Quantity, QuantityLike, Shape, kinds, to_si

MOMENT_OF = {
    "r0": "r0",
    "rho0": "r0",
    "seeing": "r0",
    "effective_cn2": "r0",
    "theta0": "theta0",
    "rytov_variance": "rytov_variance",
    "scintillation_index": "rytov_variance",
    "tau0": "tau0",
    "greenwood_frequency": "tau0",
    "cn2_integral": "cn2_integral",
}
"""The path integral that each effect is a function of."""

_TOGETHER = ("r0", "theta0", "rytov_variance")
"""These share their powers of s and w, so one pass gives all three."""


class PathIntegrals:
    """A profile, a path and a wave. Each integral is computed once, on first use."""

    def __init__(
        self,
        profile: Profile | Callable[[Any], Any],
        path: Path,
        wavelength: QuantityLike,
        *,
        wave: str | None = None,
        wind: Wind | QuantityLike = None,
    ) -> None:
        if not isinstance(path, Path):
            raise InputError(
                f"{path!r:.60} is not a Path; use Path.star or Path.slant", argument="path"
            )
        self.profile, self.path = as_profile(profile), path
        self.wavelength = frozen(wavelength, "wavelength", kinds.wavelength)
        warn_beyond_infrared(self.wavelength.value)
        wave = choose("wave", wave or "spherical", ("plane", "spherical"))
        self.wave = "plane" if path.is_star else wave
        self.wind = wind if wind is None or isinstance(wind, Wind) else UniformWind(wind)
        self.shape: Shape = common_shape(
            profile=self.profile.shape,
            path=path.shape,
            wavelength=self.wavelength.shape,
            wind=self.wind.shape if self.wind else (),
        )
        self._wavelength = self.wavelength.value
        self._k = kolmogorov.wavenumber(self._wavelength)
        self._moments: dict[str, Array] = {}
        self._buried = self._find_buried_receivers()
        self._departures = self._find_departures()

    def contribution(self, effect: str, distances: QuantityLike) -> Quantity:
        """The share of an effect's path integral that arises in each stretch of the path.

        Parameters
        ----------
        effect : str
            The name of an attribute, such as "r0", "theta0" or "rytov_variance".
        distances : quantity-like [m], (n + 1,)
            The ends of n stretches, rising from the receiver.

        Returns
        -------
        (..., n) shares. They sum to 1 if the stretches cover all the turbulence.
        """
        name = MOMENT_OF[choose("effect", effect, MOMENT_OF)]
        edges = to_si(distances, "distances", kinds.distance)
        if edges.ndim != 1 or edges.size < 2 or not (np.diff(edges) > 0).all():
            raise InputError("give two or more, rising from the receiver", argument="distances")
        whole = self._moment(name)[..., None]
        names, weights = self._weights_of(name)
        weights = replace(weights, stretches=edges)
        parts = integrate(self.profile, self.path, weights, self.wind)[names.index(name)]
        return parts / np.where(whole == 0, 1, whole) << u.one

    @cached_property
    def flag(self) -> Array:
        """For each row, why it is NaN or doubtful, or empty text."""
        flags = no_flags(self.shape)
        add_flag(flags, self.path.flag != "", self.path.flag)
        add_flag(
            flags,
            self._buried,
            Flag("buried-receiver", "the profile diverges at the receiver, on the ground"),
        )
        missing = np.isnan(self._wavelength)
        for name in (*_TOGETHER, "tau0") if self.has_wind else _TOGETHER:
            moment = self._raw_moment(name)
            add_flag(
                flags, np.isinf(moment), Flag("divergent", f"the integral for {name} diverges")
            )
            missing = missing | (np.isnan(moment) & self.path._usable & ~self._buried)
        add_flag(flags, missing, MISSING_INPUT)
        for where, departure in self._departures:
            add_flag(flags, where, Flag("outside-profile", f"the path is {departure}"))
        return flags[()]

    @property
    def has_wind(self) -> bool:
        """Whether τ0 can be computed."""
        return self.wind is not None or all(term.has_wind for term in terms_of(self.profile))

    @property
    def settings(self) -> dict[str, str]:
        """The path, wave, light and wind as text by name, as a table of results records them."""
        wind = {} if self.wind is None else {"wind": self.wind.description}
        light = {"wave": self.wave, "light": brief(self.wavelength)}
        return {"path": self.path.description, **light, **wind}

    def _weights_of(self, name: str) -> tuple[tuple[str, ...], Weights]:
        if name == "cn2_integral":
            return (name,), Weights(lambda nodes: [1.0])
        if name == "tau0":
            if not self.has_wind:
                raise InputError(
                    "tau0 needs a wind: pass wind=profiles.BuftonWind(), a WindTable or a speed"
                )
            return (name,), Weights(lambda n: [_five_thirds(n.speed)], needs_wind=True)

        def powers(nodes: Nodes) -> list[Array | float]:
            s, w = _five_thirds(nodes.distance), _five_thirds(self._w(nodes))
            return [w, s, np.sqrt(s * w)]

        return _TOGETHER, Weights(powers, count=3)

    def _w(self, nodes: Nodes) -> Array | float:
        return nodes.remaining if self.wave == "spherical" else 1.0

    def _integrate(self, weights: Weights) -> Array:
        found = integrate(self.profile, self.path, weights, self.wind)
        return np.where(self._buried, np.nan, found) if self._buried.any() else found

    def _raw_moment(self, name: str) -> Array:
        if name not in self._moments:
            names, weights = self._weights_of(name)
            for each, moment in zip(names, self._integrate(weights), strict=True):
                self._moments[each] = np.broadcast_to(moment, self.shape)
        return self._moments[name]

    def _moment(self, name: str) -> Array:
        return self._converged(self._raw_moment(name), name)

    def _converged(self, moment: Array, name: str) -> Array:
        """Refuse a divergent integral, or in a batch make it NaN."""
        diverges = np.isinf(moment)
        if not diverges.any():
            return moment
        if self.shape:
            return np.where(diverges, np.nan, moment)
        if any(term.layers for term in terms_of(self.profile)):
            cause = "the path runs along a layer that has no thickness; use Tabulated instead"
        elif self.path.is_star:
            cause = "the profile does not fade with height; give it a `top`, or use a finite path"
        else:
            cause = "the profile is infinite at the ground; raise the path, with source_height=1 m"
        raise InputError(f"the integral for {name} diverges: {cause}")

    def _argument(self, value: QuantityLike, name: str, kind: Kind) -> Array:
        values = np.array(to_si(value, name, kind))
        common_shape(**{name: values.shape}, effects=self.shape)
        return values

    def _find_buried_receivers(self) -> Array:
        """Where the receiver stands on the ground, and Cn² is infinite there."""
        grounded = self.path._receiver == 0
        buried = (
            grounded & diverges_at_ground(self.profile) if grounded.any() else np.zeros((), bool)
        )
        if buried.size and buried.all():
            raise InputError(
                "the profile diverges at the ground, where the receiver is; "
                "give its real height, such as receiver_height=2 * u.m or --receiver-height 2m",
                argument="receiver_height",
            )
        return buried

    def _find_departures(self) -> list[tuple[Array, str]]:
        lowest, _, highest = self.path._extremes
        found = []
        for term in terms_of(self.profile):
            for departure in term.departures(lowest, highest):
                where = departure.where & self.path._usable
                if where.any():
                    warn(f"the path is {departure.explained()}", category=RangeWarning)
                    found.append((where, departure.phrase))
        return found


def _five_thirds(x: Array | float) -> Array:
    """x^(5/3), about twice as fast as a general power."""
    power = np.cbrt(x)
    power *= power
    power *= x
    return power
