"""A sonic anemometer's components of the wind: their mean, their gusts, and the fluxes."""

from typing import NamedTuple

import numpy as np

from propagation.air import volumetric_heat_capacity
from propagation.inversion.ground._samples import FEWEST_SAMPLES, despiked, sample_mean
from propagation.units import Array

_MOST_SWEEPING = 1.25
"""The greatest factor by which gusts may raise C_T², before that is worth a flag."""
_VERTICAL = np.array([0, 0, 1])


class EddyCovariance(NamedTuple):
    """The fluxes that `eddy_covariance` finds."""

    temperature_flux: float
    """w′T′, in K m/s."""
    friction_velocity: float
    """u*, in m/s."""

    def sensible_heat_flux(self, temperature: float, pressure: float) -> float:
        """ρ cp w′T′ in W/m², for air of a temperature in K and a pressure in Pa."""
        heat_capacity = volumetric_heat_capacity.si(np.asarray(temperature), np.asarray(pressure))
        return float(self.temperature_flux * heat_capacity)


def mean_wind(wind_u: Array, wind_v: Array) -> float:
    """The speed of the mean horizontal flow, from samples of its two components. All are in m/s."""
    return float(np.hypot(sample_mean(wind_u), sample_mean(wind_v)))


def is_gusty(wind_u: Array, wind_v: Array) -> bool:
    """Whether frozen flow at the mean wind U overstates C_T² by more than a quarter.

    Eddies pass at the speed of the moment, so the factor is the mean of (speed/U)^(2/3). The
    components are in m/s, and U must be above zero.
    """
    relative_speed = np.hypot(wind_u, wind_v) / mean_wind(wind_u, wind_v)
    return sample_mean(relative_speed ** (2 / 3)) > _MOST_SWEEPING


def eddy_covariance(
    temperature: Array, wind_u: Array, wind_v: Array, wind_w: Array
) -> EddyCovariance:
    """The fluxes of temperature and momentum, in axes turned so that the mean flow is level.

    Parameters
    ----------
    temperature : ndarray
        Samples in K, with NaN for a gap.
    wind_u, wind_v, wind_w : ndarray
        The two horizontal components and the vertical one, in m/s, at the same instants.

    Returns
    -------
    EddyCovariance
        From the instants at which no signal has a gap or a spike. It is NaN if there are too few
        of those, or there is no mean horizontal flow.
    """
    signals = np.array([despiked(each).values for each in (wind_u, wind_v, wind_w, temperature)])
    signals = signals[:, ~np.isnan(signals).any(axis=0)]
    unknown = EddyCovariance(np.nan, np.nan)
    if signals.shape[1] < FEWEST_SAMPLES:
        return unknown
    winds = slice(3)
    mean_flow = signals[winds].mean(axis=1)
    mean_u, mean_v, _ = mean_flow
    if not np.hypot(mean_u, mean_v) > 0:
        return unknown

    downwind = _unit_vector(mean_flow)
    up = _unit_vector(_across(_VERTICAL, downwind))
    carried_up = up @ np.cov(signals)[winds]
    momentum_flux, temperature_flux = carried_up[winds], carried_up[-1]
    stress = np.linalg.norm(_across(momentum_flux, up))
    return EddyCovariance(float(temperature_flux), float(np.sqrt(stress)))


def _unit_vector(vector: Array) -> Array:
    return vector / np.linalg.norm(vector)


def _across(vector: Array, direction: Array) -> Array:
    """The part of a vector that is at right angles to a unit vector."""
    return vector - (vector @ direction) * direction
