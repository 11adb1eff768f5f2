"""From a surface estimate to a whole column, for every row."""

from functools import partial

import numpy as np

from propagation import profiles
from propagation._errors import InputError, warn
from propagation.air import (
    mixing_height_from_heating,
    nieuwstadt_depth,
    tofsted_mixing_height,
    zilitinkevich_depth,
)
from propagation.air._depth import SHALLOWEST, heating_so_far
from propagation.air.similarity import STABLE_CORE, reciprocal
from propagation.air.surface import REFERENCE_HEIGHT, wind_at_10m
from propagation.profiles import Column, Profile
from propagation.studies.records import column_values, lacking_for_sun
from propagation.studies.weather._inputs import Inputs
from propagation.studies.weather._model import Estimate, WeatherModel
from propagation.units import CN2, Array, kinds

_MARINE_DEPTH = 600.0
_RESIDUAL_DEPTH = 1000.0
_NIGHT_DEPTHS = (50.0, 500.0)
"""The usual span of the stable layer: Thiermann and Kohnle (1988), section 2."""
_NIGHT_SURFACE_LAYER = 20.0
_RYZNAR_NIGHT_TOP = 2900.0
_MID_LATITUDE = np.radians(45)


def whole_column(
    inputs: Inputs, model: WeatherModel, found: Estimate, gain: Array | float, known: float = 0.0
) -> tuple[Profile, Array]:
    """The batch of columns, with the boundary layer times `gain`; and that layer's depth.

    The default night does not start to fade below a height at which Cn² is `known`.
    """
    usable = ~np.isnan(found.reference * gain)
    by_day, by_night = found.day & usable, ~found.day & usable
    depth, parts = np.full(usable.shape, np.nan), []
    for rows, build in ((by_day, _day), (by_night, partial(_night, known=known))):
        if rows.any():
            part, its_depth = build(inputs, model, found, gain)
            depth[rows] = np.broadcast_to(its_depth, rows.shape)[rows]
            parts.append(part * np.where(usable, rows, np.nan))
    return sum(parts[1:], parts[0]) if parts else profiles.Constant(depth), depth


def _day(
    inputs: Inputs, model: WeatherModel, found: Estimate, gain: Array | float
) -> tuple[Profile, Array]:
    depth = _mixing_height(inputs, model)
    anchor = (found.reference * gain << CN2, REFERENCE_HEIGHT)
    if model.day == "kaimal":
        return Column(profiles.Kaimal(*anchor, depth), depth, depth), depth
    lower: Profile
    if model.day == "kukharets-tsvang" or found.fluxes is None:
        lower = profiles.KukharetsTsvang(*anchor, depth)
        return Column(lower, 1.2 * depth, 1.6 * depth), depth
    length = np.where(found.day, found.fluxes.obukhov_length.value, -1.0)
    if model.day == "tofsted":
        return profiles.TofstedColumn(*anchor, length, depth, inputs.air_temperature), depth
    return Column(profiles.TofstedBoundaryLayer(*anchor, length, depth), depth, 1.5 * depth), depth


def _night(
    inputs: Inputs, model: WeatherModel, found: Estimate, gain: Array | float, known: float
) -> tuple[Profile, Array]:
    anchor, fluxes = (found.reference * gain << CN2, REFERENCE_HEIGHT), found.fluxes
    if fluxes is None:
        decay = profiles.PowerLaw(*anchor, -4 / 3)
        return Column(decay, _RYZNAR_NIGHT_TOP / 3, _RYZNAR_NIGHT_TOP), np.asarray(np.nan)
    length = reciprocal(np.abs(fluxes._inverse_length))
    if model.night == "tofsted":
        given = isinstance(model.mixing_height, float)
        if not given:
            warn(f"the residual layer is taken as {_RESIDUAL_DEPTH:g} m; --mixing-height sets it")
        depth = np.asarray(model.mixing_height if given else _RESIDUAL_DEPTH)
        return profiles.TofstedColumn(*anchor, length, depth, inputs.air_temperature), depth
    depth = _night_depth(inputs, model, fluxes._friction, length)
    if model.night == "default":
        start = np.maximum(np.minimum(_NIGHT_SURFACE_LAYER, depth / 2), known)
        depth = np.maximum(depth, 2 * start)
        return Column(profiles.SurfaceLayer(*anchor, length), start, depth), depth
    stable = profiles.Nieuwstadt if model.night == "nieuwstadt" else profiles.Sorbjan
    lower = stable(
        np.maximum(np.abs(fluxes._scale), fluxes._least_scale) * np.sqrt(gain),
        length * fluxes._core.karman / STABLE_CORE.karman,
        depth,
        temperature=inputs.air_temperature,
        pressure=inputs.pressure,
    )
    return Column(lower, depth, depth), depth


def _mixing_height(inputs: Inputs, model: WeatherModel) -> Array:
    weather = inputs.weather
    if isinstance(model.mixing_height, float):
        return np.asarray(model.mixing_height)
    if model.mixing_height == "tofsted":
        if weather.time is None:
            raise InputError("Tofsted's mixing height needs a time column")
        cloud = np.nan_to_num(column_values(weather, "cloud_cover"), nan=0.3)
        depth = tofsted_mixing_height(inputs.standard_time, cloud).value
    elif not np.isnan(measured := column_values(weather, "mixing_height")).any():
        return measured
    else:
        depth = np.where(np.isnan(measured), _grown(inputs, model), measured)
    return np.clip(depth, SHALLOWEST, kinds.mixing_height.high)


def _grown(inputs: Inputs, model: WeatherModel) -> Array | float:
    if model.name == "overwater":
        warn(
            f"the marine mixed layer is taken as {_MARINE_DEPTH:g} m deep; --mixing-height sets it"
        )
        return _MARINE_DEPTH
    # Ryznar's model needs neither temperature nor pressure, and the depth barely does.
    temperature = np.nan_to_num(column_values(inputs.weather, "air_temperature"), nan=293.0)
    given = (inputs.irradiance, temperature, inputs.pressure, model._surface)
    heating = heating_so_far(None, *given)
    if inputs.sun is None:
        warn(
            "the mixing height is grown as if each row were at noon; for its daily cycle, give ",
            *lacking_for_sun(inputs.weather),
        )
    else:
        heating = np.where(np.isnan(inputs.sun.height), heating, heating_so_far(inputs.sun, *given))
    return mixing_height_from_heating.si(heating)


def _night_depth(inputs: Inputs, model: WeatherModel, friction: Array, length: Array) -> Array:
    if isinstance(model.night_depth, float):
        return np.asarray(model.night_depth)
    if model.night_depth == "nieuwstadt":
        depth = nieuwstadt_depth.si(wind_at_10m(inputs.wind_speed, inputs.wind_height, False))
    else:
        if "latitude" not in inputs.site:
            warn("the stable layer's depth is found for a latitude of 45 deg; --latitude sets it")
        depth = zilitinkevich_depth.si(friction, length, inputs.site.get("latitude", _MID_LATITUDE))
    return np.clip(depth, *_NIGHT_DEPTHS)
