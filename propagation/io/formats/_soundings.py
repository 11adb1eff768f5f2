"""Reading soundings: in a registered format, or from a plain table such as Wyoming's CSV."""

from dataclasses import replace
from typing import Any

import astropy.units as u
import numpy as np

from propagation import studies
from propagation.io.formats._levels import SOUNDING_NAMES, ascent, levels_in
from propagation.io.formats._recognition import open_content
from propagation.io.tables import File, Table, TableOptions
from propagation.units import Quantity

_LONGEST_FLIGHT = 3 * 3600
"""Seconds."""
_UNKNOWN_LONGITUDE = -99.99
"""What Wyoming writes, in degrees, for a position that it does not know."""


def read_soundings(file: File | Any, **options: Any) -> "list[studies.Sounding]":
    """Read every radiosonde ascent in a file.

    Parameters
    ----------
    file : str, path, DataFrame or astropy table
        The University of Wyoming's CSV or text list, an IGRA 2 file, a file in any other of
        `FORMATS` that holds soundings, or a plain table. That needs `pressure` and
        `air_temperature`, and may have `height` above sea level, `wind_speed`, `wind_direction`,
        `longitude` and `time`. A gap of three hours or more in its times starts another ascent.
    **options
        The fields of `TableOptions`.

    Returns
    -------
    list of Sounding
        One for each ascent. A value that cannot be read is NaN, and a warning names its line.

    Examples
    --------
    >>> levels = {
    ...     "height [m]": [0, 1000, 2000],
    ...     "pressure [hPa]": [1013, 899, 795],
    ...     "air_temperature [degC]": [15, 8.5, 2],
    ... }
    >>> (sounding,) = pr.io.read_soundings(levels)
    >>> print(sounding.temperature)
    [288.15 281.65 275.15] K
    """
    content = open_content(file, "soundings", SOUNDING_NAMES, TableOptions(**options))
    return from_table(content) if isinstance(content, Table) else content


def is_wyoming(table: Table) -> bool:
    """Whether a plain table is Wyoming's CSV, which leaves its zone and one unit unstated."""
    return "geopotential height_m" in table.texts


def from_table(table: Table) -> "list[studies.Sounding]":
    """The ascents in a plain table. Rows three hours or more apart belong to different ones."""
    if is_wyoming(table):
        table.options = replace(table.options, timezone=table.options.timezone or "UTC")
        table.set_unit("longitude", "deg")
    levels = levels_in(table)
    longitude = _first_longitude(table)
    times = table.times() if table.has_times else None
    table.report()
    if times is None or times.missing.all():
        return [ascent(levels, slice(None), time=None, longitude=longitude)]
    order = np.argsort(times.seconds, kind="stable")
    starts = np.flatnonzero(np.diff(times.seconds[order]) >= _LONGEST_FLIGHT) + 1
    if starts.size:
        # Among several ascents, a row with no time belongs to none.
        order = order[: np.count_nonzero(~times.missing)]
    soundings = []
    for rows in np.split(order, starts):
        launch = str(times[rows[:1]].text()[0])
        soundings.append(ascent(levels, rows, time=launch, longitude=longitude))
    return soundings


def _first_longitude(table: Table) -> Quantity | None:
    if "longitude" not in table:
        return None
    radians = table.values("longitude")[0]
    known = np.isfinite(radians) and abs(np.degrees(radians) - _UNKNOWN_LONGITUDE) > 1e-6
    return radians * u.rad if known else None
