"""A study's results for each row of weather, and their spread by hour and month."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from propagation._flags import merge_flags, no_flags
from propagation.optics import Effects
from propagation.profiles import Profile
from propagation.studies.records import Weather, group_labels, percentile_table, result_table
from propagation.studies.sensor._camera import RangeStudy
from propagation.studies.sensor._link import LinkStudy
from propagation.studies.sensor._turbulence import WeatherTurbulence

if TYPE_CHECKING:
    from propagation._types import QTable

_ROWS_AT_ONCE = 500
_RANGE_STRIDE = 7
"""For each row, one in this many of a full sweep's ranges is computed."""


def table_by_row(
    turbulence: WeatherTurbulence,
    effects_of: Callable[[Profile], Effects],
    range_study: RangeStudy | None,
    link_study: LinkStudy | None,
    progress: Callable[[float], None] | None,
) -> "QTable":
    """r0 and the results of each part that the study has, worked out a few rows at a time."""
    series, count = turbulence.series, len(turbulence.weather)
    flags = no_flags(count)
    flags[...] = series.flag
    chunks, rows_done = [], 0
    for rows in np.array_split(np.arange(count), 1 + count // _ROWS_AT_ONCE):
        profile, chunk_flags = series.profile.take(rows), flags[rows]
        results = {"r0": effects_of(profile).r0}
        if range_study is not None:
            results |= range_study.ranges(range_study.performance(profile, _RANGE_STRIDE))
        if link_study is not None:
            link = link_study.through(profile)
            results |= link_study.results(link)
            # Where there is no r0, the weather's own flag has said why.
            merge_flags(chunk_flags, link.flag, ~np.isnan(results["r0"]))
        chunks.append(results)
        flags[rows] = chunk_flags
        rows_done += rows.size
        if progress:
            progress(rows_done / count)
    columns = {name: np.concatenate([chunk[name] for chunk in chunks]) for name in chunks[0]}
    time = {} if series.time is None else {"time": series.time}
    return result_table((count,), time | columns, {}, flags, {"model": series.origin})


def availability_table(rows: "QTable", weather: Weather | None) -> "QTable":
    """Percentiles of the results by row: overall, and by hour and month if the weather has times."""
    groups = {}
    if weather is not None and weather.time is not None:
        groups = {by: group_labels(weather.time, by) for by in ("hour", "month")}
    results = {name: rows[name] for name in rows.colnames if name not in ("time", "flag")}
    return percentile_table(results, groups)
