"""NREL's typical meteorological years. Each row ends an hour, in local standard time."""

from propagation.io.formats._station import (
    HOUR,
    Field,
    Layout,
    station_format,
    station_site,
    zone_of,
)
from propagation.io.tables import split_lines

_MISSING = (-9900,)
_HEADINGS_AND_UNITS = {
    "irradiance": ("ghi", "W/m2"),
    "cloud_cover": ("totcld", "tenths"),
    "air_temperature": ("dry-bulb", "degC"),
    "dew_point": ("dew-point", "degC"),
    "relative_humidity": ("rhum", "%"),
    "pressure": ("pressure", "hPa"),
    "wind_direction": ("wdir", "deg"),
    "wind_speed": ("wspd", "m/s"),
}


def _delimiter(head: list[str]) -> str:
    return ";" if ";" in head[1] else ","


def _headings(head: list[str]) -> list[str]:
    """Those of the second line, in lower case and without their units."""
    (cells,) = split_lines(head[1:2], _delimiter(head))
    return [cell.split(" (")[0].strip().lower() for cell in cells]


def _recognises(head: list[str]) -> bool:
    dated = len(head) > 1 and head[1].lstrip('"').lower().startswith("date (mm/dd/yyyy)")
    return dated and "etr" in _headings(head)


def _layout(head: list[str]) -> Layout:
    headings = _headings(head)
    fields = {
        name: Field(headings.index(heading), unit, _MISSING)
        for name, (heading, unit) in _HEADINGS_AND_UNITS.items()
    }
    # The station's number, name and state come first.
    (station,) = split_lines(head[:1], _delimiter(head))
    hours, latitude, longitude, elevation = (station[position] for position in range(3, 7))
    return Layout(
        header_lines=2,
        delimiter=_delimiter(head),
        width=len(headings),
        fields=fields,
        time=lambda row: " ".join(row[:2]),
        site=station_site(latitude=latitude, longitude=longitude, elevation=elevation),
        zone=zone_of(hours),
        averaging=HOUR,
    )


TMY3 = station_format("TMY3", "NREL's typical meteorological years (TMY3)", _recognises, _layout)
