"""A circular orbit over a sphere that does not turn. All is in SI."""

import math
from dataclasses import dataclass

import numpy as np
from astropy.constants import GM_earth

from propagation._errors import InputError, RangeWarning, warn
from propagation.constants import EARTH_RADIUS
from propagation.optics.orbits._earth import TURNING_RATE
from propagation.optics.orbits._sighting import Sighting
from propagation.units import Array

_NOTED_ABOVE = 2000e3
"""The top of the low orbits, where the Earth turns at 9% of the satellite's rate."""
_REFUSED_ABOVE = 10_000e3
"""Here it turns at 24% of that rate."""


@dataclass(frozen=True)
class CircularOrbit:
    """An orbit that is highest in the station's sky at time zero."""

    altitude: float
    peak_elevation: float

    def __post_init__(self) -> None:
        where = f"{self.altitude / 1e3:.6g} km"
        if self.altitude > _REFUSED_ABOVE:
            raise InputError(
                f"a circular pass leaves out the Earth's turning, which at {where} changes the "
                f"slew too much; above {_REFUSED_ABOVE / 1e3:.0f} km give a two-line element set, "
                "or for a geostationary satellite a fixed path with no slew",
                argument="altitude",
            )
        if self.altitude > _NOTED_ABOVE:
            warn(
                f"a circular pass leaves out the Earth's turning, which at {where} can change the "
                f"slew by about {TURNING_RATE / self.rate:.0%}; a two-line element set includes it",
                category=RangeWarning,
            )

    @property
    def radius(self) -> float:
        return EARTH_RADIUS + self.altitude

    @property
    def rate(self) -> float:
        """The angular speed about the Earth's centre."""
        return math.sqrt(GM_earth.value / self.radius**3)

    def time_down_to(self, elevation: float) -> float:
        """The seconds from the peak until the satellite has sunk to an elevation angle."""
        # The station, the peak and the satellite make a right-angled triangle on the sphere.
        cosine = math.cos(self._arc(elevation)) / math.cos(self._arc(self.peak_elevation))
        return math.acos(min(cosine, 1)) / self.rate

    def sighting(self, elapsed: Array) -> Sighting:
        """The satellite at seconds from the peak. It is taken to fly east, north of the station."""
        aside = self._arc(self.peak_elevation)
        to_peak, forward = np.array([0, math.sin(aside), math.cos(aside)]), np.array([1, 0, 0])
        phase = self.rate * elapsed[..., None]
        position = self.radius * (np.cos(phase) * to_peak + np.sin(phase) * forward)
        velocity = self.radius * self.rate * (np.cos(phase) * forward - np.sin(phase) * to_peak)
        return Sighting(position - [0, 0, EARTH_RADIUS], velocity, velocity)

    def _arc(self, elevation: float) -> float:
        """The angle at the Earth's centre between the station and a satellite at this elevation."""
        return math.acos(EARTH_RADIUS / self.radius * math.cos(elevation)) - elevation
