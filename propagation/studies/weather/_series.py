"""Weather to Cn², to a whole column, and to its effects, for every row."""

from dataclasses import replace
from typing import Any

import astropy.units as u
import numpy as np

from propagation._checks import single
from propagation._errors import InputError, warn
from propagation._flags import Flag, add_flag
from propagation.optics import Path, effects
from propagation.profiles import Profile, Wind
from propagation.studies.records import (
    ProfileSeries,
    Weather,
    column_values,
    effects_table,
    site_values,
)
from propagation.studies.weather._calibration import Calibration, rms
from propagation.studies.weather._columns import whole_column
from propagation.studies.weather._inputs import Inputs
from propagation.studies.weather._model import Estimate, WeatherModel, as_model, estimate
from propagation.units import CN2, Array, QuantityLike, kinds


def weather_series(
    weather: Weather,
    model: WeatherModel | str,
    height: QuantityLike,
    *,
    calibration: Calibration | None = None,
) -> ProfileSeries:
    """For each row: a whole column, its `cn2` at `height`, and the surface fluxes.

    A `calibration` adds `cn2_low` and `cn2_high`, the ends of a 90% interval. A row that cannot be
    computed is NaN, and its flag says why. No row depends on any other.
    """
    model, z = as_model(model), single(height, "height", kinds.length)
    if calibration is not None:
        _check_match(calibration, model, weather, z)
        weather = replace(weather, site=weather.site.filled_from(calibration.site))
    inputs, found = _estimated(weather, model, calibration._fit.water_offset if calibration else 0)
    model._check_height(z)
    if calibration is None:
        (profile, depth), bounds = whole_column(inputs, model, found, 1.0), dict[str, Array]()
    else:
        profile, depth, bounds = _calibrated(inputs, model, found, calibration)
    _flag_weak_nights(inputs, model, found, z)
    cn2 = profile(z)
    columns = {"cn2": cn2, **{name: cn2 * factor for name, factor in bounds.items()}}
    carried = dict(weather.columns)
    if "measured_cn2" in carried:
        columns["measured_cn2"] = carried.pop("measured_cn2")
    if found.fluxes is not None:
        for name in ("friction_velocity", "obukhov_length", "sensible_heat_flux"):
            columns[name] = getattr(found.fluxes, name)
    columns["boundary_layer_depth"] = depth << u.m
    if inputs.sun is not None:
        columns["solar_elevation"] = np.degrees(np.arcsin(inputs.sun.height)) << u.deg
    if "wind_direction" in carried:
        carried["wind_direction"] = carried["wind_direction"].to(u.deg)
    return ProfileSeries(
        profile,
        time=weather.time.text() if weather.time else None,
        columns=columns,
        flag=inputs.flags,
        carried={**carried, **weather.carried},
        origin=f"{model!r} at {z:g} m{', calibrated' if calibration else ''}",
    )


def series_along(weather: Weather, model: WeatherModel | str, path: Path) -> ProfileSeries:
    """The whole columns alone, with the model's limits checked at one path's lowest point."""
    model, lowest = as_model(model), max(float(path.lowest_height.value), 0.0)
    inputs, found = _estimated(weather, model, 0)
    model._note_canopy(lowest)
    profile, _ = whole_column(inputs, model, found, 1.0)
    _flag_weak_nights(inputs, model, found, lowest)
    time = weather.time.text() if weather.time else None
    return ProfileSeries(profile, time=time, flag=inputs.flags, origin=repr(model))


def _estimated(weather: Weather, model: WeatherModel, offset: float) -> tuple[Inputs, Estimate]:
    """The surface model's result, with the water warmer by `offset`, and its rows flagged."""
    inputs = Inputs(weather, model.clouds)
    found = estimate(inputs, model, offset)
    found.flag_rows(inputs.flags)
    return inputs, found


def _flag_weak_nights(inputs: Inputs, model: WeatherModel, found: Estimate, z: float) -> None:
    if model.night == "nieuwstadt" and found.fluxes is not None:
        low = ~found.day & (z * found.fluxes._inverse_length < 1)
        add_flag(
            inputs.flags,
            low,
            Flag(
                "below-obukhov-length", "Nieuwstadt's profile is too weak below the Obukhov length"
            ),
        )


