"""Cells of text to numbers, in the forms that people and spreadsheets write."""

import re
from collections.abc import Iterable, Sequence

import numpy as np

from propagation.units import Array

MISSING = frozenset(
    {"", "-", "--", "---", "–", "—", "?", "na", "n/a", "#n/a", "nan", "null", "none", "mm"}
)

_PLAIN = str.maketrans("−–dD\u00a0\u202f\u2009’", "--ee   '")
_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?")
_WITH_MARK = re.compile(r"[-+]?[\d.,' ]*([.,])\d*(?:[eE][-+]?\d+)?")
_WITH_UNIT = re.compile(r"[-+−]?[\d.,]++(?:[eEdD][-+]?\d+)?+\s*(.*)")
_AMBIGUOUS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = {
    mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:[{group}' ]\d{{3}})+(?:[{mark}]\d*)?")
    for mark, group in (".,", ",.")
}


def decimal_marks(cells: Iterable[object]) -> set[str]:
    """The decimal marks that some cell proves to be in use. `1,500` proves nothing."""
    found = set()
    for cell in cells:
        text = cell.strip().translate(_PLAIN) if isinstance(cell, str) else ""
        match = _WITH_MARK.fullmatch(text)
        if match and text.count(match[1]) == 1 and not _AMBIGUOUS.fullmatch(text):
            found.add(match[1])
    return found


def is_ambiguous(cell: object) -> bool:
    return isinstance(cell, str) and "," in cell and bool(_AMBIGUOUS.fullmatch(cell.strip()))


def shared_unit(cells: Sequence[object]) -> str | None:
    """The text that follows the number in every cell that has one, as in `2 m`, `10 m`."""
    found = None
    for cell in cells:
        text = str(cell).strip()
        if text.lower() not in MISSING:
            match = _WITH_UNIT.fullmatch(text)
            if not match or not match[1] or found not in (None, match[1]):
                return None
            found = match[1]
    return found


def parse_numbers(cells: Sequence[object], mark: str) -> tuple[Array, Array]:
    """The numbers, NaN where there is none, and where a cell is neither a number nor missing."""
    if mark == ".":
        try:
            return np.array(cells, dtype=float), np.zeros(len(cells), bool)
        except (ValueError, TypeError):
            pass
    parsed = [_parse(cell, mark) for cell in cells]
    return np.array(parsed, dtype=float), np.array([value is None for value in parsed], bool)


def _parse(cell: object, mark: str) -> float | None:
    if not isinstance(cell, str):
        return float(cell) if isinstance(cell, int | float) else None
    if mark == ".":
        try:
            return float(cell)
        except ValueError:
            pass
    text = cell.strip()
    if text.lower() in MISSING:
        return np.nan
    text = text.translate(_PLAIN)
    if _GROUPED[mark].fullmatch(text):
        text = re.sub(rf"[^-+\d{mark}]", "", text)
    elif mark == "," and "." in text:
        return None
    text = text.replace(mark, ".")
    return float(text) if _NUMBER.fullmatch(text) else None
