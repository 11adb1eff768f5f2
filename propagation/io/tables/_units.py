"""The unit of a column: as its heading or its cells state it, or as its values show it."""

from collections.abc import Callable, Sequence

import astropy.units as u
import numpy as np

from propagation._errors import Argument, InputError
from propagation._spelling import parse_unit
from propagation.io.tables._headings import Heading, is_unit
from propagation.io.tables._known import column_named, kind_of
from propagation.io.tables._numbers import shared_unit
from propagation.units import Array

_SENTINELS = (-9999.9, -9999, -999.9, -999, -99.9, -99, 9999, 99999)
"""The usual marks of a gap, which say nothing of the unit."""
_TYPICAL_PERCENTILES = (1, 99)


def stated_unit(heading: Heading, column: str) -> u.UnitBase:
    """The unit in a heading. `column` names it, with its file, in a message."""
    try:
        return parse_unit(str(heading.unit))
    except InputError as error:
        raise InputError(f"{column}: ", *error.parts, "; give ", _remedy(heading)) from None


def assumed_unit(heading: Heading, numbers: Array, place: Callable[[int], str]) -> u.UnitBase:
    """The unit of a column that states none. `place` names one of its rows in a message."""
    name = str(heading.name)
    guesses = column_named(name).guesses
    if not guesses:
        return kind_of(name).unit
    measured = numbers[np.isfinite(numbers) & ~np.isin(numbers, _SENTINELS)]
    if not measured.size:
        if guesses[0].unit is None:
            raise InputError(f"{place(0)}: it states no unit; give ", _remedy(heading))
        return parse_unit(guesses[0].unit)
    low, high = np.percentile(measured, _TYPICAL_PERCENTILES, method="nearest")
    unit = next((guess.unit for guess in guesses if guess.low <= low and high <= guess.high), None)
    if unit is None:
        raise InputError(
            f"{place(int(np.argmax(numbers == high)))}: {high:g} states no unit, "
            "and could be in more than one; give ",
            _remedy(heading),
        )
    return parse_unit(unit)


def could_have_other_unit(name: str) -> bool:
    """Whether the user should hear of the unit assumed for a column. A plain number has none."""
    return kind_of(name).unit != u.one or bool(column_named(name).guesses)


def unit_in_cells(cells: Sequence[object], heading: Heading) -> str | None:
    """The unit that follows every number, as in `2 m`, unless the heading states another."""
    unit = shared_unit(cells)
    if not unit or not is_unit(unit):
        return None
    stated = heading.unit or ""
    return None if is_unit(stated) and parse_unit(stated) != parse_unit(unit) else unit


def _remedy(heading: Heading) -> Argument:
    return Argument("columns", f"{heading.label}:UNIT", key=str(heading.name))
