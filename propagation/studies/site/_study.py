"""An astronomical site: how good its seeing is, how often, and from which layers."""

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import astropy.units as u
import numpy as np

from propagation._checks import single
from propagation._errors import InputError, RangeWarning, warn
from propagation._flags import Flag, add_flag, no_flags
from propagation._times import Times
from propagation.constants import FREE_ATMOSPHERE, STANDARD_WAVELENGTH
from propagation.optics import cn2_integral_from_seeing, seeing_from_cn2_integral
from propagation.optics._kolmogorov import coherence_scale
from propagation.optics.columns import FINE_EDGES, as_layers, slab_moments
from propagation.profiles import Layers, Profile, UniformWind, Wind
from propagation.studies.records import (
    ProfileSeries,
    Record,
    group_labels,
    nearest_in_time,
    percentile_table,
    percentiles,
    picked,
    result_table,
)
from propagation.studies.site._stellar import JOIN_TOLERANCE
from propagation.units import CN2_INTEGRAL, Array, Quantity, QuantityLike, kinds, to_si

_ANGLE = kinds.seeing.but(positive=False)
MEASURES = {"seeing": _ANGLE, "free_seeing": _ANGLE, "theta0": _ANGLE, "tau0": kinds.duration}
"""What a record may hold."""
EXCEEDS = "the free atmosphere exceeds the total"

_SPANS = {"median": (25, 75), "q1": (0, 25), "q2": (25, 50), "q3": (50, 75), "q4": (75, 100)}
_SECTION = np.array([0, 250, 750, 1500, 3000, 6000, 12000, 1e6])


def _integral(seeing: Array) -> Array:
    return cn2_integral_from_seeing.si(seeing, STANDARD_WAVELENGTH)


def _seeing(integral: Array) -> Quantity:
    return (seeing_from_cn2_integral.si(integral, STANDARD_WAVELENGTH) << u.rad).to(u.arcsec)


