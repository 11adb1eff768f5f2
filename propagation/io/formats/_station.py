"""What the weather services' formats share: a header that gives a layout, and rows that follow it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import astropy.units as u

from propagation._errors import Argument, InputError, warn
from propagation.io.formats._format import Format
from propagation.io.tables import Source, Table, TableOptions, split_lines
from propagation.studies import Site
from propagation.studies.records import VARIABLES

WEATHER_NAMES = ("time", "date", "cn2", *VARIABLES)
"""The columns that are looked for in a table of weather."""

HOUR = 3600
"""Seconds."""
STANDARD_WIND_HEIGHT = 10
"""Metres."""
_HEADER_LINES = 120
_CELLS_FOR_A_TIME = 6
"""Every format has its time within this many cells."""


class StationTable(Table):
    """A table of weather whose format also says where and how it was measured."""

    site: Site
    averaging: float
    """Each row is a mean over this many seconds before its time."""


class Field(NamedTuple):
    """Where a variable is in a row, and how to read it."""

    position: int
    unit: str
    missing: tuple[float, ...] = ()
    """The values that mark a gap."""
    to_unit: Callable[[float], float] | None = None
    """Turns the file's number into one in `unit`."""
    has_quality_code: bool = False
    """Whether the next cell is a quality code, which is 0 for a good value."""

    def read(self, row: Sequence[str]) -> float | str:
        """The number; empty text for a gap; or the cell itself, for the table to find fault with."""
        cell = row[self.position]
        try:
            value = float(cell)
        except ValueError:
            return cell
        if value in self.missing or (self.has_quality_code and row[self.position + 1] != "0"):
            return ""
        return self.to_unit(value) if self.to_unit else value


@dataclass(frozen=True, kw_only=True)
class Layout:
    """What a header says of the rows under it."""

    header_lines: int
    delimiter: str
    width: int
    """The number of cells in a whole row."""
    fields: Mapping[str, Field]
    time: Callable[[Sequence[str]], str]
    """Gives a row's time as text: ISO 8601, or with the month first."""
    zone: str = "UTC"
    averaging: float = 0.0
    """Each row is a mean over this many seconds before its time."""
    site: Site = field(default_factory=Site)


def station_format(
    title: str,
    description: str,
    recognises: Callable[[list[str]], object],
    layout_of: Callable[[list[str]], Layout],
) -> Format:
    """The format of a weather service, from two functions of a file's first lines.

    `layout_of` need not check the header: whatever it fails on is reported as damage.
    """

    def read(source: Source, options: TableOptions) -> StationTable:
        try:
            layout = layout_of(source.lines[:_HEADER_LINES])
        except (IndexError, KeyError, ValueError) as error:
            raise InputError(f"{source.name}: its {title} header is damaged ({error})") from None
        table = _table(source, layout, options)
        if options.timezone:
            unused = Argument("timezone")
            warn(f"{source.name}: the format fixes its own zone, so ", unused, " is not used")
        return table

    return Format(
        holds="weather",
        description=description,
        recognises=lambda source: recognises(source.lines[:_HEADER_LINES]),
        read=read,
    )


def _table(source: Source, layout: Layout, options: TableOptions) -> StationTable:
    body = enumerate(source.lines[layout.header_lines :], layout.header_lines + 1)
    numbers = [number for number, line in body if line.strip(" \t,") and not line.startswith("#")]
    lines = [source.lines[number - 1] for number in numbers]
    fields = layout.fields.values()
    rows: list[list[float | str]] = []
    surplus = []
    for cells in split_lines(lines, layout.delimiter, layout.width):
        while len(cells) > layout.width and not cells[-1].strip():
            cells.pop()
        time = layout.time(cells) if len(cells) >= _CELLS_FOR_A_TIME else ""
        if len(cells) == layout.width:
            rows.append([time, *[each.read(cells) for each in fields]])
        else:
            rows.append([time, *[""] * len(fields)])
        surplus.append(len(cells) - layout.width)
    headings = ["time", *(f"{name} [{each.unit}]" for name, each in layout.fields.items())]
    options = replace(options, timezone=layout.zone, date_order="mdy")
    table = StationTable.from_rows(source.name, headings, rows, numbers, WEATHER_NAMES, options)
    table.mark_broken(surplus)
    table.site, table.averaging = layout.site, layout.averaging
    return table


def iso_time(year: str, month: str, day: str, hour: str, minute: str = "0") -> str:
    """ISO 8601 text from the cells of a time."""
    month, day, hour, minute = (cell.strip().zfill(2) for cell in (month, day, hour, minute))
    return f"{year.strip()}-{month}-{day}T{hour}:{minute}"


def zone_of(hours: str) -> str:
    """An offset such as "-03:30", from the hours by which a zone is ahead of UTC."""
    sign = "-" if float(hours) < 0 else "+"
    whole_hours, minutes = divmod(round(abs(float(hours)) * 60), 60)
    return f"{sign}{whole_hours:02}:{minutes:02}"


def station_site(
    *, latitude: str, longitude: str, elevation: str, temperature_height: float = 2
) -> Site:
    """A site from a header's degrees and metres, with its wind at the standard height."""
    return Site(
        latitude=float(latitude) * u.deg,
        longitude=float(longitude) * u.deg,
        elevation=float(elevation),
        wind_height=STANDARD_WIND_HEIGHT,
        temperature_height=temperature_height,
    )
