"""Giving a table's columns the meanings that a dialect says they have."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import product
from typing import NamedTuple

import astropy.units as u
import numpy as np

from propagation._errors import Argument, InputError, warn
from propagation._spelling import parse_unit
from propagation.io.formats._station import StationTable
from propagation.io.formats.dialects._description import ASK, Description, Rule
from propagation.io.formats.dialects._facts import Findings
from propagation.io.formats.dialects._place import single_value
from propagation.io.formats.dialects._templates import fill, plain
from propagation.io.formats.dialects._values import Values, texts_of, values_in
from propagation.io.tables import TIME_NAMES, is_unit, squeeze
from propagation.units import kinds

_WHOLE_TIMES = ("end_time", "time")
"""A file that has one of these needs none after it, nor any of the `_TIME_PARTS`."""
_TIME_PARTS = ("year", "month", "day", "day_of_year", "hour", "minute", "second")
_GAP_FILLED = re.compile(r"TA(_PI)?_F")
"""A flux tower's temperature, whose F is no unit."""
_ROUNDED_DIGITS = re.compile(r"[12]([.,]\d{1,5})?E\+1[13]")
"""What a spreadsheet saves of a time such as 202406131200."""


class _Match(NamedTuple):
    """A column that fits a rule."""

    position: int
    rule: Rule
    template: str
    blanks: dict[str, str]


class _Added(NamedTuple):
    """A column that is not the publisher's, as a plain table would read it."""

    position: int
    name: str
    height: float | None
    is_named_in_full: bool


