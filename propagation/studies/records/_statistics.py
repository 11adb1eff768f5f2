"""Percentiles, overall and by group."""

from collections.abc import Mapping
from typing import Any

import astropy.units as u
import numpy as np

from propagation._times import Times
from propagation.units import Array, QuantityLike

PERCENTILES = (10, 25, 50, 75, 90)


def percentiles(values: QuantityLike) -> Any:
    """Of the values that are not NaN."""
    column = u.Quantity(values)
    known = column.value[~np.isnan(column.value)]
    if not known.size:
        return np.full(len(PERCENTILES), np.nan) * column.unit
    method: Any = "linear" if np.isfinite(known).all() else "nearest"
    return np.percentile(known, PERCENTILES, method=method) * column.unit


def group_labels(times: Times, by: str) -> Array:
    """On the local clock: the "hour", the "month", or the "night", from noon to noon."""
    if by == "night":
        labels = (times.clock - np.timedelta64(12, "h")).astype("M8[D]").astype(str)
    else:
        since_1970 = times.clock.astype("M8[h]" if by == "hour" else "M8[M]").astype(np.int64)
        labels = np.char.zfill(
            (since_1970 % 24 if by == "hour" else since_1970 % 12 + 1).astype(str), 2
        )
    return np.where(times.missing, "", labels)


def percentile_table(columns: Mapping[str, QuantityLike], groups: Mapping[str, Array]) -> Any:
    """An astropy QTable with a row for all the data, and one for each label of each grouping."""
    from astropy.table import QTable

    count = len(next(iter(columns.values())))
    chosen: list[tuple[str, str, Array]] = [("all", "all", np.arange(count))]
    for by, labels in groups.items():
        order = np.argsort(labels, kind="stable")
        names, starts = np.unique(labels[order], return_index=True)
        chosen += [
            (by, name, rows)
            for name, rows in zip(names, np.split(order, starts[1:]), strict=True)
            if name
        ]
    table = QTable(
        {
            "by": [c[0] for c in chosen],
            "group": [c[1] for c in chosen],
            "rows": [c[2].size for c in chosen],
        }
    )
    for name, values in columns.items():
        spread = u.Quantity([percentiles(values[rows]) for _, _, rows in chosen])
        for index, level in enumerate(PERCENTILES):
            table[f"{name}_p{level}"] = spread[:, index]
    return table
