"""Radiosonde files: Wyoming's CSV and text list, IGRA 2, and plain tables."""

import re
from collections.abc import Iterable
from dataclasses import replace
from datetime import UTC, datetime
from typing import Any

import astropy.units as u
import numpy as np

from propagation._errors import InputError, warn
from propagation.air.aloft import Sounding
from propagation.io.formats._recognition import open_content
from propagation.io.tables import File, Source, Table, TableOptions, is_file, open_table
from propagation.units import Array

SOUNDING_NAMES = (
    *("time", "date", "height", "geopotential_height", "longitude"),
    *("pressure", "air_temperature", "wind_speed", "wind_direction"),
)
_LONGEST_FLIGHT = 3 * 3600

_LIST_HEADINGS = re.compile(r"\s*PRES\s+HGHT\s+TEMP\b")
_LIST_NAMES = {
    "PRES": "pressure",
    "HGHT": "geopotential_height",
    "TEMP": "air_temperature",
    "DRCT": "wind_direction",
    "SKNT": "wind_speed",
    "SPED": "wind_speed",
}
_LIST_TIME = re.compile(r"(\d\d)Z (\d\d \w{3} \d{4})")
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")

_IGRA_HEADER = re.compile(r"#\w{11} (\d{4}) (\d\d) (\d\d) (\d\d) (\d{4}) +(\d+)")
_IGRA_FIELDS = {
    "pressure": (9, 15, u.Pa),
    "geopotential_height": (16, 21, u.m),
    "air_temperature": (22, 27, u.deg_C),
    "wind_direction": (40, 45, u.deg),
    "wind_speed": (46, 51, u.m / u.s),
}
_IGRA_TENTHS = ("air_temperature", "wind_speed")


def read_soundings(file: File | Any, **options: Any) -> list[Sounding]:
    """Every ascent in a Wyoming CSV or text list, an IGRA 2 file, or a plain table.

    `options` are the fields of `TableOptions`.
    """
    settings = TableOptions(**options)
    if not is_file(file):
        return from_table(open_table(file, SOUNDING_NAMES, settings))
    source = Source.open(file)
    content = from_archive(source, settings) or open_content(
        source, "soundings", SOUNDING_NAMES, settings
    )
    return from_table(content) if isinstance(content, Table) else content


def from_archive(source: Source, options: TableOptions) -> list[Sounding]:
    """Those of a text list or an IGRA file; none if it is neither."""
    if source.container:
        return []
    if _IGRA_HEADER.match(source.text.lstrip()):
        return _from_igra(source, options)
    if not any(map(_LIST_HEADINGS.match, source.lines[:100])):
        return []
    starts = [index for index, line in enumerate(source.lines) if _LIST_HEADINGS.match(line)]
    ends = [*starts[1:], len(source.lines)]
    return [_from_list(source, *span, options) for span in zip(starts, ends, strict=True)]


def _columns(table: Table) -> dict[str, Any]:
    height = next((name for name in ("geopotential_height", "height") if name in table), None)
    return {
        "altitude": table.quantity(height) if height else None,
        "pressure": table.quantity("pressure"),
        "temperature": table.quantity("air_temperature"),
        **{n: table.quantity(n) for n in ("wind_speed", "wind_direction") if n in table},
    }


def _part(columns: dict[str, Any], rows: Array | slice, **facts: Any) -> Sounding:
    return Sounding(**{n: c if c is None else c[rows] for n, c in columns.items()}, **facts)


def is_wyoming(table: Table) -> bool:
    return "geopotential height_m" in table.texts


def from_table(table: Table) -> list[Sounding]:
    """Rows that are over three hours apart belong to different ascents."""
    if is_wyoming(table):
        table.options = replace(table.options, timezone=table.options.timezone or "UTC")
        table.headings = [
            replace(h, unit="deg") if h.name == "longitude" else h for h in table.headings
        ]
    columns = _columns(table)
    east = table.values("longitude") if "longitude" in table else np.array([np.nan])
    # Wyoming writes -99.99 for a position that it does not know.
    placed = np.isfinite(east[0]) and abs(np.degrees(east[0]) + 99.99) > 1e-6
    longitude = east[0] * u.rad if placed else None
    times = table.times() if "time" in table or "date" in table else None
    table.report()
    if times is None or times.missing.all():
        return [_part(columns, slice(None), longitude=longitude)]
    order = np.argsort(times.seconds, kind="stable")
    gaps = np.flatnonzero(np.diff(times.seconds[order]) >= _LONGEST_FLIGHT) + 1
    if gaps.size:
        order = order[: np.count_nonzero(~times.missing)]
    return [
        _part(columns, rows, time=str(times[rows[:1]].text()[0]), longitude=longitude)
        for rows in np.split(order, gaps)
    ]


