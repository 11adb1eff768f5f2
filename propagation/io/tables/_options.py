"""What a user can say about a table, to settle what the file leaves open."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from propagation._errors import choose
from propagation.units import QuantityLike

_CHOICES = {
    "date_order": ("dmy", "mdy"),
    "decimal": ("point", "comma"),
    "repeated_hour": ("first", "second"),
}


@dataclass(frozen=True, kw_only=True)
class TableOptions:
    """The keyword arguments that every reader takes, to settle what a file leaves open.

    Give them to the reader itself. It hands them to a `Format` as one of these.

    Parameters
    ----------
    columns : mapping of str to str, optional
        For a column's name, the file's heading, with an optional unit after a colon, as in
        ``{"height": "alt:km"}``.
    constants : mapping of str to quantity-like [the column's unit], optional
        One value for every row of a column that the file lacks. If the file has that column, the
        value is used in its place, with a warning.
    timezone : str, optional
        The zone of times that state none: "UTC", an offset such as "-04:00", or a name such as
        "Europe/Amsterdam".
    date_order : {"dmy", "mdy"}, optional
        Whether the day or the month comes first, where the dates do not show it.
    decimal : {"point", "comma"}, optional
        The decimal mark, where the numbers do not show it.
    repeated_hour : {"first", "second"}, optional
        Which is meant by a time that daylight saving repeats, where the rows do not show it.
    sheet : str, optional
        The sheet to read, in a workbook where several hold a table.

    Examples
    --------
    >>> weather = pr.io.read_weather(
    ...     {"breeze": [18, 36]},
    ...     columns={"wind_speed": "breeze:km/h"},
    ...     constants={"air_temperature": "27 degC"},
    ... )
    >>> print(weather.columns["wind_speed"], weather.columns["air_temperature"])
    [ 5. 10.] m / s [300.15 300.15] K
    """

    columns: Mapping[str, str] = field(default_factory=dict)
    constants: Mapping[str, QuantityLike] = field(default_factory=dict)
    timezone: str | None = None
    date_order: str | None = None
    decimal: str | None = None
    repeated_hour: str | None = None
    sheet: str | None = None

    def __post_init__(self) -> None:
        for name, choices in _CHOICES.items():
            if getattr(self, name) is not None:
                choose(name, getattr(self, name), choices)
