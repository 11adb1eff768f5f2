"""The National Data Buoy Center's standard meteorological files, which are in UTC."""

import re
from collections.abc import Sequence

from propagation.io.formats._station import Field, Layout, iso_time, station_format

_HEADINGS = re.compile(r"#?YY(YY)?\s+MM\s+DD\s+hh")
_OLDER_HEADINGS = {"WD": "WDIR", "BAR": "PRES"}
# A historical file marks a gap with as many nines as that column cannot hold.
_HEADING_UNIT_AND_GAP = {
    "wind_direction": ("WDIR", "deg", 999),
    "wind_speed": ("WSPD", "m/s", 99),
    "sea_level_pressure": ("PRES", "hPa", 9999),
    "air_temperature": ("ATMP", "degC", 999),
    "water_temperature": ("WTMP", "degC", 999),
    "dew_point": ("DEWP", "degC", 999),
}


def _recognises(head: list[str]) -> bool:
    return any(map(_HEADINGS.match, head))


def _layout(head: list[str]) -> Layout:
    start = next(index for index, line in enumerate(head) if _HEADINGS.match(line))
    headings = [_OLDER_HEADINGS.get(heading, heading) for heading in head[start].split()]
    has_minutes = "mm" in headings

    def time(row: Sequence[str]) -> str:
        year, month, day, hour, minute = row[:5]
        full_year = f"19{year}"[-4:]  # the oldest files give two digits
        return iso_time(full_year, month, day, hour, minute if has_minutes else "0")

    fields = {
        name: Field(headings.index(heading), unit, missing=(gap,))
        for name, (heading, unit, gap) in _HEADING_UNIT_AND_GAP.items()
        if heading in headings
    }
    return Layout(
        header_lines=start + 1, delimiter=" ", width=len(headings), fields=fields, time=time
    )


NDBC = station_format(
    "NDBC", "The National Data Buoy Center's standard meteorological data", _recognises, _layout
)
