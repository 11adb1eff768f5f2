"""C_T² from statistics of a thermometer's signal."""

import math

import astropy.units as u
import numpy as np

from propagation._errors import InputError
from propagation.air import cn2_from_ct2
from propagation.constants import CORRSIN, HEAT_CAPACITY, LAPSE_RATE
from propagation.profiles import Tabulated
from propagation.units import CT2, Array, Kind, QuantityLike, checked, kinds

SPECTRUM = 2 / (3 * math.gamma(1 / 3))
"""0.249: the one-sided spectrum along a line is SPECTRUM C_T² κ^(−5/3). The papers round it to ¼."""

SPEED = kinds.speed.but(noun="a speed through the air", positive=True)
_VARIANCE = Kind("a variance of temperature", u.K**2)
_DIFFUSIVITY = Kind("a molecular diffusivity", u.m**2 / u.s, positive=True, high=0.1)
_DISSIPATION = Kind("a dissipation rate", u.m**2 / u.s**3, positive=True)


@checked(CT2, mean_square_difference=_VARIANCE, separation=kinds.length)
def ct2_from_two_probes(mean_square_difference: QuantityLike, separation: QuantityLike) -> Array:
    """⟨(T₁ − T₂)²⟩ / r^(2/3): Cuijpers (1987), II, eq. 3.2."""
    return mean_square_difference / separation ** (2 / 3)


@checked(
    CT2,
    density=Kind("a spectral density", u.K**2 / u.Hz),
    frequency=kinds.frequency,
    wind_speed=SPEED,
)
def ct2_from_spectrum(
    density: QuantityLike, frequency: QuantityLike, wind_speed: QuantityLike
) -> Array:
    """From the one-sided spectrum in the inertial range, under frozen flow.

    Davidson and others (1980), eq. 15; Ryznar and Bartlo (1986), eq. 11.
    """
    return (2 * np.pi / wind_speed) ** (2 / 3) * frequency ** (5 / 3) * density / SPECTRUM


@checked(CT2, variance=_VARIANCE, low=kinds.frequency, high=kinds.frequency, wind_speed=SPEED)
def ct2_from_band_variance(
    variance: QuantityLike, low: QuantityLike, high: QuantityLike, wind_speed: QuantityLike
) -> Array:
    """From the variance between two frequencies: Davidson and others (1980), eq. 18."""
    if np.any(low >= high):
        raise InputError("the band's lower frequency must be below its higher one", argument="low")
    at_1_hz = variance / (1.5 * (low ** (-2 / 3) - high ** (-2 / 3)))
    return ct2_from_spectrum.si(at_1_hz, 1.0, wind_speed)


@checked(CT2, temperature_dissipation=Kind("a rate", u.K**2 / u.s), dissipation=_DISSIPATION)
def ct2_from_dissipation(temperature_dissipation: QuantityLike, dissipation: QuantityLike) -> Array:
    """3.2 N ε^(−1/3), where N destroys *half* the variance: Cuijpers (1987), I, eqs. 3.12, 4.13b."""
    return CORRSIN * temperature_dissipation / np.cbrt(dissipation)


@checked(
    _DISSIPATION.unit,
    mean_square_rate=Kind("a squared acceleration", u.m**2 / u.s**4),
    speed=SPEED,
    viscosity=_DIFFUSIVITY,
)
def dissipation(
    mean_square_rate: QuantityLike, speed: QuantityLike, viscosity: QuantityLike | float = 1.5e-5
) -> Array:
    """ε = 15 ν ⟨(∂u/∂t)²⟩ / U², from a sensor that resolves the smallest eddies.

    Cuijpers (1987), II, eq. 3.4a. The default ν is that at sea level.
    """
    return 15 * viscosity * mean_square_rate / speed**2


@checked(
    u.K**2 / u.s,
    mean_square_rate=Kind("a squared rate of change", u.K**2 / u.s**2),
    speed=SPEED,
    diffusivity=_DIFFUSIVITY,
)
def temperature_dissipation(
    mean_square_rate: QuantityLike, speed: QuantityLike, diffusivity: QuantityLike | float = 2.1e-5
) -> Array:
    """N = 3 γ ⟨(∂T/∂t)²⟩ / U², for `ct2_from_dissipation`.

    Cuijpers (1987), II, eq. 3.4b, has 6 γ. That destroys the whole variance, and with the 3.2 of his
    eq. 3.5 it would double C_T².
    """
    return 3 * diffusivity * mean_square_rate / speed**2


@checked(
    u.K,
    reading=Kind("a temperature fluctuation", u.K, low=-400, high=400, difference=True),
    airspeed=SPEED,
    speed_fluctuation=kinds.speed.but(low=-100),
    height_change=kinds.distance.but(low=-1e4),
    lapse_rate=Kind("a lapse rate", u.K / u.m, low=-0.2, high=0.2, likely=("K/km",)),
    recovery=kinds.fraction,
)
def aircraft_temperature(
    reading: QuantityLike,
    airspeed: QuantityLike,
    speed_fluctuation: QuantityLike,
    height_change: QuantityLike,
    lapse_rate: QuantityLike | float = LAPSE_RATE,
    recovery: QuantityLike | float = 0.83,
) -> Array:
    """A fluctuation in K, freed of dynamic heating and of changes in flight level.

    Cuijpers (1987), II, eq. 3.3. His β = 0.83 is a recovery factor, and needs dividing by cp.
    """
    return (
        reading
        - recovery * airspeed * speed_fluctuation / HEAT_CAPACITY
        + lapse_rate * height_change
    )


def thermosonde_profile(
    heights: QuantityLike,
    ct2: QuantityLike,
    temperature: QuantityLike,
    pressure: QuantityLike,
    wind: QuantityLike = None,
) -> Tabulated:
    """A balloon's C_T² by height, as a profile for visible light: Cuijpers (1987), II, eq. 3.1."""
    return Tabulated(heights, cn2_from_ct2(ct2, temperature, pressure), wind)
