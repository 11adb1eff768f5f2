"""The one station that a file is from: its place, and the heights of its sensors."""

import astropy.units as u
import numpy as np

from propagation._checks import convert, implausible, single
from propagation._errors import InputError, warn
from propagation._spelling import parse_quantity, parse_unit
from propagation.io.formats._station import StationTable
from propagation.io.formats.dialects._description import Description
from propagation.io.formats.dialects._facts import Findings, Statement, damaged
from propagation.io.formats.dialects._templates import plain, positions
from propagation.io.formats.dialects._values import texts_of
from propagation.io.tables import is_gap, parse_numbers
from propagation.studies import Site
from propagation.units import Kind, Quantity

_USUAL_UNITS = {u.rad: u.deg, u.m: u.m}
"""That of a bare number in a header."""
_NO_REAL_MOVE = {u.rad: np.radians(0.1), u.m: 1.0}
"""A smaller change within a file is a correction, and is not worth a note."""
_STATIONS_LISTED = 4


def is_one_station(table: StationTable, description: Description) -> bool:
    """Whether all rows are one station's. If not, the file is refused, unless it may mix them."""
    for position in positions(description.station, list(map(plain, table.texts))):
        table.consult(position, "station")
        texts = dict.fromkeys(texts_of(table, position))
        stations = [text for text in texts if not is_gap(text)]
        if len(stations) > 1:
            listed = ", ".join(stations[:_STATIONS_LISTED])
            problem = (
                f"{table.file}: column {table.texts[position]!r} shows {len(stations)} stations or places "
                f"({listed}{', ...' if stations[_STATIONS_LISTED:] else ''})"
            )
            if not description.stations_may_mix:
                raise InputError(f"{problem}; keep the rows of one, or download each by itself")
            warn(f"{problem}; every row is kept, and no place is taken from it")
            return False
    return True


def site_in(findings: Findings, description: Description, *, placed: bool = True) -> Site:
    """What the dialect and the file say of the site. Only one that is `placed` has a position."""
    known = {}
    for name, facts in description.site.items():
        statement = findings.first(facts, name)
        if statement and (placed or statement.fact.value is not None):
            known[name] = single_value(statement, Site.parameter_kinds[name], name, findings.table)
    return Site(**known)


def single_value(
    statement: Statement, kind: Kind, name: str, table: StationTable
) -> Quantity | None:
    """A fact in SI. Of a column's possible values, that of the middle row, with a note if they differ."""
    fact, texts = statement.fact, statement.in_force(table.known_times)
    usual = _USUAL_UNITS[kind.unit]
    unit = parse_unit(fact.unit) if fact.unit else usual
    if not fact.column:
        try:
            value = parse_quantity(texts[0], name)
            value = value if isinstance(value, u.Quantity) else value * unit
            return single(value * fact.scale, name, kind) * kind.unit
        except InputError as error:
            raise damaged(table.file, *error.parts) from None
    numbers = parse_numbers([text.replace(",", ".") for text in texts], ".").values
    values = convert(numbers * fact.scale, unit, name, kind)
    values = values[~np.isnan(values) & ~implausible(values, kind)] * kind.unit
    if not values.size:
        return None
    chosen = values[values.size // 2]
    spread = np.abs(values - chosen).max()
    if spread.value > _NO_REAL_MOVE[kind.unit]:
        warn(
            f"{table.file}: the {name} changes by up to {spread.to(usual):.3g} from that of the "
            f"middle row, {chosen.to(usual):g}, which is taken for all"
        )
    return chosen
