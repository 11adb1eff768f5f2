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
_GRAM_PER_SQUARE_CENTIMETRE = 10.0
"""In kg/m²."""

# Kondratyev's emissivity of a path of x cm of CO₂ is 0.185 [1 − exp(−0.3919 x^0.4)].
_CO2_SATURATED = 0.185
_CO2_ABSORPTION = 0.3919
_CO2_EXPONENT = 0.4
_CO2_BY_VOLUME = 420e-6
_CO2_COLUMN = 100 * _CO2_BY_VOLUME * GAS_CONSTANT * FREEZING / STANDARD_GRAVITY
"""The depth in cm of the whole atmosphere's CO₂, were it at 0 °C and sea-level pressure."""

_VAPOUR_SCALE_HEIGHT = 2000.0
"""In m."""
_LAPSE_ALOFT = 0.0065
"""The standard atmosphere's, in K/m."""
_TROPOPAUSE = 11e3
"""The standard atmosphere's, in m."""
_FACES_ALOFT = np.geomspace(20, 4e4, 40)
"""The tops of the layers of sky, in m above the column."""


def _vapour_emissivity(path: Array) -> Array:
    """The emissivity of a slab that holds a `path` of water vapour, in kg/m²."""
    from scipy.interpolate import PchipInterpolator

    least, most = 10.0 ** min(_KUHN), 10.0 ** max(_KUHN)
    log_path = np.log10(np.clip(path / _GRAM_PER_SQUARE_CENTIMETRE, least, most))
    return PchipInterpolator(list(_KUHN), list(_KUHN.values()))(log_path)


def _co2_emissivity(pressure_drop: Array) -> Array:
    """The emissivity of the CO₂ in a slab, from the drop of pressure across it in Pa."""
    centimetres = _CO2_COLUMN * pressure_drop / SEA_LEVEL_PRESSURE
    return _CO2_SATURATED * -np.expm1(-_CO2_ABSORPTION * centimetres**_CO2_EXPONENT)


@dataclass(frozen=True)
class Longwave:
    """The net upward flux at each face of a column over black ground, whose humidity is fixed."""

    from_layers: Array
    """Each face's flux for a unit of each layer's T⁴, as (faces, layers)."""
    from_ground: Array
    """Each face's flux for a unit of the ground's T⁴."""
    from_aloft: Array
    """Each face's flux from the sky above the column, in W/m²."""

    @classmethod
    def of(
        cls, faces: Array, pressure: Array, top_temperature: float, vapour_density: float
    ) -> "Longwave":
        """Prepare for a column, from its faces' heights and pressures and the ground's humidity.

        Above the column, the air cools by 6.5 K/km to 11 km, and does not change in time.
        """
        top = faces[-1]
        sky_faces = top + _FACES_ALOFT
        sky_middles = (np.append(top, sky_faces[:-1]) + sky_faces) / 2
        climbed = np.minimum(sky_middles, _TROPOPAUSE) - top
        sky_temperature = top_temperature - _LAPSE_ALOFT * climbed
        thinning = np.cumsum(np.diff(sky_faces, prepend=top) / sky_temperature)

        all_faces = np.append(faces, sky_faces)
        all_pressures = np.append(pressure, pressure[-1] * pressure_ratio(thinning))
        whole_path = vapour_density * _VAPOUR_SCALE_HEIGHT
        vapour_above = whole_path * np.exp(-all_faces / _VAPOUR_SCALE_HEIGHT)
        # The slabs are those between each face of the column and every face, the sky's included.
        vapour_path = np.abs(vapour_above - vapour_above[: faces.size, None])
        pressure_drop = np.abs(all_pressures - pressure[:, None])
        emissivity = _vapour_emissivity(vapour_path) + _co2_emissivity(pressure_drop)

        # A layer's share is the rise of emissivity across it: upward if it lies below the face.
        shares = -np.diff(emissivity) * STEFAN_BOLTZMANN
        layers = faces.size - 1
        return cls(
            from_layers=shares[:, :layers],
            from_ground=(1 - emissivity[:, 0]) * STEFAN_BOLTZMANN,
            from_aloft=shares[:, layers:] @ sky_temperature**4,
        )

    def __call__(self, temperature: Array, ground_temperature: float) -> Array:
        """The flux in W/m², from the temperatures of the layers and the ground in K."""
        return (
            self.from_layers @ temperature**4
            + self.from_ground * ground_temperature**4
            + self.from_aloft
        )
