"""EnergyPlus weather files. Each row ends its period, in local standard time."""

from collections.abc import Sequence
from functools import partial

from propagation._errors import warn
from propagation.io.formats._station import (
    HOUR,
    Field,
    Layout,
    iso_time,
    station_format,
    station_site,
    zone_of,
)

_FIELDS = {
    "air_temperature": Field(6, "degC", missing=(99.9,)),
    "dew_point": Field(7, "degC", missing=(99.9,)),
    "relative_humidity": Field(8, "%", missing=(999,)),
    "pressure": Field(9, "Pa", missing=(999999,)),
    "irradiance": Field(13, "W/m2", missing=(9999,)),
    "wind_direction": Field(20, "deg", missing=(999,)),
    "wind_speed": Field(21, "m/s", missing=(999,)),
    "cloud_cover": Field(22, "tenths", missing=(99,)),
}
_LEAST_WIDTH = 1 + max(field.position for field in _FIELDS.values())
_ROWS_MEASURED = 3


def _recognises(head: list[str]) -> bool:
    return head[0].upper().startswith("LOCATION,")


def _layout(head: list[str]) -> Layout:
    latitude, longitude, hours, elevation = head[0].rstrip(", ").split(",")[-4:]
    # The header ends with "DATA PERIODS,<how many>,<rows in an hour>,...".
    header_lines = 1 + [line.upper().startswith("DATA PERIODS") for line in head].index(True)
    *comments, periods = head[:header_lines]
    rows_per_hour = max(int(periods.split(",")[2]), 1)
    if any("Irradiance Time Offset" in line for line in comments):
        warn(
            "the file's Irradiance Time Offset is not applied, so the sun, and with it the mixing "
            "height, may be up to an hour out"
        )
    first_rows = head[header_lines : header_lines + _ROWS_MEASURED]
    return Layout(
        header_lines=header_lines,
        delimiter=",",
        width=max(_LEAST_WIDTH, *(len(line.rstrip(", ").split(",")) for line in first_rows)),
        fields=_FIELDS,
        time=partial(_time, rows_per_hour),
        site=station_site(latitude=latitude, longitude=longitude, elevation=elevation),
        zone=zone_of(hours),
        averaging=HOUR / rows_per_hour,
    )


def _time(rows_per_hour: int, row: Sequence[str]) -> str:
    """Hours are numbered by their ends, so minute 15 of hour 1 is 00:15."""
    year, month, day, hour, minute = row[:5]
    if rows_per_hour > 1 and hour.isdigit() and minute not in ("0", "60"):
        return iso_time(year, month, day, str(int(hour) - 1), minute)
    return iso_time(year, month, day, hour)


EPW = station_format("EPW", "EnergyPlus weather files (.epw)", _recognises, _layout)
