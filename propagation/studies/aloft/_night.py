"""A clear night over land, hour by hour, from the single-column model."""

import math
from dataclasses import dataclass, field
from typing import Any, ClassVar

import astropy.units as u
import numpy as np

from propagation._checks import set_singles, single
from propagation._errors import InputError
from propagation._flags import Flag, add_flag, no_flags
from propagation._spelling import brief
from propagation.air import absolute_humidity
from propagation.air._refractivity import per_kelvin
from propagation.air._thermodynamics import coriolis
from propagation.air.aloft import Sounding
from propagation.air.night import TOP, SingleColumn, stretched_faces
from propagation.constants import LAPSE_RATE, SEA_LEVEL_PRESSURE, STANDARD_WAVELENGTH
from propagation.optics import Path, effects
from propagation.profiles import Nieuwstadt, Profile, Sorbjan, Tabulated
from propagation.studies.records import result_table
from propagation.units import CN2, CT2, Array, Kind, Quantity, QuantityLike, kinds, to_si

_HOURS = kinds.duration.but(noun="from 1 minute to 24 hours", low=60, high=86400, likely=("h",))
_STEP = 5.0
_NEAR_GROUND = np.array([0, 0.04, 0.12, 0.28, 0.56])
"""As shares of the lowest layer."""


