"""NOAA's Integrated Global Radiosonde Archive, version 2, whose fields have fixed places."""

import re
from typing import NamedTuple

import astropy.units as u
import numpy as np

from propagation import studies
from propagation._errors import InputError, warn
from propagation.io.formats._format import Format
from propagation.io.formats._levels import SOUNDING_NAMES, Levels, ascent, launch_time, levels_in
from propagation.io.tables import Source, Table, TableOptions
from propagation.units import Array


class _Field(NamedTuple):
    characters: slice
    unit: str
    in_tenths: bool = False

    def cell(self, line: str) -> str:
        text = line[self.characters].strip()
        if text in _GAPS:
            return ""
        return f"{text}e-1" if self.in_tenths else text


_FIELDS = {
    "pressure": _Field(slice(9, 15), "Pa"),
    "geopotential_height": _Field(slice(16, 21), "m"),
    "air_temperature": _Field(slice(22, 27), "deg_C", in_tenths=True),
    "wind_direction": _Field(slice(40, 45), "deg"),
    "wind_speed": _Field(slice(46, 51), "m / s", in_tenths=True),
}
_GAPS = ("", "-9999", "-8888")
_LINE_LENGTH = 51

_HEADER = re.compile(
    r"#\w{11} (?P<year>\d{4}) (?P<month>\d\d) (?P<day>\d\d) (?P<hour>\d\d) "
    r"(?P<release_hour>\d\d)\d\d +(?P<levels>\d+)"
)
_UNKNOWN_HOUR = "99"
_LONGITUDE = slice(63, 71)
_STEPS_IN_A_DEGREE = 1e4


def _read(source: Source, options: TableOptions) -> "list[studies.Sounding]":
    lines = source.lines
    header_indices = [index for index, line in enumerate(lines) if line.startswith("#")]
    level_indices = np.flatnonzero([bool(line.strip()) and line[0] != "#" for line in lines])
    levels = _levels(source, level_indices, options)
    edges = np.searchsorted(level_indices, [*header_indices, len(lines)])
    return [
        _sounding(lines[index], f"{source.name}, line {index + 1}", levels, slice(first, last))
        for index, first, last in zip(header_indices, edges, edges[1:], strict=False)
    ]


def _levels(source: Source, indices: Array, options: TableOptions) -> Levels:
    """Those of all the ascents together. A line that is cut short gives only NaN."""
    lines = [source.lines[index] for index in indices]
    headings = [f"{name} [{field.unit}]" for name, field in _FIELDS.items()]
    cells = [list(map(field.cell, lines)) for field in _FIELDS.values()]
    table = Table(source.name, headings, cells, indices + 1, SOUNDING_NAMES, options)
    short = np.array([len(line.rstrip()) < _LINE_LENGTH for line in lines])
    table.add_problem(short, "the line is cut short")
    levels = levels_in(table)
    table.report()
    for column in levels.values():
        column[short] = np.nan
    return levels


def _sounding(line: str, place: str, levels: Levels, rows: slice) -> "studies.Sounding":
    """The ascent that a header line starts. `place` names that line in a message."""
    header = _HEADER.match(line)
    if not header:
        raise InputError(f"{place}: this is not an IGRA 2 header")
    count = rows.stop - rows.start
    if count != int(header["levels"]):
        warn(f"{place}: {count} of its {header['levels']} levels follow")
    hour = header["release_hour"] if header["hour"] == _UNKNOWN_HOUR else header["hour"]
    east = re.fullmatch(r" *-?\d+", line[_LONGITUDE])
    return ascent(
        levels,
        rows,
        time=launch_time(header["year"], header["month"], header["day"], hour),
        longitude=int(east[0]) / _STEPS_IN_A_DEGREE * u.deg if east else None,
    )


IGRA = Format(
    holds="soundings",
    description="NOAA's Integrated Global Radiosonde Archive, version 2",
    recognises=lambda source: _HEADER.match(source.text.lstrip()),
    read=_read,
)
