"""Finding what separates a text table's cells, from its shape and before any word is read."""

import re
from collections import Counter
from collections.abc import Sequence

from propagation.io.tables._layout import heading_texts, holds_values, is_as_wide
from propagation.io.tables._numbers import is_value
from propagation.io.tables._splitting import DELIMITERS, is_comment, split_lines

_ROWS_WEIGHED = 20
_YEAR_AND_CLOCK = re.compile(r"(?<=\d{4}) +(?=\d\d?:)")
"""The space in `9 Feb 2022 03:10` tears nothing."""
_TORN = re.compile(r"\d\s*[;\t|]|[;\t|]\s*[-+]?\d|\d,$|^,\d|\d,[-+]?\d|\d\s+[-+]?\d")
"""Another delimiter beside a digit, in a cell that is no value."""


def agreeing_delimiters(top: Sequence[str]) -> list[str]:
    """Those under which a row of words has as many cells as the values, and more than one.

    The first is the one that leaves the fewest values run together or torn apart.
    """
    numbered = [line for line in top if re.search(r"\d", line) and not is_comment(line)]
    tears_per_row = {}
    for delimiter in DELIMITERS:
        values = list(filter(holds_values, split_lines(numbered[-_ROWS_WEIGHED:], delimiter)))
        if values and _has_agreeing_headings(top, delimiter, values):
            cells = [cell.strip() for row in values for cell in row]
            tears_per_row[delimiter] = sum(map(_tears_in, cells)) / len(values)
    return sorted(tears_per_row, key=tears_per_row.__getitem__)


def _tears_in(cell: str) -> int:
    return 0 if is_value(cell) else len(_TORN.findall(_YEAR_AND_CLOCK.sub("T", cell)))


def _has_agreeing_headings(top: Sequence[str], delimiter: str, values: list[list[str]]) -> bool:
    width = Counter(map(len, values)).most_common(1)[0][0]
    usual = [row for row in values if len(row) == width]
    for row in split_lines(top, delimiter):
        if not holds_values(row):
            texts = heading_texts(row, usual)
            if len(texts) > 1 and 2 * sum(is_as_wide(texts, each) for each in usual) > len(usual):
                return True
    return False
