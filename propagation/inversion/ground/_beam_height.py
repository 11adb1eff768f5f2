"""The height that a scintillometer's beam stands for, which moves with the stability."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np

from propagation._checks import single
from propagation._errors import Argument, warn
from propagation.air.similarity import reciprocal
from propagation.constants import EARTH_RADIUS
from propagation.inversion.ground._heat_flux import HeatFlux
from propagation.inversion.ground._scintillometer import Scintillometer
from propagation.optics import Path
from propagation.units import Array, QuantityLike, kinds

_NEAR_NEUTRAL = 1e3
"""In m. The table is even in 1/L for longer Obukhov lengths, and in its logarithm for shorter."""
_INVERSE_LENGTHS = np.sinh(np.linspace(-14, 9, 93)) / _NEAR_NEUTRAL
"""The values of 1/L at which the height is tabulated, from free convection to very stable."""
_LEVEL = 1e-4
"""A height that changes by a smaller fraction than this with the stability is taken as fixed."""
_ROUNDS = 3
"""Of finding the height from the stability, and the stability from the height."""
_NOTABLE_BULGE = 0.03
"""As a fraction of the beam's height."""


@dataclass(frozen=True, eq=False)
class BeamHeight:
    """A beam's effective height above the ground, at any stability. Make one with `of`."""

    _tabulated: Array
    """In m, at each of `_INVERSE_LENGTHS`; or one value, for a level beam."""

    @classmethod
    def of(
        cls,
        instrument: Scintillometer,
        beam: QuantityLike | Path,
        displacement: float,
        similarity: str,
    ) -> Self:
        """For a `Path`, or a height that is the same all along. The displacement is in m."""
        if isinstance(beam, Path):
            heights = instrument.effective_height(
                beam, reciprocal(_INVERSE_LENGTHS), displacement=displacement, similarity=similarity
            )
            return cls(heights.value)
        level = single(beam, "height", kinds.sensor_height)
        _warn_of_bulge(instrument.length.value, level)
        return cls(np.array([level]))

    @property
    def in_free_convection(self) -> float:
        """The height in m, for when the stability is not known."""
        return self._tabulated[0]

    def settle(self, flux_at: Callable[[Array], HeatFlux], stable: Array) -> tuple[HeatFlux, Array]:
        """Find the flux and the height together, as each depends on the other.

        Parameters
        ----------
        flux_at : callable
            Gives the flux of each row, for a height in m for each.
        stable : ndarray of bool
            For each row, whether the air is stable.

        Returns
        -------
        flux : HeatFlux
            The flux at the settled height.
        height : ndarray
            That height, in m.
        """
        height = np.full(stable.shape, self.in_free_convection)
        flux = flux_at(height)
        if np.ptp(self._tabulated) > _LEVEL * self.in_free_convection:
            for _ in range(_ROUNDS):
                height = self._height_for(flux.obukhov_length.value, stable)
                flux = flux_at(height)
        return flux, height

    def _height_for(self, obukhov_length: Array, stable: Array) -> Array:
        """A row with no Obukhov length counts as neutral if it is stable, and else as convective."""
        inverse_length = np.where(
            np.isnan(obukhov_length), np.where(stable, 0, -np.inf), reciprocal(obukhov_length)
        )
        return np.interp(_evenly(inverse_length), _evenly(_INVERSE_LENGTHS), self._tabulated)


def _evenly(inverse_length: Array) -> Array:
    """The measure of stability in which the table is evenly spaced."""
    return np.arcsinh(_NEAR_NEUTRAL * inverse_length)


def _warn_of_bulge(length: float, height: float) -> None:
    bulge = length**2 / (8 * EARTH_RADIUS)
    if bulge > _NOTABLE_BULGE * height:
        warn(
            f"the Earth bulges {bulge:.2g} m at mid-path, which ",
            Argument("height"),
            f" leaves out; if {height:g} m is the height of the ends, give ",
            Argument("receiver_height", of="Path.slant"),
            " and ",
            Argument("source_height", of="Path.slant"),
            " instead",
        )
