"""Lines of sight: to a star, between two heights, or over terrain."""

from dataclasses import dataclass, replace
from functools import cached_property

import astropy.units as u
import numpy as np

from propagation._batch import Rows, chunks
from propagation._checks import common_shape, frozen, single
from propagation._errors import InputError, choose
from propagation._flags import Flag, add_flag, no_flags
from propagation.constants import EARTH_RADIUS
from propagation.optics._geometry import Legs, height_of, level_of, sight_line
from propagation.units import Array, Quantity, QuantityLike, Shape, kinds, to_si

_GRAZE = 1e-6
"""A line that dips less than this (m) below the ground is only touching it."""


@dataclass(frozen=True, eq=False, repr=False)
class Path:
    """A straight line of sight, or a batch of them. The receiver is at s = 0.

    Make one with `star`, `slant` or `over_terrain`. Heights are above the local ground. Each takes
    `earth`, "sphere" (6371 km) or "flat", and `refraction`, the ratio of the ray's curvature to the
    Earth's (about 0.13 in standard air), which is meant for nearly level paths.

    A single line that meets the ground is refused. In a batch it gets a `flag`, and NaN effects.
    """

    _receiver: Array
    _source: Array
    _length: Array
    _curvature: float

    @staticmethod
    def star(
        zenith: QuantityLike = 0,
        receiver_height: QuantityLike = 0,
        *,
        earth: str = "sphere",
        refraction: float = 0.0,
    ) -> "Path":
        """Towards a source at infinity. A raised receiver can look beyond 90° to its horizon."""
        curvature = _curvature(earth, refraction)
        angle = to_si(zenith, "zenith", kinds.zenith)
        receiver = _height(receiver_height, "receiver_height")
        common_shape(zenith=angle.shape, receiver_height=receiver.shape)
        if not curvature and (angle > np.pi / 2 - 1e-9).any():
            raise InputError(
                "over a flat Earth, a line at 90 deg or more never leaves the air; "
                "use earth='sphere'",
                argument="zenith",
            )
        far = np.asarray(np.inf)
        return _Line(receiver, far, far, curvature, (1 + curvature * receiver) * _cosine(angle))

    @staticmethod
    def slant(
        *,
        receiver_height: QuantityLike,
        source_height: QuantityLike,
        length: QuantityLike = None,
        zenith: QuantityLike = None,
        ground_distance: QuantityLike = None,
        earth: str = "sphere",
        refraction: float = 0.0,
    ) -> "Path":
        """Between two heights over level ground: up, down, level or to orbit.

        Give one of `length` (along the line of sight), `zenith` (the source's angle from the
        receiver's zenith; 180° is straight down) and `ground_distance` (along the surface).
        """
        curvature = _curvature(earth, refraction)
        receiver = _height(receiver_height, "receiver_height")
        source = _height(source_height, "source_height")
        extents = {"length": length, "zenith": zenith, "ground_distance": ground_distance}
        given = [name for name, value in extents.items() if value is not None]
        if len(given) != 1:
            raise InputError("a slant path needs exactly one of length, zenith and ground_distance")
        name = given[0]
        extent = frozen(extents[name], name, kinds.zenith if name == "zenith" else kinds.distance)
        common_shape(
            receiver_height=receiver.shape, source_height=source.shape, **{name: extent.shape}
        )
        if name == "zenith":
            span = _length_towards(extent.value, receiver, source, curvature)
        elif name == "ground_distance":
            span = np.hypot(*sight_line(receiver, source, extent.value, curvature))
        else:
            span = extent.value
        _check_length(span, receiver, source)
        rise = level_of(source, curvature) - level_of(receiver, curvature)
        slope = rise / span - curvature / 2 * span
        return _Line(receiver, source, np.asarray(span), curvature, slope)

    @staticmethod
    def over_terrain(
        distance: QuantityLike,
        elevation: QuantityLike,
        receiver_height: QuantityLike,
        source_height: QuantityLike,
        *,
        earth: str = "sphere",
        refraction: float = 0.0,
    ) -> "Path":
        """Over a terrain section, from above its first point to above its last.

        `distance` (rising, along the surface) and `elevation` list the points along their last
        axis. The ground runs evenly from each point to the next.
        """
        curvature = _curvature(earth, refraction)
        receiver = _height(receiver_height, "receiver_height")
        source = _height(source_height, "source_height")
        along = to_si(distance, "distance", kinds.distance.but(low=-np.inf))
        ground = frozen(elevation, "elevation", kinds.elevation).value
        if along.ndim == 0 or along.shape[-1] < 2 or along.shape[-1:] != ground.shape[-1:]:
            raise InputError(
                f"distance {along.shape} and elevation {ground.shape} must list the same two or "
                "more points along their last axis"
            )
        if (np.diff(along) <= 0).any():
            raise InputError(
                "it must rise from each point to the next, from the receiver", argument="distance"
            )
        common_shape(
            distance=along.shape[:-1],
            elevation=ground.shape[:-1],
            receiver_height=receiver.shape,
            source_height=source.shape,
        )
        along = along - along[..., :1]
        start = ground[..., 0] + receiver
        ahead, up = sight_line(start, ground[..., -1] + source, along[..., -1], curvature)
        length, pitch = np.hypot(ahead, up), np.arctan2(up, ahead)
        return Section(receiver, source, length, curvature, along, ground, start, pitch)

    def __post_init__(self) -> None:
        if self.shape:
            return
        lowest, where, _ = self._extremes
        if np.isnan(lowest):
            raise InputError("the terrain section has a missing (NaN) point; fill it in")
        if self._blocked:
            depth = f"{-lowest:.3g} m" if lowest > -1e3 else f"{-lowest / 1e3:.4g} km"
            raise InputError(
                f"the line of sight meets the ground: it runs {depth} below it, "
                f"{where / 1e3:.4g} km from the receiver; raise an end, or shorten the path"
            )

    _pieces = 1
    """How many parabolic arcs make up each line."""

    def _legs(self, rows: Rows) -> Legs:
        raise NotImplementedError

    def _usable_legs(self, rows: Rows) -> Legs:
        legs = self._legs(rows)
        if not self._usable.all():
            legs = legs[np.broadcast_to(rows(self._usable), len(rows))[legs.row]]
        return replace(legs, low=np.maximum(legs.low, 0))

    def _span(self) -> tuple[Array, Array, Array]:
        """For each line: its lowest level, the distance to that point, and its highest level."""
        raise NotImplementedError

    def _heights(self, distance: Array) -> Array:
        raise NotImplementedError

    @property
    def shape(self) -> Shape:
        """The shape of the batch; () for a single line."""
        raise NotImplementedError

    @cached_property
    def _extremes(self) -> Array:
        """For each line: its lowest height, the distance to that point, and its greatest height."""
        low, where, high = self._span()
        curvature = self._curvature
        lowest = height_of(np.maximum(low, -0.499 / curvature) if curvature else low, curvature)
        highest = np.inf if self.is_star else height_of(high, curvature)
        # The ends are known exactly; rounding must not move them across a layer.
        lowest = np.minimum(lowest, np.minimum(self._receiver, self._source))
        highest = np.maximum(highest, np.maximum(self._receiver, self._source))
        return np.array(np.broadcast_arrays(lowest, where, highest))

    @property
    def _blocked(self) -> Array:
        return self._extremes[0] < -_GRAZE

    @cached_property
    def _usable(self) -> Array:
        return self._extremes[0] >= -_GRAZE

    @property
    def is_star(self) -> bool:
        """Whether the source is at infinity."""
        return self._length.ndim == 0 and bool(np.isinf(self._length))

    @property
    def receiver_height(self) -> Quantity:
        return self._receiver * u.m

    @property
    def source_height(self) -> Quantity:
        return self._source * u.m

    @property
    def length(self) -> Quantity:
        """Along the line of sight; infinite for a star."""
        return self._length * u.m

    @property
    def zenith(self) -> Quantity:
        """The source's angle from the receiver's zenith."""
        raise NotImplementedError

    @property
    def lowest_height(self) -> Quantity:
        """The least height above the ground; negative where the line is blocked."""
        return self._extremes[0] * u.m

    @property
    def highest_height(self) -> Quantity:
        """The greatest height above the ground, in m; infinite for a star."""
        return self._extremes[2] * u.m

    @property
    def clear(self) -> Array:
        """For each line, whether it is known to stay above the ground."""
        return self._usable.copy()

    @property
    def terrain(self) -> tuple[Quantity, Quantity] | None:
        """The section's distances from the receiver and its elevations, in m; None if it is level."""
        return None

    @property
    def lowest_distance(self) -> Quantity:
        """From the receiver to the line's lowest point."""
        return self._extremes[1] * u.m

    @property
    def flag(self) -> Array:
        """For each line, what is wrong with it, or empty text."""
        flags = no_flags(self.shape)
        add_flag(flags, self._blocked, Flag("blocked", "the line of sight meets the ground"))
        add_flag(
            flags, np.isnan(self._extremes[0]), Flag("missing-path", "the path has a missing value")
        )
        return flags[()]

    def height(self, distance: QuantityLike) -> Quantity:
        """The height above the ground at a distance from the receiver; NaN beyond the source."""
        along = to_si(distance, "distance", kinds.distance)
        common_shape(distance=along.shape, path=self.shape)
        return np.where(along > self._length * (1 + 1e-12), np.nan, self._heights(along)) * u.m

    def __repr__(self) -> str:
        return f"<{self.description}>"

    @property
    def description(self) -> str:
        """The path in a line of text, as a table of results records it."""
        if self.shape:
            return f"Path: a batch of shape {self.shape}"
        end = f"{self._source:.8g} m, {self._length / 1e3:.6g} km away"
        if self.is_star:
            end = f"a star {self.zenith.to_value(u.deg):.6g} deg from the zenith"
        earth = f"radius {1e-3 / self._curvature:.0f} km" if self._curvature else "flat"
        return f"Path from {self._receiver:g} m to {end} (Earth: {earth})"


