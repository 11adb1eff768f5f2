"""Finding a satellite's next pass. Times are seconds since its elements' epoch."""

from typing import NamedTuple

import numpy as np

from propagation._errors import Argument, InputError
from propagation._roots import rising_root
from propagation.constants import DAY
from propagation.optics.orbits._satellite import Satellite
from propagation.units import Array

_SEARCHED_DAYS = 10
_SEARCH_STEP = 60.0
"""Seconds. A briefer pass is still found, as every summit of the elevation is looked at."""
_SLOPE_STEP = 0.5
"""Seconds to each side of a time, for the slope of the elevation."""
_CHECKS_SINCE_EPOCH = 2000


class Window(NamedTuple):
    """When a pass begins, is highest, and ends."""

    first: float
    peak: float
    last: float
    sets: bool
    """If not, the window is a day of a satellite that stays up."""


def next_pass(satellite: Satellite, start: float, lowest: float) -> Window:
    """The first whole pass above the elevation angle `lowest`, in radians, after `start`."""
    # Long after a satellite has come down, SGP4 lifts it again and reports no error.
    satellite.sighting(np.linspace(0, start, _CHECKS_SINCE_EPOCH))
    wanted = start + np.arange(0, _SEARCHED_DAYS * DAY + 1, _SEARCH_STEP)
    followed = wanted[~np.logical_or.accumulate(satellite.fails(wanted))]
    times = np.union1d(followed, _summits(satellite, followed))
    angles = satellite.sighting(times).elevation_angle

    def clearance(seconds: Array) -> Array:
        return satellite.sighting(seconds).elevation_angle - lowest

    def highest(rows: slice) -> float:
        return float(times[rows][np.argmax(angles[rows])])

    is_up = angles > lowest
    # Each of these is the first row after a crossing.
    crossings = 1 + np.flatnonzero(is_up[1:] != is_up[:-1])
    if is_up[0]:
        crossings = crossings[1:]
    if crossings.size >= 2:
        risen, sunk = crossings[:2]
        first = rising_root(clearance, times[risen - 1], times[risen])
        last = rising_root(lambda seconds: -clearance(seconds), times[sunk - 1], times[sunk])
        return Window(float(first), highest(slice(risen, sunk)), float(last), sets=True)

    # If SGP4 cut the search short, that is the reason to give.
    satellite.sighting(wanted)
    first_day = slice(np.searchsorted(times, start + DAY, "right"))
    if is_up[first_day].all():
        return Window(start, highest(first_day), start + DAY, sets=False)
    raise InputError(
        f"satellite {satellite.number} makes no whole pass above {np.degrees(lowest):g} deg in "
        f"the {_SEARCHED_DAYS} days from {satellite.time_text(start)}: it is highest at "
        f"{satellite.time_text(highest(slice(None)))}, at {np.degrees(angles.max()):.1f} deg; "
        "check the station's place, or give another ",
        Argument("lowest_elevation"),
        " or ",
        Argument("start"),
    )


def _summits(satellite: Satellite, times: Array) -> Array:
    """The times, between these, at which the elevation stops rising."""

    def height(seconds: Array) -> Array:
        # The angle itself has a corner at the zenith, and its sine has none.
        return np.sin(satellite.sighting(seconds).elevation_angle)

    def fall(seconds: Array) -> Array:
        return height(seconds - _SLOPE_STEP) - height(seconds + _SLOPE_STEP)

    # The last time may be the last at which SGP4 works, so no slope is taken there.
    times = times[:-1]
    is_falling = fall(times) > 0
    before = np.flatnonzero(~is_falling[:-1] & is_falling[1:])
    return rising_root(fall, times[before], times[before + 1], tolerance=1e-11)
