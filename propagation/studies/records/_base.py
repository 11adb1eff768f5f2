"""What weather, instruments' records and series of profiles share."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any, ClassVar, Self, overload

import astropy.units as u
import numpy as np

from propagation._errors import InputError, choose
from propagation._flags import merge_flags, no_flags
from propagation._numbers import with_stated_unit
from propagation._times import Times
from propagation.studies.records._conversion import (
    Parts,
    as_frame,
    as_table,
    facts_of,
    flags_in,
    is_frame,
    parts_of,
)
from propagation.studies.records._site import Site, site_from_values, site_values
from propagation.units import Array, Quantity

if TYPE_CHECKING:
    from pandas import DataFrame

    from propagation._types import QTable


class BaseRecord:
    """Rows with named columns, times, flags and a site: a `Weather`, `Record` or `ProfileSeries`.

    ``len(record)`` counts the rows, and ``record["wind_speed"]`` is a column. A slice, a mask or a
    list of positions gives a record of those rows, and so does a single position.

    Examples
    --------
    >>> weather = pr.studies.Weather(
    ...     {"wind_speed": [2, 5, 9], "air_temperature": [10, 12, 15] * u.deg_C},
    ...     time=["2024-06-01T06:00+02:00", "2024-06-01T07:00+02:00", "2024-06-01T08:00+02:00"],
    ... )
    >>> windy = weather[weather["wind_speed"] > 3 * u.m / u.s]
    >>> print(windy["air_temperature"])
    [285.15 288.15] K
    >>> list(windy.to_pandas())
    ['time', 'wind_speed [m/s]', 'air_temperature [K]', 'flag']
    """

    columns: Mapping[str, Any]
    carried: Mapping[str, Any]
    flag: Array | None
    time: Any
    site: Site

    _carries_added_columns: ClassVar[bool] = False
    """Whether a column that was added to its table is just carried along, and not read."""

    # Row by row is never the way; `chunks` is.
    __iter__ = None

    @property
    def times(self) -> Times | None:
        """Each row's time with its offset from UTC, or None if there are no times."""
        return None if self.time is None else Times.of(self.time)

    def __len__(self) -> int:
        raise NotImplementedError

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {len(self):,} rows of {', '.join(self.columns)}>"

    def __contains__(self, name: object) -> bool:
        return name in self.columns or name in self.carried

    @overload
    def __getitem__(self, key: str) -> Quantity: ...
    @overload
    def __getitem__(self, key: int | slice | list[int] | Array) -> Self: ...

    def __getitem__(self, key: str | int | slice | list[int] | Array) -> Quantity | Self:
        if isinstance(key, str):
            everything = {**self.carried, **self.columns}
            return everything[choose("column", key, everything)]
        if isinstance(key, slice):
            return self._take(np.arange(*key.indices(len(self))))
        rows = np.atleast_1d(np.arange(len(self))[key])
        if rows.ndim > 1:
            raise IndexError("rows are picked by a position, a slice, or a flat list or mask")
        return self._take(rows)

    def chunks(self, size: int) -> Iterator[Self]:
        """Go through the rows a few at a time.

        Parameters
        ----------
        size : int
            The most rows in a chunk.

        Returns
        -------
        iterator
            Records of this kind, which together hold every row, in order.
        """
        if not isinstance(size, int | np.integer) or size < 1:
            raise InputError(f"{size!r} is not a whole number of rows above zero", argument="size")
        return (self[start : start + size] for start in range(0, len(self), size))

    def to_astropy(self) -> "QTable":
        """Convert to an astropy table, from which `from_astropy` gives the record back.

        Returns
        -------
        astropy.table.QTable
            `time` as ISO text, the columns with their units, the carried ones, and `flag`.
            The site and whatever else holds for all the rows are in its `meta`.
        """
        return as_table(self._parts())

    def to_pandas(self) -> "DataFrame":
        """Convert to a pandas frame, from which `from_pandas` gives the record back.

        Returns
        -------
        pandas.DataFrame
            `time`, the columns headed ``name [unit]``, the carried ones, and `flag`. The site and
            whatever else holds for all the rows are in its `attrs`. Times whose offset changes are
            given in UTC, beside a column ``utc_offset [s]``.
        """
        return as_frame(self._parts())

    @classmethod
    def from_astropy(cls, table: "QTable", site: Site | None = None) -> Self:
        """Make a record from an astropy table.

        One that `to_astropy` made comes back exactly, whichever of its rows and columns are left.
        Any other is read by its headings and units, as the same table in a file would be.

        Parameters
        ----------
        table : astropy.table.Table
            With a row for each time.
        site : Site, optional
            What it gives overrides what the table says.

        Returns
        -------
        Weather, Record or ProfileSeries
            Of the class on which this is called.
        """
        return cls._from_frame(table, site, "table")

    @classmethod
    def from_pandas(cls, frame: "DataFrame", site: Site | None = None) -> Self:
        """Make a record from a pandas frame.

        One that `to_pandas` made comes back exactly, whichever of its rows and columns are left.
        Any other is read by its headings, as the same table in a file would be.

        Parameters
        ----------
        frame : pandas.DataFrame
            With its times in the column `time` or in its index. A time with no zone is local.
        site : Site, optional
            What it gives overrides what the frame says.

        Returns
        -------
        Weather, Record or ProfileSeries
            Of the class on which this is called.
        """
        return cls._from_frame(frame, site, "frame")

    # What each kind of record supplies

    def _take(self, rows: Array) -> Self:
        """A record of the rows at these positions."""
        return replace(self, **self._picked(rows))  # type: ignore[type-var]

    def _own_parts(self) -> tuple[dict[str, Any], dict[str, Any]]:
        """Beyond the shared fields: its columns, and as plain values what holds for all the rows."""
        return {}, {}

    @classmethod
    def _assemble(cls, fields: dict[str, Any], own: dict[str, Any], facts: dict[str, Any]) -> Self:
        """From the shared fields, and what `_own_parts` gave."""
        return cls(**fields)

    @classmethod
    def _read(cls, frame: Any, site: Site | None) -> Self:
        """From a table that we did not make, or to which columns were added."""
        raise NotImplementedError

    def _with(self, site: Site, flag: Array) -> Self:
        """A record that `_read` gave, with what the reader could not know."""
        return replace(self, site=site, flag=flag)  # type: ignore[type-var]

    # The shared steps

    def _each_row(self, values: Any) -> Any:
        """A column with one entry for each row, even if one value was given for all."""
        values = with_stated_unit(values, "a column")
        values = np.asanyarray(values, dtype=object if isinstance(values, str) else None)
        if values.shape[:1] == (len(self),):
            return values
        return np.broadcast_to(values, (len(self),), subok=True)

    def _picked(self, rows: Array) -> dict[str, Any]:
        """The shared fields, at some rows."""
        time = self.time
        if time is not None:
            time = (time if isinstance(time, Times) else self._each_row(time))[rows]
        return {
            "columns": {name: self._each_row(c)[rows] for name, c in self.columns.items()},
            "carried": {name: self._each_row(c)[rows] for name, c in self.carried.items()},
            "flag": None if self.flag is None else self._each_row(self.flag)[rows],
            "time": time,
        }

    def _parts(self) -> Parts:
        """Every column under a heading of its own, and a note of where each belongs."""
        own_columns, own_facts = self._own_parts()
        groups = {"columns": self.columns, "own": own_columns, "carried": self.carried}
        columns: dict[str, Any] = {}
        layout: dict[str, list[Any]] = {}
        for group, members in groups.items():
            for name, values in members.items():
                heading = name
                while heading in columns or heading in ("time", "flag"):
                    heading = f"measured_{heading}"
                columns[heading] = self._each_row(values)
                layout[heading] = [group, name, isinstance(columns[heading], u.Quantity)]
        facts = {"record": type(self).__name__, "layout": layout, "site": site_values(self.site)}
        times = self.times
        if times is not None:
            times = Times(self._each_row(times.clock), self._each_row(times.offset))
        return Parts(columns, times, row_flags(self), facts | own_facts)

    @classmethod
    def _from_frame(cls, frame: Any, site: Site | None, argument: str) -> Self:
        if not is_frame(frame):
            raise InputError(f"{frame!r:.60} is not a frame or a table", argument=argument)
        restored = cls._restored(frame, site)
        return cls._completed(cls._read(frame, site), frame, site) if restored is None else restored

    @classmethod
    def _restored(cls, frame: Any, site: Site | None) -> Self | None:
        """The record that made this table; None if another did, or if columns were added."""
        if facts_of(frame).get("record") != cls.__name__:
            return None
        parts = parts_of(frame)
        layout = parts.facts["layout"]
        if not (cls._carries_added_columns or parts.columns.keys() <= layout.keys()):
            return None
        groups: dict[str, dict[str, Any]] = {"columns": {}, "own": {}, "carried": {}}
        for heading, values in parts.columns.items():
            group, name, has_unit = layout.get(heading, ("carried", heading, False))
            groups[group][name] = u.Quantity(values) if has_unit else values
        own = groups.pop("own")
        place = (site or Site()).filled_from(stored_site(frame))
        fields = {**groups, "time": parts.times, "flag": parts.flag, "site": place}
        return cls._assemble(fields, own, parts.facts)

    @classmethod
    def _completed(cls, record: Self, frame: Any, site: Site | None) -> Self:
        """Give a record that was read from a table the table's own flags and site."""
        flags, stated = row_flags(record), flags_in(frame)
        if stated is not None and len(stated) == len(record):
            merge_flags(stated, flags)
            flags = stated
            carried = {name: column for name, column in record.carried.items() if name != "flag"}
            record = replace(record, carried=carried)  # type: ignore[type-var]
        # A height in a heading is newer than the one that was stored with the rows.
        place = record.site.filled_from(stored_site(frame))
        return record._with((site or Site()).filled_from(place), flags)


def stored_site(frame: Any) -> Site:
    """The site of the record that a table or a frame came from; empty for any other."""
    return site_from_values(facts_of(frame).get("site", {}))


def row_flags(record: BaseRecord) -> Array:
    """A copy of each row's flag, to add to."""
    flags = no_flags(len(record))
    if record.flag is not None:
        flags[:] = np.asarray(record.flag, dtype=object).ravel()
    return flags