@dataclass(frozen=True, eq=False, repr=False)
class _Line(Path):
    """Over level ground."""

    _slope: Array
    """Of the level, at the receiver."""

    @property
    def shape(self) -> Shape:
        return self._slope.shape

    @property
    def zenith(self) -> Quantity:
        cosine = self._slope / (1 + self._curvature * self._receiver)
        return np.degrees(np.arccos(np.clip(cosine, -1, 1))) * u.deg

    def _legs(self, rows: Rows) -> Legs:
        row = np.arange(len(rows))
        receiver, source, length, slope, _ = np.broadcast_arrays(
            rows(self._receiver), rows(self._source), rows(self._length), rows(self._slope), row
        )
        levels = (
            level_of(receiver, self._curvature),
            source if self.is_star else level_of(source, self._curvature),
        )
        bend = np.full(row.size, self._curvature / 2)
        return Legs.of_arcs(row, (np.zeros(row.size), length), levels, slope, bend)

    def _span(self) -> tuple[Array, Array, Array]:
        curvature, slope = self._curvature, self._slope
        where = np.clip(-slope / max(curvature, 1e-100), 0, self._length)
        low = level_of(self._receiver, curvature) + where * (slope + curvature / 2 * where)
        top = 0 * slope if self.is_star else np.maximum(self._receiver, self._source)
        return low, where, level_of(top, curvature)

    def _heights(self, distance: Array) -> Array:
        rise = distance * (self._slope + self._curvature / 2 * distance)
        return height_of(level_of(self._receiver, self._curvature) + rise, self._curvature)


