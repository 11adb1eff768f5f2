"""Taking a pandas frame or an astropy table where a record is expected."""

from typing import Any

from propagation._errors import InputError
from propagation._readers import table_reader
from propagation.studies.records._conversion import is_frame
from propagation.studies.records._record import Record
from propagation.studies.records._series import ProfileSeries
from propagation.studies.records._weather import Weather


def as_weather(given: object, argument: str = "weather") -> Weather:
    """Accept a `Weather`, or a frame in its place, which is read as `io.read_weather` would."""
    if isinstance(given, Weather):
        return given
    if is_frame(given):
        return Weather._from_frame(given, None, argument)
    raise InputError(f"{given!r:.60} is not a Weather or a table", argument=argument)


def as_record(given: object, holds: str, *settings: Any, argument: str = "record") -> Record:
    """Accept a `Record`, or a frame in its place. `holds` names the reader, which takes `settings`."""
    if isinstance(given, Record):
        return given
    if not is_frame(given):
        raise InputError(f"{given!r:.60} is not a Record or a table", argument=argument)
    if (restored := Record._restored(given, None)) is not None:
        return restored
    read = table_reader(holds)(given, *settings)
    return Record._completed(read, given, None) if isinstance(read, Record) else read


def as_profile_series(given: object, argument: str = "series") -> ProfileSeries:
    """Accept a `ProfileSeries`, or a frame in its place."""
    if isinstance(given, ProfileSeries):
        return given
    if is_frame(given):
        return ProfileSeries._from_frame(given, None, argument)
    raise InputError(f"{given!r:.60} is not a ProfileSeries or a table", argument=argument)


def as_site_sources(frame: Any) -> list[Record | ProfileSeries]:
    """The record that a frame came from, or else what `io.read_site` finds in it."""
    for kind in (Record, ProfileSeries):
        if (restored := kind._restored(frame, None)) is not None:
            return [restored]
    return table_reader("site")(frame)
