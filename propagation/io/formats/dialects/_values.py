"""From a column's cells to its numbers, by a dialect's codes, scales and marks of quality."""

import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from propagation.io.formats._station import StationTable
from propagation.io.formats.dialects._description import Code, Description, Rule
from propagation.io.formats.dialects._templates import fill, plain, positions
from propagation.io.tables import Table, is_gap
from propagation.units import Array

_WITH_CODE = re.compile(r"([-+]?[\d.,]+)([^\d.,]+)")


class Values(NamedTuple):
    """A column as a dialect reads it."""

    numbers: Array
    """NaN for a gap, and for a cell that cannot be read."""
    unreadable: Array
    suspect: Array


def values_in(table: StationTable, position: int, rule: Rule, description: Description) -> Values:
    """A column's numbers before any scale, without those that the publisher marks as wrong."""
    quality = description.quality
    texts = texts_of(table, position)
    marks = _codes_beside(table, position, rule, description)
    if rule.pattern:
        numbers = _each(texts, partial(_greatest_found, rule))
        unreadable = np.zeros(len(texts), bool)
    else:
        numbers = np.array(table.numbers(position), float)
        if quality.attached:
            marks = _detach_codes(texts, numbers)
        numbers, unreadable = _decoded(texts, numbers, (*description.missing, *rule.missing), rule)
    if not marks:
        return Values(numbers, unreadable, np.zeros(len(texts), bool))
    numbers[_each(marks, partial(_is_among, quality.bad))] = np.nan
    suspect = _each(marks, partial(_is_among, quality.suspect))
    return Values(numbers, unreadable, suspect & ~np.isnan(numbers))


def _detach_codes(texts: list[str], numbers: Array) -> list[str]:
    """The letters that follow each number, as in `45s`. The number is put among the others."""
    marks = [""] * len(texts)
    for row in np.flatnonzero(np.isnan(numbers)):
        if parts := _WITH_CODE.fullmatch(texts[row]):
            numbers[row], marks[row] = _number(parts[1]), parts[2]
    return marks


def _decoded(
    texts: list[str], written: Array, gaps: Sequence[Code], rule: Rule
) -> tuple[Array, Array]:
    """The numbers that the cells stand for, and which cells are neither a number nor a code."""
    numbers = written.copy()
    for code, meaning in rule.codes.items():
        numbers[written == _number(code)] = meaning
    numbers[np.isin(written, [_number(str(gap)) for gap in gaps])] = np.nan

    def of_word(text: str) -> Code:
        return math.nan if is_gap(text) or _is_among(gaps, text) else decoded(text, rule.codes)

    worded = np.flatnonzero(np.isnan(written))
    words = [texts[row] for row in worded]
    unreadable = np.zeros(len(texts), bool)
    unreadable[worded] = _each(words, lambda word: isinstance(of_word(word), str))
    numbers[worded] = _each(words, lambda word: _number(str(of_word(word))))
    return numbers, unreadable


def _each(texts: Sequence[str], read: Callable[[str], object]) -> Array:
    """Codes are few and repeat, so each is read only once."""
    meanings = {text: read(text) for text in set(texts)}
    return np.array([meanings[text] for text in texts])


def _codes_beside(
    table: StationTable, position: int, rule: Rule, description: Description
) -> list[str]:
    """The cells of a column's quality codes; none if it has no such column."""
    template = rule.quality or description.quality.heading
    if not template:
        return []
    headings = list(map(plain, table.texts))
    own = headings[position].replace("{", "").replace("}", "")
    found = positions([template.replace("{heading}", own)], headings)
    if not found:
        return []
    table.consult(found[0], f"quality of {headings[position]!r}")
    return texts_of(table, found[0])


def _greatest_found(rule: Rule, text: str) -> float:
    assert rule.pattern is not None
    numbers = (_number(str(decoded(found, rule.codes))) for found in rule.pattern.findall(text))
    return max((number for number in numbers if not math.isnan(number)), default=math.nan)


def texts_of(table: Table, position: int) -> list[str]:
    """A column's cells as text, without the spaces around them or a whole number's decimals."""
    return [
        cell.strip() if isinstance(cell, str) else str(cell).removesuffix(".0")
        for cell in table.cells(position)
    ]


def _is_among(codes: Iterable[Code], text: str) -> bool:
    return any(_is(text, code) for code in codes)


def decoded(text: str, codes: Mapping[str, Code]) -> Code:
    """What the first code that fits a cell stands for; or else the cell itself."""
    return next((meaning for code, meaning in codes.items() if _is(text, code)), text)


def _is(text: str, code: Code) -> bool:
    if _number(text) == _number(str(code)):
        return True
    return isinstance(code, str) and fill(code, text, any_case=False) is not None


def _number(text: str) -> float:
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return math.nan
