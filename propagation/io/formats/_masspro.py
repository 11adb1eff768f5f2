"""Maunakea Weather Center MASS profiles: `Y M D h m s`, six layer integrals, and the seeing."""

import re
from dataclasses import replace

import astropy.units as u
import numpy as np

from propagation._errors import InputError
from propagation.io.tables import Source, Table, TableOptions
from propagation.profiles import Layers
from propagation.studies import ProfileSeries
from propagation.units import CN2_INTEGRAL

_HEIGHTS = np.array([500.0, 1000, 2000, 4000, 8000, 16000])
_ZONE = "-10:00"
_STAMP = re.compile(r"\s*(\d{4})" + r"\s+(\d\d?)" * 5 + r"(?:\s+|$)")


def is_maunakea(source: Source) -> bool:
    """Whether the file has no headings, and most of its lines start with a six-field time."""
    lines = [line for line in source.lines[:50] if line.strip() and line.lstrip()[0] != "#"]
    return 2 * sum(bool(_STAMP.match(line)) for line in lines) > len(lines)


def _read(source: Source, headings: list[str], options: TableOptions) -> Table:
    rows, numbers = [], []
    for number, line in enumerate(source.lines, 1):
        if line.strip() and line.lstrip()[0] != "#":
            stamp = _STAMP.match(line)
            time = "{}-{:0>2}-{:0>2}T{:0>2}:{:0>2}:{:0>2}".format(*stamp.groups()) if stamp else ""
            rows.append([time, *line[stamp.end() if stamp else 0 :].split()])
            numbers.append(number)
    options = replace(options, timezone=options.timezone or _ZONE)
    names = ["time", "cn2_integral", "seeing"]
    return Table.from_rows(source.name, ["time", *headings], rows, numbers, names, options)


def holds_layers(source: Source) -> bool:
    return any(len(line.split()) > 8 for line in source.lines[:50] if _STAMP.match(line))


def seeing_table(source: Source, options: TableOptions) -> Table:
    """Of a `.dimm.dat` or `.mass.dat` file, which holds one seeing value a line."""
    if holds_layers(source):
        raise InputError(f"{source.name}: it holds profiles, not one seeing value a line")
    return _read(source, ["seeing [arcsec]"], options)


def read_masspro(source: Source, options: TableOptions) -> ProfileSeries:
    if not holds_layers(source):
        raise InputError(
            f"{source.name}: it holds one seeing value a line, not a profile; "
            "the layers are in the .masspro.dat file"
        )
    layers = [f"cn2_integral_{height:g}m [m^1/3]" for height in _HEIGHTS]
    table = _read(source, [*layers, "seeing [arcsec]"], options)
    integrals = np.stack(list(table.by_height("cn2_integral").values()), axis=-1)
    seeing = (table.values("seeing") << u.rad).to(u.arcsec)
    return ProfileSeries(
        Layers(_HEIGHTS, integrals << CN2_INTEGRAL),
        time=table.times().text(),
        columns={"measured_seeing": seeing},
        flag=table.report(),
    )
