"""Running the column through a night, and what is recorded of it."""

import math
from dataclasses import dataclass

import numpy as np

from propagation._flags import Flag, join_flags
from propagation.air._refractivity import cn2_from_ct2
from propagation.air.night._setup import TOP, NightSetup
from propagation.air.night._single_column import SingleColumn
from propagation.constants import LAPSE_RATE
from propagation.units import Array

_STEP = 5.0
"""The longest time step in s, before refinement."""
_NEAR_GROUND = np.array([0, 0.04, 0.12, 0.28, 0.56])
"""The heights that are recorded within the lowest layer, as shares of it."""
_DEEPEST = 0.8 * TOP
"""The depth in m beyond which the turbulence feels the column's lid."""
_ROUNDING = 1e-9
"""As a share of an interval, so that a whole number of them is not followed by an empty one."""

_COLLAPSED = Flag("collapsed", "the turbulence has collapsed, so these values are only a floor")
_REACHES_TOP = Flag("reaches-top", "the turbulence reaches the top of the model")
_WARM_GROUND = Flag("warm-ground", "the ground is warmer than the air")


@dataclass(frozen=True, eq=False, kw_only=True)
class NightState:
    """The column at one time. The fields are those of `studies.Night`, as plain numbers in SI.

    The arrays are over `heights`, which are the same at every time.
    """

    time: float
    heights: Array
    cn2: Array
    ct2: Array
    potential_temperature: Array
    wind_speed: Array
    depth: float
    friction_velocity: float
    temperature_scale: float
    obukhov_length: float
    sensible_heat_flux: float
    net_radiation: float
    surface_temperature: float
    surface_pressure: float
    heat_change: float
    heat_supplied: float
    flag: Flag


def simulate_night(setup: NightSetup, duration: float, interval: float) -> list[NightState]:
    """The state after each `interval`, and at the end of the `duration`. Both are in s."""
    count = math.ceil(duration / interval - _ROUNDING)
    times = np.minimum(interval * np.arange(1, count + 1), duration)
    column, states = SingleColumn(setup), []
    for time, span in zip(times, np.diff(times, prepend=0), strict=True):
        steps = math.ceil(span / _STEP * setup.refinement)
        for _ in range(steps):
            column.step(span / steps)
        states.append(_state(column, time))
    return states


def _state(column: SingleColumn, time: float) -> NightState:
    near_ground = _NEAR_GROUND * column.faces[1]
    heights = np.concatenate([near_ground, column.faces[1:-1]])
    from_ground = np.append(0, column.centres)
    theta = np.interp(heights, from_ground, np.append(column.ground_temperature, column.theta))
    pressure = np.interp(heights, column.faces, column.pressure)
    ct2 = column.ct2(near_ground)
    return NightState(
        time=time,
        heights=heights,
        cn2=cn2_from_ct2.si(ct2, theta - LAPSE_RATE * heights, pressure),
        ct2=ct2,
        potential_temperature=theta,
        wind_speed=np.interp(heights, from_ground, np.append(0, np.abs(column.wind))),
        depth=column.depth,
        friction_velocity=column.friction_velocity,
        temperature_scale=column.temperature_scale,
        obukhov_length=column.obukhov_length,
        sensible_heat_flux=column.heat_flux,
        net_radiation=column.net_radiation,
        surface_temperature=column.ground_temperature,
        surface_pressure=column.start.surface_pressure,
        heat_change=column.heat_change,
        heat_supplied=column.heat_supplied,
        flag=_flag(column),
    )


def _flag(column: SingleColumn) -> Flag:
    reasons = []
    if column.collapsed:
        reasons.append(_COLLAPSED)
    if column.depth > _DEEPEST:
        reasons.append(_REACHES_TOP)
    if column.obukhov_length < 0:
        reasons.append(_WARM_GROUND)
    return join_flags(reasons)
