"""Finding what a file says of itself: above its headings, in a column, or elsewhere in its zip."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from propagation._errors import InputError, Part, silenced
from propagation._times import Times
from propagation.io.formats._opening import Opening, cells_of
from propagation.io.formats._station import StationTable
from propagation.io.formats.dialects._description import Fact, Facts
from propagation.io.formats.dialects._templates import members_fitting, plain, positions
from propagation.io.formats.dialects._values import decoded, texts_of
from propagation.io.tables import Source, is_gap
from propagation.units import Array


class Statement(NamedTuple):
    """What a file says of a fact: one value, one for each row, or one from each of some days."""

    fact: Fact
    values: list[str]
    """Each is empty where nothing is said."""
    starts: Array | None = None
    """The day from which each value holds, in order."""

    def in_force(self, times: Times | None) -> list[str]:
        """The one value, or that at each row. Of dated ones, rows with no times get the last."""
        if self.starts is None or times is None:
            return self.values if self.starts is None else self.values[-1:]
        periods = np.searchsorted(self.starts, times.clock, side="right") - 1
        return [self.values[period] for period in np.maximum(periods, 0)]


@dataclass(frozen=True)
class Findings:
    """The parts of a file in which facts are looked for."""

    table: StationTable
    above: Opening
    """The lines above the headings."""
    members: Mapping[str, Source]
    valid_from: str | None

    def first(self, facts: Facts, name: str) -> Statement | None:
        """What is said of `name` in the first of these places that says anything."""
        for fact in facts:
            statement = self._statement(fact, name)
            meaning = {value: _meaning(value, fact) for value in set(statement.values)}
            if any(meaning.values()):
                return _with_values(statement, [meaning[value] for value in statement.values])
        return None

    def _statement(self, fact: Fact, name: str) -> Statement:
        if fact.value is not None:
            return Statement(fact, [fact.value])
        if fact.member:
            return self._in_member(fact)
        if fact.column:
            found = positions(fact.column, list(map(plain, self.table.texts)))
            if not found:
                return Statement(fact, [])
            self.table.consult(found[0], name)
            return Statement(fact, texts_of(self.table, found[0]))
        return Statement(fact, self._above_headings(fact))

    def _above_headings(self, fact: Fact) -> list[str]:
        rows = [cells for cells in self.above.rows if any(cells)]
        if fact.cell:
            if not rows or len(rows[-1]) < fact.cell:
                raise damaged(
                    self.table.file, f"the line above the headings has no cell {fact.cell}"
                )
            return [rows[-1][fact.cell - 1]]
        if fact.under:
            for labels, cells in reversed(list(pairwise(rows))):
                if found := positions([fact.under], labels[: len(cells)]):
                    return [cells[found[0]]]
            return []
        assert fact.pattern is not None, "a fact must say where it is"
        # A header that lists several stations does not say which is meant.
        matches = list(fact.pattern.finditer(self.above.text))
        return [matches[0][0]] if len({match[1] for match in matches}) == 1 else []

    def _in_member(self, fact: Fact) -> Statement:
        names = members_fitting(str(fact.member), self.members)
        if not names:
            return Statement(fact, [])
        # Such files are in any encoding, and only their plain letters and digits are read.
        with silenced():
            headings, *rows = map(cells_of, self.members[names[0]].lines)
        found = positions(fact.column, headings)
        dated = positions([self.valid_from] if self.valid_from else [], headings)
        rows = [cells for cells in rows if found and len(cells) > max(found + dated)]
        if not dated:
            return Statement(fact, [cells[found[0]] for cells in rows[-1:]])
        periods = sorted(
            (day, cells[found[0]]) for cells in rows if (day := _day(cells[dated[0]])) is not None
        )
        starts = np.array([day for day, _ in periods], "M8[ms]")
        return Statement(fact, [value for _, value in periods], starts)


def damaged(file: str, *how: Part) -> InputError:
    """The refusal of a file whose header does not say what it should."""
    return InputError(f"{file}: its header is damaged (", *how, ")")


def _meaning(value: str, fact: Fact) -> str:
    if fact.pattern:
        match = fact.pattern.search(value)
        value = (match[1] or "") if match else ""
    if is_gap(value):
        return ""
    meaning = str(decoded(value, fact.codes))
    return "" if is_gap(meaning) else meaning


def _with_values(statement: Statement, values: list[str]) -> Statement:
    """A period of which nothing is said is left to the one before it."""
    if statement.starts is None:
        return statement._replace(values=values)
    said = np.array(list(map(bool, values)))
    return Statement(statement.fact, list(filter(None, values)), statement.starts[said])


def _day(text: str) -> np.datetime64 | None:
    """From 20240613 or 2024-06-13."""
    digits = text.replace("-", "")
    try:
        return np.datetime64(f"{digits[:4]}-{digits[4:6]}-{digits[6:8]}")
    except ValueError:
        return None
