"""What a heading says of a time: which part of it the column holds, its zone and its layout."""

import re
from typing import NamedTuple

from propagation.io.tables._words import squeeze
from propagation.io.tables._zones import ABBREVIATIONS

_USUAL = "timestamp datetime dateandtime datetimeutc timeutc utc localtime"
"""The spellings of `time` that come before any other."""
_SPELLINGS = {
    "time": "time timestamp datetime dateandtime tmstamp stamp datetimestamp timedate valid "
    "validtime obstime timeobs observationtime measurementtime sampletime timeofday clock tod "
    "zeit uhrzeit zeitstempel datumzeit datumuhrzeit tijd datumtijd heure dateheure hora "
    "fechahora datahora ora dataora hhmm hrmn hhmmss hourminute yyyymmddhh yyyymmddhhmm "
    "yyyymmddhhmmss epoch unixtime unixtimestamp epochtime",
    "date": "date datum fecha obsdate dateobs observationdate yyyymmdd yymmdd",
    "day_count": "mjd jd juliandate modifiedjuliandate modifiedjulianday mjdobs hjd",
    "start_time": "start starttime timestart timestampstart startdatetime datetimestart begin "
    "begintime periodstart intervalstart",
    "end_time": "end endtime timeend timestampend enddatetime datetimeend stoptime periodend "
    "intervalend",
    "start_date": "startdate datestart begindate",
    "end_date": "enddate dateend stopdate",
    "year": "year yr yy yyyy jahr jaar annee ano anno yearrtm",
    "month": "month mon mo mth monat maand mois mes mese",
    "day": "day dy dd dom dayofmonth tag dag jour dia giorno",
    "day_of_year": "doy dayofyear yday yearday jday julianday julday daynumber ddd dayrtm "
    "decimaldoy decdoy fractionaldoy",
    "hour": "hour hr hh hours hrs hourofday decimalhour decimaltime stunde uur hourminutertm",
    "minute": "minute minutes minuto minuut",
    "second": "second sekunde",
    "half_day": "ampm meridiem",
    "zone": "timezone tz tzcd utcoffset",
}
_NAME_OF_SPELLING = {
    spelling: name for name, spellings in _SPELLINGS.items() for spelling in spellings.split()
}
_WHOLE_WORD = r"(?<![a-z])(?:{})(?![a-z])"
_UTC = re.compile(
    _WHOLE_WORD.format("utc|gmt|ut|zulu") + r"(?:\s*(?P<offset>[-+−]\s?\d{1,2}(?::?\d\d)?))?|\(z\)",
    re.IGNORECASE,
)
_ABBREVIATION = re.compile(_WHOLE_WORD.format("|".join(ABBREVIATIONS)), re.IGNORECASE)
_PLACE = re.compile(
    r"(?:Africa|America|Antarctica|Asia|Atlantic|Australia|Europe|Indian|Pacific|US)/[\w/-]+"
)
_LOCAL = re.compile(
    _WHOLE_WORD.format("local|lst|ldt|lt|standard|cst|ist|bst|ast|iso"), re.IGNORECASE
)
_BRACKETS = re.compile(r"\(.*?\)|\[.*?\]")
_DATE_ORDERS = {"dmy": r"dd?\W?mm?\W?yy", "mdy": r"mm?\W?dd?\W?yy", "ymd": r"yy\W?mm\W?dd"}


class TimePart(NamedTuple):
    """The part of a time that a heading names."""

    name: str
    is_usual: bool


class StatedZone(NamedTuple):
    """A zone in a heading, as `parse_zone` takes it."""

    zone: str
    is_certain: bool = True
    """People write CET or EST also for a clock that follows daylight saving."""


def time_part_in(text: str) -> TimePart | None:
    """What a heading such as `Date Time, GMT-05:00`, `DoY` or `TIMESTAMP_END` holds."""
    label = _BRACKETS.sub("", text)
    if squeeze(label) in _USUAL.split():
        return TimePart("time", is_usual=True)
    rest = label
    for zone in (_UTC, _ABBREVIATION, _PLACE, _LOCAL):
        rest = zone.sub("", rest)
    name = _NAME_OF_SPELLING.get(squeeze(label)) or _NAME_OF_SPELLING.get(squeeze(rest))
    if name is None and not squeeze(rest) and _UTC.fullmatch(label.strip()):
        name = "time"
    return TimePart(name, is_usual=False) if name else None


def zone_in(text: str) -> StatedZone | None:
    """The zone in a heading such as `time (UTC)`, `Time_UTC-4` or `Zeit [MEZ]`."""
    # `TimeUTC` has no gap before its zone.
    spaced = re.sub(r"(?i)(?<=[a-z])(?=utc|gmt)", " ", text)
    if place := _PLACE.search(spaced):
        return StatedZone(place[0])
    if utc := _UTC.search(spaced):
        return StatedZone("UTC" + (utc["offset"] or "").replace(" ", ""))
    if abbreviation := _ABBREVIATION.search(spaced):
        return StatedZone(ABBREVIATIONS[abbreviation[0].upper()], is_certain=False)
    return None


def date_order_in(text: str) -> str | None:
    """The order in a heading such as `Date (MM/DD/YYYY)`."""
    plain = text.lower()
    return next((order for order, form in _DATE_ORDERS.items() if re.search(form, plain)), None)
