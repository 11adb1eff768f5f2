"""KNMI's hourly files. Each row ends one of the hours 1 to 24, in UTC."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from propagation.io.formats._station import (
    HOUR,
    STANDARD_WIND_HEIGHT,
    Field,
    Layout,
    iso_time,
    station_format,
    station_site,
)
from propagation.studies import Site

_HEADINGS = re.compile(r"#?\s*STN,\s*YYYYMMDD,\s*HH?\b")
_STATION = re.compile(r"^#\s*\d{3}:?" + r"\s+(-?\d+\.\d+)" * 3, re.MULTILINE)
"""Its number, then its longitude, latitude and elevation."""
_TEMPERATURE_HEIGHT = 1.5
_CALM, _VARIABLE_WIND = 0, 990
_SKY_INVISIBLE, _OVERCAST = 9, 8
_CM2_IN_M2 = 1e4


def _from_tenths(tenths: float) -> float:
    return tenths / 10


def _mean_irradiance(joules_per_cm2: float) -> float:
    return joules_per_cm2 * _CM2_IN_M2 / HOUR


def _oktas(code: float) -> float:
    return _OVERCAST if code == _SKY_INVISIBLE else code


class _Column(NamedTuple):
    headings: tuple[str, ...]
    """The first of these that the file has is used."""
    unit: str
    to_unit: Callable[[float], float] | None = None
    missing: tuple[float, ...] = ()


_COLUMNS = {
    "wind_direction": _Column(("DD",), "deg", missing=(_CALM, _VARIABLE_WIND)),
    "wind_speed": _Column(("FH", "FF"), "m/s", _from_tenths),
    "air_temperature": _Column(("T",), "degC", _from_tenths),
    "dew_point": _Column(("TD",), "degC", _from_tenths),
    "irradiance": _Column(("Q",), "W/m2", _mean_irradiance),
    "sea_level_pressure": _Column(("P",), "hPa", _from_tenths),
    "cloud_cover": _Column(("N",), "oktas", _oktas),
    "relative_humidity": _Column(("U",), "%"),  # RH is the rain
}


def _recognises(head: list[str]) -> bool:
    return any(map(_HEADINGS.match, head))


def _layout(head: list[str]) -> Layout:
    start = next(index for index, line in enumerate(head) if _HEADINGS.match(line))
    headings = [heading.strip("# ") for heading in head[start].split(",")]
    fields = {}
    for name, column in _COLUMNS.items():
        positions = [headings.index(each) for each in column.headings if each in headings]
        if positions:
            fields[name] = Field(positions[0], column.unit, column.missing, column.to_unit)
    return Layout(
        header_lines=start + 1,
        delimiter=",",
        width=len(headings),
        fields=fields,
        time=_time,
        averaging=HOUR,
        site=_site(head[:start]),
    )


def _site(comments: list[str]) -> Site:
    """The place is known only if the header lists just one station."""
    stations = _STATION.findall("\n".join(comments))
    if len(stations) != 1:
        return Site(wind_height=STANDARD_WIND_HEIGHT, temperature_height=_TEMPERATURE_HEIGHT)
    longitude, latitude, elevation = stations[0]
    return station_site(
        latitude=latitude,
        longitude=longitude,
        elevation=elevation,
        temperature_height=_TEMPERATURE_HEIGHT,
    )


def _time(row: Sequence[str]) -> str:
    _, date, hour = row[:3]
    date = date.strip()
    return iso_time(date[:4], date[4:6], date[6:], hour)


KNMI = station_format("KNMI", "KNMI's hourly station data", _recognises, _layout)
