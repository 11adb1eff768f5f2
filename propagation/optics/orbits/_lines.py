"""The text of a two-line element set.

sgp4 reads whatever it is given, and a shifted column or a letter O for a zero keeps the checksum.
So each field is checked in its own columns.
"""

import re
from collections.abc import Iterable
from typing import NamedTuple

from propagation._errors import InputError

_LENGTH = 69
_NUMBER_COLUMNS = slice(2, 7)
_TYPE_COLUMN = 62
_EXTENDED_TYPE = "4"
"""Marks elements for SGP4-XP, which is another theory in the same columns."""


class _Field(NamedTuple):
    """Some columns of a line, with the blank that follows them."""

    name: str
    width: int
    pattern: str


_CATALOGUE_NUMBER = r"(?:[A-Z]| *)\d+"
_ANGLE = r" *\d+\.\d{4} "
_MANTISSA_AND_EXPONENT = r"[ +-]\d{5}[ +-]\d "
_FIRST_LINE = (
    _Field("line number", 2, "1 "),
    _Field("catalogue number", 7, _CATALOGUE_NUMBER + "[A-Z ] "),
    _Field("designator", 9, "[ -~]* "),
    _Field("epoch", 15, r"\d\d *\d+\.\d{8} "),
    _Field("mean motion's first derivative", 11, r"[ +0-]\.\d{8} "),
    _Field("mean motion's second derivative", 9, _MANTISSA_AND_EXPONENT),
    _Field("drag term", 9, _MANTISSA_AND_EXPONENT),
    _Field("ephemeris type", 2, r"[ \d] "),
    _Field("set's number and checksum", 5, r" *\d+"),
)
_SECOND_LINE = (
    _Field("line number", 2, "2 "),
    _Field("catalogue number", 6, _CATALOGUE_NUMBER + " "),
    _Field("inclination", 9, _ANGLE),
    _Field("ascending node", 9, _ANGLE),
    _Field("eccentricity", 8, r" *\d+ "),
    _Field("argument of perigee", 9, _ANGLE),
    _Field("mean anomaly", 9, _ANGLE),
    _Field("mean motion", 11, r" *\d+\.\d{8}"),
    _Field("revolution number and checksum", 6, r" *\d+"),
)


def element_lines(text: object) -> tuple[str, str]:
    """The two checked lines, from a text or a sequence of lines, with or without a name first."""
    given = text.splitlines() if isinstance(text, str) else text
    lines = list(given) if isinstance(given, Iterable) else []
    if all(isinstance(line, str) for line in lines):
        lines = [line.replace("\N{NO-BREAK SPACE}", " ").strip() for line in lines if line.strip()]
    else:
        lines = []
    if len(lines) not in (2, 3):
        raise InputError(
            "give the two lines of one element set, as text; io.read_elements reads them from a file"
        )
    first, second = lines[-2:]
    _check(first, "first", _FIRST_LINE)
    _check(second, "second", _SECOND_LINE)
    if catalogue_number(first) != catalogue_number(second):
        raise InputError(
            f"the two lines are of different satellites, {catalogue_number(first)} and "
            f"{catalogue_number(second)}; copy them again"
        )
    if first[_TYPE_COLUMN] == _EXTENDED_TYPE:
        raise InputError("these elements are for SGP4-XP (type 4); give a set for plain SGP4")
    return first, second


def catalogue_number(line: str) -> str:
    """The satellite's number on either line, without its leading zeros."""
    return line[_NUMBER_COLUMNS].strip().lstrip("0") or "0"


def _check(line: str, which: str, fields: tuple[_Field, ...]) -> None:
    whole = f"the elements' {which} line"
    if len(line) != _LENGTH:
        raise InputError(
            f"{whole} has {len(line)} characters, not {_LENGTH}; "
            "copy it again whole, with every space as it was"
        )
    start = 0
    for field in fields:
        columns = line[start : start + field.width]
        if not re.fullmatch(field.pattern, columns, re.ASCII):
            raise InputError(
                f"{whole} has {columns!r} for its {field.name}, from column {start + 1}; "
                "copy it again"
            )
        start += field.width
    digits = sum(int(character) for character in line[:-1] if character.isdigit())
    checksum = (digits + line.count("-")) % 10
    if checksum != int(line[-1]):
        raise InputError(
            f"{whole} ends in the checksum {line[-1]}, but adds up to {checksum}, "
            "so a digit has changed; copy it again"
        )