@dataclass(frozen=True, eq=False)
class NightModel:
    """Duynkerke and Driedonks' column, as in Cuijpers (1987), I, section 4c.

    The paper found such a model 2 to 3 times above the C_T² measured at Cabauw. docs/models.md
    lists the constants that the paper leaves open.

    Parameters
    ----------
    geostrophic_wind : quantity-like [m/s]
        The wind starts at this value at every height.
    latitude, roughness : quantity-like
        By default, those of Cabauw.
    temperature, pressure, relative_humidity : quantity-like
        At the ground, at the start. The air starts neutral.
    sounding : Sounding, optional
        Its temperatures and surface pressure take the place of the neutral start.
    cooling_rate : quantity-like [K/s], optional
        Of the ground. By default it follows its energy balance, with `thermal_inertia`.
    radiation : bool
    refinement : float
        Divides both the 5 s step and the grid's spacing.
    """

    geostrophic_wind: QuantityLike
    latitude: QuantityLike = field(default=52 * u.deg, kw_only=True)
    roughness: QuantityLike = field(default=0.15, kw_only=True)
    temperature: QuantityLike = field(default=288.15, kw_only=True)
    pressure: QuantityLike = field(default=SEA_LEVEL_PRESSURE, kw_only=True)
    relative_humidity: QuantityLike = field(default=0.4, kw_only=True)
    sounding: Sounding | None = field(default=None, kw_only=True)
    cooling_rate: QuantityLike = field(default=None, kw_only=True)
    thermal_inertia: QuantityLike = field(default=1200.0, kw_only=True)
    radiation: bool = field(default=True, kw_only=True)
    refinement: QuantityLike = field(default=1.0, kw_only=True)

    parameter_kinds: ClassVar[dict[str, Kind]] = {
        "geostrophic_wind": kinds.speed.but(noun="a geostrophic wind up to 40 m/s", high=40),
        "latitude": kinds.latitude,
        "roughness": kinds.roughness,
        "temperature": kinds.temperature,
        "pressure": kinds.surface_pressure,
        "relative_humidity": kinds.humidity,
        "cooling_rate": Kind(
            "a cooling rate up to 5 K/h", u.K / u.s, high=5 / 3600, likely=("K/h",)
        ),
        "thermal_inertia": Kind(
            "a soil's thermal inertia", u.J / (u.m**2 * u.K * u.s**0.5), low=50, high=1e4
        ),
        "refinement": kinds.number.but(noun="a refinement from 0.5 to 4", low=0.5, high=4),
    }

    def __post_init__(self) -> None:
        set_singles(self, self.parameter_kinds, optional=["cooling_rate"])
        if self.geostrophic_wind.value < 1:
            raise InputError(
                "in a calm there is no steady turbulence for this model to follow; "
                "it needs 1 m/s or more",
                argument="geostrophic_wind",
            )
        if abs(self.latitude) < 4.999 * u.deg:
            raise InputError(
                "within 5 deg of the equator no geostrophic wind drives the flow; "
                "for such a site, use `propagation weather`",
                argument="latitude",
            )
        if self.cooling_rate is None and not self.radiation:
            raise InputError(
                "without it nothing cools the ground; give a cooling_rate", argument="radiation"
            )

    def _recipe(self) -> str:
        values = (
            f"{n}={brief(getattr(self, n))}"
            for n in (*self.parameter_kinds, "sounding", "radiation")
        )
        return f"NightModel({', '.join(values)})"

    def _column(self) -> SingleColumn:
        faces = stretched_faces(self.refinement.value)
        centres, ground, pressure = (
            (faces[1:] + faces[:-1]) / 2,
            self.temperature.value,
            self.pressure.value,
        )
        theta = np.full(centres.size, ground)
        if self.sounding is not None:
            levels = self.sounding._levels()[0][:3]
            z, p, t = levels[:, ~np.isnan(levels.sum(axis=0))]
            if z.size < 2 or z[-1] - z[0] < TOP:
                raise InputError(
                    f"it must reach {TOP:g} m above its lowest level", argument="sounding"
                )
            theta = np.interp(centres, z - z[0], t) + LAPSE_RATE * centres
            ground, pressure = t[0], p[0]
        vapour = float(absolute_humidity.si(np.asarray(ground), self.relative_humidity.value))
        return SingleColumn(
            faces,
            theta,
            float(ground),
            float(self.geostrophic_wind.value),
            float(coriolis(self.latitude.value)),
            float(self.roughness.value),
            float(pressure),
            vapour if self.radiation else None,
            None if self.cooling_rate is None else float(self.cooling_rate.value),
            float(self.thermal_inertia.value),
        )

    def run(self, duration: QuantityLike, interval: QuantityLike = 3600.0) -> "Night":
        """The state after each `interval`, and at the end."""
        end, every = single(duration, "duration", _HOURS), single(interval, "interval", _HOURS)
        times = np.minimum(every * np.arange(1, math.ceil(end / every - 1e-9) + 1), end)
        column, states = self._column(), []
        near_ground, start = _NEAR_GROUND * column.faces[1], column.theta
        heights = np.concatenate([near_ground, column.faces[1:-1]])
        for span in np.diff(times, prepend=0):
            steps = math.ceil(span / _STEP * self.refinement.value)
            for _ in range(steps):
                column.step(span / steps)
            states.append(_state(column, near_ground, heights, start))
        found = {name: u.Quantity([state[name] for state in states]) for name in states[0]}
        flags = no_flags(times.size)
        add_flag(
            flags,
            found.pop("collapsed") > 0,
            Flag("collapsed", "the turbulence has collapsed, so these values are only a floor"),
        )
        add_flag(
            flags,
            found["depth"].value > 0.8 * TOP,
            Flag("reaches-top", "the turbulence reaches the top of the model"),
        )
        add_flag(
            flags,
            found["obukhov_length"] < 0,
            Flag("warm-ground", "the ground is warmer than the air"),
        )
        pressure = np.interp(heights, column.faces, column.pressure)
        slope = per_kelvin(found["potential_temperature"].value - LAPSE_RATE * heights, pressure)
        cn2 = slope**2 * found["ct2"].value << CN2
        return Night(self, times / 3600 * u.h, heights * u.m, cn2, **found, flag=flags)


def _state(
    column: SingleColumn, near_ground: Array, heights: Array, start: Array
) -> dict[str, Any]:
    centres = np.append(0, column.centres)
    return {
        "ct2": column.ct2(near_ground) * CT2,
        "potential_temperature": np.interp(heights, centres, [column.ground, *column.theta]) * u.K,
        "wind_speed": np.interp(heights, centres, [0, *np.abs(column.wind)]) * u.m / u.s,
        "depth": column.depth * u.m,
        "friction_velocity": column.friction * u.m / u.s,
        "temperature_scale": column.scale * u.K,
        "obukhov_length": (1 / column.inverse_length if column.inverse_length else np.inf) * u.m,
        "sensible_heat_flux": column.heat_flux * u.W / u.m**2,
        "net_radiation": -column.radiation[0] * u.W / u.m**2,
        "surface_temperature": column.ground * u.K,
        "heat_change": column.capacity * (column.theta - start) @ column.thickness * u.J / u.m**2,
        "heat_supplied": column.heat_gained * u.J / u.m**2,
        "surface_pressure": column.surface_pressure * u.Pa,
        "collapsed": column.collapsed,
    }


