"""Running a surface model over a weather record."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from propagation._checks import single
from propagation._errors import InputError, RangeWarning, choose, warn
from propagation._flags import MISSING_INPUT, add_flag
from propagation._spelling import brief
from propagation.air import Surface, SurfaceFluxes, ryznar
from propagation.air.similarity import ct2_shape
from propagation.air.sun import CLOUD_WEIGHTS
from propagation.air.surface import (
    REFERENCE_HEIGHT,
    bulk_fluxes,
    check_above_roughness,
    land_fluxes,
    surface_from,
)
from propagation.studies.records import column_values
from propagation.studies.weather._inputs import Inputs
from propagation.units import Array, QuantityLike, kinds

MODELS = ("overwater", "overland", "ryznar")
DAY_PROFILES = ("default", "tofsted", "kaimal", "kukharets-tsvang")
NIGHT_PROFILES = ("default", "tofsted", "nieuwstadt", "sorbjan")


@dataclass(frozen=True, eq=False)
class WeatherModel:
    """A surface model, and how to extend it to a whole column. docs/models.md gives the details.

    Parameters
    ----------
    name : {"overwater", "overland", "ryznar"}
    wavelength : quantity-like [m]
    surface : Surface, or the name of one in `air.SURFACES`
    clouds : {"low", "mixed", "high"}
        Their height, where irradiance comes from cloud cover.
    day : {"default", "tofsted", "kaimal", "kukharets-tsvang"}
    night : {"default", "tofsted", "nieuwstadt", "sorbjan"}
    mixing_height : {"growth", "tofsted"} or quantity-like [m]
        A `mixing_height` column in the weather takes the place of "growth".
    night_depth : {"zilitinkevich", "nieuwstadt"} or quantity-like [m]
    """

    name: str
    wavelength: QuantityLike = 500e-9
    surface: Surface | str = "default"
    clouds: str = "low"
    day: str = "default"
    night: str = "default"
    mixing_height: QuantityLike = "growth"
    night_depth: QuantityLike = "zilitinkevich"

    def __post_init__(self) -> None:
        choose("model", self.name, MODELS)
        choose("clouds", self.clouds, CLOUD_WEIGHTS)
        choose("day", self.day, DAY_PROFILES)
        choose("night", self.night, NIGHT_PROFILES)
        surface_from(self.surface)
        single(self.wavelength, "wavelength", kinds.wavelength)
        for name, methods in (
            ("mixing_height", ("growth", "tofsted")),
            ("night_depth", ("zilitinkevich", "nieuwstadt")),
        ):
            value = getattr(self, name)
            if isinstance(value, str) and value[:1].isalpha():
                choose(name, value, methods)
            else:
                object.__setattr__(self, name, single(value, name, kinds.mixing_height))
        if self.name == "ryznar" and (self.night != "default" or self.day == "tofsted"):
            raise InputError("that profile needs surface fluxes, which ryznar lacks; use overland")

    @property
    def _surface(self) -> Surface:
        return surface_from(self.surface)

    @property
    def _wavelength(self) -> float:
        return single(self.wavelength, "wavelength", kinds.wavelength)

    def _check_height(self, z: float) -> None:
        if self.name == "overland":
            check_above_roughness(np.asarray(z), self._surface.roughness.value, "height")
        self._note_canopy(z)

    def _note_canopy(self, z: float) -> None:
        if self.name == "overland" and np.any(z < 10 * self._surface.roughness.value):
            warn(
                f"{z:g} m is likely to be inside the canopy, where the model fails",
                category=RangeWarning,
            )

    def __repr__(self) -> str:
        ground = (
            f"{name}={brief(getattr(self._surface, name))}" for name in Surface.parameter_kinds
        )
        choices = ("clouds", "day", "night", "mixing_height", "night_depth")
        settings = [
            *(ground if self.name != "overwater" else ()),
            f"wavelength={self._wavelength:g} m",
        ]
        return f"{self.name}({', '.join(settings + [f'{n}={getattr(self, n)}' for n in choices])})"


def as_model(model: WeatherModel | str) -> WeatherModel:
    return model if isinstance(model, WeatherModel) else WeatherModel(model)


@dataclass(frozen=True)
class Estimate:
    """What a surface model found for each row."""

    reference: Array
    """Cn² at 4 m."""
    day: Array
    flag: Array
    fluxes: SurfaceFluxes | None = None

    def at(self, height: float) -> Array:
        """Cn² by the model's own law of height."""
        if self.fluxes is None:
            return self.reference * (height / REFERENCE_HEIGHT) ** (-4 / 3)
        shape, stability = partial(ct2_shape, self.fluxes._core), self.fluxes._inverse_length
        return self.reference * shape(height, stability) / shape(REFERENCE_HEIGHT, stability)

    def flag_rows(self, flags: Array) -> None:
        """Add the model's flags, except where the inputs have already said what is missing."""
        add_flag(flags, (self.flag != "") & ~np.isnan(self.reference), self.flag)
        add_flag(flags, np.isnan(self.reference) & (flags == ""), MISSING_INPUT)


def estimate(inputs: Inputs, model: WeatherModel, water_offset: float = 0.0) -> Estimate:
    if model.name == "ryznar":
        found = ryznar(
            wind_speed=inputs.wind_speed,
            irradiance=inputs.irradiance,
            wind_height=inputs.wind_height,
            cloud_cover=column_values(inputs.weather, "cloud_cover"),
        )
        return Estimate(found.cn2.value, found.day, found.flag)
    if model.name == "overland":
        fluxes = land_fluxes(
            model._surface,
            inputs.wind_speed,
            inputs.air_temperature,
            inputs.irradiance,
            inputs.pressure,
            inputs.wind_height,
            None if inputs.sun is None else inputs.sun.since_sunset,
        )
    else:
        fluxes = bulk_fluxes(
            inputs.wind_speed,
            inputs.air_temperature,
            inputs.water_temperature + water_offset,
            inputs.relative_humidity,
            inputs.pressure,
            inputs.wind_height,
            inputs.temperature_height,
            inputs.humidity_height,
        )
    cn2 = fluxes.cn2(REFERENCE_HEIGHT, model._wavelength).value
    return Estimate(cn2, fluxes._inverse_length < 0, fluxes.flag, fluxes)
