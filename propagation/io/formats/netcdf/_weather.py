"""The weather at one place in netCDF, GRIB or Zarr, as a table under the file's own names."""

from dataclasses import replace

import numpy as np

from propagation._errors import Argument, warn
from propagation.constants import DAY
from propagation.io.formats._station import WEATHER_NAMES, StationTable
from propagation.io.formats.netcdf._columns import Column, columns_of
from propagation.io.formats.netcdf._opening import Arrays, label_of
from propagation.io.formats.netcdf._record import NO_COLUMNS, PointRecord, read_record
from propagation.io.formats.netcdf._site import (
    note_other_ground,
    site_of,
    usual_heights,
    wanted_place,
)
from propagation.io.formats.netcdf._times import is_monthly
from propagation.io.tables import Table, TableOptions, options_for
from propagation.studies import Site
from propagation.studies.records import ENERGY_VARIABLES, VARIABLES
from propagation.units import Array

_TAKEN_AS_MEASURED = (*ENERGY_VARIABLES, "friction_velocity")


def weather_table(given: Arrays, site: Site, options: TableOptions) -> StationTable:
    """The table of the point that is nearest to `site`, which a file of one point does not need."""
    options = options_for(label_of(given), options)
    record = read_record(given, wanted_place(site), options.columns)
    # With no dates in the file, it is for the table to read the times.
    followed = set(NO_COLUMNS) - ({"time"} if record.dates is None else set())
    chosen = {name: text for name, text in options.columns.items() if name not in followed}
    options = replace(options, columns=chosen)
    columns, period = columns_of(record, options)
    table = _table(record, columns, options)
    table.averaging, table.stamp = period
    heights = usual_heights(record.attributes, site, record.label)
    table.site = site_of(record.place, record.elevation).filled_from(heights)
    if record.is_model:
        note_other_ground(site, record.elevation, record.label)
        _note_modelled(record, table)
    return table


def _table(record: PointRecord, columns: list[Column], options: TableOptions) -> StationTable:
    headings = [column.heading for column in columns]
    cells, units = [column.values for column in columns], [column.unit for column in columns]
    if record.dates is not None:
        headings.append("time" if "time" not in headings else "valid_time")
        cells.append(_time_cells(record, options))
        units.append("")
    rows = np.arange(1, len(cells[0]) + 1)
    table = StationTable(record.label, headings, cells, rows, WEATHER_NAMES, options, units)
    spelt = list(table.headings)
    table.forget_spellings()
    if record.dates is not None:
        table.define(len(columns), "time")
    for position, column in enumerate(columns):
        if column.name is not None:
            table.define(position, column.name, column.unit or None, column.height)
        elif record.dates is None and spelt[position].name not in (None, *VARIABLES, "cn2"):
            table.define(position, str(spelt[position].name))  # a part of the time
        name = table.headings[position].name
        if name is not None and name not in options.constants:
            _note_quality(table, column, is_spare=name in (*ENERGY_VARIABLES, "visibility"))
    return table


def _time_cells(record: PointRecord, options: TableOptions) -> Array:
    assert record.dates is not None
    has_fractions = bool(
        (record.dates != record.dates.astype("M8[s]"))[~np.isnat(record.dates)].any()
    )
    clock = np.datetime_as_string(record.dates, "ms" if has_fractions else "s")
    zone, in_utc = Argument("timezone"), np.char.add(clock, "Z")
    if record.states_zone and options.timezone:
        warn(f"{record.label}: the file fixes its own zone, so ", zone, " is not used")
    if not record.states_zone and not options.timezone:
        warn(
            f"{record.label}: its times state no zone, and are taken as UTC; if they are not, give ",
            zone,
        )
    is_local = options.timezone and not record.states_zone
    return np.where(np.isnat(record.dates), "", clock if is_local else in_utc)


def _note_quality(table: Table, column: Column, *, is_spare: bool) -> None:
    """Flag the rows that the file's own checks mark, unless few studies take the column."""
    if column.quality is None:
        return
    marks = {"bad, and is left out": column.quality.bad, "doubtful": column.quality.doubtful}
    for words, rows in marks.items():
        wording = f"{column.heading} is marked by the file's own checks as {words}"
        if not is_spare:
            table.add_problem(rows, wording, fatal=False)
        elif rows.any():
            warn(f"{table.file}: in {rows.sum():,} rows, {wording}")


def _note_modelled(record: PointRecord, table: StationTable) -> None:
    if record.place is not None:
        warn(
            f"{record.label}: this is a weather model's cell at {record.place.north:g} deg north, "
            f"{record.place.east:g} deg east, and not a station"
        )
    is_by_hour = table.averaging < DAY and record.dates is not None and is_monthly(record.dates)
    if is_by_hour:
        warn(
            f"{record.label}: its times are those of monthly means by the hour, and the turbulence "
            "of mean weather is not the mean turbulence"
        )
    from_file = [
        name for name in _TAKEN_AS_MEASURED if name in table and name not in table.options.constants
    ]
    if from_file:
        warn(
            f"{record.label}: these are modelled, even where a result calls them measured: "
            f"{', '.join(from_file)}"
        )
