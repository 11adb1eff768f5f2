"""One interval of a fast thermometer's record, by each method that its columns allow."""

from collections.abc import Mapping
from dataclasses import dataclass

import astropy.units as u
import numpy as np

from propagation._checks import implausible
from propagation._flags import MISSING, NO_FLAG, Flag, join_flags
from propagation.air import cn2_from_ct2
from propagation.inversion import TemperatureStructure, temperature_structure
from propagation.inversion.ground import (
    TOO_FEW_SAMPLES,
    eddy_covariance,
    is_gusty,
    mean_wind,
    sample_count,
    sample_mean,
    two_probe_ct2,
)
from propagation.units import CN2, CT2, Array, QuantityLike, kinds

HORIZONTAL_WINDS = frozenset({"wind_u", "wind_v"})
COLUMN_UNITS = {
    "ct2": CT2,
    "ct2_spectrum": CT2,
    "ct2_two_probes": CT2,
    "cn2": CN2,
    "structure_slope": u.one,
    "spectral_slope": u.one,
    "samples": u.one,
    "spikes": u.one,
    "wind_speed": u.m / u.s,
    "air_temperature": u.K,
    "pressure": u.Pa,
    "friction_velocity": u.m / u.s,
    "temperature_flux": u.K * u.m / u.s,
    "sensible_heat_flux": u.W / u.m**2,
}
"""Every value that a row may have, in the order of the table's columns."""

_NO_WIND = Flag(MISSING, "the wind is missing")
_GUSTS = Flag("gusts", "gusts make frozen flow overstate C_T²")


@dataclass(frozen=True, eq=False)
class IntervalRow:
    """What one interval gives."""

    values: dict[str, float]
    """Some of `COLUMN_UNITS`, in those units."""
    flag: Flag
    structure: TemperatureStructure | None
    """None if the interval has no wind."""


def interval_row(
    columns: Mapping[str, Array], rate: float, separations: QuantityLike, spacing: float | None
) -> IntervalRow:
    """`ct2` is that of frozen flow if the wind is known, and else that of two probes."""
    signal = columns["temperature"]
    values: dict[str, float] = {"samples": sample_count(signal)}
    if spacing is not None:
        values["ct2_two_probes"] = two_probe_ct2(signal, columns["second_temperature"], spacing)

    wind = _wind_speed(columns)
    structure = None
    if not np.isnan(wind):
        structure = temperature_structure(signal, rate, wind, separations=separations)
        values |= _frozen_flow_values(structure)
        flag = _frozen_flow_flag(structure, columns)
    elif spacing is not None:
        values["ct2"] = values["ct2_two_probes"]
        flag = TOO_FEW_SAMPLES if np.isnan(values["ct2"]) else NO_FLAG
    else:
        values["ct2"] = np.nan
        flag = _NO_WIND

    temperature = values["air_temperature"] = _air_temperature(signal)
    if "pressure" in columns:
        values["pressure"] = sample_mean(columns["pressure"])
        values["cn2"] = float(cn2_from_ct2.si(values["ct2"], temperature, values["pressure"]))
    if columns.keys() >= {*HORIZONTAL_WINDS, "wind_w"}:
        values |= _flux_values(columns, temperature, values.get("pressure"))
    return IntervalRow(values, flag, structure)


def _wind_speed(columns: Mapping[str, Array]) -> float:
    if columns.keys() >= HORIZONTAL_WINDS:
        return mean_wind(columns["wind_u"], columns["wind_v"])
    return sample_mean(columns["wind_speed"]) if "wind_speed" in columns else np.nan


def _air_temperature(signal: Array) -> float:
    """NaN for a thermometer that records fluctuations alone."""
    mean = sample_mean(signal)
    return np.nan if implausible(np.asarray(mean), kinds.temperature) else mean


def _frozen_flow_values(structure: TemperatureStructure) -> dict[str, float]:
    return {
        "ct2": structure.ct2.value,
        "ct2_spectrum": structure.ct2_spectrum.value,
        "structure_slope": structure.structure_slope,
        "spectral_slope": structure.spectral_slope,
        "spikes": structure.spikes,
        "wind_speed": structure.wind_speed.value,
    }


def _frozen_flow_flag(structure: TemperatureStructure, columns: Mapping[str, Array]) -> Flag:
    can_tell = columns.keys() >= HORIZONTAL_WINDS and not np.isnan(structure.ct2)
    if can_tell and is_gusty(columns["wind_u"], columns["wind_v"]):
        return join_flags((structure.flag, _GUSTS))
    return structure.flag


def _flux_values(
    columns: Mapping[str, Array], temperature: float, pressure: float | None
) -> dict[str, float]:
    fluxes = eddy_covariance(
        columns["temperature"], columns["wind_u"], columns["wind_v"], columns["wind_w"]
    )
    values = {
        "temperature_flux": fluxes.temperature_flux,
        "friction_velocity": fluxes.friction_velocity,
    }
    if pressure is not None:
        values["sensible_heat_flux"] = fluxes.sensible_heat_flux(temperature, pressure)
    return values
