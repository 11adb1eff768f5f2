"""A scintillometer: from its variance to Cn², and the height that this stands for."""

from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import ClassVar

import astropy.units as u
import numpy as np

from propagation._checks import all_to_si, set_singles, single
from propagation._errors import InputError, RangeWarning, warn
from propagation._flags import Flag, add_flag, missing_value, no_flags
from propagation._roots import rising_root
from propagation.air.similarity import ct2_shape, reciprocal, similarity_named
from propagation.optics import Path, effects
from propagation.optics._weights import Nodes, Weights
from propagation.optics.scintillation import TwoApertures
from propagation.profiles import PowerLaw, Profile
from propagation.units import CN2, Array, Kind, Quantity, QuantityLike, kinds, to_si

_ONSET = 0.92
"""Saturation sets in where Clifford's method leaves this share of the variance.

That matches both of the known onsets: 0.074 D^(5/3) λ^(1/3) L^(−8/3) for large apertures, and a
Rytov variance of about 0.3 for points.
"""
_FLATTEST = 0.25
"""The least d ln σ² / d ln Cn² that is inverted: an error in the variance is magnified by 4."""
_DIAMETER = kinds.aperture.but(positive=False, bare_high=1, likely=("cm",))

_shared_kernel = lru_cache(maxsize=16)(TwoApertures)
"""Each takes dozens of transforms, and a run over many files asks for the same one."""


@dataclass(frozen=True, eq=False)
class Reading:
    """Cn² from a scintillometer."""

    cn2: Quantity
    saturation_factor: Array
    """What the weak-scintillation value was multiplied by."""
    flag: Array