@dataclass(frozen=True, eq=False, repr=False)
class SiteStudy:
    """Statistics of any mix of records and profiles, at the zenith and 500 nm.

    Parameters
    ----------
    sources : sequence of Record or ProfileSeries
        From `io.read_site`. A record has any of `seeing`, `free_seeing`, `theta0` and `tau0`.
        Layers that all lie at 500 m or higher are the free atmosphere alone, as from a MASS.
    wind : Wind or quantity-like, optional
        For τ0. It overrides the wind of the profiles.
    tolerance : quantity-like [s]
        A free-atmosphere row takes its total from the nearest row within this time.
    longitude : quantity-like [rad], optional
        With it, nights run from noon to noon in solar time, and not on the records' clock.
    receiver_height : quantity-like [m]
        Of the instrument. Turbulence below it is left out of the profiles, but a layer at 0 m
        is the ground layer that it measured, and is kept.
    """

    sources: Sequence[Record | ProfileSeries]
    wind: Wind | QuantityLike = field(default=None, kw_only=True)
    tolerance: QuantityLike = field(default=JOIN_TOLERANCE, kw_only=True)
    longitude: QuantityLike = field(default=None, kw_only=True)
    receiver_height: QuantityLike = field(default=0.0, kw_only=True)

    def __post_init__(self) -> None:
        if not self.sources or not all(isinstance(s, Record | ProfileSeries) for s in self.sources):
            raise InputError("give one or more of Record and ProfileSeries", argument="sources")
        if not (self.wind is None or isinstance(self.wind, Wind)):
            object.__setattr__(self, "wind", UniformWind(self.wind))
        below = kinds.height.but(noun="a height below the free atmosphere", high=FREE_ATMOSPHERE)
        height = single(self.receiver_height, "receiver_height", below)
        object.__setattr__(self, "receiver_height", height * u.m)

    def __repr__(self) -> str:
        medians = ", ".join(f"{name} {value:.3g}" for name, value in self.medians().items())
        return f"<SiteStudy of {self._starts[-1]:,} rows; median {medians}>"

    # Results

    def table(self) -> Any:
        """An astropy QTable with a row for each input row. `joined_seeing` is a row's total."""
        time = (
            {}
            if self._time is None
            else {"time": self._time.text(), "night": self._labels["night"]}
        )
        columns = {**time, **self._columns}
        if not np.isnan(self._joined).all():
            columns["joined_seeing"] = _seeing(self._joined)
        origins = {s.origin for s in self.sources if isinstance(s, ProfileSeries) and s.origin}
        meta = {"model": "; ".join(sorted(origins)) or "measured", "light": "500 nm, at the zenith"}
        return result_table((self._starts[-1],), columns, {}, self._flags, meta)

    def medians(self) -> dict[str, Quantity]:
        """Of each quantity that the sources give."""
        return {name: percentiles(values)[2] for name, values in self._counted.items()}

    def statistics(self) -> Any:
        """An astropy QTable of percentiles: overall, for each night, and for each month."""
        return percentile_table(self._counted, self._labels)

    @property
    def exceedances(self) -> int:
        """The rows whose free atmosphere exceeds their total. Their ground layer counts as zero."""
        return int(self._exceeding.sum())

    @cached_property
    def typical_profiles(self) -> dict[str, Layers]:
        """The "median" profile, and those of the seeing quartiles "q1" (the best) to "q4".

        Each has the mean proportions of the rows in its quartile, or for the median in the middle
        two, and the median seeing of that span. Heights are from the receiver. With no total
        seeing to go with the profiles, they are those of the free atmosphere.
        """
        moments = self._whole_moments
        total = moments[0].sum(axis=-1)
        rows = np.flatnonzero(total > 0)
        if not rows.size:
            return {}
        if np.isnan(moments[2, rows]).any():
            moments = moments[:2]
        name = "seeing" if self._has_whole_columns else "free_seeing"
        if not self._has_whole_columns:
            warn(
                "no total seeing goes with the profiles, so the typical ones, and all that follows "
                "from them, lack the ground layer"
            )
        every = self._counted[name].to_value(u.rad)
        own, found = seeing_from_cn2_integral.si(total[rows], STANDARD_WAVELENGTH), {}
        for label, span in list(_SPANS.items())[: None if rows.size >= 4 else 1]:
            low, middle, high = np.nanpercentile(every, [span[0], sum(span) / 2, span[1]])
            outside = np.maximum(np.maximum(low - own, own - high), 1e-9 * middle)
            chosen = rows[outside == outside.min()]
            shape = (moments[:, chosen] / total[chosen, None]).mean(axis=1)
            found[label] = as_layers(shape * _integral(middle))
        return found

    def seeing_by_height(
        self, heights: QuantityLike, ground_scale_height: QuantityLike = None
    ) -> Quantity:
        """The median seeing for a telescope at each height above the ground.

        A DIMM less a MASS gives the ground layer's strength but not its depth. For such data, give
        `ground_scale_height`, over which that layer is assumed to fall by a factor of e.
        """
        z, base = np.ravel(to_si(heights, "heights", kinds.height)), self.receiver_height.value
        if (z < base).any():
            raise InputError(
                f"nothing is known below the receiver, at {base:g} m", argument="heights"
            )
        if not self._has_whole_columns:
            raise InputError("seeing by height needs profiles, with their ground layer")
        above = np.full((z.size + 1, self._starts[-1]), np.nan)
        for rows, series in self._profiles():
            raised = np.append(np.maximum(z, base + 1e-6), base + 1e-6)
            above[:, rows] = [self._above(series.profile, height) for height in raised]
        whole = self._whole_moments[0].sum(axis=-1)
        above = above * np.minimum(whole / np.maximum(above[-1], 1e-300), 1)
        thin, scale = np.maximum(whole - above[-1], 0), np.inf
        if ground_scale_height is not None:
            scale = single(ground_scale_height, "ground_scale_height", kinds.length)
        elif np.nansum(thin) > 0.02 * np.nansum(whole):
            raise InputError(
                "these data do not resolve the ground layer; assume its depth, "
                "as with --ground-scale-height 30m"
            )
        seeing = _seeing(above[:-1] + thin * np.exp((base - z[:, None]) / scale))
        median: Any = np.nanmedian(seeing, axis=1)
        return median.reshape(np.shape(to_si(heights, "heights", kinds.height)))

    def section(self) -> tuple[Layers, Array | None]:
        """Every row that has a profile, in the layers of a MASS and a ground layer, with its time."""
        moments, edges = self._moments[0], self._edges
        into = (
            np.searchsorted(_SECTION, (edges[1:] + edges[:-1]) / 2 * (edges[:-1] > 0), "right") - 1
        )
        summed = moments @ (np.minimum(into, 6)[:, None] == np.arange(7))
        rows = ~np.isnan(summed[:, 0])
        summed[:, 0] += np.where(self._free_only, self._ground, 0)
        heights = np.append(0, FREE_ATMOSPHERE * 2 ** np.arange(6))
        time = None if self._time is None else self._time[rows].text()
        return Layers(heights, summed[rows] << CN2_INTEGRAL), time

    # Every source, end to end

    @cached_property
    def _starts(self) -> Array:
        sizes = (
            len(s) if isinstance(s, Record) else int(np.prod(s.profile.shape)) for s in self.sources
        )
        return np.cumsum([0, *sizes])

    def _each(self) -> Iterator[tuple[slice, Record | ProfileSeries]]:
        return zip(map(slice, self._starts, self._starts[1:]), self._as_seen, strict=False)

    @cached_property
    def _as_seen(self) -> list[Record | ProfileSeries]:
        """The sources, with any layer at 0 m raised to the instrument."""
        sources, base = list(self.sources), self.receiver_height.value
        for index, source in enumerate(sources if base else ()):
            if isinstance(source, ProfileSeries) and isinstance(layers := source.profile, Layers):
                heights = np.where(layers.heights.value == 0, base, layers.heights.value)
                sources[index] = replace(source, profile=replace(layers, heights=heights))
        return sources

    def _profiles(self) -> Iterator[tuple[slice, ProfileSeries]]:
        return ((rows, s) for rows, s in self._each() if isinstance(s, ProfileSeries))

    def _above(self, profile: Profile, height: float) -> Array:
        # The whole column has had its warnings, and a part of it may well be empty.
        with warnings.catch_warnings(action="ignore", category=RangeWarning):
            return slab_moments(profile, np.array([height, FINE_EDGES[-1]]), [0]).ravel()

    @cached_property
    def _time(self) -> Times | None:
        clock, offset = (
            np.full(self._starts[-1], "NaT", "M8[ms]"),
            np.full(self._starts[-1], np.nan),
        )
        for rows, source in self._each():
            if source.time is not None:
                times = Times.of(source.time)
                clock[rows], offset[rows] = times.clock.ravel(), times.offset.ravel()
        times = Times(clock, offset)
        if not times.zoned and not np.isnan(offset).all():
            raise InputError("some files state their time zone and others do not; give --timezone")
        return None if times.missing.all() else times

    @cached_property
    def _labels(self) -> dict[str, Array]:
        if (times := self._time) is None:
            return {}
        places = (self.longitude, *(series.longitude for _, series in self._profiles()))
        longitude = next((each for each in places if each is not None), None)
        if longitude is not None and times.zoned:
            turns = (single(longitude, "longitude", kinds.longitude) / (2 * np.pi) + 0.5) % 1 - 0.5
            times = Times.from_clock(times.seconds + 86400 * turns, np.nan)
        elif times.in_utc and (~times.missing).sum() > 1:
            warn("the times are in UTC, so nights are split at 12:00 UTC; --longitude places noon")
        evening = Times(times.clock - np.timedelta64(12, "h"), times.offset)
        return {"night": group_labels(times, "night"), "month": group_labels(evening, "month")}

    @cached_property
    def _free_only(self) -> Array:
        found = np.zeros(self._starts[-1], bool)
        for rows, series in self._profiles():
            found[rows] = all(
                isinstance(term, Layers) and term.heights.value.min() >= FREE_ATMOSPHERE
                for _, term in series.profile._terms()
            )
        return found

    @cached_property
    def _edges(self) -> Array:
        """Between the layers, if those are all that there is, and few."""
        terms = [term for _, series in self._profiles() for _, term in series.profile._terms()]
        base, edges = self.receiver_height.value, FINE_EDGES
        if all(isinstance(term, Layers) for term in terms):
            heights = np.unique(np.concatenate([[base], *(t._breaks().ravel() for t in terms)]))
            if heights.size < edges.size:
                edges = np.append((heights[1:] + heights[:-1]) / 2, edges[-1])
        return np.append(base, edges[edges > base])

    @cached_property
    def _moments(self) -> Array:
        """(moment, row, slab): the powers 0 and 5/3 of height, and 5/3 of the wind."""
        found = np.full((3, self._starts[-1], self._edges.size - 1), np.nan)
        for rows, series in self._profiles():
            moments = slab_moments(series.profile, self._edges, (0, 5 / 3), self.wind, windy=None)
            found[: len(moments), rows] = moments.reshape(len(moments), -1, found.shape[-1])
        return found

    @cached_property
    def _given(self) -> dict[str, Array]:
        """What each row says for itself, in SI. Seeing is held as its integral."""
        found = {name: np.full(self._starts[-1], np.nan) for name in MEASURES}
        strength, height, _ = self._moments.sum(axis=-1)
        found["seeing"] = np.where(self._free_only, np.nan, strength)
        found["theta0"] = coherence_scale(height, STANDARD_WAVELENGTH)
        for rows, source in self._each():
            stated = dict(source.columns)
            if isinstance(source, ProfileSeries):
                found["free_seeing"][rows] = self._above(source.profile, FREE_ATMOSPHERE)
                if not self._free_only[rows].all():
                    stated = {name: stated[name] for name in stated.keys() & {"theta0", "tau0"}}
                elif "measured_seeing" in stated:
                    stated["free_seeing"] = stated["measured_seeing"]
            for name in MEASURES.keys() & stated.keys():
                values = to_si(np.ravel(stated[name]), name, MEASURES[name])
                values = _integral(values) if "seeing" in name else values
                found[name][rows] = np.where(np.isnan(values), found[name][rows], values)
        found["seeing"][found["seeing"] == 0] = np.nan
        return found

    def _nearest(self, wanted: Array, known: Array) -> Array:
        """For the wanted rows, the nearest in time of the known ones; else −1."""
        found, rows = np.full(wanted.size, -1), np.flatnonzero(known)
        if self._time is not None and rows.size and wanted.any():
            nearest = nearest_in_time(self._time[wanted], self._time[rows], self.tolerance)
            found[wanted] = np.where(nearest < 0, -1, rows[nearest])
        return found

    @cached_property
    def _repeats(self) -> Array:
        """A MASS reports its seeing both alone and with each profile; it must count once."""
        known = ~np.isnan(self._given["free_seeing"])
        return self._nearest(known & self._recorded, known & self._free_only) >= 0

    @cached_property
    def _recorded(self) -> Array:
        """The rows that hold no profile."""
        return np.repeat([isinstance(s, Record) for s in self.sources], np.diff(self._starts))

    @cached_property
    def _joined(self) -> Array:
        total, free = self._given["seeing"], self._given["free_seeing"]
        rows = self._nearest(np.isnan(total) & ~np.isnan(free), ~np.isnan(total) & self._recorded)
        return picked(total, rows)

    @cached_property
    def _total(self) -> Array:
        return np.fmax(self._given["seeing"], self._joined)

    @cached_property
    def _ground(self) -> Array:
        return np.maximum(self._total - self._given["free_seeing"], 0)

    @property
    def _exceeding(self) -> Array:
        return (self._given["free_seeing"] > self._total * (1 + 1e-9)) & ~self._repeats

    @cached_property
    def _has_whole_columns(self) -> bool:
        return bool((~np.isnan(self._total + self._moments[0, :, 0])).any())

    @cached_property
    def _whole_moments(self) -> Array:
        """With the ground layer that the join gives, and scaled to the total."""
        moments = self._moments.copy()
        if self._has_whole_columns:
            rows = self._free_only
            ground, total = self._ground[rows], self._total[rows]
            free = moments[0, rows].sum(axis=-1)
            moments[:, rows] *= ((total - ground) / np.maximum(free, 1e-300))[:, None]
            speed = self.wind(self.receiver_height).value if self.wind else np.nan
            moments[:, rows, 0] += np.outer([1, 0, speed ** (5 / 3)], ground)
        return moments

    @cached_property
    def _columns(self) -> dict[str, Quantity]:
        given = self._given
        tau0 = coherence_scale(self._whole_moments[2].sum(axis=-1), STANDARD_WAVELENGTH)
        with np.errstate(invalid="ignore"):
            share = self._ground / self._total
        columns = {
            "seeing": _seeing(given["seeing"]),
            "free_seeing": _seeing(given["free_seeing"]),
            "ground_share": share * u.one,
            "theta0": given["theta0"] * u.rad,
            "tau0": np.where(np.isnan(given["tau0"]), tau0, given["tau0"]) * u.s,
        }
        found = {name: values for name, values in columns.items() if not np.isnan(values).all()}
        if not found:
            raise InputError("no row gives a value")
        if not self._has_whole_columns and (np.isnan(given["tau0"]) & ~np.isnan(tau0)).any():
            warn("with no total seeing to join, τ0 is that of the free atmosphere alone")
        return found

    @cached_property
    def _counted(self) -> dict[str, Quantity]:
        once = np.where(self._repeats, np.nan, 1)
        return {
            name: u.Quantity(values * once) if name in ("free_seeing", "ground_share") else values
            for name, values in self._columns.items()
        }

    @cached_property
    def _flags(self) -> Array:
        flags = no_flags(self._starts[-1])
        for rows, source in self._each():
            flags[rows] = "" if source.flag is None else np.ravel(source.flag)
        add_flag(
            flags,
            self._repeats,
            Flag("repeated", "a profile of the same time is counted in its place"),
        )
        add_flag(flags, self._exceeding, Flag("exceeds-total", EXCEEDS))
        if "seeing" in self._columns:
            lone = np.isnan(self._total) & ~np.isnan(self._given["free_seeing"]) & ~self._repeats
            add_flag(flags, lone, Flag("no-total", "no total seeing is near enough in time"))
        return flags


def layers_table(profiles: dict[str, Layers]) -> Any:
    """An astropy QTable of every layer of several named profiles."""
    from astropy.table import QTable

    if not profiles:
        raise InputError("typical profiles need files that hold profiles, not seeing alone")
    columns = {"height": "heights", "cn2_integral": "cn2_integral", "wind_speed": "wind"}
    names = np.repeat(list(profiles), [each.heights.size for each in profiles.values()])
    parts = {
        name: [getattr(each, own) for each in profiles.values()] for name, own in columns.items()
    }
    return QTable(
        {"profile": names} | {n: np.concatenate(p) for n, p in parts.items() if p[0] is not None}
    )
