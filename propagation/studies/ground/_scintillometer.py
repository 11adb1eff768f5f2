"""A scintillometer's record, with the weather beside it, to Cn², C_T² and the heat flux."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import astropy.units as u
import numpy as np

from propagation._checks import single
from propagation._errors import Argument, InputError, choose, warn
from propagation._flags import MISSING_INPUT, Flag, add_flag
from propagation.air import Surface, ct2_from_cn2
from propagation.air.similarity import reciprocal
from propagation.air.surface import daytime_heating
from propagation.constants import EARTH_RADIUS, LAPSE_RATE
from propagation.inversion import HeatFlux, Scintillometer, heat_flux
from propagation.optics import Path
from propagation.studies.records import (
    VARIABLES,
    Record,
    Site,
    Weather,
    column_values,
    lacking_for_sun,
    nearest_in_time,
    picked,
    results_beside,
)
from propagation.studies.weather import Inputs
from propagation.units import CN2, Array, QuantityLike, kinds

SIGNALS = ("log_intensity_variance", "intensity_variance", "cn2")
STABILITIES = ("auto", "unstable", "stable", "temperature", "sun")
_NEUTRAL_SUN = np.sin(np.radians(10))
"""The flux turns about an hour after sunrise and 40 minutes before sunset (Tofsted, section 4.2)."""
_SENSES = {
    "temperature_difference": ", as upper less lower potential temperature: positive is stable",
    "surface_minus_air": ": positive is unstable",
}
_STABILITIES = np.sinh(np.linspace(-14, 9, 93)) / 1e3
"""Values of 1/L at which the effective height is tabulated."""


def scintillometer_table(
    record: Record,
    instrument: Scintillometer,
    height: QuantityLike | Path,
    *,
    weather: Weather | None = None,
    tolerance: QuantityLike = 1800.0,
    site: Site | None = None,
    stability: str = "auto",
    roughness: QuantityLike = None,
    displacement: QuantityLike = 0.0,
    bowen_ratio: QuantityLike = None,
    similarity: str = "andreas",
    uncertainties: Mapping[str, QuantityLike] | None = None,
    entered_length: QuantityLike = None,
    saturation_correction: bool | None = None,
) -> Any:
    """An astropy QTable of Cn² for each row; and of C_T² and the heat flux, given a temperature.

    Parameters
    ----------
    record : Record
        From `io.read_scintillometer`. It may hold the weather too.
    height : quantity-like [m], or Path
        The beam's height, if that is the same all along.
    weather : Weather, optional
        Joined by the nearest time within `tolerance`, for what the record lacks.
    stability : {"auto", "unstable", "stable", "temperature", "sun"}
        Where the flux's sign comes from. "auto" tries a temperature difference, and then the sun.

    The other parameters are those of `Scintillometer.read` and `inversion.heat_flux`.
    """
    choose("stability", stability, STABILITIES)
    signal = next((name for name in SIGNALS if name in record.columns), None)
    if signal is None:
        raise InputError(f"the record has none of {', '.join(SIGNALS)}")
    reading = instrument.read(
        **{signal: record.columns[signal]},
        entered_length=entered_length,
        saturation_correction=saturation_correction,
    )
    plane, flags = single(displacement, "displacement", kinds.height), np.array(reading.flag)
    heights = _heights(instrument, height, plane, similarity)
    results = {"cn2": reading.cn2, "saturation_factor": reading.saturation_factor}
    results["effective_height"] = heights[0] * u.m
    meta = {"model": f"{instrument!r}, similarity {similarity}"}
    inputs = Inputs(
        _joined(record, weather, tolerance, (site or Site()).filled_from(record.site), flags)
    )
    if "air_temperature" not in inputs.weather.columns:
        warn("C_T² and the heat flux need air_temperature: a column, --weather FILE, or --set")
        return results_beside(record, results, flags, meta)

    air = {"air_temperature": inputs.air_temperature, "pressure": inputs.pressure}
    results["ct2"] = ct2_from_cn2(
        reading.cn2, *air.values(), wavelength=instrument.wavelength, bowen_ratio=bowen_ratio
    )
    sign, origin = _sign(inputs, stability)
    if origin:
        if roughness is None and "wind_speed" in inputs.weather.columns:
            warn(f"the roughness length is taken as {Surface().roughness:g}; --roughness sets it")
        settings = {
            **air,
            "roughness": Surface().roughness if roughness is None else roughness,
            "displacement": plane,
            "bowen_ratio": bowen_ratio,
            "similarity": similarity,
            "uncertainties": uncertainties,
        }
        flux, results["effective_height"] = _flux(results["ct2"], sign, heights, inputs, settings)
        results |= _flux_columns(flux) | {"sign_from": np.array(origin, dtype=object)}
        add_flag(flags, np.isnan(sign), Flag("unknown-sign", "the flux's sign is not known"))
        add_flag(flags, (flux.flag != "") & (flux.flag != MISSING_INPUT), flux.flag)
    add_flag(flags, inputs.flags != "", inputs.flags)
    return results_beside(record, results, flags, meta)


def _heights(
    instrument: Scintillometer, height: QuantityLike | Path, plane: float, similarity: str
) -> Array:
    """The effective height at each of `_STABILITIES`, from free convection on; one if it is level."""
    if isinstance(height, Path):
        lengths = reciprocal(_STABILITIES)
        return instrument.effective_height(
            height, lengths, displacement=plane, similarity=similarity
        ).value
    level, sag = (
        single(height, "height", kinds.sensor_height),
        instrument.length.value**2 / (8 * EARTH_RADIUS),
    )
    if sag > 0.03 * level:
        warn(
            f"the Earth bulges {sag:.2g} m at mid-path, which --height leaves out; if {level:g} m is "
            "the height of the ends, give --receiver-height and --source-height instead"
        )
    return np.array([level])


def _joined(
    record: Record, weather: Weather | None, tolerance: QuantityLike, site: Site, flags: Array
) -> Weather:
    columns = {name: values for name, values in record.columns.items() if name in VARIABLES}
    if weather is not None:
        middles = weather.time and replace(
            weather.time,
            clock=weather.time.clock - np.timedelta64(round(500 * weather.averaging.value), "ms"),
        )
        rows = nearest_in_time(record.time, middles, tolerance)
        if (rows < 0).all():
            raise InputError(
                "no weather is near any time in the record; check --timezone and --tolerance"
            )
        add_flag(flags, rows < 0, Flag("no-weather", "no weather near this time"))
        for name, values in weather.columns.items():
            joined = picked(values, rows)
            columns[name] = u.Quantity(
                np.where(np.isnan(columns[name]), joined, columns[name])
                if name in columns
                else joined
            )
        site = site.filled_from(weather.site)
    # A column of gaps gives the weather its length, even if it has nothing else.
    return Weather(
        {"measured_cn2": np.full(len(record), np.nan) * CN2, **columns}, record.time, site
    )


def _sign(inputs: Inputs, stability: str) -> tuple[Array, str]:
    """+1 for stable air and −1 for unstable, and where that came from; no origin if unknown."""
    values, columns = partial(column_values, inputs.weather), inputs.weather.columns
    sources = {}
    if stability in ("stable", "unstable"):
        sources["the user"] = np.full(len(inputs.weather), 1.0 if stability == "stable" else -1.0)
    if stability in ("auto", "temperature"):
        if "temperature_difference" in columns:
            sources["temperature_difference"] = values("temperature_difference")
        elif "surface_minus_air" in columns:
            sources["surface_minus_air"] = -values("surface_minus_air")
        elif "water_temperature" in columns:
            potential = inputs.air_temperature + LAPSE_RATE * inputs.temperature_height
            sources["water_temperature"] = potential - values("water_temperature")
    if stability in ("auto", "sun"):
        if "irradiance" in columns:
            sources["irradiance"] = -daytime_heating(
                Surface(), values("irradiance"), inputs.air_temperature
            )
        elif inputs.sun is not None:
            sources["the sun's elevation"] = _NEUTRAL_SUN - inputs.sun.height
    if not sources:
        message = (
            "the heat flux needs its sign: from a temperature_difference or irradiance column, from "
            "the sun (give ",
            *(lacking_for_sun(inputs.weather) or [Argument("stability", "sun")]),
            "), or from ",
            Argument("stability", "unstable"),
            " or stable",
        )
        if stability != "auto":
            raise InputError(*message)
        warn(*message)
        return np.empty(0), ""
    origin, measure = next(iter(sources.items()))
    warn(f"the sign of the heat flux is taken from {origin}{_SENSES.get(origin, '')}")
    return np.where(np.isnan(measure), np.nan, np.where(measure > 0, 1.0, -1.0)), origin


def _flux(
    ct2: QuantityLike, sign: Array, heights: Array, inputs: Inputs, settings: dict[str, Any]
) -> tuple[HeatFlux, QuantityLike]:
    """The effective height depends on the stability, which depends on it: a few rounds settle both."""
    weather = inputs.weather
    settings["friction_velocity"] = column_values(weather, "friction_velocity")
    if "wind_speed" in weather.columns and np.isnan(settings["friction_velocity"]).any():
        wind = inputs.plausible("wind_speed", kinds.surface_wind)
        settings |= {"wind_speed": wind, "wind_height": inputs.wind_height}
    ct2, height = ct2 * np.abs(sign), np.full(sign.shape, heights[0])
    flux = heat_flux(ct2, height=height, stable=sign > 0, **settings)
    for _ in range(3 if np.ptp(heights) > 1e-4 * heights[0] else 0):
        inverse = reciprocal(flux.obukhov_length.value)
        inverse = np.where(np.isnan(inverse), np.where(sign > 0, 0, -np.inf), inverse)
        height = np.interp(np.arcsinh(1e3 * inverse), np.arcsinh(1e3 * _STABILITIES), heights)
        flux = heat_flux(ct2, height=height, stable=sign > 0, **settings)
    return flux, height * u.m


def _flux_columns(flux: HeatFlux) -> dict[str, Any]:
    return {
        "sensible_heat_flux": flux.sensible_heat_flux,
        "sensible_heat_flux_error": flux.error,
        "dominant_error": flux.dominant_error,
        "other_sensible_heat_flux": flux.other_flux,
        "friction_velocity": flux.friction_velocity,
        "obukhov_length": flux.obukhov_length,
    }
