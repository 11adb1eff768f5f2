"""Where the heat flux's sign comes from. A command lists the choices, so nothing heavy loads here."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from propagation._errors import Argument, InputError, Part, warn
from propagation.inversion import ground
from propagation.studies import records

if TYPE_CHECKING:
    from propagation.inversion.ground import Stratification
    from propagation.studies.weather import Inputs
    from propagation.units import Array


@dataclass(frozen=True)
class SignSource:
    """One kind of evidence for which way the heat flows."""

    name: str
    """As the column `sign_from` gives it."""
    is_available: "Callable[[Inputs], bool]"
    stratification: "Callable[[Inputs], Stratification]"
    convention: str = ""
    """Follows the name in the note, for a column that could be meant either way up."""


def _stated(*, stable: bool) -> SignSource:
    def stratification(inputs: "Inputs") -> "Stratification":
        return ground.Stratification.throughout(len(inputs.weather), stable=stable)

    return SignSource("the user", lambda inputs: True, stratification)


def _column(
    name: str, judge: "Callable[[Array, Inputs], Stratification]", convention: str = ""
) -> SignSource:
    """`judge` is given the column's values in SI, and the rest of the weather."""

    def stratification(inputs: "Inputs") -> "Stratification":
        return judge(records.column_values(inputs.weather, name), inputs)

    return SignSource(
        name, lambda inputs: name in inputs.weather.columns, stratification, convention
    )


def _by_difference(difference: "Array", inputs: "Inputs") -> "Stratification":
    return ground.Stratification.from_temperature_difference(difference)


def _by_surface(excess: "Array", inputs: "Inputs") -> "Stratification":
    return ground.Stratification.from_surface_excess(excess)


def _by_water(water: "Array", inputs: "Inputs") -> "Stratification":
    return ground.Stratification.over_water(
        inputs.air_temperature, inputs.temperature_height, water
    )


def _by_irradiance(irradiance: "Array", inputs: "Inputs") -> "Stratification":
    return ground.Stratification.from_irradiance(irradiance, inputs.air_temperature)


def _by_elevation(inputs: "Inputs") -> "Stratification":
    assert inputs.sun is not None
    return ground.Stratification.from_sun(inputs.sun.height)


_TEMPERATURES = (
    _column(
        "temperature_difference",
        _by_difference,
        ", as upper less lower potential temperature: positive is stable",
    ),
    _column("surface_minus_air", _by_surface, ": positive is unstable"),
    _column("water_temperature", _by_water),
)
_SUNLIGHT = (
    _column("irradiance", _by_irradiance),
    SignSource("the sun's elevation", lambda inputs: inputs.sun is not None, _by_elevation),
)


@dataclass(frozen=True)
class SignRule:
    """A choice of `stability`: the sources to try, best first."""

    sources: tuple[SignSource, ...]
    insists: bool = True
    """Whether it is an error to have none of them. If not, the flux is left out, with a note."""

    def source_for(self, inputs: "Inputs") -> SignSource | None:
        """The first source that the weather has."""
        for source in self.sources:
            if source.is_available(inputs):
                return source
        if self.insists:
            raise InputError(*_how_to_give_a_sign(inputs))
        warn(*_how_to_give_a_sign(inputs))
        return None


STABILITIES = {
    "auto": SignRule((*_TEMPERATURES, *_SUNLIGHT), insists=False),
    "unstable": SignRule((_stated(stable=False),)),
    "stable": SignRule((_stated(stable=True),)),
    "temperature": SignRule(_TEMPERATURES),
    "sun": SignRule(_SUNLIGHT),
}
"""The choices of `stability` in `scintillometer_table`, by name."""


def _how_to_give_a_sign(inputs: "Inputs") -> list[Part]:
    for_the_sun = records.lacking_for_sun(inputs.weather) or [Argument("stability", "sun")]
    return [
        "the heat flux needs its sign: from a temperature_difference or irradiance column, from "
        "the sun (give ",
        *for_the_sun,
        "), or from ",
        Argument("stability", "unstable"),
        " or stable",
    ]