@dataclass(frozen=True, eq=False, repr=False)
class Night:
    """The result of `NightModel.run`: simulated values by time, or by (time, height)."""

    model: NightModel
    time: Quantity
    heights: Quantity
    cn2: Quantity
    """For visible light."""
    ct2: Quantity
    potential_temperature: Quantity
    wind_speed: Quantity
    depth: Quantity
    friction_velocity: Quantity
    temperature_scale: Quantity
    obukhov_length: Quantity
    sensible_heat_flux: Quantity
    net_radiation: Quantity
    """Into the ground."""
    surface_temperature: Quantity
    surface_pressure: Quantity
    heat_change: Quantity
    """Of the air, since the start."""
    heat_supplied: Quantity
    """To the air since the start, by the ground and by radiation."""
    flag: Array

    def __repr__(self) -> str:
        return f"<Night: after {self.time[-1]:g}, {self.depth[-1]:.0f} deep>"

    @property
    def profile(self) -> Tabulated:
        """A batch of one profile for each time. `profiles.Column` continues it upward."""
        return Tabulated(self.heights, self.cn2, self.wind_speed)

    def steady_profiles(self) -> dict[str, Profile]:
        """Nieuwstadt's and Sorbjan's for the same fluxes and depth; NaN while the air is unstable."""
        stable = np.where(
            (self.obukhov_length > 0) & (self.depth.value >= kinds.mixing_height.low), 1, np.nan
        )
        given = (
            each * stable for each in (self.temperature_scale, self.obukhov_length, self.depth)
        )
        layer, air = (
            tuple(given),
            {"temperature": self.surface_temperature, "pressure": self.surface_pressure},
        )
        return {"nieuwstadt": Nieuwstadt(*layer, **air), "sorbjan": Sorbjan(*layer, **air)}

    def seeing(
        self, heights: QuantityLike, wavelength: QuantityLike = STANDARD_WAVELENGTH
    ) -> Quantity:
        """Of the modelled layer alone, at the zenith, for telescopes at these heights: (time, height)."""
        z = np.ravel(
            to_si(
                heights,
                "heights",
                kinds.height.but(noun="a height within the model", high=0.9 * TOP),
            )
        )
        path = Path.slant(receiver_height=z[:, None], source_height=self.heights[-1], zenith=0)
        return effects(self.profile, path, wavelength, wave="plane").seeing.T

    def table(self) -> Any:
        """An astropy QTable with a row for each time and height."""
        names = ("ct2", "cn2", "potential_temperature", "wind_speed")
        columns = {
            "time": self.time[:, None],
            "height": self.heights,
            **{n: getattr(self, n) for n in names},
        }
        return result_table(self.cn2.shape, columns, {}, self.flag[:, None], self._meta)

    def surface_table(self, telescope_heights: QuantityLike = ()) -> Any:
        """An astropy QTable with a row for each time: depth, fluxes, and seeing from some heights."""
        names = ("time", "depth", "friction_velocity", "sensible_heat_flux", "net_radiation")
        columns = {n: getattr(self, n) for n in (*names, "obukhov_length", "surface_temperature")}
        if (z := np.ravel(to_si(telescope_heights, "telescope_heights", kinds.height))).size:
            columns |= {f"seeing_{h:g}m": each for h, each in zip(z, self.seeing(z).T, strict=True)}
        return result_table(self.time.shape, columns, {}, self.flag, self._meta)

    @property
    def _meta(self) -> dict[str, str]:
        return {"model": f"simulated by {self.model._recipe()}"}
