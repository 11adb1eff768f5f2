"""What a format knows of a table's layout, before its lines are split."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Hints:
    """What the reader would otherwise have to find for itself, or could not find."""

    expected: Sequence[str] = ()
    """Headings that mark the row of headings, whether or not we know their spellings."""
    headings: Sequence[str] = ()
    """Those of a file that has no row of them."""
    delimiter: str | None = None
    short_rows: bool = False
    """Whether a row may lack its last cells."""
    passed_over: str | None = None
    """A regular expression for the start of lines that are no rows."""
    lines_before: int = 0
    """The lines of a longer file that come before this piece of it."""


NO_HINTS = Hints()
