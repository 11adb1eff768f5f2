"""An account of how a file is read."""

from dataclasses import dataclass, field

from propagation._errors import InputError
from propagation.studies import Site
from propagation.units import Quantity


@dataclass(frozen=True, kw_only=True)
class InspectedColumn:
    """How one of a file's columns, or one variable of a grid, is read.

    Parameters
    ----------
    heading : str
        As it is written.
    meaning : str, optional
        The name that it is read under. With none, it is unused.
    unit : str, optional
        That of the file's numbers.
    is_assumed : bool, optional
        Whether the unit was taken from the size of the values, since nothing states it.
    height : float, optional
        Of the sensor or the layer, in metres, if the heading or the format gives it.
    first : str, optional
        The first cell, as it is written.
    value : Quantity [any unit], optional
        What that cell is read as, in SI.
    gaps : int, optional
        The rows that give no value.
    """

    heading: str
    meaning: str | None = None
    unit: str = ""
    is_assumed: bool = False
    height: float | None = None
    first: str = ""
    value: Quantity | None = None
    gaps: int = 0


@dataclass(frozen=True, kw_only=True)
class Inspection:
    """How a file is read, as `inspect_file` finds it.

    Parameters
    ----------
    file : str
        Its name.
    holds : str
        What it is read as: one of the choices of `inspect_file`, or "grid".
    format : str
        A name in `FORMATS`, the file of your own dialect, or "table" for a plain table.
    layout : str, optional
        What separates its cells, or the kind of container, or a grid's axes.
    rows : int, optional
        How many there are, if it is a table.
    columns : tuple of InspectedColumn, optional
        In the file's order.
    start, end : str, optional
        The earliest and the latest time, in ISO 8601.
    zone : str, optional
        The offset of its times from UTC, or all of them if it changes.
    averaging : Quantity [s], optional
        The period that each row is a mean over.
    stamp : str, optional
        Where in that period a row's time lies: "start", "middle" or "end".
    site : Site, optional
        What is known of the place and the sensors' heights.
    missing : tuple of str, optional
        The usual columns and facts that it lacks. Not every study needs them.
    refusal : InputError, optional
        Why its reader refuses it. The rest then tells how far the reader came.
    """

    file: str
    holds: str
    format: str
    layout: str = ""
    rows: int | None = None
    columns: tuple[InspectedColumn, ...] = ()
    start: str | None = None
    end: str | None = None
    zone: str | None = None
    averaging: Quantity | None = None
    stamp: str | None = None
    site: Site = field(default_factory=Site)
    missing: tuple[str, ...] = ()
    refusal: InputError | None = None

    @property
    def unused(self) -> tuple[str, ...]:
        """The headings of the columns that have no meaning."""
        return tuple(column.heading for column in self.columns if column.meaning is None)
