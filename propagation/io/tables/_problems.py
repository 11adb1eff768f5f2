"""What is wrong with the rows of a table, and the report of it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from propagation._errors import Argument, InputError, Part, first_few, warn
from propagation._flags import BAD_LINE, Flag, add_flag, no_flags
from propagation.units import Array

_LINES_LISTED = 5
_DELIMITER = ("; give each column one heading, or give ", Argument("delimiter"))


@dataclass(frozen=True)
class _Problem:
    rows: Array
    """True for each row that has it."""
    wording: str
    example: str
    fatal: bool
    """Whether a file that has it in every row is refused."""
    remedy: Sequence[Part]
    """What is added to that refusal."""

    def message(self, file: str, lines: Array) -> str:
        example = f" ({self.example})" if self.example else ""
        return f"{file}, {listed_lines(lines[self.rows])}: {self.wording}{example}"

    def flags(self, lines: Array) -> Array:
        flags = no_flags(len(lines))
        flags[self.rows] = [
            Flag(BAD_LINE, f"line {line}: {self.wording}") for line in lines[self.rows].tolist()
        ]
        return flags


class Problems:
    """The faults that have been found in a table's rows, in the order of finding."""

    def __init__(self, row_count: int) -> None:
        self._problems: list[_Problem] = []
        self._broken = np.zeros(row_count, bool)

    def add(
        self,
        rows: Array,
        wording: str,
        example: str = "",
        fatal: bool = True,
        remedy: Sequence[Part] = (),
    ) -> None:
        """Note a fault where `rows` is true. No more is said of a row that is already broken."""
        rows = rows & ~self._broken
        if rows.any():
            self._problems.append(_Problem(rows, wording, example, fatal, remedy))

    def add_broken(self, surplus: Array) -> None:
        """Note the rows that have `surplus` cells too many, or too few where it is negative."""
        for count in np.unique(surplus[surplus != 0]):
            amount = "few" if count < 0 else "many"
            self.add(surplus == count, f"too {amount} values, by {abs(count)}", remedy=_DELIMITER)
        self._broken |= surplus != 0

    def report(self, file: str, lines: Array, *, strict: bool, refuse_all_bad: bool) -> Array:
        """Warn of each fault, or refuse the file for it; then give each row's flag."""
        for problem in self._problems:
            leaves_no_row = problem.fatal and (problem.rows | self._broken).all()
            if strict or (refuse_all_bad and leaves_no_row):
                raise InputError(
                    problem.message(file, lines), *(problem.remedy if leaves_no_row else ())
                )
            warn(problem.message(file, lines))
        flags = no_flags(len(lines))
        for problem in self._problems:
            add_flag(flags, problem.rows, problem.flags(lines))
        return flags


def listed_lines(lines: Array) -> str:
    if len(lines) == 1:
        return f"line {lines[0]}"
    return f"lines {first_few(lines, _LINES_LISTED)}"
