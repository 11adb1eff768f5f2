"""A fast thermometer's record, of any length, to C_T² for each interval."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import TYPE_CHECKING

import astropy.units as u
import numpy as np

from propagation._checks import convert, single
from propagation._errors import Argument, InputError, warn
from propagation._numbers import split
from propagation._times import Times
from propagation.inversion import TemperatureStructure
from propagation.inversion.ground import FEWEST_SAMPLES, SEPARATIONS, sample_rate_from
from propagation.studies.ground._interval_row import COLUMN_UNITS, HORIZONTAL_WINDS, interval_row
from propagation.studies.ground._intervals import intervals, sample_times
from propagation.studies.records import Record, as_record, is_frame, result_table
from propagation.units import Array, Kind, Quantity, QuantityLike, kinds

if TYPE_CHECKING:
    from propagation._types import QTable

_MOST_SAMPLES = 50_000_000
_ONE_SAMPLE = 1.01
"""In samples, with room for times that were rounded."""
_SAMPLE_UNITS = {
    **dict.fromkeys(("temperature", "second_temperature"), u.K),
    **dict.fromkeys(("wind_u", "wind_v", "wind_w", "wind_speed"), u.m / u.s),
    "pressure": u.Pa,
    "elapsed": u.s,
}


@dataclass(frozen=True, eq=False)
class ThermometerResult:
    """The result of `thermometer_series`.

    Attributes
    ----------
    table : QTable
        A row for each interval that has samples, with its end as `time` or `elapsed` [s], and
        `ct2` [K² m^-2/3], `samples`, `air_temperature` [K] and `flag`. The record's columns decide
        the rest:

        - A wind adds `ct2_spectrum`, `structure_slope`, `spectral_slope`, `spikes` and
          `wind_speed` [m/s], and `ct2` is then that of the structure function.
        - A second probe adds `ct2_two_probes`, which is `ct2` too where there is no wind.
        - A pressure adds `pressure` [Pa], and `cn2` [m^-2/3] for visible light.
        - Three components of the wind add `friction_velocity` [m/s] and `temperature_flux`
          [K m/s], and with a pressure `sensible_heat_flux` [W/m²].

        A flag has the codes of `TemperatureStructure`; "missing" for no wind; and "gusts" where
        those make frozen flow overstate C_T² by more than a quarter.
    example : TemperatureStructure or None
        The analysis of the first interval that has a spectrum, if any does.
    """

    table: "QTable"
    example: TemperatureStructure | None


def thermometer_series(
    records: Record | Iterable[Record],
    interval: QuantityLike,
    *,
    sample_rate: QuantityLike = None,
    separations: QuantityLike = SEPARATIONS,
    probe_spacing: QuantityLike = None,
) -> ThermometerResult:
    """C_T² by each method that a record allows, and eddy covariance if it has three winds.

    Each interval goes through `inversion.temperature_structure`, and only one is held at once. A
    sonic anemometer's temperature is nearly the virtual one, so its flux is that of buoyancy.

    Parameters
    ----------
    records : Record, pandas frame or astropy table, or an iterable of them
        The samples in order of time, such as `io.read_thermometer` gives. They need `temperature`,
        and with one probe either `wind_speed`, or `wind_u` and `wind_v`. They may have `wind_w`,
        `second_temperature` and `pressure`.
    interval : quantity-like [s]
        The length of each interval, which must hold 256 samples or more. The first starts at the
        first sample.
    sample_rate : quantity-like [Hz], optional
        By default it is found from the times.
    separations : quantity-like [m], (2,)
        The part of the inertial range to use.
    probe_spacing : quantity-like [m], optional
        The distance to the thermometer that gives `second_temperature`.

    Returns
    -------
    ThermometerResult
        A table with a row for each interval, and one interval's spectrum.

    Examples
    --------
    Two probes 1 m apart that differ by ±0.2 K have a C_T² of 0.04:

    >>> first = np.full(1200, 290.0) * u.K
    >>> second = first + np.resize([0.2, -0.2], 1200) * u.K
    >>> record = pr.studies.Record({"temperature": first, "second_temperature": second})
    >>> result = pr.studies.thermometer_series(
    ...     record, 30 * u.s, sample_rate=20 * u.Hz, probe_spacing=1 * u.m
    ... )
    >>> print(result.table["ct2"].value.round(4))
    [0.04 0.04]
    """
    duration = single(interval, "interval", kinds.duration.but(positive=True))
    pieces = _pieces_of(records)
    first = next(pieces, None)
    if first is None:
        raise InputError("there are no samples", argument="records")
    rate = _rate_of(first, sample_rate)
    size = _interval_size(duration, rate)
    spacing = None
    if probe_spacing is not None:
        spacing = single(probe_spacing, "probe_spacing", kinds.length)
    _check_columns(first, two_probes=spacing is not None)

    ends, rows, flags = [], [], []
    example = None
    for end, columns in intervals(chain([first], pieces), rate, size):
        row = interval_row(columns, rate, separations, spacing)
        ends.append(end)
        rows.append(row.values)
        flags.append(row.flag)
        if example is None and row.structure is not None and row.structure.density.size:
            example = row.structure

    results = _time_column(np.array(ends), first.time, rate) | _value_columns(rows)
    meta = {"model": f"frozen flow, {duration:g} s intervals at {rate:.6g} Hz"}
    table = result_table((len(rows),), results, {}, np.array(flags, dtype=object), meta)
    return ThermometerResult(table, example)


def _pieces_of(records: Record | Iterable[Record]) -> Iterator[Record]:
    pieces: Iterable[object] = [records]
    if isinstance(records, Iterable) and not (
        isinstance(records, Record | str) or is_frame(records)
    ):
        pieces = records
    for piece in pieces:
        # A frame is read as a file would be, and so comes as pieces too.
        read: Record | Iterable[Record] = as_record(piece, "thermometer", argument="records")
        yield from map(_in_si, [read] if isinstance(read, Record) else read)


def _in_si(record: Record) -> Record:
    """The columns that the analysis knows, whatever units they came in."""
    columns = {}
    for name, unit in _SAMPLE_UNITS.items():
        if name in record.columns:
            columns[name] = (
                convert(*split(record.columns[name], name), name, Kind(name, unit)) << unit
            )
    if "temperature" not in columns:
        raise InputError("there is no column temperature", argument="records")
    return replace(record, columns=columns)


def _rate_of(record: Record, sample_rate: QuantityLike) -> float:
    if sample_rate is not None:
        return single(sample_rate, "sample_rate", kinds.frequency)
    seconds = sample_times(record)
    rate = None if seconds is None else sample_rate_from(seconds)
    if rate is None:
        raise InputError(
            "the times do not rise from each sample to the next, so they cannot give the rate; "
            "put the rows in order, or give ",
            Argument("sample_rate"),
            " for rows with no times",
        )
    return rate


def _interval_size(duration: float, rate: float) -> int:
    size = np.round(duration * rate)
    if not FEWEST_SAMPLES <= size <= _MOST_SAMPLES:
        raise InputError(
            f"{duration:g} s at {rate:g} Hz is {size:,.10g} samples; it needs from {FEWEST_SAMPLES} to "
            f"{_MOST_SAMPLES:,}. Give its unit, as in 15min",
            argument="interval",
        )
    return int(size)


def _check_columns(record: Record, *, two_probes: bool) -> None:
    names = record.columns.keys()
    if two_probes:
        if "second_temperature" not in names:
            raise InputError(
                "two probes need a second one; give ",
                Argument("columns", "HEADER", key="second_temperature", of="read_thermometer"),
            )
        return
    if "second_temperature" in names:
        warn("there is a second thermometer; ", Argument("probe_spacing"), " would use it")
    if "wind_speed" not in names and not names >= HORIZONTAL_WINDS:
        raise InputError(
            "one thermometer needs the wind: columns wind_u and wind_v, or wind_speed, or ",
            Argument("constants", "3m/s", key="wind_speed", of="read_thermometer"),
        )


def _time_column(ends: Array, times: Times | None, rate: float) -> dict[str, Quantity | Array]:
    """The intervals' ends: on the clock of the record's `times`, if it has any."""
    if times is None:
        return {"elapsed": ends * u.s}
    # A record that is stamped at the end of each sample starts one sample after the mark.
    marks = np.round(ends)
    ends = np.where(np.abs(ends - marks) <= _ONE_SAMPLE / rate, marks, ends)
    offset = np.fmax.reduce(times.offset)
    return {"time": Times.from_clock(ends + np.nan_to_num(offset), offset).text()}


def _value_columns(rows: Sequence[Mapping[str, float]]) -> dict[str, Quantity]:
    """A column for each value that any row has, with NaN in the rows that lack it."""
    columns = {}
    for name, unit in COLUMN_UNITS.items():
        if any(name in row for row in rows):
            columns[name] = [row.get(name, np.nan) for row in rows] * unit
    return columns
