"""A package that extends `propagation` through public names alone. Its models are made up."""

from dataclasses import dataclass
from typing import ClassVar

import astropy.units as u
import numpy as np

from propagation import air, io, profiles
from propagation.units import QuantityLike, kinds


@dataclass(frozen=True)
class Mesa(profiles.Profile):
    """A constant Cn² up to `edge`, and a tenth of it up to twice that."""

    cn2: QuantityLike = 1e-15
    edge: QuantityLike = 700.0

    parameter_kinds: ClassVar = {"cn2": kinds.cn2, "edge": kinds.length}

    def cn2_at(self, height, parameters):
        share = np.select([height < parameters.edge, height < 2 * parameters.edge], [1, 0.1])
        return parameters.cn2 * share

    def step_heights(self, parameters):
        return [parameters.edge, 2 * parameters.edge]


def sunlit(irradiance, wind_speed):
    cn2 = 1e-15 + 2e-16 * np.maximum(irradiance, 0)
    return air.SurfaceEstimate(cn2, height=2 * u.m, day=irradiance > 5)


def steady(binned):
    return np.full(binned.temperature.shape, 1e-17)


def read_logger(source, options):
    rows = [line.split("!") for line in source.lines[1:] if line]
    headings = ("time", "irradiance [W/m2]", "wind_speed [kt]", "cn2 [m^-2/3]")
    return dict(zip(headings, zip(*rows, strict=True), strict=True))


SUNLIT = air.SurfaceModel(
    sunlit, needs=["irradiance", "wind_speed"], tested={"wind_speed": (0, 10)}, source="made up"
)
STEADY = air.GradientModel(steady, source="made up")
LOGGER = io.Format(
    holds="weather",
    description="The mesa's logger",
    recognises=lambda source: source.lines[0] == "MESA LOGGER",
    read=read_logger,
)
