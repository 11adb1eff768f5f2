"""Files of two-line element sets."""

import re
from typing import NamedTuple

from propagation._errors import Argument, InputError, first_few
from propagation.io.tables import File, Source
from propagation.optics.orbits import catalogue_number, element_lines

_ELEMENT_LINE = re.compile(r"([12])\s+[A-Z]?\d.{24,}")
"""Loose, so that a damaged line is refused and not passed over. A name has at most 24 characters."""
_MOST_LISTED = 10


class _Entry(NamedTuple):
    """One satellite's part of a file."""

    name: str
    """Empty if the file gives none."""
    line_number: int
    lines: tuple[str, str]

    @property
    def number(self) -> str:
        return catalogue_number(self.lines[0])

    @property
    def label(self) -> str:
        return f"{self.name} ({self.number})" if self.name else self.number

    def is_called(self, name: str) -> bool:
        wanted = " ".join(name.split()).casefold()
        names = (self.name.casefold(), self.label.casefold())
        return wanted in names or (wanted.lstrip("0") or "0") == self.number.casefold()


def read_elements(file: File, *, name: str | int | None = None) -> tuple[str, str]:
    """Read a satellite's two-line element set from a text file.

    Each set may follow a line with its name. Blank lines, and those that start with #, are skipped.
    The columns and the checksums of the chosen set are checked.

    Parameters
    ----------
    file : str or path
        The file, or "-" for standard input.
    name : str or int, optional
        The satellite's name, in capitals or not, or its catalogue number. It is needed if the file
        holds several.

    Returns
    -------
    tuple of str
        The two lines, as `optics.SatellitePass.from_elements` takes them.

    Raises
    ------
    InputError
        If the set is damaged, or if there is not exactly one to choose. The message lists them.

    Examples
    --------
    A made-up satellite:

    >>> from pathlib import Path
    >>> _ = Path("made-up.tle").write_text('''MADE UP
    ... 1 99001U 24999A   24100.50000000  .00000000  00000-0  10000-3 0  9998
    ... 2 99001  97.6000 120.0000 0010000  90.0000 270.0000 15.05000000    17
    ... ''')
    >>> first, second = pr.io.read_elements("made-up.tle")
    >>> print(second[:16])
    2 99001  97.6000
    """
    source = Source.open(file)
    entry = _chosen(_entries(source), name, source.name)
    try:
        return element_lines(entry.lines)
    except InputError as error:
        raise error.within(f"{source.name}, from line {entry.line_number}") from None


def _entries(source: Source) -> list[_Entry]:
    stripped = enumerate((line.strip() for line in source.lines), 1)
    rows = ((number, line) for number, line in stripped if line and not line.startswith("#"))
    entries, name = [], ""
    for line_number, line in rows:
        if _which_line(line) is None:
            # Some catalogues number the name as line 0.
            name = " ".join(line.removeprefix("0 ").split())
            continue
        _, following = next(rows, (0, ""))
        if (_which_line(line), _which_line(following)) != ("1", "2"):
            raise InputError(
                f"{source.name}, line {line_number}: an element set needs a whole line that starts "
                "with 1, and then one that starts with 2; copy both again"
            )
        entries.append(_Entry(name, line_number, (line, following)))
        name = ""
    if not entries:
        raise InputError(
            f"{source.name}: it holds no two-line element set (TLE), which is two lines of "
            "69 characters that start with 1 and 2"
        )
    return entries


def _which_line(line: str) -> str | None:
    match = _ELEMENT_LINE.fullmatch(line)
    return match[1] if match else None


def _chosen(entries: list[_Entry], name: str | int | None, file: str) -> _Entry:
    matches = [entry for entry in entries if name is None or entry.is_called(str(name))]
    if not matches:
        alike = [entry for entry in entries if str(name).casefold() in entry.label.casefold()]
        raise InputError(
            f"{file} has no satellite {name!r}; choose from {_listed(alike or entries)}",
            argument="name",
        )
    if len({entry.number for entry in matches}) > 1:
        raise InputError(
            f"{file}: it holds several satellites, {_listed(matches)}; "
            "choose one by its name or its number, with ",
            Argument("name"),
        )
    if len({entry.lines for entry in matches}) > 1:
        raise InputError(
            f"{file}: it holds {len(matches)} element sets for {matches[0].label}; "
            "keep only the one whose epoch is nearest to the pass"
        )
    return matches[0]


def _listed(entries: list[_Entry]) -> str:
    return first_few(dict.fromkeys(entry.label for entry in entries), _MOST_LISTED)
