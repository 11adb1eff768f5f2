"""Taking a pandas frame or an astropy table where a record is expected."""

from typing import Any, TypeVar

from propagation._errors import InputError
from propagation._readers import table_reader
from propagation.studies.records._conversion import is_frame
from propagation.studies.records._record import Record
from propagation.studies.records._series import ProfileSeries
from propagation.studies.records._weather import Weather

_Kind = TypeVar("_Kind", Weather, ProfileSeries)


def as_weather(rows: object, argument: str = "weather") -> Weather:
    """Accept a `Weather`, or a frame in its place, which is read as `io.read_weather` would."""
    return _as_kind(Weather, rows, argument)


def as_record(rows: object, holds: str, *settings: Any, argument: str = "record") -> Record:
    """Accept a `Record`, or a frame in its place. `holds` names the reader, which takes `settings`."""
    if isinstance(rows, Record):
        return rows
    if not is_frame(rows):
        raise InputError(f"{rows!r:.60} is not a Record or a table", argument=argument)
    if (restored := Record._restored(rows, None)) is not None:
        return restored
    read = table_reader(holds)(rows, *settings)
    return Record._completed(read, rows, None) if isinstance(read, Record) else read


def as_profile_series(rows: object, argument: str = "series") -> ProfileSeries:
    """Accept a `ProfileSeries`, or a frame in its place."""
    return _as_kind(ProfileSeries, rows, argument)


def as_site_sources(frame: Any) -> list[Record | ProfileSeries]:
    """The record that a frame came from, or else what `io.read_site` finds in it."""
    for kind in (Record, ProfileSeries):
        if (restored := kind._restored(frame, None)) is not None:
            return [restored]
    return table_reader("site")(frame)


def _as_kind(kind: type[_Kind], rows: object, argument: str) -> _Kind:
    if isinstance(rows, kind):
        return rows
    if not is_frame(rows):
        raise InputError(f"{rows!r:.60} is not a {kind.__name__} or a table", argument=argument)
    return kind._from_frame(rows, None, argument)
