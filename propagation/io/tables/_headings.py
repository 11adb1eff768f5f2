"""Recognising a column's name and unit from its heading."""

import math
import re
import unicodedata
from collections.abc import Collection
from dataclasses import dataclass

from propagation._errors import InputError
from propagation._spelling import parse_unit
from propagation.units import Kind, kinds


@dataclass(frozen=True)
class Column:
    """A column that the package knows."""

    kind: Kind | None
    """None for text."""
    spellings: str = ""
    guesses: tuple[tuple[float, float, str], ...] = ()
    """For a column with no unit: the unit taken, and reported, if its values lie in that span.

    With no guesses, SI is taken. Where none fits, the user is asked.
    """


# From 45 to 170, degrees could be Celsius or Fahrenheit.
_DEGREES = ((-90, 45, "deg_C"), (170, 345, "K"))
_PRESSURES = ((300, 1100, "hPa"), (3e4, 1.15e5, "Pa"), (50, 110, "kPa"), (20, 33, "inHg"))
_ANY = (-math.inf, math.inf)


COLUMNS = {
    "time": Column(None, "timestamp datetime dateandtime datetimeutc timeutc utc localtime"),
    "date": Column(None),
    "profile": Column(None),
    "error": Column(None, "errorcode"),
    "height": Column(kinds.height, "heights h z heightagl altitude alt layerheight"),
    "geopotential_height": Column(kinds.altitude, "hght gph heightasl heightmsl"),
    "longitude": Column(kinds.longitude, "lon", ((*_ANY, "deg"),)),
    "distance": Column(kinds.distance, "range x dist"),
    "elevation": Column(kinds.elevation, "elev terrain ground altitude alt height z"),
    "cn2": Column(kinds.cn2, "cnsquared"),
    "cn2_integral": Column(kinds.cn2_integral, "cn2dh cn2dz j"),
    "weight": Column(kinds.number, "weights fraction cn2weight cn2weights cn2fraction"),
    "wind_speed": Column(kinds.speed, "wind speed spd ws wsms wspd windspd wsmsswvt windvelocity"),
    "seeing": Column(kinds.seeing.but(positive=False), guesses=((*_ANY, "arcsec"),)),
    "free_seeing": Column(
        kinds.seeing.but(positive=False), "mass massseeing faseeing", ((*_ANY, "arcsec"),)
    ),
    "theta0": Column(kinds.seeing, "isoplanaticangle", ((*_ANY, "?"),)),
    "tau0": Column(kinds.duration, "coherencetime", ((*_ANY, "?"),)),
    "dimm_seeing": Column(kinds.seeing, "dimm totalseeing", ((*_ANY, "arcsec"),)),
    "zenith": Column(kinds.zenith, "zenithangle zenithdistance", ((*_ANY, "deg"),)),
    "wind_direction": Column(
        kinds.direction, "dir wd wdir winddir direction winddird1wvt", ((*_ANY, "deg"),)
    ),
    "air_temperature": Column(
        kinds.temperature, "t ta tair temp temperature airtemp airt airtc atmp drybulb", _DEGREES
    ),
    "water_temperature": Column(
        kinds.temperature,
        "sst tw twater tsea wtmp watertemp seatemp seatemperature seasurfacetemperature",
        _DEGREES,
    ),
    "dew_point": Column(kinds.temperature, "td dewp dewpt dewpointtemperature", _DEGREES),
    "relative_humidity": Column(
        kinds.humidity, "rh rhum humidity relhum relhumidity", ((0, 1.1, ""), (0, 110, "%"))
    ),
    "pressure": Column(
        kinds.pressure,
        "p pres press bp bpmbar bpmb airpressure stationpressure barometricpressure",
        _PRESSURES,
    ),
    "sea_level_pressure": Column(kinds.pressure, "slp mslp qnh", _PRESSURES),
    "irradiance": Column(
        kinds.irradiance,
        "ghi rad solar slrw swin radiation solarradiation solarirradiance globalradiation",
    ),
    "cloud_cover": Column(
        kinds.fraction,
        "cloud clouds cloudiness cc tcc skycover",
        ((0, 1, ""), (0, 10, "?"), (0, 100, "%")),
    ),
    "mixing_height": Column(kinds.mixing_height, "zi blh pblh"),
    "measured_cn2": Column(kinds.cn2),
    "ct2": Column(kinds.ct2),
    "friction_velocity": Column(kinds.friction_velocity, "ustar"),
    "temperature_difference": Column(kinds.temperature_difference, "deltat dt"),
    "surface_minus_air": Column(kinds.temperature_difference),
    "log_intensity_variance": Column(kinds.intensity_variance, "varlni sigma2lni lnivariance"),
    "intensity_variance": Column(kinds.intensity_variance, "scintillationindex"),
    "elapsed": Column(kinds.duration.but(low=-math.inf), "seconds elapsedtime"),
    "temperature": Column(
        kinds.thermometer_signal, "t ts t1 temp tsonic sonictemperature airtemperature", _DEGREES
    ),
    "second_temperature": Column(kinds.thermometer_signal, "t2 temperature2", _DEGREES),
    **{
        f"wind_{axis}": Column(kinds.speed.but(low=-150, high=150), f"{axis} u{other}")
        for axis, other in zip("uvw", "xyz", strict=True)
    },
    "diagnostic": Column(None, "diag diagcsat diagsonic"),
}
_INDEX = Column(kinds.number.but(low=-math.inf))