def _calibrated(
    inputs: Inputs, model: WeatherModel, found: Estimate, calibration: Calibration
) -> tuple[Profile, Array, dict[str, Array]]:
    """Columns through the predicted Cn², their depth, and the factors that bound its interval."""
    z = float(calibration.height.value)
    physics = np.maximum(found.at(z), 1e-30)
    predicted, low, high, unlike = calibration._predict(inputs, physics)
    add_flag(
        inputs.flags,
        unlike,
        Flag("unlike-calibration", "the weather is unlike any in the calibration"),
    )
    gain = 10**predicted / physics
    profile, depth = whole_column(inputs, model, found, gain, z)
    # A profile's law of height is not quite the surface model's. Nieuwstadt's has no surface
    # layer at all, and to force it through a value there would inflate the whole night.
    held = (z >= depth) | (~found.day & (model.night == "nieuwstadt"))
    gain = gain * np.where(held, 1, 10**predicted / profile(z).value)
    profile, depth = whole_column(inputs, model, found, gain, z)
    missed = np.abs(profile(z).value / 10**predicted - 1) > 0.05
    add_flag(
        inputs.flags,
        missed,
        Flag("not-calibrated", "this profile does not pass through the calibrated Cn2"),
    )
    return profile, depth, {"cn2_low": 10**low, "cn2_high": 10**high}


def weather_table(
    weather: Weather,
    model: WeatherModel | str,
    height: QuantityLike,
    path: Path | None = None,
    *,
    calibration: Calibration | None = None,
    wave: str | None = None,
    wind: Wind | QuantityLike = None,
) -> Any:
    """`weather_series`, with the effects along `path`, as an astropy QTable.

    The path is by default from `height` to the zenith, and the wavelength is the model's.
    """
    series = weather_series(weather, model, height, calibration=calibration)
    path = path or Path.star(receiver_height=height)
    fx = effects(series.profile, path, as_model(model).wavelength, wave=wave, wind=wind)
    return effects_table(fx, series)


def agreement(
    weather: Weather, cn2: QuantityLike, calibration: Calibration | None = None
) -> dict[str, float]:
    """How well `cn2` matches the measured Cn², outside the time of any calibration."""
    measured, modelled = column_values(weather, "measured_cn2"), cn2.to_value(CN2)
    scored = (measured > 0) & (modelled > 0)
    if calibration is not None:
        if calibration._span is None or weather.time is None:
            return {}
        # A day's margin covers a record whose zone was stated on one occasion only.
        margin = 86400 * (weather.time.zoned != (calibration._utc_offset is not None))
        first, last = calibration._span
        scored &= (weather.time.seconds < first - margin) | (weather.time.seconds > last + margin)
    if not scored.any():
        return {}
    error = np.log10(modelled[scored] / measured[scored])
    return {
        "scored_rows": int(scored.sum()),
        "rows_within_factor_2": int((np.abs(error) <= np.log10(2)).sum()),
        "median_ratio": float(10 ** np.median(error)),
        "log10_rmse": rms(error),
    }


def _check_match(calibration: Calibration, model: WeatherModel, weather: Weather, z: float) -> None:
    fitted = calibration.model
    if fitted.name != model.name:
        raise InputError(f"the calibration is for the model {fitted.name}, not {model.name}")
    if model.name == "overland" and model._surface._values() != fitted._surface._values():
        raise InputError(f"the calibration is for another surface: {fitted!r}")
    if abs(z - calibration.height.value) > 1e-6:
        warn(f"the calibration was made at {calibration.height:g}; the model scales it to {z:g} m")
    theirs, ours = site_values(calibration.site), site_values(weather.site)
    for name in theirs.keys() & ours.keys():
        if abs(theirs[name] - ours[name]) > 0.01 * max(abs(theirs[name]), 1):
            warn(f"the {name} differs from the one that the calibration was made with")
