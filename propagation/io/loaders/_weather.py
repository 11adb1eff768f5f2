"""Weather files of any known kind."""

from dataclasses import replace
from typing import Any

import numpy as np

from propagation._checks import single
from propagation._errors import InputError, warn
from propagation.io.formats import WEATHER_NAMES, read_format, read_station
from propagation.io.tables import (
    File,
    Source,
    Table,
    TableOptions,
    is_file,
    open_table,
    read_table,
    squeeze,
)
from propagation.studies import Site, Weather
from propagation.studies.records import VARIABLES, site_values
from propagation.units import Array, QuantityLike, kinds

_SENSORS = {
    "wind_speed": "wind_height",
    "air_temperature": "temperature_height",
    "dew_point": "humidity_height",
    "relative_humidity": "humidity_height",
}


def read_weather(
    file: File | Any, site: Site | None = None, *, cn2_height: QuantityLike = None, **options: Any
) -> Weather:
    """Read a plain table, TMY3, EPW, NDBC, KNMI hourly, SURFRAD or TOA5 file, or a table in memory.

    Parameters
    ----------
    site : Site, optional
        What it gives overrides the file, whose headings may give heights too, as in `Spd_10m`.
    cn2_height : quantity-like [m], optional
        A measured Cn² whose heading gives another height is then only carried along. Without
        it, so are all of them if there are several.
    **options
        The fields of `TableOptions`.
    """
    settings, stated, averaging = TableOptions(**options), Site(), 0.0
    if not is_file(file):
        table = open_table(file, WEATHER_NAMES, settings)
    elif (
        content := read_format(source := Source.open(file), "weather", WEATHER_NAMES, settings)
    ) is not None:
        if isinstance(content, Weather):
            return replace(content, site=(site or Site()).filled_from(content.site))
        assert isinstance(content, Table)
        table = content
    elif source.container or not (station := read_station(source, settings)):
        table = read_table(source, WEATHER_NAMES, settings)
    else:
        table, stated, averaging = station
        if settings.timezone:
            warn(f"{table.file}: the format fixes its own zone, so --timezone is not used")
    site = site or Site()
    heights = sensor_heights(table, site_values(site))
    columns = {name: table.quantity(name) for name in VARIABLES if name in table}
    if cn2_height is not None:
        table.prefer("cn2", single(cn2_height, "cn2_height", kinds.length), alone=True)
    wanted = cn2_height is not None or not table.has_rivals("cn2")
    if wanted and "cn2" in table and "measured_cn2" not in columns:
        columns["measured_cn2"] = table.quantity("cn2")
    if not columns:
        raise InputError(f"{table.file}: there is no weather among {table.all_headings}")
    note_spellings(table)
    time = table.times() if "time" in table or "date" in table else None
    if time:
        stamps = np.unique(time.seconds[~time.missing])
        if stamps.size < (~time.missing).sum():
            warn(f"{table.file}: some times appear more than once; every row is kept")
        if any(h.name and h.label.endswith("_Avg") for h in table.headings):
            averaging = _logging_interval(stamps)
    site = site.filled_from(Site(**heights).filled_from(stated))
    return Weather(columns, time, site, averaging, table.report(), table.others())


def _logging_interval(stamps: Array) -> float:
    """A Campbell logger stamps each `_Avg` at its end. Rows over an hour apart may be a selection."""
    step = float(np.median(np.diff(stamps))) if stamps.size > 1 else 0.0
    return step if step <= 3600 else 0.0


def sensor_heights(table: Table, given: dict[str, float]) -> dict[str, float]:
    heights = {}
    for name, sensor in _SENSORS.items():
        table.prefer(name, given.get(sensor))
        in_file = name in table and name not in table.options.constants
        if in_file and (height := table.heading(name).height):
            heights[sensor] = height
    return heights


def note_spellings(table: Table) -> None:
    read = [
        f"{text!r} as {heading.name}"
        for text, heading in zip(table.texts, table.headings, strict=True)
        if heading.name in VARIABLES.keys() - table.options.columns.keys()
        and squeeze(heading.label) != squeeze(heading.name or "")
    ]
    if read:
        warn(f"{table.file}: read {', '.join(read)}")