def _from_list(source: Source, start: int, end: int, options: TableOptions) -> Sounding:
    """Its values are right-aligned under their headings, and a missing one is blank."""
    lines = source.lines
    words = list(re.finditer(r"\S+", lines[start]))
    stops = [word.end() for word in words]
    spans = list(zip([0, *stops], stops, strict=False))
    units = lines[start + 1].split() if start + 1 < end else []
    if len(units) != len(words):
        raise InputError(f"{source.name}, line {start + 2}: each heading needs its unit here")
    numbers = []
    for number in range(start + 2, end):
        if re.match(r"\s*(<|[A-Z][a-z]+ )", lines[number]):
            break
        if lines[number].strip(" -"):
            numbers.append(number)
    shifted = [
        n for n in numbers if any(m.end() not in stops for m in re.finditer(r"\S+", lines[n]))
    ]
    cells = [[("" if n in shifted else lines[n][a:b]).strip() for n in numbers] for a, b in spans]
    headings = [
        f"{_LIST_NAMES[word[0]]} [{unit}]" if word[0] in _LIST_NAMES else ""
        for word, unit in zip(words, units, strict=True)
    ]
    table = Table(source.name, headings, cells, np.add(numbers, 1), SOUNDING_NAMES, options)
    table.add_problem(np.isin(numbers, shifted), "the values are not under their headings")
    columns = _columns(table)
    table.report()
    east = re.search(r"Station longitude: *(-?\d+\.\d+)", "\n".join(lines[start:end]))
    return Sounding(
        **columns,
        time=_list_time(lines[max(start - 6, 0) : start]),
        longitude=float(east[1]) * u.deg if east else None,
    )


def _list_time(title: Iterable[str]) -> datetime | None:
    if not (stamp := _LIST_TIME.search("\n".join(title))):
        return None
    day, month, year = stamp[2].split()
    return _moment(year, _MONTHS.index(month) + 1 if month in _MONTHS else 0, day, stamp[1])


def _moment(year: str, month: str | int, day: str, hour: str) -> datetime | None:
    try:
        return datetime(int(year), int(month), int(day), int(hour), tzinfo=UTC)
    except ValueError:
        return None


def _from_igra(source: Source, options: TableOptions) -> list[Sounding]:
    lines = source.lines
    heads = [number for number, line in enumerate(lines) if line.startswith("#")]
    numbers = np.array([n for n, line in enumerate(lines) if line.strip() and line[0] != "#"], int)
    cells = [
        [_igra_cell(lines[number][a:b], name in _IGRA_TENTHS) for number in numbers]
        for name, (a, b, _) in _IGRA_FIELDS.items()
    ]
    headings = [f"{name} [{unit}]" for name, (*_, unit) in _IGRA_FIELDS.items()]
    table = Table(source.name, headings, cells, numbers + 1, SOUNDING_NAMES, options)
    short = np.array([len(lines[number].rstrip()) < 51 for number in numbers])
    table.add_problem(short, "the line is cut short")
    columns = {name: c * np.where(short, np.nan, 1) for name, c in _columns(table).items()}
    table.report()
    soundings, firsts = [], np.searchsorted(numbers, [*heads, len(lines)])
    for head, first, last in zip(heads, firsts, firsts[1:], strict=False):
        if not (header := _IGRA_HEADER.match(lines[head])):
            raise InputError(f"{source.name}, line {head + 1}: this is not an IGRA 2 header")
        if int(header[6]) != last - first:
            warn(f"{source.name}, line {head + 1}: {last - first} of its {header[6]} levels follow")
        hour = header[5][:2] if header[4] == "99" else header[4]
        east = re.fullmatch(r" *-?\d+", lines[head][63:71])
        longitude = int(east[0]) / 1e4 * u.deg if east else None
        time = _moment(header[1], header[2], header[3], hour)
        soundings.append(_part(columns, slice(first, last), time=time, longitude=longitude))
    return soundings


def _igra_cell(text: str, tenths: bool) -> str:
    text = text.strip()
    return "" if text in ("", "-9999", "-8888") else f"{text}e-1" if tenths else text
