"""An instrument that measures stellar scintillation, and what it would see."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations

import astropy.units as u
import numpy as np

from propagation._checks import frozen, single
from propagation._errors import InputError, RangeWarning, choose, warn
from propagation.inversion.stellar._saturation import Saturation
from propagation.optics import Passband, Path, SpatialFilter, effects
from propagation.optics._weights import Weights
from propagation.optics.scintillation import RoundFilter, Weight
from propagation.profiles import Profile
from propagation.units import CN2_INTEGRAL, Quantity, QuantityLike, kinds, to_si


@dataclass(frozen=True, eq=False, repr=False)
class Instrument:
    """Spatial filters behind one telescope. `io.read_instrument` loads "mass", "ochs" or a file.

    Parameters
    ----------
    name : str
    filters : mapping of names to spatial filters
        A filter `A` gives the index `s_A`, the variance of its normalised flux.
    wavelength : quantity-like [m], or Passband
    layers : quantity-like [m]
        The heights on which profiles are restored.
    differences : pairs of names, optional
        A pair gives the differential index `s_AB`. By default, every pair of round filters does.
    exposure, wind : quantity-like, optional
        Of one sample, and a typical speed of the layers, if the indices are not for zero exposure.
    saturation : Saturation, optional
    """

    name: str
    filters: Mapping[str, SpatialFilter]
    wavelength: QuantityLike | Passband
    layers: QuantityLike
    differences: Sequence[Sequence[str]] | None = field(default=None, kw_only=True)
    exposure: QuantityLike = field(default=None, kw_only=True)
    wind: QuantityLike = field(default=None, kw_only=True)
    saturation: Saturation | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        layers = frozen(self.layers, "layers", kinds.length)
        if layers.ndim != 1 or not layers.size or not (np.diff(layers.value, prepend=0) > 0).all():
            raise InputError("give their heights, rising", argument="layers")
        object.__setattr__(self, "layers", layers)
        if not self.filters or not all(isinstance(f, SpatialFilter) for f in self.filters.values()):
            raise InputError(
                "give at least one Annulus, RadialFilter or LineFilter", argument="filters"
            )
        if (self.exposure is None) != (self.wind is None):
            raise InputError("smoothing needs both an exposure and a wind")
        _ = self._wavelength, self._drift
        if self.saturation and self.saturation.indices != tuple(self.indices):
            raise InputError(
                "it was fitted for other indices than this instrument's", argument="saturation"
            )

    def __repr__(self) -> str:
        return f"<Instrument {self.name}: {', '.join(self.indices)}>"

    @cached_property
    def _pairs(self) -> dict[str, tuple[str, str]]:
        round_ones = [name for name, each in self.filters.items() if isinstance(each, RoundFilter)]
        pairs = {}
        for pair in combinations(round_ones, 2) if self.differences is None else self.differences:
            if len(pair) != 2 or pair[0] == pair[1]:
                raise InputError(
                    f"{pair!r} is not a pair of two filters' names", argument="differences"
                )
            first, second = (choose("differences", name, round_ones) for name in pair)
            pairs[f"s_{first}{second}"] = (first, second)
        return pairs

    @cached_property
    def indices(self) -> dict[str, SpatialFilter]:
        """The name of each index, and the filter whose variance it is."""
        indices = {f"s_{name}": each for name, each in self.filters.items()}
        for name, (first, second) in self._pairs.items():
            indices[name] = self.filters[first] - self.filters[second]  # type: ignore[operator]
        if len({name.lower() for name in indices}) < len(self.filters) + len(self._pairs):
            raise InputError("two indices would have one name; rename a filter", argument="filters")
        return indices

    @cached_property
    def _wavelength(self) -> float:
        light = self.wavelength
        mean = light.mean_wavelength if isinstance(light, Passband) else light
        return single(mean, "wavelength", kinds.wavelength)

    @cached_property
    def _drift(self) -> float:
        if self.exposure is None:
            return 0.0
        return single(self.exposure, "exposure", kinds.duration) * single(
            self.wind, "wind", kinds.speed
        )

    @cached_property
    def _weights(self) -> dict[str, Weight]:
        band = self.wavelength if isinstance(self.wavelength, Passband) else None
        return {
            name: Weight.of(each, None, band, self._drift) for name, each in self.indices.items()
        }

    def weights(self, distances: QuantityLike) -> dict[str, Quantity]:
        """Each index's weighting function, at distances along the line of sight."""
        z = to_si(distances, "distances", kinds.distance)
        return {n: w(z, self._wavelength) << CN2_INTEGRAL**-1 for n, w in self._weights.items()}

    def observe(
        self,
        profile: Profile,
        zenith: QuantityLike = 0,
        receiver_height: QuantityLike = 0,
        *,
        saturation: bool = True,
    ) -> dict[str, Quantity]:
        """The indices that a star would give through a profile.

        They include the instrument's model of strong scintillation, if it has one and `saturation`
        is on. Otherwise they are the weak-scintillation integrals, ∫ Cn² W ds.
        """
        fx = effects(profile, Path.star(zenith, receiver_height), self._wavelength)
        weights = Weights(
            lambda nodes: [w(nodes.distance, self._wavelength) for w in self._weights.values()],
            count=len(self._weights),
            fine=True,
        )
        indices = np.moveaxis(fx._converged(fx._integrate(weights), "the indices"), 0, -1)
        if saturation and self.saturation:
            indices = self.saturation.saturated(indices)
            if (indices[..., 0] > self.saturation.limit).any():
                warn(
                    "the scintillation is stronger than any that was tested", category=RangeWarning
                )
        elif saturation:
            fx._warn_if_strong("this instrument's model")
        return {name: indices[..., i] * u.one for i, name in enumerate(self.indices)}