def column_named(name: str) -> Column:
    """Any other name is that of a scintillation index, which each instrument chooses."""
    return COLUMNS.get(name, _INDEX)


_BRACKETED = re.compile(r"(.*?)\s*(?:\[(.*)\]|\((.*)\))")
_PREFIXES = {"": "", "k": "e3", "c": "e-2"}
_AT_HEIGHT = re.compile(r"(.*?)[\s_@]+(?:at )?(\d+(?:\.\d+)?) ?([kc]?)m", re.IGNORECASE)


@dataclass(frozen=True)
class Heading:
    """What a heading says."""

    label: str
    """The heading without its unit."""
    name: str | None
    unit: str | None = None
    height: float | None = None
    """Of the sensor, in metres, from a heading such as `Spd_10m`."""


def squeeze(text: str) -> str:
    """A heading without its case, spaces and punctuation."""
    return re.sub(r"[^a-z0-9]", "", unicodedata.normalize("NFKC", text).lower())


def is_unit(text: str) -> bool:
    if len(text) > 30 or not re.search(r"[^\d\s.,eE+-]", text):
        return False
    try:
        parse_unit(text)
    except InputError:
        return False
    return True


def read_heading(text: str, names: Collection[str]) -> Heading:
    """Match a heading such as `Wind Speed (kt)`, `RH_%` or `T_5m` to one of `names`."""
    label, unit = text.strip(), None
    if bracketed := _BRACKETED.fullmatch(label):
        label, unit = bracketed[1], bracketed[2] or bracketed[3]
    splits = [(label[: gap.start()], label[gap.end() :]) for gap in re.finditer(r"[\s_,/]+", label)]
    if label.endswith("%"):
        splits.insert(0, (label[:-1], "%"))
    elif heading := _named(label, unit, names):
        return heading
    for start, rest in splits if unit is None else ():
        rest = rest.removeprefix("in ").replace("_", "/" if rest.lower() == "m_s" else " ")
        if (heading := _named(start, rest, names)) and _fits(heading):
            return heading
    return Heading(label, None, unit)


def _named(label: str, unit: str | None, names: Collection[str]) -> Heading | None:
    stem, height = label, None
    if at_height := _AT_HEIGHT.fullmatch(label):
        stem, height = at_height[1], float(at_height[2] + _PREFIXES[at_height[3].lower()])
    plain = squeeze(re.sub(r"[\s_]+(?:avg|mean)$", "", stem, flags=re.IGNORECASE))
    for name in names:
        if plain == squeeze(name) or plain in column_named(name).spellings.split():
            if (name, height) == ("air_temperature", 0) and "water_temperature" in names:
                name = "water_temperature"
            return Heading(label, name, unit, height)
    return None


def _fits(heading: Heading) -> bool:
    """Whether the end of an unbracketed heading is a unit for its column."""
    kind = column_named(heading.name or "").kind
    unit = heading.unit or ""
    return kind is not None and is_unit(unit) and kind.accepts(parse_unit(unit))
