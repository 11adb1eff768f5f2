"""The times at which a grid's values hold."""

from contextlib import suppress
from typing import TYPE_CHECKING, TypeVar

import numpy as np

from propagation._errors import warn
from propagation.units import Array

if TYPE_CHECKING:
    import xarray

VALID_TIME = "valid_time"
"""The coordinate that gives a grid's times, whatever other dates it has."""

Labelled = TypeVar("Labelled", "xarray.Dataset", "xarray.DataArray")
"""A dataset, or one variable with its coordinates."""
_ROW = "_row"


def holds_dates(coordinate: "xarray.DataArray") -> bool:
    """Whether it holds dates, of the real calendar or of a climate model's own."""
    if coordinate.dtype.kind != "O":
        return coordinate.dtype.kind == "M"
    return bool(coordinate.size) and hasattr(coordinate.values.flat[0], "calendar")


def time_coordinate(arrays: "xarray.Dataset | xarray.DataArray") -> "xarray.DataArray | None":
    """`VALID_TIME`, or else the longest axis of dates, or else any dates; None if there are none."""
    dates = [each for each in arrays.coords.values() if holds_dates(each)]
    return max(
        dates,
        key=lambda each: (each.name == VALID_TIME, arrays.sizes.get(each.name, 0)),
        default=None,
    )


def along_time(arrays: Labelled) -> Labelled:
    """The same values along the one axis `VALID_TIME`. They must have a `time_coordinate`.

    Where forecasts from several starts hold at one time, the latest start is kept.
    """
    time = time_coordinate(arrays)
    assert time is not None
    dates, axes = time.variable, list(time.dims)
    if len(axes) > 1:
        # Steps vary fastest, so that of two equal times the later row has the later start.
        axes.sort(key=lambda axis: not holds_dates(arrays[axis]))
        starts = arrays[axes[0]].values
        dates = dates.isel({axes[0]: np.argsort(starts)}).transpose(*axes)
        arrays = arrays.isel({axes[0]: np.argsort(starts)})
    values = dates.values.ravel()
    arrays = arrays.drop_vars({time.name, VALID_TIME}, errors="ignore")
    if not axes:
        return arrays.expand_dims({VALID_TIME: values})
    if len(axes) == 1:
        along = arrays.drop_vars(axes, errors="ignore")
        along = along if axes == [VALID_TIME] else along.rename({axes[0]: VALID_TIME})
        return along.assign_coords({VALID_TIME: (VALID_TIME, values, time.attrs)})
    rows = arrays.stack({_ROW: axes}, create_index=False).rename({_ROW: VALID_TIME})
    _, from_end = np.unique(values[::-1], return_index=True)
    if from_end.size < values.size:
        warn("forecasts from several starts overlap; at each time, the latest start is taken")
    return rows.assign_coords({VALID_TIME: values}).isel({VALID_TIME: values.size - 1 - from_end})


def real_dates(values: Array) -> Array | None:
    """Dates as numpy's own. A climate model's calendar serves only if its dates are real ones."""
    if values.dtype.kind == "M":
        return values
    with suppress(ValueError):
        return np.array([date.isoformat() for date in values.flat], "M8[s]").reshape(values.shape)
    return None
