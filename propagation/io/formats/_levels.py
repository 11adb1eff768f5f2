"""What the radiosonde formats share: from a table of levels to a sounding."""

from datetime import UTC, datetime
from typing import TypeAlias

from propagation import studies
from propagation.io.tables import Table
from propagation.units import Array, Quantity

SOUNDING_NAMES = (
    *("time", "date", "height", "geopotential_height", "longitude"),
    *("pressure", "air_temperature", "wind_speed", "wind_direction"),
)
"""The columns that are looked for in a table of soundings."""

Levels: TypeAlias = dict[str, Quantity]
"""Columns under the names that `Sounding` takes."""


def levels_in(table: Table) -> Levels:
    """The pressure and temperature, which a table must have, and any altitude and wind."""
    levels = {}
    if "geopotential_height" in table:
        levels["altitude"] = table.quantity("geopotential_height")
    elif "height" in table:
        levels["altitude"] = table.quantity("height")
    levels["pressure"] = table.quantity("pressure")
    levels["temperature"] = table.quantity("air_temperature")
    for name in ("wind_speed", "wind_direction"):
        if name in table:
            levels[name] = table.quantity(name)
    return levels


def ascent(
    levels: Levels, rows: Array | slice, *, time: datetime | str | None, longitude: Quantity | None
) -> "studies.Sounding":
    """The sounding in some of the rows."""
    columns = {"altitude": None, **{name: column[rows] for name, column in levels.items()}}
    return studies.Sounding(**columns, time=time, longitude=longitude)


def launch_time(year: str, month: str | int, day: str, hour: str) -> datetime | None:
    """That hour in UTC; None if there is no such time."""
    try:
        return datetime(int(year), int(month), int(day), int(hour), tzinfo=UTC)
    except ValueError:
        return None
