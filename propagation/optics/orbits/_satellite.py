"""A satellite that SGP4 moves, seen from one station. Times are seconds since its elements' epoch."""

import numpy as np

from propagation._errors import Argument, InputError
from propagation._times import Times
from propagation.constants import DAY
from propagation.optics.orbits._earth import TURNING_RATE, Station
from propagation.optics.orbits._lines import catalogue_number, element_lines
from propagation.optics.orbits._sighting import Sighting
from propagation.units import Array

_JULIAN_DATE_OF_1970 = 2440587.5
_DECAYED = 6
"""sgp4's error code for a satellite that is below the ground."""


class Satellite:
    """The orbit of a two-line element set, over a station."""

    def __init__(self, lines: object, station: Station) -> None:
        try:
            first, second = element_lines(lines)
        except InputError as error:
            raise InputError(*error.parts, argument="lines") from None
        try:
            from sgp4.api import Satrec
            from sgp4.propagation import gstime
        except ImportError:
            raise InputError(
                "element sets need sgp4, from the extra `orbit`: pip install 'propagation[orbit]'"
            ) from None

        self._orbit, self._station = Satrec.twoline2rv(first, second), station
        day, fraction = self._orbit.jdsatepoch, self._orbit.jdsatepochF
        self._sidereal_at_epoch: float = gstime(day + fraction)
        self.number = catalogue_number(first)
        self.epoch: float = (day - _JULIAN_DATE_OF_1970 + fraction) * DAY
        """In UTC seconds since 1970."""
        if code := self._orbit.error:
            raise InputError(f"they describe no orbit: {_reason(code)}", argument="lines")

    def sighting(self, seconds: Array) -> Sighting:
        """See the satellite at a row of times, and refuse any at which SGP4 fails."""
        codes, position, velocity = self._propagated(seconds)
        if codes.any():
            first = np.flatnonzero(codes)[0]
            raise InputError(
                f"SGP4 cannot follow them to {self.time_text(seconds[first])}: "
                f"{_reason(codes[first])}; give elements from nearer the pass, or another ",
                Argument("start"),
                argument="lines",
            )
        sidereal_angle = self._sidereal_at_epoch + TURNING_RATE * seconds
        return self._station.sighting(position, velocity, sidereal_angle)

    def fails(self, seconds: Array) -> Array:
        """Whether SGP4 fails, at each of a row of times."""
        codes, _, _ = self._propagated(seconds)
        return codes != 0

    def time_text(self, seconds: float) -> str:
        """A time for a message, to the second."""
        return str(Times.from_clock(np.round([self.epoch + seconds]), 0).text()[0])

    def _propagated(self, seconds: Array) -> tuple[Array, Array, Array]:
        """sgp4's error codes, and the position and velocity in SI."""
        days = np.full(seconds.shape, self._orbit.jdsatepoch)
        fractions = self._orbit.jdsatepochF + seconds / DAY
        codes, position, velocity = self._orbit.sgp4_array(days, fractions)
        return codes, 1e3 * position, 1e3 * velocity


def _reason(code: int) -> str:
    from sgp4.api import SGP4_ERRORS

    words = "the satellite has decayed" if code == _DECAYED else SGP4_ERRORS.get(code, "it failed")
    return f"{words} (sgp4's error {code})"
