"""A record's parts, as an astropy table or a pandas frame, and back.

The table's `meta`, or the frame's `attrs`, keeps under one key what is not a column. That is one
piece of JSON, which survives slicing and ECSV, and which stacking two tables cannot merge.
"""

import json
from contextlib import suppress
from dataclasses import dataclass
from datetime import timedelta, timezone
from typing import TYPE_CHECKING, Any

import astropy.units as u
import numpy as np

from propagation._errors import InputError
from propagation._flags import NO_FLAG, as_flag
from propagation._numbers import split
from propagation._spelling import split_heading, unit_text
from propagation._times import Times
from propagation.units import Array

if TYPE_CHECKING:
    from pandas import DataFrame

    from propagation._types import QTable

_KEY = "propagation"
_OFFSET = "utc_offset [s]"
"""A frame's times have one zone. Where a record's offset changes, this column keeps it."""


@dataclass(frozen=True)
class Parts:
    """What every record is made of. Each column has one entry for each row."""

    columns: dict[str, Any]
    times: Times | None
    flag: Array | None
    facts: dict[str, Any]
    """What holds for all the rows, as plain values; empty for a table that we did not make."""


def is_frame(given: object) -> bool:
    """Whether this is a pandas frame or an astropy table."""
    return hasattr(given, "colnames") or (hasattr(given, "iloc") and hasattr(given, "columns"))


def facts_of(frame: Any) -> dict[str, Any]:
    """What `as_table` or `as_frame` stored with the rows."""
    stored = (frame.meta if hasattr(frame, "colnames") else frame.attrs).get(_KEY)
    if isinstance(stored, str):
        return json.loads(stored)
    return stored.facts if isinstance(stored, _InMemory) else {}


@dataclass(frozen=True)
class _InMemory:
    """Facts that JSON cannot hold, such as a profile's Python function."""

    facts: dict[str, Any]


def _stored(facts: dict[str, Any]) -> str | _InMemory:
    with suppress(TypeError, ValueError):
        text = json.dumps(facts)
        if json.loads(text) == facts:
            return text
    return _InMemory(facts)


def as_table(parts: Parts) -> "QTable":
    """The times as ISO text, then the columns, then the flags."""
    from astropy.table import QTable

    time = {} if parts.times is None else {"time": parts.times.text()}
    return QTable({**time, **parts.columns, "flag": parts.flag}, meta={_KEY: _stored(parts.facts)})


def as_frame(parts: Parts) -> "DataFrame":
    """Likewise, with typed times, and each unit in its heading."""
    try:
        import pandas as pd
    except ImportError:
        raise InputError("a frame needs pandas: install it, or use to_astropy") from None

    columns = {} if parts.times is None else _pandas_times(parts.times)
    for name, column in parts.columns.items():
        unit = unit_text(column.unit) if isinstance(column, u.Quantity) else ""
        values = np.array(column)
        # A frame's column is flat, so each row's values along a second axis share one cell.
        columns[f"{name} [{unit}]" if unit else name] = list(values) if values.ndim > 1 else values
    # As objects, the flags keep their codes.
    frame = pd.DataFrame({**columns, "flag": pd.Series(parts.flag, dtype=object)})
    frame.attrs[_KEY] = _stored(parts.facts)
    return frame


def parts_of(frame: Any) -> Parts:
    """Take a table or a frame apart. A unit is a column's own, or in a heading `name [unit]`."""
    if hasattr(frame, "colnames"):
        cells = dict(frame.columns)
        times = Times.of(_filled(cells.pop("time"))) if "time" in cells else None
    else:
        times, cells = _from_pandas(frame)
    flag = flags_in(frame)
    if flag is not None:
        del cells["flag"]
    columns = dict(_named_column(heading, values) for heading, values in cells.items())
    if len(columns) < len(cells):
        raise InputError(f"two of the columns {', '.join(cells)} have one name; drop or rename one")
    return Parts(columns, times, flag, facts_of(frame))


def flags_in(frame: Any) -> Array | None:
    """The `flag` column of a table or a frame, if it has one of text."""
    if "flag" not in frame.columns:
        return None
    cells = _filled(frame["flag"]).tolist()
    if not all(isinstance(cell, str) or cell is None or cell != cell for cell in cells):
        return None
    return np.array([as_flag(c) if isinstance(c, str) and c else NO_FLAG for c in cells], object)


def _filled(column: Any) -> Any:
    """A column with empty text where it is masked, as ECSV reads empty text."""
    masked = isinstance(column, np.ma.MaskedArray) and column.dtype.kind in "OU"
    return column.filled("") if masked else column


def _named_column(heading: str, values: Any) -> tuple[str, Any]:
    if values.dtype.kind not in "fiu":
        return heading, np.array(_filled(values))
    numbers, unit = split(values, heading)
    if values.dtype.kind != "f" and unit is None and not np.isnan(numbers).any():
        numbers = np.asarray(values)
    if unit is None:
        heading, unit = split_heading(heading)
    return heading, np.array(numbers) if unit is None else u.Quantity(numbers, unit)


def _pandas_times(times: Times) -> dict[str, Any]:
    import pandas as pd

    offsets = np.unique(times.offset[~times.missing])
    clock = pd.DatetimeIndex(times.clock)
    if np.isnan(offsets).all():
        return {"time": clock}
    if offsets.size == 1:
        return {"time": clock.tz_localize(timezone(timedelta(seconds=offsets[0])))}
    utc = Times.from_clock(times.seconds, 0.0).clock
    return {"time": pd.DatetimeIndex(utc).tz_localize("UTC"), _OFFSET: np.array(times.offset)}


def _from_pandas(frame: "DataFrame") -> tuple[Times | None, dict[str, Any]]:
    """The times, from the column `time` or else from the index, and the other columns."""
    if not frame.columns.is_unique:
        raise InputError("two columns have one heading; drop or rename one")
    series = {str(heading): column for heading, column in frame.items()}
    if "time" not in series and (frame.index.dtype.kind == "M" or frame.index.name == "time"):
        series["time"] = frame.index.to_series()
    times = _times_of_series(series.pop("time")) if "time" in series else None
    if times is not None and _OFFSET in series:
        offset = series.pop(_OFFSET).to_numpy(dtype=float)
        times = Times.from_clock(times.seconds + np.nan_to_num(offset), offset)
    return times, {heading: _array_of_series(column) for heading, column in series.items()}


def _times_of_series(column: Any) -> Times:
    if column.dtype.kind != "M":
        return Times.of(column.astype(object).where(column.notna(), "").to_numpy())
    clock = column.dt.tz_localize(None).to_numpy().astype("M8[ms]")
    if column.dt.tz is None:
        return Times(clock, np.full(clock.shape, np.nan))
    utc = column.dt.tz_convert(None).to_numpy().astype("M8[ms]")
    return Times(clock, (clock - utc) / np.timedelta64(1, "s"))


def _array_of_series(column: Any) -> Array:
    if column.dtype.kind in "fiu" and column.hasnans:
        return column.to_numpy(dtype=float, na_value=np.nan)
    cells = column.to_numpy()
    return np.stack(cells) if cells.size and isinstance(cells[0], np.ndarray) else cells
