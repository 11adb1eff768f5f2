"""A fast thermometer's record, of any length, to C_T² for each interval."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain
from typing import Any

import astropy.units as u
import numpy as np

from propagation._checks import implausible, single
from propagation._errors import InputError, warn
from propagation._times import Times
from propagation.air import cn2_from_ct2, volumetric_heat_capacity
from propagation.inversion import TemperatureStructure, temperature_structure
from propagation.inversion.ground import SEPARATIONS, eddy_covariance, two_probe_ct2
from propagation.studies.records import Record, result_table
from propagation.units import CN2, CT2, Array, QuantityLike, kinds

_MOST_SAMPLES = 50_000_000
_MOST_SWEEPING = 1.25
_UNITS = {
    **dict.fromkeys(("ct2", "ct2_spectrum", "ct2_two_probes"), CT2),
    "cn2": CN2,
    **dict.fromkeys(("structure_slope", "spectral_slope", "samples", "spikes"), u.one),
    "wind_speed": u.m / u.s,
    "air_temperature": u.K,
    "pressure": u.Pa,
    "friction_velocity": u.m / u.s,
    "temperature_flux": u.K * u.m / u.s,
    "sensible_heat_flux": u.W / u.m**2,
}


@dataclass(frozen=True, eq=False)
class ThermometerResult:
    """The result of `thermometer_series`."""

    table: Any
    """An astropy QTable with a row for each interval, timed at its end."""
    example: TemperatureStructure | None
    """The analysis of the first interval that has a spectrum."""


def thermometer_series(
    records: Record | Iterable[Record],
    interval: QuantityLike,
    *,
    sample_rate: QuantityLike = None,
    separations: QuantityLike = SEPARATIONS,
    probe_spacing: QuantityLike = None,
) -> ThermometerResult:
    """C_T² by each method that the record allows, and eddy covariance if it has three winds.

    `records` come in order of time, as from `io.read_thermometer`; only one interval is held at
    once. Intervals run from the first sample. The sample rate is found from the times, if any.
    """
    length = single(interval, "interval", kinds.duration.but(positive=True))
    pieces = iter([records] if isinstance(records, Record) else records)
    first = next(pieces)
    rate = (
        _rate(first) if sample_rate is None else single(sample_rate, "sample_rate", kinds.frequency)
    )
    size = round(length * rate)
    if not 256 <= size <= _MOST_SAMPLES:
        raise InputError(
            f"{length:g} s at {rate:g} Hz is {size:,} samples; it needs from 256 to "
            f"{_MOST_SAMPLES:,}. Give its unit, as in 15min",
            argument="interval",
        )
    spacing = (
        None if probe_spacing is None else single(probe_spacing, "probe_spacing", kinds.length)
    )
    _check_columns(first, spacing)

    rows, ends, example = [], [], None
    for end, columns in _intervals(chain([first], pieces), rate, size):
        row, structure = _analyse(columns, rate, separations, spacing)
        example = example or (structure if structure and structure.density.size else None)
        rows.append(row)
        ends.append(end)
    names = [name for name in _UNITS if any(name in row for row in rows)]
    columns = {name: [row.get(name, np.nan) for row in rows] * _UNITS[name] for name in names}
    when: dict[str, Any] = {"elapsed": ends * u.s}
    if first.time is not None:
        offset = np.fmax.reduce(first.time.offset)
        # A record that is stamped at the end of each sample starts one sample after the mark.
        seconds = np.where(np.abs(ends - np.round(ends)) <= 1.01 / rate, np.round(ends), ends)
        when = {"time": Times.from_clock(seconds + np.nan_to_num(offset), offset).text()}
    flags = np.array([row["flag"] for row in rows], dtype=object)
    meta = {"model": f"frozen flow, {length:g} s intervals at {rate:.6g} Hz"}
    return ThermometerResult(result_table((len(rows),), when | columns, {}, flags, meta), example)


def _check_columns(record: Record, spacing: float | None) -> None:
    columns = record.columns.keys()
    if (spacing is None) == ("second_temperature" in columns):
        if spacing is not None:
            raise InputError(
                "two probes need a second one; give --column second_temperature=HEADER"
            )
        warn("there is a second thermometer; --probe-spacing would use it")
    if spacing is None and "wind_speed" not in columns and not {"wind_u", "wind_v"} <= columns:
        raise InputError(
            "one thermometer needs the wind: columns wind_u and wind_v, or wind_speed, "
            "or --set wind_speed=3m/s"
        )


def _seconds(record: Record) -> Array | None:
    if "elapsed" in record.columns:
        return record.columns["elapsed"].value
    return None if record.time is None else record.time.seconds


def _rate(record: Record) -> float:
    seconds = _seconds(record)
    steps = np.empty(0) if seconds is None else np.diff(seconds[~np.isnan(seconds)])
    if not steps.size or not np.median(steps) > 0:
        raise InputError(
            "the times do not rise from each sample to the next, so they cannot give the rate; "
            "put the rows in order, or give --sample-rate for rows with no times"
        )
    # The mean of the ordinary steps is not upset by times that were rounded.
    return float(f"{1 / steps[(steps > 0) & (steps < 1.5 * np.median(steps))].mean():.5g}")


def _intervals(
    records: Iterable[Record], rate: float, size: int
) -> Iterator[tuple[float, dict[str, Array]]]:
    """Each interval that has samples: its end in seconds, and its columns on an even grid."""
    start, count, current, lost = None, 0, 0, 0
    grids: dict[str, Array] = {}
    filled = np.zeros(size, bool)
    for record in records:
        seconds = _seconds(record)
        seconds = (count + np.arange(len(record))) / rate if seconds is None else seconds
        count += len(record)
        timed = np.flatnonzero(~np.isnan(seconds))
        start = seconds[timed[0]] if start is None and timed.size else start
        number, slot = np.divmod(
            np.round((seconds[timed] - (start or 0)) * rate).astype(np.int64), size
        )
        if (np.diff(number, prepend=current) < 0).any():
            raise InputError("the times go back to an earlier interval; put the rows in order")
        for each in np.unique(number):
            if each != current or not grids:
                if grids:
                    yield (start or 0) + (current + 1) * size / rate, grids
                grids = {name: np.full(size, np.nan) for name in record.columns}
                current, filled = each, np.zeros(size, bool)
            rows, slots = timed[number == each], slot[number == each]
            lost += rows.size + filled.sum()
            filled[slots] = True
            lost -= filled.sum()
            for name, column in record.columns.items():
                grids[name][slots] = column.value[rows]
    if lost > 0.2 * count:
        raise InputError(
            "many samples share a time, so the times are too coarse for this rate; "
            "remove that column, and give --sample-rate"
        )
    if lost:
        warn(f"{lost:,} samples fall at the time of another; the later one is used")
    if start is not None:
        yield start + (current + 1) * size / rate, grids


def _mean(values: Array | None) -> float:
    return np.nan if values is None or np.isnan(values).all() else float(np.nanmean(values))


def _sweeping(columns: dict[str, Array], wind: float) -> float:
    """The factor by which frozen flow overstates C_T², as eddies pass at the speed of the moment."""
    if not {"wind_u", "wind_v"} <= columns.keys():
        return 1.0
    return _mean((np.hypot(columns["wind_u"], columns["wind_v"]) / wind) ** (2 / 3))


def _analyse(
    columns: dict[str, Array], rate: float, separations: QuantityLike, spacing: float | None
) -> tuple[dict[str, Any], TemperatureStructure | None]:
    signal, structure = columns["temperature"], None
    wind = _mean(columns.get("wind_speed"))
    if "wind_u" in columns and "wind_v" in columns:
        wind = float(np.hypot(_mean(columns["wind_u"]), _mean(columns["wind_v"])))
    row: dict[str, Any] = {"samples": np.count_nonzero(~np.isnan(signal)), "ct2": np.nan}
    row["flag"] = "" if spacing else "the wind is missing"
    if spacing:
        row["ct2"] = row["ct2_two_probes"] = two_probe_ct2(
            signal, columns["second_temperature"], spacing
        )
        row["flag"] = "too few samples" if np.isnan(row["ct2"]) else ""
    if not np.isnan(wind):
        structure = temperature_structure(signal, rate, wind, separations=separations)
        row |= {
            name: getattr(structure, name)
            for name in ("structure_slope", "spectral_slope", "spikes", "flag")
        }
        row |= {
            "ct2": structure.ct2.value,
            "ct2_spectrum": structure.ct2_spectrum.value,
            "wind_speed": wind,
        }
        if not np.isnan(row["ct2"]) and _sweeping(columns, wind) > _MOST_SWEEPING:
            row["flag"] += "; " * bool(row["flag"]) + "gusts make frozen flow overstate C_T²"
    # A thermometer of fluctuations alone has no mean temperature.
    temperature, pressure = _mean(signal), _mean(columns.get("pressure"))
    temperature = np.nan if implausible(np.asarray(temperature), kinds.temperature) else temperature
    row["air_temperature"] = temperature
    if "pressure" in columns:
        row |= {"pressure": pressure, "cn2": cn2_from_ct2.si(row["ct2"], temperature, pressure)}
    if {"wind_u", "wind_v", "wind_w"} <= columns.keys():
        winds = np.array([columns[f"wind_{axis}"] for axis in "uvw"])
        row["temperature_flux"], row["friction_velocity"] = eddy_covariance(signal, winds)
        if "pressure" in columns:
            row["sensible_heat_flux"] = row["temperature_flux"] * volumetric_heat_capacity.si(
                np.asarray(temperature), np.asarray(pressure)
            )
    return row, structure