@dataclass(frozen=True, eq=False, repr=False)
class Section(Path):
    """Over terrain. Each step of the section becomes the parabola through its ends and middle."""

    _along: Array
    _ground: Array
    _altitude: Array
    """Of the receiver, above sea level."""
    _pitch: Array
    """The line's angle above the horizontal, at the receiver."""

    @property
    def shape(self) -> Shape:
        return self._length.shape

    @property
    def zenith(self) -> Quantity:
        return (90 - np.degrees(self._pitch)) * u.deg

    @property
    def terrain(self) -> tuple[Quantity, Quantity]:
        return self._along * u.m, self._ground * u.m

    @property
    def _pieces(self) -> int:  # type: ignore[override]
        return self._ground.shape[-1] - 1

    def _line_altitude(self, distance: Array, start: Array, pitch: Array) -> Array:
        curvature = self._curvature
        slope = (1 + curvature * start) * np.sin(pitch)
        rise = distance * (slope + curvature / 2 * distance)
        return height_of(level_of(start, curvature) + rise, curvature)

    def _legs(self, rows: Rows) -> Legs:
        curvature, count = self._curvature, len(rows)
        start, pitch = (
            np.broadcast_to(rows(values), count)[:, None]
            for values in (self._altitude, self._pitch)
        )

        def over(along: Array, ground: Array) -> tuple[Array, Array]:
            angle = curvature * along
            chord = np.sin(angle) / curvature if curvature else along
            distance = (1 + curvature * start) * chord / np.cos(pitch + angle)
            clearance = self._line_altitude(distance, start, pitch) - ground
            return distance, level_of(clearance, curvature)

        along, ground = rows.table(self._along), rows.table(self._ground)
        s, q = over(along, ground)
        s[:, -1] = rows(self._length)
        q[:, 0], q[:, -1] = (level_of(rows(z), curvature) for z in (self._receiver, self._source))
        s_mid, q_mid = over(*((x[..., 1:] + x[..., :-1]) / 2 for x in (along, ground)))
        near, far, near_level, far_level = s[:, :-1], s[:, 1:], q[:, :-1], q[:, 1:]
        first_half = (q_mid - near_level) / (s_mid - near)
        bend = ((far_level - q_mid) / (far - s_mid) - first_half) / (far - near)
        return Legs.of_arcs(
            np.repeat(np.arange(count), self._pieces),
            (near.ravel(), far.ravel()),
            (near_level.ravel(), far_level.ravel()),
            (first_half - bend * (s_mid - near)).ravel(),
            bend.ravel(),
        )

    def _span(self) -> tuple[Array, Array, Array]:
        found = np.empty((3, self._length.size))
        for rows in chunks(self.shape, 2**14 // self._pieces):
            legs = self._legs(rows)
            firsts = np.searchsorted(legs.row, np.arange(len(rows)))
            low = np.minimum.reduceat(legs.low, firsts)
            where = np.where(legs.low > low[legs.row], np.inf, legs.start)
            where = np.minimum.reduceat(where, firsts)
            found[:, rows.index] = low, where, np.maximum.reduceat(legs.high, firsts)
        low, where, high = found.reshape(3, *self.shape)
        return low, where, high

    def _heights(self, distance: Array) -> Array:
        curvature, along = self._curvature, distance * np.cos(self._pitch)
        if curvature:
            radial = 1 + curvature * (self._altitude + distance * np.sin(self._pitch))
            along = np.arctan2(curvature * along, radial) / curvature
        ground = Rows().interpolate(self._along, self._ground, along)
        return self._line_altitude(distance, self._altitude, self._pitch) - ground


def _curvature(earth: str, refraction: float) -> float:
    coefficient = single(refraction, "refraction", kinds.refraction)
    if choose("earth", earth, ("sphere", "flat")) == "sphere":
        return (1 - coefficient) / EARTH_RADIUS
    if coefficient:
        raise InputError(
            "it is relative to the Earth's curvature; use earth='sphere'", argument="refraction"
        )
    return 0.0


def _height(value: QuantityLike, name: str) -> Array:
    return frozen(value, name, kinds.height).value


def _cosine(angle: Array) -> Array:
    """Exactly zero at 90°, so that a level view from the ground neither dips nor climbs."""
    return np.sin(np.pi / 2 - angle)


def _first(where: Array, *values: Array) -> list[float]:
    """The values in the first row `where` something is wrong."""
    index = np.argmax(where)
    return [float(np.broadcast_to(value, where.shape).flat[index]) for value in values]


def _length_towards(zenith: Array, receiver: Array, source: Array, curvature: float) -> Array:
    """The distance at which a line at `zenith` first comes to the source's height."""
    slope = (1 + curvature * receiver) * _cosine(zenith)
    rise = level_of(source, curvature) - level_of(receiver, curvature)
    with np.errstate(divide="ignore", invalid="ignore"):
        root = np.sqrt(slope**2 + 2 * curvature * rise)
        length = np.where(
            (slope < 0) & (rise >= 0),
            (root - slope) / curvature,
            2 * rise / (slope + np.where(rise < 0, -root, root)),
        )
    missed = ~((length > 0) & np.isfinite(length)) & ~np.isnan(slope + rise)
    if missed.any():
        angle, start, end = _first(missed, np.degrees(zenith), receiver, source)
        raise InputError(
            f"a line from {start:g} m at {angle:g} deg never comes to {end:g} m; "
            "looking down is above 90 deg, and a level path needs a length",
            argument="zenith",
        )
    return length


def _check_length(length: Array, receiver: Array, source: Array) -> None:
    short = np.asarray((length == 0) | (length < np.abs(source - receiver) * (1 - 1e-9)))
    if short.any():
        span, start, end = _first(short, length, receiver, source)
        raise InputError(
            f"{span:g} m cannot join the heights {start:g} m and {end:g} m; it is measured "
            "along the line of sight, so it must be above zero and at least their difference",
            argument="length",
        )
