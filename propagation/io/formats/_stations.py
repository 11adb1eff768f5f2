"""Weather services' own formats. Each reader picks the columns that it knows, with their codes."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import astropy.units as u

from propagation._errors import InputError, warn
from propagation.io.tables import Source, Table, TableOptions, split_lines
from propagation.studies import Site
from propagation.studies.records import VARIABLES

WEATHER_NAMES = ("time", "date", "cn2", *VARIABLES)


@dataclass(frozen=True)
class _Field:
    """Where a variable is in a row, and how to read it."""

    index: int
    unit: str
    missing: tuple[float, ...] = ()
    adjust: Callable[[float], float] | None = None
    quality: bool = False
    """Whether the next cell is a quality code, which is 0 for a good value."""

    def read(self, row: Sequence[str]) -> Any:
        try:
            value = float(row[self.index])
        except ValueError:
            return row[self.index]
        if value in self.missing or (self.quality and row[self.index + 1] != "0"):
            return ""
        return self.adjust(value) if self.adjust else value


@dataclass(frozen=True)
class _Layout:
    first_row: int
    delimiter: str
    width: int
    fields: Mapping[str, _Field]
    time: Callable[[Sequence[str]], str]
    zone: str = "UTC"
    averaging: float = 0.0
    site: Site = field(default_factory=Site)


def read_station(source: Source, options: TableOptions) -> tuple[Table, Site, float] | None:
    """The table, site and averaging time, if the file is in one of these formats."""
    head = source.lines[:120]
    for name, reader in _READERS.items():
        try:
            layout = reader(head)
        except (IndexError, KeyError, ValueError) as error:
            raise InputError(f"{source.name}: its {name} header is damaged ({error})") from None
        if layout:
            return _table(source, layout, options), layout.site, layout.averaging
    return None


def _table(source: Source, layout: _Layout, options: TableOptions) -> Table:
    lines = enumerate(source.lines[layout.first_row :], layout.first_row + 1)
    numbers = [n for n, line in lines if line.strip(" \t,") and not line.startswith("#")]
    rows = split_lines([source.lines[n - 1] for n in numbers], layout.delimiter, layout.width)
    picked, surplus = [], []
    for row in rows:
        while len(row) > layout.width and not row[-1].strip():
            row.pop()
        surplus.append(len(row) - layout.width)
        cells = (field.read(row) if not surplus[-1] else "" for field in layout.fields.values())
        picked.append([layout.time(row) if len(row) > 5 else "", *cells])
    headings = ["time", *(f"{name} [{field.unit}]" for name, field in layout.fields.items())]
    options = replace(options, timezone=layout.zone, date_order="mdy")
    table = Table.from_rows(source.name, headings, picked, numbers, WEATHER_NAMES, options)
    table.mark_broken(surplus)
    return table


def _iso(year: str, month: str, day: str, hour: str, minute: str = "0") -> str:
    parts = (part.strip().zfill(2) for part in (month, day, hour, minute))
    return "{}-{}-{}T{}:{}".format(year.strip(), *parts)


def _offset(hours: str) -> str:
    whole, minutes = divmod(round(abs(float(hours)) * 60), 60)
    return f"{'-' if float(hours) < 0 else '+'}{whole:02}:{minutes:02}"


def _place(latitude: str, longitude: str, elevation: str, temperature_height: float = 2) -> Site:
    return Site(
        latitude=float(latitude) * u.deg,
        longitude=float(longitude) * u.deg,
        elevation=float(elevation),
        wind_height=10,
        temperature_height=temperature_height,
    )


def _tmy3(head: list[str]) -> _Layout | None:
    """Hour-ending, in local standard time."""
    if len(head) < 2 or not head[1].lstrip('"').lower().startswith("date (mm/dd/yyyy)"):
        return None
    delimiter = ";" if ";" in head[1] else ","
    station, headings = split_lines(head[:2], delimiter)
    names = [heading.split(" (")[0].strip().lower() for heading in headings]
    if "etr" not in names:
        return None
    fields = {
        name: _Field(names.index(heading), unit, (-9900,))
        for name, heading, unit in [
            ("irradiance", "ghi", "W/m2"),
            ("cloud_cover", "totcld", "tenths"),
            ("air_temperature", "dry-bulb", "degC"),
            ("dew_point", "dew-point", "degC"),
            ("relative_humidity", "rhum", "%"),
            ("pressure", "pressure", "hPa"),
            ("wind_direction", "wdir", "deg"),
            ("wind_speed", "wspd", "m/s"),
        ]
    }
    site, zone = _place(station[4], station[5], station[6]), _offset(station[3])
    return _Layout(2, delimiter, len(names), fields, lambda r: f"{r[0]} {r[1]}", zone, 3600, site)


def _epw(head: list[str]) -> _Layout | None:
    """Hour-ending, in local standard time."""
    if not head[0].upper().startswith("LOCATION,"):
        return None
    latitude, longitude, zone, elevation = head[0].rstrip(", ").split(",")[-4:]
    periods = [line.upper().startswith("DATA PERIODS") for line in head].index(True)
    per_hour = max(int(head[periods].split(",")[2]), 1)

    if any("Irradiance Time Offset" in line for line in head[:periods]):
        warn(
            "the file's Irradiance Time Offset is not applied, so the sun, and with it the mixing "
            "height, may be up to an hour out"
        )

    def time(row: Sequence[str]) -> str:
        within_hour = per_hour > 1 and row[3].isdigit() and row[4] not in ("0", "60")
        return _iso(*row[:3], *((str(int(row[3]) - 1), row[4]) if within_hour else row[3:4]))

    fields = {
        "air_temperature": _Field(6, "degC", (99.9,)),
        "dew_point": _Field(7, "degC", (99.9,)),
        "relative_humidity": _Field(8, "%", (999,)),
        "pressure": _Field(9, "Pa", (999999,)),
        "irradiance": _Field(13, "W/m2", (9999,)),
        "wind_direction": _Field(20, "deg", (999,)),
        "wind_speed": _Field(21, "m/s", (999,)),
        "cloud_cover": _Field(22, "tenths", (99,)),
    }
    width = max(
        23, *(len(line.rstrip(", ").split(",")) for line in head[periods + 1 : periods + 4])
    )
    site = _place(latitude, longitude, elevation)
    return _Layout(periods + 1, ",", width, fields, time, _offset(zone), 3600 / per_hour, site)


def _ndbc(head: list[str]) -> _Layout | None:
    """UTC. A historical file marks a gap with as many nines as that column cannot hold."""
    start = next(
        (i for i, line in enumerate(head) if re.match(r"#?YY(YY)?\s+MM\s+DD\s+hh", line)), -1
    )
    if start < 0:
        return None
    names = [{"WD": "WDIR", "BAR": "PRES"}.get(name, name) for name in head[start].split()]
    fields = {
        name: _Field(names.index(heading), unit, (code,))
        for name, heading, unit, code in [
            ("wind_direction", "WDIR", "deg", 999),
            ("wind_speed", "WSPD", "m/s", 99),
            ("sea_level_pressure", "PRES", "hPa", 9999),
            ("air_temperature", "ATMP", "degC", 999),
            ("water_temperature", "WTMP", "degC", 999),
            ("dew_point", "DEWP", "degC", 999),
        ]
        if heading in names
    }

    def time(row: Sequence[str]) -> str:
        return _iso(f"19{row[0]}"[-4:], *row[1 : 5 if "mm" in names else 4])

    return _Layout(start + 1, " ", len(names), fields, time)


def _knmi(head: list[str]) -> _Layout | None:
    """Hours 1 to 24 in UTC, hour-ending, in tenths. RH is rain; U is the humidity."""
    start = next(
        (i for i, line in enumerate(head) if re.match(r"#?\s*STN,\s*YYYYMMDD,\s*HH?\b", line)), -1
    )
    if start < 0:
        return None
    names = [name.strip("# ") for name in head[start].split(",")]

    def tenth(value: float) -> float:
        return value / 10

    known = {
        "wind_direction": ("DD", "deg", (0, 990), None),
        "wind_speed": ("FH" if "FH" in names else "FF", "m/s", (), tenth),
        "air_temperature": ("T", "degC", (), tenth),
        "dew_point": ("TD", "degC", (), tenth),
        "irradiance": ("Q", "W/m2", (), lambda joules: joules * 1e4 / 3600),
        "sea_level_pressure": ("P", "hPa", (), tenth),
        "cloud_cover": ("N", "oktas", (), lambda oktas: 8 if oktas == 9 else oktas),
        "relative_humidity": ("U", "%", (), None),
    }
    fields = {
        name: _Field(names.index(heading), unit, missing, adjust)
        for name, (heading, unit, missing, adjust) in known.items()
        if heading in names
    }
    stations = re.findall(r"^#\s*\d{3}:?" + r"\s+(-?\d+\.\d+)" * 3, "\n".join(head[:start]), re.M)
    site = Site(wind_height=10, temperature_height=1.5)
    if len(stations) == 1:
        site = _place(stations[0][1], stations[0][0], stations[0][2], 1.5)

    def time(row: Sequence[str]) -> str:
        day = row[1].strip()
        return _iso(day[:4], day[4:6], day[6:], row[2])

    return _Layout(start + 1, ",", len(names), fields, time, "UTC", 3600, site)


def _surfrad(head: list[str]) -> _Layout | None:
    """UTC. The network is all in the United States, and its longitudes are unsigned."""
    place = re.match(r"\s*(-?[\d.]+)\s+-?([\d.]+)\s+(-?\d+) m version", "".join(head[1:2]))
    if not place:
        return None
    fields = {
        name: _Field(index, unit, (-9999.9,), quality=True)
        for name, index, unit in [
            ("irradiance", 8, "W/m2"),
            ("air_temperature", 38, "degC"),
            ("relative_humidity", 40, "%"),
            ("wind_speed", 42, "m/s"),
            ("wind_direction", 44, "deg"),
            ("pressure", 46, "hPa"),
        ]
    }
    site = _place(place[1], f"-{place[2]}", place[3], 10)
    return _Layout(2, " ", 48, fields, lambda row: _iso(row[0], *row[2:6]), "UTC", 60, site)


_READERS = {"TMY3": _tmy3, "EPW": _epw, "NDBC": _ndbc, "KNMI": _knmi, "SURFRAD": _surfrad}
