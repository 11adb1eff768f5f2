"""A table that has been read: columns by name, in SI, with every doubtful cell accounted for."""

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import chain
from typing import Any

import astropy.units as u
import numpy as np

from propagation._checks import convert, implausible, why_implausible
from propagation._errors import InputError, choose, warn
from propagation._flags import BAD_LINE, Flag, add_flag, no_flags
from propagation._spelling import parse_unit, unit_text
from propagation._times import Times
from propagation.io.tables._headings import Heading, column_named, is_unit, read_heading, squeeze
from propagation.io.tables._numbers import decimal_marks, is_ambiguous, parse_numbers, shared_unit
from propagation.io.tables._options import TableOptions
from propagation.io.tables._times import parse_times
from propagation.units import Array, Kind, Quantity, to_si

_SENTINELS = (-9999.9, -9999, -999.9, -999, -99.9, -99, 9999, 99999)


class Table:
    """The cells of a file, under the names that a reader asked for.

    A bad cell becomes NaN and is remembered; `report` then tells the user, line by line.
    """

    def __init__(
        self,
        file: str,
        headings: Sequence[str],
        cells: Sequence[Any],
        lines: Sequence[int] | Array,
        names: Collection[str],
        options: TableOptions,
        units: Sequence[str] = (),
    ) -> None:
        self.file, self.lines, self.options = file, np.asarray(lines), options
        self.texts, self._cells = [heading.strip() for heading in headings], cells
        self.headings = [read_heading(heading, names) for heading in headings]
        for index, unit in enumerate(units[: len(headings)]):
            if (unit := unit.strip().strip("[]")) and self.headings[index].unit is None:
                unit = unit[1:-1] if unit[0] + unit[-1] == "()" else unit
                self.headings[index] = replace(self.headings[index], unit=unit)
        self.preamble = ""
        """The text above the headings."""
        self._used: set[int] = set()
        self._assumed: list[str] = []
        self._problems: list[tuple[Array, str, str, bool]] = []
        self._broken = np.zeros(len(self.lines), bool)
        self._chosen = {
            choose("--column", name, names): self._choose(name, choice)
            for name, choice in options.columns.items()
        }
        for name in options.constants:
            if self._candidates(choose("--set", name, names)):
                warn(f"{file}: --set {name} is used in place of the file's own column")
        if not len(self.lines):
            raise InputError(f"{file}: there are headings, but no rows under them")

    @classmethod
    def from_rows(
        cls,
        file: str,
        headings: Sequence[str],
        rows: list[list[Any]],
        lines: Sequence[int],
        names: Collection[str],
        options: TableOptions,
        units: Sequence[str] = (),
    ) -> "Table":
        """A row with too few or too many cells is kept, with its time only, and reported."""
        width = len(headings)
        odd = {index: row for index, row in enumerate(rows) if len(row) != width}
        timed = {i for i, text in enumerate(headings) if read_heading(text, ["time", "date"]).name}
        surplus = np.zeros(len(rows), int)
        for index, row in odd.items():
            if len(row) > width and not any(str(cell).strip() for cell in row[width:]):
                rows[index] = row[:width]
            else:
                surplus[index] = len(row) - width
                rows[index] = [row[i] if i in timed and i < len(row) else "" for i in range(width)]
        cells = [[row[index] for row in rows] for index in range(width)]
        table = cls(file, headings, cells, lines, names, options, units)
        table.mark_broken(surplus)
        return table

    def mark_broken(self, surplus: Sequence[int] | Array) -> None:
        """Report the rows with more or fewer cells than they should have, and no more of them."""
        extra = np.asarray(surplus)
        for count in np.unique(extra[extra != 0]):
            amount = "few" if count < 0 else "many"
            self.add_problem(extra == count, f"too {amount} values, by {abs(count)}")
        self._broken |= extra != 0

    def __len__(self) -> int:
        return len(self.lines)

    def __contains__(self, name: str) -> bool:
        return name in self.options.constants or bool(self._candidates(name))

    def has_rivals(self, name: str) -> bool:
        return len(self._candidates(name)) > 1

    def prefer(self, name: str, height: float | None, alone: bool = False) -> None:
        """Pass over the columns for other heights: where there are rivals, or even if `alone`."""
        found = self._candidates(name)
        at = [self.headings[index].height for index in found]
        if (
            height is not None
            and (alone or len(found) > 1)
            and None not in at
            and name not in self._chosen
        ):
            for index, own in zip(found, at, strict=True):
                if abs((own or 0) - height) > 1e-6:
                    self.headings[index] = replace(self.headings[index], name=None)

    def heading(self, name: str) -> Heading:
        return self.headings[self._index(name)]

    def values(self, name: str, *, required: bool = False) -> Array:
        """A column in SI. An empty cell is NaN, and a problem too if the column is `required`."""
        if name in self.options.constants:
            value = to_si(self.options.constants[name], f"--set {name}", _kind(name))
            return np.full(len(self), value)
        return self._values(self._index(name), required)

    def quantity(self, name: str, *, required: bool = False) -> Quantity:
        return self.values(name, required=required) << _kind(name).unit

    def codes(self, name: str) -> Array:
        """A column of status codes, whatever unit a logger has labelled it with."""
        return self._numbers(self._index(name))[0]

    def by_height(self, name: str) -> dict[float, Array]:
        """Required columns such as `cn2_integral_500m`, by their height in metres."""
        found = {}
        for index, heading in enumerate(self.headings):
            if heading.name == name and heading.height is not None:
                if heading.height in found:
                    raise InputError(f"{self.file}: {self.texts[index]!r} appears twice")
                self._used.add(index)
                found[heading.height] = self._values(index, required=True)
            elif re.fullmatch(rf"{squeeze(name)}\d+(?!.*err)\w*", squeeze(heading.label)):
                raise InputError(
                    f"{self.file}: the height in {self.texts[index]!r} is unclear; "
                    f"head it as in {name}_500m or {name}_2km"
                )
        return found

    def _values(self, index: int, required: bool) -> Array:
        name = str(self.headings[index].name)
        kind = _kind(name)
        numbers, unreadable = self._numbers(index)
        unit = self._unit(index, numbers)
        values = convert(numbers, unit, f"{self.file}, column {self.texts[index]!r}", kind)
        wrong = implausible(values, kind, bare=self.headings[index].unit is None)
        if unreadable.any():
            example = self._cells[index][np.argmax(unreadable)]
            self.add_problem(unreadable, f"{name} is not a number", f"{example!r:.40}")
        if wrong.any():
            detail = why_implausible(numbers[np.argmax(wrong)], unit, kind)
            self.add_problem(wrong, f"{name} is impossible", detail)
        if required:
            self.add_problem(np.isnan(numbers) & ~unreadable, f"{name} is missing")
        return np.where(wrong, np.nan, values)

    def text(self, name: str) -> list[str]:
        return [str(cell).strip() for cell in self._cells[self._index(name)]]

    def times(self) -> Times:
        """From the `time` column, the `date` column, or both together."""
        present = [name for name in ("date", "time") if name in self] or ["time"]
        texts = self.text(present[-1])
        if len(present) == 2 and max(map(len, texts)) < 16:
            days = (day.removesuffix(" 00:00:00") for day in self.text("date"))
            texts = [f"{day} {clock}" for day, clock in zip(days, texts, strict=True)]
        index, options = self._index(present[-1]), self.options
        if "utc" in self.texts[index].lower():
            stated = self.texts[index].lower().partition("utc")[2].strip(" )]_")
            options = replace(options, timezone=options.timezone or f"UTC{stated}")
        times = parse_times(texts, options, lambda row: self._place(row, index))
        if times.missing.any():
            self.add_problem(
                times.missing, "time is unreadable", f"{texts[times.missing.argmax()]!r}"
            )
        return times

    def others(self) -> dict[str, Any]:
        """The columns that no one asked for, to carry along: numbers where they all are."""
        carried = {}
        for index, heading in enumerate(self.headings):
            if index in self._used or not heading.label or np.ndim(self._cells[index][0]):
                continue
            numbers, unreadable = parse_numbers(self._cells[index], self._mark or ".")
            label = self.texts[index]
            if unreadable.any() or any(map(_is_padded, self._cells[index][:1000])):
                carried[label] = np.array([str(cell) for cell in self._cells[index]])
            elif heading.unit and is_unit(heading.unit) and heading.label not in carried:
                carried[heading.label] = numbers << parse_unit(heading.unit)
            else:
                carried[label] = numbers
        return carried

    def rename(self, name: str, new: str) -> None:
        index = self._index(name)
        self.headings[index] = replace(self.headings[index], name=new)
        self._chosen = {new if key == name else key: at for key, at in self._chosen.items()}

    def add_problem(self, rows: Array, problem: str, example: str = "", fatal: bool = True) -> None:
        """A `fatal` problem in every row refuses the file."""
        rows = rows & ~self._broken
        if rows.any():
            self._problems.append((rows, problem, example, fatal))

    def refuse_repeats(self, values: Array, name: str) -> None:
        repeated = ~np.isnan(values)
        repeated[np.unique(values, return_index=True)[1]] = False
        self.add_problem(repeated, f"this {name} has appeared before")

    def report(self, strict: bool = False, refuse_all_bad: bool = True) -> Array:
        """Refuse the file if `strict` or if no row is sound; else warn, and return the flags."""
        if self._assumed:
            warn(f"{self.file}: with no unit stated, these are assumed: {', '.join(self._assumed)}")
        flags = no_flags(len(self))
        for rows, problem, *_ in self._problems:
            reasons = no_flags(len(self))
            reasons[rows] = [Flag(BAD_LINE, f"line {line}: {problem}") for line in self.lines[rows]]
            add_flag(flags, rows, reasons)
        for rows, problem, example, fatal in self._problems:
            detail = f" ({example})" if example else ""
            message = f"{self.file}, {_listed(self.lines[rows])}: {problem}{detail}"
            if strict or (fatal and refuse_all_bad and (rows | self._broken).all()):
                raise InputError(message)
            warn(message)
        return flags

    def _place(self, row: int, index: int) -> str:
        return f"{self.file}, line {self.lines[row]}, column {self.texts[index]!r}"

    def _choose(self, name: str, choice: str) -> int:
        """Follow `--column name=HEADER[:unit]`."""
        heading, _, unit = choice.rpartition(":")
        for wanted, stated in ((choice, None), (heading, unit)):
            found = matching_headings(wanted, self.texts)
            if len(found) > 1:
                raise InputError(f"{self.file}: several columns are headed {wanted!r}; rename one")
            if found:
                old = self.headings[found[0]]
                unit_ = stated or old.unit
                self.headings[found[0]] = replace(old, name=name, unit=unit_)
                return found[0]
        raise InputError(
            f"{self.file}: --column {name}={choice} matches none of {self.all_headings}"
        )

    @property
    def all_headings(self) -> str:
        return ", ".join(map(repr, self.texts[:40]))

    def _candidates(self, name: str) -> list[int]:
        if name in self._chosen:
            return [self._chosen[name]]
        found = [
            index
            for index, heading in enumerate(self.headings)
            if heading.name == name and index not in self._chosen.values()
        ]
        return [i for i in found if squeeze(self.headings[i].label) == squeeze(name)] or found

    def _index(self, name: str) -> int:
        found = self._candidates(name)
        if not found:
            raise InputError(
                f"{self.file}: there is no {name} column among {self.all_headings}; "
                f"name it with --column {name}=HEADER[:unit]"
            )
        if len(found) > 1:
            rivals = " and ".join(repr(self.texts[index]) for index in found)
            raise InputError(
                f"{self.file}: {rivals} could each be {name}; choose with --column {name}=HEADER"
            )
        self._used.add(found[0])
        return found[0]

    def _unit(self, index: int, numbers: Array) -> Any:
        name = str(self.headings[index].name)
        stated, text = self.headings[index].unit, self.texts[index]
        remedy = f"--column {name}={self.headings[index].label}:UNIT"
        if stated is not None:
            try:
                return parse_unit(stated)
            except InputError as error:
                raise InputError(f"{self.file}, column {text!r}: {error}; give {remedy}") from None
        unit = (
            self._guess(index, numbers, remedy) if column_named(name).guesses else _kind(name).unit
        )
        if _kind(name).unit != u.one or column_named(name).guesses:
            self._assumed.append(f"{text!r} in {unit_text(unit) or 'fractions of 1'}")
        return unit

    def _guess(self, index: int, numbers: Array, remedy: str) -> Any:
        guesses = column_named(str(self.headings[index].name)).guesses
        real = np.isfinite(numbers) & ~np.isin(numbers, _SENTINELS)
        if not real.any():
            return parse_unit(guesses[0][2])
        low, high = np.percentile(numbers[real], [1, 99], method="nearest")
        unit = next((unit for start, end, unit in guesses if start <= low and high <= end), "?")
        if unit == "?":
            raise InputError(
                f"{self._place(int(np.argmax(numbers == high)), index)}: {high:g} states no unit, "
                f"and could be in more than one; give {remedy}"
            )
        return parse_unit(unit)

    def _mark_of(self, cells: Iterable[object]) -> str | None:
        """The decimal mark, if the options or these cells show it."""
        if self.options.decimal:
            return "," if self.options.decimal == "comma" else "."
        return max(decimal_marks(cells), default=None)  # a point, where both appear

    @cached_property
    def _mark(self) -> str | None:
        step = 1 + len(self) // 500
        return self._mark_of(chain.from_iterable(cells[::step] for cells in self._cells))

    def _numbers(self, index: int) -> tuple[Array, Array]:
        cells = self._cells[index]
        if np.ndim(cells[0]):
            raise InputError(f"{self.file}: column {self.texts[index]!r} holds arrays, not numbers")
        if isinstance(cells, np.ndarray) and cells.dtype.kind in "fiu":
            return cells.astype(float), np.zeros(len(cells), bool)
        if unit := shared_unit(cells):
            stated = self.headings[index].unit
            if is_unit(unit) and (
                not is_unit(stated or "") or parse_unit(stated or "") == parse_unit(unit)
            ):
                self.headings[index] = replace(self.headings[index], unit=unit)
                cells = [str(cell).strip().removesuffix(unit) for cell in cells]
        mark = self._mark_of(cells[:: 1 + len(cells) // 500]) or self._mark or self._mark_of(cells)
        if (
            mark is None
            and (row := next((i for i, c in enumerate(cells) if is_ambiguous(c)), -1)) >= 0
        ):
            raise InputError(
                f"{self._place(row, index)}: the comma in {cells[row]!r} could mark decimals or "
                "thousands; give --decimal comma or point"
            )
        return parse_numbers(cells, mark or ".")


def matching_headings(wanted: str, texts: Sequence[str]) -> list[int]:
    """Where a heading is `wanted`: exactly, or else apart from its case, spacing and unit."""
    exact = [index for index, text in enumerate(texts) if text.strip() == wanted]
    return exact or [
        index
        for index, text in enumerate(texts)
        if squeeze(wanted)
        and squeeze(wanted) in (squeeze(text), squeeze(read_heading(text, ()).label))
    ]


def _kind(name: str) -> Kind:
    kind = column_named(name).kind
    assert kind is not None, "a text column has no values"
    return kind


def _is_padded(cell: object) -> bool:
    """Whether a cell is an identifier such as 007, which must stay text."""
    return isinstance(cell, str) and len(cell) > 1 and cell[0] == "0" and cell[1].isdigit()


def _listed(lines: Array) -> str:
    if len(lines) == 1:
        return f"line {lines[0]}"
    more = f" and {len(lines) - 5:,} more" if len(lines) > 5 else ""
    return f"lines {', '.join(map(str, lines[:5]))}{more}"
