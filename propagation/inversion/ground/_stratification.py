"""Which way the heat flows, which C_T² cannot tell."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from propagation.air import Surface
from propagation.air.surface import daytime_heating
from propagation.constants import LAPSE_RATE
from propagation.units import Array

_NEUTRAL_SUN = np.sin(np.radians(10))
"""The flux turns about an hour after sunrise and 40 minutes before sunset (Tofsted, section 4.2)."""


@dataclass(frozen=True, eq=False)
class Stratification:
    """For each row, whether the air is stable. The methods make one from plain SI arrays.

    Attributes
    ----------
    stable : ndarray of bool
        Where heat is known to flow downward. Neutral air counts as unstable.
    known : ndarray of bool
        Where there was evidence either way.
    """

    stable: Array
    known: Array

    @classmethod
    def throughout(cls, rows: int, *, stable: bool) -> Self:
        """The same in each of so many rows."""
        return cls(np.full(rows, stable), np.full(rows, True))

    @classmethod
    def from_temperature_difference(cls, upper_less_lower: Array) -> Self:
        """From a difference of potential temperature, in K."""
        return cls._stable_where_positive(upper_less_lower)

    @classmethod
    def from_surface_excess(cls, surface_less_air: Array) -> Self:
        """From how much warmer the surface is than the air, in K."""
        return cls._stable_where_positive(-surface_less_air)

    @classmethod
    def over_water(cls, air_temperature: Array, height: Array, water_temperature: Array) -> Self:
        """From the air's temperature at a height in m, and the water's, both in K."""
        potential_temperature = air_temperature + LAPSE_RATE * height
        return cls._stable_where_positive(potential_temperature - water_temperature)

    @classmethod
    def from_irradiance(cls, irradiance: Array, air_temperature: Array) -> Self:
        """From whether sunlight, in W/m², heats the default surface under air of so many K."""
        heating = daytime_heating(Surface(), irradiance, air_temperature)
        return cls._stable_where_positive(-heating)

    @classmethod
    def from_sun(cls, sine_of_elevation: Array) -> Self:
        """From the sun alone: the air is stable while that is below 10°."""
        return cls._stable_where_positive(_NEUTRAL_SUN - sine_of_elevation)

    @classmethod
    def _stable_where_positive(cls, evidence: Array) -> Self:
        return cls(evidence > 0, ~np.isnan(evidence))