class Naming:
    """Names the columns of one table."""

    def __init__(self, table: StationTable, description: Description, findings: Findings) -> None:
        self._table, self._description, self._findings = table, description, findings
        self._headings = list(map(plain, table.texts))
        self._read: dict[int, Values] = {}

    def name_all(self, names: Collection[str]) -> None:
        """Define those of `names` that the table has, and leave its other columns no meaning."""
        table = self._table
        added = self._added()
        table.forget_spellings()
        chosen = {
            heading.name: position
            for position, heading in enumerate(table.headings)
            if heading.name in table.options.columns
        }
        for name, position in chosen.items():
            self._follow_user(str(name), position)
        for name, matches in self._matches.items():
            free = [match for match in matches if match.position not in chosen.values()]
            if name in table.options.columns or not free:
                continue
            if name in TIME_NAMES:
                self._define_time(name, free[0])
            elif name in names:
                self._define_quantity(name, free)
        for column in added:
            table.define(column.position, column.name, height=column.height)
            if not column.is_named_in_full:
                warn(f"{table.file}: read {table.texts[column.position]!r} as {column.name}")

    def _added(self) -> list[_Added]:
        """Columns that someone has added for what the dialect does not find, such as `Cn2`.

        Each has its name in full, or its unit in its heading. A bare `P` or `RH` may be rain.
        """
        taken = {match.position for matches in self._matches.values() for match in matches}
        settled = (*TIME_NAMES, *self._table.options.columns)
        added = []
        for position, heading in enumerate(self._table.headings):
            name = heading.name
            if not name or name in settled or position in taken or self._matches.get(name):
                continue
            in_full = squeeze(heading.label).startswith(squeeze(name))
            if in_full or self._has_unit_within(position):
                added.append(_Added(position, name, heading.height, in_full))
        return added

    def _has_unit_within(self, position: int) -> bool:
        """Whether a column's unit is in its heading, and not in a row of units below."""
        unit, text = self._table.headings[position].unit, self._table.texts[position]
        if unit is None or _GAP_FILLED.fullmatch(text):
            return False
        return text.endswith(unit) or (unit in text and any(mark in text for mark in "(["))

    @cached_property
    def _matches(self) -> dict[str, list[_Match]]:
        """For each name, the columns that fit, best first.

        Case is no matter, but for a heading that something else fits exactly, as with MM and mm.
        """
        exact = self._fitting(any_case=False, besides=())
        taken = {match.position for matches in exact.values() for match in matches}
        loose = self._fitting(any_case=True, besides=taken)
        matches = {name: exact[name] + loose[name] for name in exact}
        for index, whole in enumerate(_WHOLE_TIMES):
            if matches.get(whole):
                needless = (*_WHOLE_TIMES[index + 1 :], *_TIME_PARTS)
                return {name: each for name, each in matches.items() if name not in needless}
        return matches

    def _fitting(self, *, any_case: bool, besides: Collection[int]) -> dict[str, list[_Match]]:
        # Of those that fit one template, the lowest numbers come first.
        order = sorted(range(len(self._headings)), key=lambda at: _numbers_in(self._headings[at]))
        fitting: dict[str, list[_Match]] = {}
        for name, rules in self._description.columns.items():
            matches: dict[int, _Match] = {}
            for rule in rules:
                for template, position in product(rule.headings, order):
                    blanks = fill(template, self._headings[position], any_case=any_case)
                    if blanks is not None and position not in besides:
                        matches.setdefault(position, _Match(position, rule, template, blanks))
            fitting[name] = list(matches.values())
        return fitting

    def _follow_user(self, name: str, position: int) -> None:
        """A column that the user chose still has the dialect's unit, scale and marks of a gap."""
        everything = [
            *self._matches.get(name, ()),
            *(m for ms in self._matches.values() for m in ms),
        ]
        unknown = _Match(position, Rule(headings=()), "", {})
        match = next((match for match in everything if match.position == position), unknown)
        choice = self._table.options.columns[name]
        if name in TIME_NAMES:
            self._define_time(name, match)
        elif ":" in choice and plain(choice) != self._headings[position]:
            as_written = replace(match.rule, unit=None, scale=1.0, offset=0.0)
            self._define(name, match._replace(rule=as_written), self._values(match))
        else:
            self._define(name, match, self._values(match))

    def _define_time(self, name: str, match: _Match) -> None:
        rule, cells = match.rule, None
        texts = (str(cell).strip() for cell in self._table.cells(match.position))
        first = next(filter(None, texts), "")
        if _ROUNDED_DIGITS.fullmatch(first):
            raise InputError(
                f"{self._table.file}: a spreadsheet has rounded the times in "
                f"{self._headings[match.position]!r} to {first}, so they are lost; use the original "
                "file, or format that column as whole numbers before saving it"
            )
        if rule.scale != 1 or rule.offset:
            cells = self._table.numbers(match.position) * rule.scale + rule.offset
        self._table.define(match.position, name, cells=cells)

    def _define_quantity(self, name: str, matches: Sequence[_Match]) -> None:
        """The best column with any values; and, where their heights are known, one at each."""
        if matches[0].rule.greatest:
            each = [self._values(match) for match in matches]
            for match in matches:
                self._table.consult(match.position, name)
            greatest = np.fmax.reduce([values.numbers for values in each])
            suspect = np.any([values.suspect for values in each], axis=0)
            self._define(name, matches[0], each[0]._replace(numbers=greatest, suspect=suspect))
            return
        at_height: dict[float | None, list[_Match]] = {}
        for match in matches:
            at_height.setdefault(self._height(match), []).append(match)
        best = {height: self._best(name, rivals) for height, rivals in at_height.items()}
        usual = next(
            (height for height in best if self._has_values(best[height])), next(iter(best))
        )
        for height, match in best.items():
            if height == usual or (height is not None and usual is not None):
                self._define(name, match, self._values(match))
        if usual is not None:
            self._table.usual_heights = {**self._table.usual_heights, name: usual}

    def _best(self, name: str, matches: Sequence[_Match]) -> _Match:
        best = next(filter(self._has_values, matches), matches[0])
        rivals = [
            self._headings[match.position]
            for match in matches
            if match.template == best.template and match != best and self._has_values(match)
        ]
        if rivals:
            warn(
                f"{self._table.file}: {name} is from {self._headings[best.position]!r}; for "
                f"{' or '.join(map(repr, rivals))}, give ",
                Argument("columns", rivals[0], key=name),
            )
        return best

    def _has_values(self, match: _Match) -> bool:
        return not np.isnan(self._values(match).numbers).all()

    def _values(self, match: _Match) -> Values:
        if match.position not in self._read:
            values = values_in(self._table, match.position, match.rule, self._description)
            self._read[match.position] = values
        return self._read[match.position]

    def _height(self, match: _Match) -> float | None:
        if "height" in match.blanks:
            return float(match.blanks["height"])
        name = f"height of {self._headings[match.position]!r}"
        statement = self._findings.first(match.rule.height, name)
        height = statement and single_value(statement, kinds.height, name, self._table)
        return None if height is None else float(height.value)

    def _define(self, name: str, match: _Match, values: Values) -> None:
        table, position = self._table, match.position
        if self._is_converted(match):
            match = match._replace(rule=replace(match.rule, unit=None))
        cells = values.numbers * match.rule.scale + match.rule.offset
        if values.unreadable.any():
            # The table finds fault with these, and names their lines.
            written = np.array(texts_of(table, position), object)
            cells = np.where(values.unreadable, written, cells).tolist()
        if values.suspect.any():
            table.add_problem(values.suspect, f"{name} is marked as suspect", fatal=False)
        table.define(position, name, self._unit(name, match), self._height(match), cells)

    def _is_converted(self, match: _Match) -> bool:
        """Whether a row of units gives one of the dialect's kind, which is then the one to trust."""
        rule, stated = match.rule, self._table.headings[match.position].unit
        if not stated or not is_unit(stated) or self._has_unit_within(match.position):
            return False
        if rule.unit is None or rule.scale != 1 or rule.offset or rule.codes:
            return False
        if rule.unit == ASK:
            return True
        if parse_unit(stated).is_equivalent(parse_unit(rule.unit), u.temperature()):
            return True
        warn(
            f"{self._table.file}: {self._headings[match.position]!r} is read in {rule.unit}, "
            f"though the row of units has {stated!r}"
        )
        return False

    def _unit(self, name: str, match: _Match) -> str | None:
        heading = self._headings[match.position]
        unit = match.blanks.get("unit") or self._unit_above(heading) or match.rule.unit
        if unit != ASK:
            return self._description.units.get(unit, unit) if unit else None
        if not self._has_values(match) or name in self._table.options.constants:
            return None
        raise InputError(
            f"{self._table.file}: the unit of {heading!r} is not stated, and could be one of several; give ",
            Argument("columns", f"{heading}:UNIT", key=name),
        )

    def _unit_above(self, heading: str) -> str | None:
        pattern = self._description.unit_pattern
        if pattern is None:
            return None
        own = pattern.replace("{heading}", re.escape(heading))
        match = re.search(own, self._findings.above.text, re.MULTILINE | re.IGNORECASE)
        return match[1] if match else None


def _numbers_in(heading: str) -> list[float]:
    return list(map(float, re.findall(r"\d+(?:\.\d+)?", heading)))
