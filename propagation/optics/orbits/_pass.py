"""One pass of a satellite over a station, instant by instant.

`SatellitePass` checks the arguments and answers in quantities. The orbits are in their own files.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import astropy.units as u
import numpy as np

from propagation._checks import common_shape, single
from propagation._errors import Argument, InputError, RangeWarning, warn
from propagation._times import Times
from propagation.constants import DAY
from propagation.optics._path import Path
from propagation.optics.orbits._circular import CircularOrbit
from propagation.optics.orbits._earth import Station
from propagation.optics.orbits._satellite import Satellite
from propagation.optics.orbits._search import next_pass
from propagation.optics.orbits._sighting import Sighting, instants
from propagation.units import Array, Kind, Quantity, QuantityLike, kinds, to_si

_ALTITUDE = kinds.height.but(noun="an orbit's altitude, 100 km or more", low=1e5, likely=("km",))
_ELEVATION_ANGLE = Kind("an elevation angle from 0 to 90 deg", u.rad, high=kinds.zenith.high / 2)
_STATION_HEIGHT = kinds.height.but(noun="a station's height above the ground", high=5e4)
_STEP = kinds.duration.but(positive=True)

_OVERHEAD = 90 * u.deg
_USUAL_LOWEST = 10 * u.deg
_FRESH_DAYS = 14
"""Elements that are further than this from their pass get a note."""


@dataclass(frozen=True, eq=False, repr=False)
class SatellitePass:
    """The geometry of one pass of a satellite, with one value for each instant.

    Make one with `circular` or `from_elements`. `downlink` and `uplink` give its lines of sight as
    a batch of paths. It has a length, and an index picks one instant, whose paths are single.
    Angles are geometric: refraction is left out.

    Attributes
    ----------
    elapsed : Quantity [s]
        The time from the peak, which is negative before it.
    time : Times or None
        The date and time of each instant. A circular orbit has none.
    elevation_angle : Quantity [deg]
        The satellite's angle above the station's horizon.
    azimuth : Quantity [deg] or None
        Its bearing, from north through east. A circular orbit has none.
    distance : Quantity [m]
        From the station to the satellite.
    slew : Quantity [mrad/s]
        The rate at which the line of sight turns, relative to the ground.
    point_ahead : Quantity [µrad]
        The angle by which an uplink must lead the downlink: 2 v/c, where v is the satellite's
        velocity less the station's, against the stars and across the line of sight.
    description : str
        The pass in a line of text.

    Examples
    --------
    >>> overhead = pr.optics.SatellitePass.circular(550 * u.km)
    >>> top = overhead[overhead.peak]
    >>> print(f"{top.slew:.2f}, {top.point_ahead:.1f}")
    13.80 mrad / s, 50.6 urad
    """

    elapsed: Quantity
    time: Times | None
    elevation_angle: Quantity
    azimuth: Quantity | None
    distance: Quantity
    slew: Quantity
    point_ahead: Quantity
    description: str

    @staticmethod
    def circular(
        altitude: QuantityLike,
        *,
        peak_elevation: QuantityLike = _OVERHEAD,
        lowest_elevation: QuantityLike = _USUAL_LOWEST,
        step: QuantityLike = None,
    ) -> "SatellitePass":
        """Follow a circular orbit over a round Earth that does not turn.

        At the altitude h over a sphere of radius R = 6371 km, the speed is v = √[GM/(R + h)].
        Overhead, the slew is v/h and the point-ahead angle is 2 v/c.

        The Earth's turning would change the slew by up to about 7% at 550 km, and 9% at 2000 km.
        A higher orbit gets a warning, and one above 10,000 km is refused: use `from_elements`.

        Parameters
        ----------
        altitude : quantity-like [m]
            h, above the station.
        peak_elevation : quantity-like [deg]
            The elevation angle at the top of the pass.
        lowest_elevation : quantity-like [deg]
            The elevation angle of the first and the last instant.
        step : quantity-like [s], optional
            The time between instants, counted both ways from the peak. The first and the last
            step are shorter. By default there are 61 instants, evenly spaced.

        Returns
        -------
        SatellitePass
            Symmetric about its peak, with no `time` and no `azimuth`.

        Examples
        --------
        >>> first = pr.optics.SatellitePass.circular(550 * u.km, lowest_elevation=30 * u.deg)[0]
        >>> print(f"{first.distance.to(u.km):.0f}, {first.slew:.2f}, {first.point_ahead:.1f}")
        993 km, 4.61 mrad / s, 30.6 urad
        """
        height = single(altitude, "altitude", _ALTITUDE)
        peak = single(peak_elevation, "peak_elevation", _ELEVATION_ANGLE)
        lowest = single(lowest_elevation, "lowest_elevation", _ELEVATION_ANGLE)
        if peak <= lowest:
            raise InputError(
                f"a pass that peaks at {math.degrees(peak):g} deg is never above "
                f"{math.degrees(lowest):g} deg; raise it, or give a lower ",
                Argument("lowest_elevation"),
                argument="peak_elevation",
            )
        orbit = CircularOrbit(height, peak)
        half = orbit.time_down_to(lowest)
        elapsed = instants(half, half, _step(step))
        description = (
            f"A circular orbit at {height / 1e3:.6g} km, which peaks at {math.degrees(peak):g} deg "
            f"and is above {math.degrees(lowest):g} deg for {2 * half:.0f} s"
        )
        return _seen(orbit.sighting(elapsed), elapsed, None, description)

    @staticmethod
    def from_elements(
        lines: str | Sequence[str],
        *,
        latitude: QuantityLike,
        longitude: QuantityLike,
        elevation: QuantityLike = 0,
        start: object = None,
        lowest_elevation: QuantityLike = _USUAL_LOWEST,
        step: QuantityLike = None,
    ) -> "SatellitePass":
        """Find the next whole pass of a satellite, from its two-line element set.

        SGP4 moves the satellite, and the station turns with the WGS-84 ellipsoid by mean sidereal
        time. UTC stands in for UT1, which can misplace the station by 400 m, or 0.05° at 500 km.
        That suits a link budget, but not the pointing of a telescope. This needs the extra
        ``orbit``.

        The search covers ten days, and skips a pass that is under way at `start`. If it finds no
        whole pass, and the satellite stays up for the 24 hours from `start`, as a geostationary
        one does, those hours are the pass.

        Parameters
        ----------
        lines : str or sequence of str
            The two lines, which may follow a name. A pass that is more than two weeks from their
            epoch gets a warning.
        latitude, longitude : quantity-like [deg]
            Of the station. North and east are positive.
        elevation : quantity-like [m]
            Of the station, above sea level.
        start : time-like, optional
            When the search starts: ISO text or a datetime with its zone, an astropy Time, or a
            numpy datetime in UTC. By default it is the elements' epoch.
        lowest_elevation : quantity-like [deg]
            The elevation angle of the first and the last instant.
        step : quantity-like [s], optional
            The time between instants, counted both ways from the peak. The first and the last
            step are shorter. By default there are about 61 instants.

        Returns
        -------
        SatellitePass
            Its `time` is in the zone of `start`, or else in UTC.

        Raises
        ------
        InputError
            If a line is damaged, if SGP4 cannot follow the orbit, or if there is no pass.

        See Also
        --------
        propagation.io.read_elements : The two lines from a file.

        Examples
        --------
        A made-up satellite, in a polar orbit at about 550 km:

        >>> lines = [
        ...     "1 99001U 24999A   24100.50000000  .00000000  00000-0  10000-3 0  9998",
        ...     "2 99001  97.6000 120.0000 0010000  90.0000 270.0000 15.05000000    17",
        ... ]
        >>> seen = pr.optics.SatellitePass.from_elements(
        ...     lines, latitude=48 * u.deg, longitude=11 * u.deg, elevation=600 * u.m
        ... )
        >>> print(f"{seen.elevation_angle[seen.peak]:.0f} at {seen.time.text()[seen.peak][:16]}")
        43 deg at 2024-04-09T17:00
        """
        station = Station(
            single(latitude, "latitude", kinds.latitude),
            single(longitude, "longitude", kinds.longitude),
            single(elevation, "elevation", kinds.elevation),
        )
        lowest = single(lowest_elevation, "lowest_elevation", _ELEVATION_ANGLE)
        satellite = Satellite(lines, station)
        utc_seconds, zone = (satellite.epoch, 0.0) if start is None else _start(start)
        window = next_pass(satellite, utc_seconds - satellite.epoch, lowest)
        _note_age(satellite, window.peak)

        elapsed = instants(window.peak - window.first, window.last - window.peak, _step(step))
        sighting = satellite.sighting(window.peak + elapsed)
        time = Times.from_clock(satellite.epoch + window.peak + elapsed + zone, zone)
        above = f"above {math.degrees(lowest):g} deg"
        stay = f"is {above} for {window.last - window.first:.0f} s"
        if not window.sets:
            stay = f"stays {above} for the whole day from {satellite.time_text(window.first)}"
        description = (
            f"Satellite {satellite.number}, which peaks at "
            f"{np.degrees(sighting.elevation_angle.max()):.1f} deg at "
            f"{satellite.time_text(window.peak)} and {stay}"
        )
        return _seen(sighting, elapsed, time, description)

    def __repr__(self) -> str:
        return f"<SatellitePass: {self.description}>"

    def __len__(self) -> int:
        return int(self.elapsed.size)

    def __getitem__(self, index: int | slice) -> "SatellitePass":
        rows = np.arange(len(self))[index]
        elapsed = self.elapsed[rows]
        part = f"{rows.size} of its instants" if rows.ndim else f"{elapsed:+.1f} from the peak"
        return SatellitePass(
            elapsed=elapsed,
            time=None if self.time is None else self.time[rows],
            elevation_angle=self.elevation_angle[rows],
            azimuth=None if self.azimuth is None else self.azimuth[rows],
            distance=self.distance[rows],
            slew=self.slew[rows],
            point_ahead=self.point_ahead[rows],
            description=f"{self.description}; {part}",
        )

    @property
    def peak(self) -> int:
        """The index of the highest instant."""
        return int(np.argmax(self.elevation_angle))

    def downlink(self, station_height: QuantityLike = 0) -> Path:
        """Give the paths of light that the satellite sends to the station.

        Each has exactly the `distance` and the `elevation_angle` of its instant. The satellite's
        height follows from those two on the sphere of a `Path`, so it can differ a little from
        its height above the ellipsoid.

        Parameters
        ----------
        station_height : quantity-like [m]
            Of the telescope, above the ground. It broadcasts against the instants.

        Returns
        -------
        Path
            One line for each instant, with the receiver at the station.

        Examples
        --------
        >>> overhead = pr.optics.SatellitePass.circular(550 * u.km)
        >>> print(f"{overhead.downlink().zenith[0]:.1f}")
        80.0 deg
        """
        station, satellite = self._heights(station_height)
        return Path.slant(receiver_height=station, source_height=satellite, length=self.distance)

    def uplink(self, station_height: QuantityLike = 0) -> Path:
        """Give the paths of light that the station sends to the satellite.

        They are the lines of `downlink`, with their ends exchanged.

        Parameters
        ----------
        station_height : quantity-like [m]
            Of the telescope, above the ground. It broadcasts against the instants.

        Returns
        -------
        Path
            One line for each instant, with the receiver at the satellite.

        Examples
        --------
        >>> overhead = pr.optics.SatellitePass.circular(550 * u.km)
        >>> print(f"{overhead[0].uplink().receiver_height.to(u.km):.0f}")
        550 km
        """
        station, satellite = self._heights(station_height)
        return Path.slant(receiver_height=satellite, source_height=station, length=self.distance)

    def _heights(self, station_height: QuantityLike) -> tuple[Array, Quantity]:
        """The heights of the station and the satellite, over the sphere of a `Path`."""
        station = to_si(station_height, "station_height", _STATION_HEIGHT)
        common_shape(station_height=station.shape, instants=self.distance.shape)
        towards = Path.star(_OVERHEAD - self.elevation_angle, station)
        return station, towards.height(self.distance)


def _seen(sighting: Sighting, elapsed: Array, time: Times | None, text: str) -> SatellitePass:
    """A pass in quantities. Only one that has a time is tied to the compass."""
    return SatellitePass(
        elapsed=elapsed * u.s,
        time=time,
        # Rounding must not take the ends of a pass from horizon to horizon below the ground.
        elevation_angle=np.degrees(np.maximum(sighting.elevation_angle, 0)) * u.deg,
        azimuth=None if time is None else np.degrees(sighting.azimuth) * u.deg,
        distance=sighting.distance * u.m,
        slew=(sighting.slew * u.rad / u.s).to(u.mrad / u.s),
        point_ahead=(sighting.point_ahead * u.rad).to(u.urad),
        description=text,
    )


def _step(step: QuantityLike) -> float | None:
    return None if step is None else single(step, "step", _STEP)


def _start(start: object) -> tuple[float, float]:
    """A user's time as UTC seconds since 1970, and the seconds by which its zone is ahead."""
    advice = "give one time with its zone, such as 2021-06-01T12:00Z"
    try:
        time = Times.of(start)
    except InputError:
        raise InputError(f"{start!r} is not a time; {advice}", argument="start") from None
    if time.clock.size != 1 or time.missing.any() or not time.zoned:
        raise InputError(advice, argument="start")
    return time.seconds.item(), time.offset.item()


def _note_age(satellite: Satellite, peak: float) -> None:
    days = abs(peak) / DAY
    if days > _FRESH_DAYS:
        warn(
            f"the pass is {days:.0f} days from the elements' epoch, {satellite.time_text(0)}, so "
            f"its time and its peak may be far off; use elements from within {_FRESH_DAYS} days",
            category=RangeWarning,
        )
