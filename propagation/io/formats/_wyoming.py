"""The University of Wyoming's text lists of soundings.

Values are right-aligned under their headings, and a missing one is blank.
"""

import re
from datetime import datetime

import astropy.units as u
import numpy as np

from propagation import studies
from propagation._errors import InputError
from propagation.io.formats._format import Format
from propagation.io.formats._levels import SOUNDING_NAMES, ascent, launch_time, levels_in
from propagation.io.tables import Source, Table, TableOptions

_HEADINGS = re.compile(r"\s*PRES\s+HGHT\s+TEMP\b")
_NAMES = {
    "PRES": "pressure",
    "HGHT": "geopotential_height",
    "TEMP": "air_temperature",
    "DRCT": "wind_direction",
    "SKNT": "wind_speed",
    "SPED": "wind_speed",
}
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_LINES_SEARCHED = 100
_TITLE_LINES = 6
"""How far above the headings the time may be."""


def _read(source: Source, options: TableOptions) -> "list[studies.Sounding]":
    starts = [index for index, line in enumerate(source.lines) if _HEADINGS.match(line)]
    ends = [*starts[1:], len(source.lines)]
    return [_sounding(source, start, end, options) for start, end in zip(starts, ends, strict=True)]


def _sounding(source: Source, start: int, end: int, options: TableOptions) -> "studies.Sounding":
    """The ascent whose headings are in ``lines[start]``, and which stops before ``lines[end]``."""
    table = _table(source, start, end, options)
    levels = levels_in(table)
    table.report()
    east = re.search(r"Station longitude: *(-?\d+\.\d+)", "\n".join(source.lines[start:end]))
    return ascent(
        levels,
        slice(None),
        time=_time_in("\n".join(source.lines[max(start - _TITLE_LINES, 0) : start])),
        longitude=float(east[1]) * u.deg if east else None,
    )


def _table(source: Source, start: int, end: int, options: TableOptions) -> Table:
    lines = source.lines
    words = lines[start].split()
    units = lines[start + 1].split() if start + 1 < end else []
    if len(units) != len(words):
        raise InputError(f"{source.name}, line {start + 2}: each heading needs its unit here")
    headings = [
        f"{_NAMES[word]} [{unit}]" if word in _NAMES else ""
        for word, unit in zip(words, units, strict=True)
    ]
    indices = _level_lines(lines, start + 2, end)
    edges = _word_ends(lines[start])
    shifted = [not set(_word_ends(lines[index])) <= set(edges) for index in indices]
    rows = ["" if bad else lines[index] for index, bad in zip(indices, shifted, strict=True)]
    cells = [
        [row[left:right].strip() for row in rows]
        for left, right in zip([0, *edges], edges, strict=False)
    ]
    table = Table(source.name, headings, cells, np.add(indices, 1), SOUNDING_NAMES, options)
    table.add_problem(np.array(shifted), "the values are not under their headings")
    return table


def _word_ends(line: str) -> list[int]:
    return [word.end() for word in re.finditer(r"\S+", line)]


def _level_lines(lines: list[str], start: int, end: int) -> list[int]:
    """The indices of the levels, which end at an HTML tag or at the station's information."""
    indices = []
    for index in range(start, end):
        if re.match(r"\s*(<|[A-Z][a-z]+ )", lines[index]):
            break
        if lines[index].strip(" -"):
            indices.append(index)
    return indices


def _time_in(title: str) -> datetime | None:
    """From such words as "12Z 09 Dec 2010"."""
    stamp = re.search(r"(\d\d)Z (\d\d) (\w{3}) (\d{4})", title)
    if not stamp:
        return None
    hour, day, month, year = stamp.groups()
    return launch_time(year, _MONTHS.index(month) + 1, day, hour) if month in _MONTHS else None


WYOMING = Format(
    holds="soundings",
    description="The University of Wyoming's text lists of soundings",
    recognises=lambda source: any(map(_HEADINGS.match, source.lines[:_LINES_SEARCHED])),
    read=_read,
)
