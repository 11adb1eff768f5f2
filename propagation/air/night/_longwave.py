"""Longwave radiation in a clear sky, by broadband emissivities of water vapour and CO₂."""

from dataclasses import dataclass

import numpy as np

from propagation.air._thermodynamics import pressure_ratio
from propagation.constants import (
    FREEZING,
    GAS_CONSTANT,
    SEA_LEVEL_PRESSURE,
    STANDARD_GRAVITY,
    STEFAN_BOLTZMANN,
)
from propagation.units import Array

_KUHN = {
    -6: 0.0,
    -5: 0.003,
    -4: 0.024,
    -3: 0.128,
    -1.5: 0.309,
    -1: 0.381,
    0: 0.542,
    1: 0.678,
    2: 0.814,
}
"""Emissivity against log10 of the vapour path in g/cm². From −4 up, these are the joints of Jacobs
and others' fit to Kuhn's data. That fit jumps at −4, so below it we fade to zero."""
_CO2_BY_VOLUME = 420e-6
_VAPOUR_SCALE_HEIGHT = 2000.0
_LAPSE_ALOFT = 0.0065
_TROPOPAUSE = 11e3


def emissivity(vapour: Array, pressure_drop: Array) -> Array:
    """Of a slab that holds `vapour` in kg/m². The term for CO₂ is Kondratyev's."""
    from scipy.interpolate import PchipInterpolator

    log = np.log10(np.clip(vapour / 10, 1e-6, 100))
    centimetres = (
        100
        * _CO2_BY_VOLUME
        * GAS_CONSTANT
        * FREEZING
        / STANDARD_GRAVITY
        * pressure_drop
        / SEA_LEVEL_PRESSURE
    )
    water = PchipInterpolator(list(_KUHN), list(_KUHN.values()))(log)
    return water + 0.185 * -np.expm1(-0.3919 * centimetres**0.4)


@dataclass(frozen=True)
class Longwave:
    """The net upward flux at each face of a column over black ground, whose humidity is fixed."""

    from_layers: Array
    from_ground: Array
    from_aloft: Array

    @classmethod
    def of(
        cls, faces: Array, pressure: Array, top_temperature: float, vapour_density: float
    ) -> "Longwave":
        """Above the column, the air cools by 6.5 K/km to 11 km, and does not change in time."""
        aloft = faces[-1] + np.geomspace(20, 4e4, 40)
        climbed = (
            np.minimum((np.append(faces[-1], aloft[:-1]) + aloft) / 2, _TROPOPAUSE) - faces[-1]
        )
        temperature = top_temperature - _LAPSE_ALOFT * climbed
        thinning = np.cumsum(np.diff(aloft, prepend=faces[-1]) / temperature)
        p = np.append(pressure, pressure[-1] * pressure_ratio(thinning))
        above = (
            vapour_density
            * _VAPOUR_SCALE_HEIGHT
            * np.exp(-np.append(faces, aloft) / _VAPOUR_SCALE_HEIGHT)
        )
        between = emissivity(*(np.abs(x - x[: faces.size, None]) for x in (above, p)))
        # A layer's share is the rise of emissivity across it: upward if it lies below the face.
        shares, count = -np.diff(between) * STEFAN_BOLTZMANN, faces.size - 1
        return cls(
            shares[:, :count],
            (1 - between[:, 0]) * STEFAN_BOLTZMANN,
            shares[:, count:] @ temperature**4,
        )

    def __call__(self, temperature: Array, ground_temperature: float) -> Array:
        return (
            self.from_layers @ temperature**4
            + self.from_ground * ground_temperature**4
            + self.from_aloft
        )