@dataclass(frozen=True, eq=False)
class Scintillometer:
    """A spherical wave from an incoherent transmitter to a receiver.

    Parameters
    ----------
    length : quantity-like [m]
    aperture : quantity-like [m]
        The receiver's diameter; 0 for a point.
    wavelength : quantity-like [m]
    transmitter_aperture : quantity-like [m], optional
        By default, the receiver's. 0 for a diverging laser.
    inner_scale : quantity-like [m]

    References
    ----------
    For points, Thiermann and Kohnle (1988), eqs. 13 and 14.
    """

    length: QuantityLike
    aperture: QuantityLike
    wavelength: QuantityLike = 880e-9
    transmitter_aperture: QuantityLike = field(default=None, kw_only=True)
    inner_scale: QuantityLike = field(default=0.0, kw_only=True)

    parameter_kinds: ClassVar[dict[str, Kind]] = {
        "length": kinds.length.but(
            noun="a scintillometer's path", low=10, high=3e5, likely=("km",)
        ),
        "aperture": _DIAMETER,
        "transmitter_aperture": _DIAMETER,
        "wavelength": kinds.wavelength,
        "inner_scale": Kind("an inner scale", u.m, high=0.1, likely=("mm",)),
    }

    def __post_init__(self) -> None:
        if self.transmitter_aperture is None:
            object.__setattr__(self, "transmitter_aperture", self.aperture)
        set_singles(self, self.parameter_kinds)

    @cached_property
    def _kernel(self) -> TwoApertures:
        return _shared_kernel(*(float(getattr(self, name).value) for name in self.parameter_kinds))

    def path_weight(self, distance: QuantityLike) -> Quantity:
        """At a distance from the receiver. Its mean over the path is 1."""
        return (
            self._path_weight(to_si(distance, "distance", kinds.distance) / self.length.value)
            << u.one
        )

    def _path_weight(self, fraction: Array) -> Array:
        return self._kernel.weight(fraction) * self.length.value / self._kernel.response

    @property
    def saturation_onset(self) -> Quantity:
        """The Cn² at which saturation sets in. Up to half of it, weak-scintillation theory is used."""
        cn2, seen = self._kernel.saturation
        return np.exp(np.interp(-_ONSET, -seen, np.log(cn2))) * CN2

    @cached_property
    def _saturation(self) -> tuple[Array, Array]:
        """ln Cn², and ln of the share of the variance that is seen, brought in without a step."""
        cn2, seen = self._kernel.saturation
        applied = np.clip(np.log2(2 * cn2 / self.saturation_onset.value), 0, 1)
        return np.log(cn2), applied * np.log(seen)

    def variance(self, cn2: QuantityLike, *, saturation: bool = True) -> Quantity:
        """The variance of ln I for a path-weighted Cn²."""
        value = to_si(cn2, "cn2", kinds.cn2)
        weak = value * self._kernel.response
        if not saturation:
            return weak * u.one
        return weak * np.exp(np.interp(np.log(value + 1e-300), *self._saturation)) * u.one

    def read(
        self,
        *,
        log_intensity_variance: QuantityLike = None,
        intensity_variance: QuantityLike = None,
        cn2: QuantityLike = None,
        entered_length: QuantityLike = None,
        saturation_correction: bool | None = None,
    ) -> Reading:
        """The path-weighted Cn², from one of three kinds of record.

        Parameters
        ----------
        log_intensity_variance : of ln I
        intensity_variance : of I/⟨I⟩, taken to be log-normal
        cn2 : the instrument's own value
        entered_length : the path length that the instrument was told, if that was wrong
        saturation_correction : bool, optional
            On by default for a variance, and off for `cn2`, which may have been corrected already.
            A row too saturated to invert is NaN.
        """
        expected = {
            "log_intensity_variance": kinds.intensity_variance,
            "intensity_variance": kinds.intensity_variance,
            "cn2": kinds.cn2,
        }
        given = all_to_si(expected, locals())
        if len(given) != 1:
            raise InputError(f"give exactly one of {', '.join(expected)}")
        ((name, value),) = given.items()
        if name == "cn2" and entered_length is not None:
            value = (
                value
                * replace(self, length=entered_length)._kernel.response
                / self._kernel.response
            )
        elif entered_length is not None:
            raise InputError(
                "it corrects an instrument's own cn2, not a variance", argument="entered_length"
            )
        elif name != "cn2":
            value = (
                np.log1p(value) if name == "intensity_variance" else value
            ) / self._kernel.response

        flags, factor = no_flags(value.shape), np.ones(value.shape)
        if name != "cn2" if saturation_correction is None else saturation_correction:
            factor = self._correction(value)
            add_flag(
                flags,
                np.isnan(factor) & ~np.isnan(value),
                Flag("too-saturated", "too saturated to invert"),
            )
            add_flag(flags, factor > 1.01, Flag("saturation-corrected", "corrected for saturation"))
        else:
            add_flag(
                flags,
                value > self.saturation_onset.value,
                Flag("saturated", "beyond the onset of saturation, not corrected"),
            )
        add_flag(flags, np.isnan(value), missing_value(name))
        return Reading(value * factor * CN2, factor, flags[()])

    def _correction(self, apparent: Array) -> Array:
        true, seen = self._saturation
        flat = np.gradient(true + seen, true) < _FLATTEST
        end = int(flat.argmax()) if flat.any() else flat.size
        return np.exp(
            -np.interp(np.log(apparent + 1e-300), (true + seen)[:end], seen[:end], right=np.nan)
        )

    def observe(self, profile: Profile, path: Path) -> Quantity:
        """The path-weighted Cn² of a profile; `variance` turns it into the instrument's signal."""
        return (
            self._mean(profile, path, Weights(lambda nodes: [self._along(nodes)], fine=True)) * CN2
        )

    def effective_height(
        self,
        path: Path,
        obukhov_length: QuantityLike = None,
        *,
        displacement: QuantityLike = 0.0,
        similarity: str = "andreas",
    ) -> Quantity:
        """The height above the ground at which the surface layer has the path-weighted Cn².

        With no `obukhov_length`, for free convection, z^(−4/3). Similarity holds in the height above
        the `displacement` plane, at about two thirds of a canopy's height.
        """
        core, plane = (
            similarity_named(similarity),
            single(displacement, "displacement", kinds.height),
        )
        length = -1e-9 if obukhov_length is None else obukhov_length
        inverse = reciprocal(to_si(length, "obukhov_length", kinds.obukhov_length))
        lowest, _, highest = path._extremes
        if np.any(path._usable & (lowest <= plane)):
            raise InputError(
                f"the beam comes down to {np.nanmin(lowest):.3g} m, and must stay above the "
                f"displacement height of {plane:g} m"
            )

        def shape(nodes: Nodes) -> list[Array]:
            return [self._along(nodes) * ct2_shape(core, nodes.height - plane, nodes.rows(inverse))]

        # A flat profile that is still cut as finely as a power law needs.
        mean = self._mean(
            PowerLaw(1e-14, 1, 0), path, Weights(shape, shape=inverse.shape, fine=True)
        )

        def excess(log_height: Array, inverse: Array, mean: Array) -> Array:
            return np.log(mean / ct2_shape(core, np.exp(log_height), inverse))

        ends = np.log(np.maximum([lowest - plane, highest - plane], 1e-9))
        return (
            plane + np.exp(rising_root(excess, *ends, inverse, mean / 1e-14, tolerance=1e-12))
        ) * u.m

    def _along(self, nodes: Nodes) -> Array:
        return self._path_weight(1 - nodes.remaining)

    def _mean(self, profile: Profile, path: Path, weights: Weights) -> Array:
        if path.is_star:
            raise InputError("a scintillometer needs a finite one", argument="path")
        if np.any(np.abs(path._length / self.length.value - 1) > 0.01):
            warn(
                f"the path is not {self.length:g} long, as the scintillometer's is",
                category=RangeWarning,
            )
        fx = effects(profile, path, self.wavelength)
        return fx._converged(fx._integrate(weights)[0], "the signal") / path._length
