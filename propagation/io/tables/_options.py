"""What a user can say about a table, to settle what the file leaves open."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from propagation._errors import choose
from propagation.units import QuantityLike


@dataclass(frozen=True, kw_only=True)
class TableOptions:
    """The keyword arguments that every reader takes. Each has a command-line option."""

    columns: Mapping[str, str] = field(default_factory=dict)
    """`--column`: a name to the file's heading, with an optional unit: {"height": "alt:km"}."""
    constants: Mapping[str, QuantityLike] = field(default_factory=dict)
    """`--set`: one value for a column that the file lacks."""
    timezone: str | None = None
    """`--timezone`: of times that state none: "UTC", "-04:00" or "Europe/Amsterdam"."""
    date_order: str | None = None
    """`--date-order`: "dmy" or "mdy", where the dates do not show it."""
    decimal: str | None = None
    """`--decimal`: "point" or "comma", where the numbers do not show it."""
    repeated_hour: str | None = None
    """`--repeated-hour`: "first" or "second", for a time that daylight saving repeats."""
    sheet: str | None = None
    """`--sheet`: of a workbook in which several hold a table."""

    def __post_init__(self) -> None:
        for name, choices in {
            "date_order": ("dmy", "mdy"),
            "decimal": ("point", "comma"),
            "repeated_hour": ("first", "second"),
        }.items():
            if getattr(self, name) is not None:
                choose(name, getattr(self, name), choices)
