"""A whole sensor study: one camera or laser link, on one line of sight."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from typing import Any

import astropy.units as u
import numpy as np

from propagation._checks import single
from propagation._errors import InputError, warn
from propagation._flags import add_flag
from propagation.constants import EARTH_RADIUS
from propagation.optics import Beam, Effects, Image, Imager, Link, Path
from propagation.optics._geometry import level_of
from propagation.optics._path import Section
from propagation.optics.imaging import as_seen, bar_target
from propagation.profiles import Constant, Profile
from propagation.studies.records import Weather, group_labels, percentile_table, result_table
from propagation.studies.sensor._acquisition import (
    METRICS,
    TASKS,
    RangePerformance,
    Target,
    range_performance,
)
from propagation.studies.sensor._terrain import SightMap, Terrain, paths_along, sight_map
from propagation.studies.weather import WeatherModel, series_along
from propagation.units import Array, QuantityLike, kinds

_FARTHEST = 2e6
_ROWS_AT_ONCE = 500

Progress = Callable[[float], None]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Sensor:
    """A camera, a beam, or both; a path; and a profile or a weather record. See `io.read_sensor`.

    With `weather`, the single results are for its row of median r0, and `by_row` gives them all.
    """

    path: Path
    profile: Profile | None = None
    weather: Weather | None = None
    weather_model: WeatherModel | str = "overland"
    imager: Imager | None = None
    target: Target | None = None
    probability: QuantityLike = 0.5
    """At which ranges are given."""
    beam: Beam | None = None
    receiver_aperture: QuantityLike = 0.0
    fade_probability: QuantityLike = 1e-3
    fade_depth: QuantityLike = 3.0
    terrain: Terrain | None = None
    observer: QuantityLike = None
    picture: Array | None = None
    """By default, a bar target."""
    picture_width: QuantityLike = None
    """By default, twice the target's size."""
    picture_range: QuantityLike = None
    """By default, the path's length."""
    files: tuple[str, ...] = field(default=())
    """Those that the study was read from."""

    def __post_init__(self) -> None:
        if (self.profile is None) == (self.weather is None):
            raise InputError("give the turbulence as either a profile or a weather record")
        if self.imager is None and (self.beam is None or self.target is not None):
            raise InputError("give a camera or a beam; a target needs a camera")
        if self.path.shape or (self.profile and self.profile.shape):
            raise InputError(
                "a sensor study takes a single path and profile; for a series, give weather"
            )
        if self.target and self.path.is_star:
            raise InputError("a target needs a finite path; give the source's height")
        single(
            self.fade_depth,
            "fade_depth",
            kinds.fade_depth.but(low=0, hint="give how far below the mean"),
        )

    def __repr__(self) -> str:
        parts = [name for name in ("imager", "target", "beam", "terrain") if getattr(self, name)]
        return f"<Sensor: {', '.join(parts)}; {self.path.description}>"

    @cached_property
    def typical_profile(self) -> Profile:
        if self.profile is not None:
            return self.profile
        r0 = self._effects(self._series.profile).r0.value
        if np.isnan(r0).all():
            raise InputError("no row of the weather gives a profile")
        return self._series.profile.take(np.argsort(r0)[np.count_nonzero(~np.isnan(r0)) // 2])

    @cached_property
    def _series(self) -> Any:
        assert self.weather is not None
        return series_along(self.weather, self.weather_model, self.path)

    def _effects(self, profile: Profile) -> Effects:
        if self.imager:
            return self.imager.through(profile, self.path).effects
        return self._link(profile).effects

    def _link(self, profile: Profile) -> Link:
        assert self.beam is not None
        return self.beam.through(profile, self.path, aperture=self.receiver_aperture)

    @cached_property
    def image(self) -> Image | None:
        return self.imager.through(self.typical_profile, self.path) if self.imager else None

    @cached_property
    def link(self) -> Link | None:
        return self._link(self.typical_profile) if self.beam else None

    @cached_property
    def performance(self) -> RangePerformance | None:
        return self._performance(self.typical_profile) if self.target else None

    @cached_property
    def performance_in_still_air(self) -> RangePerformance | None:
        return self._performance(Constant(0)) if self.target else None

    def _performance(self, profile: Profile, every: int = 1) -> RangePerformance:
        assert self.imager is not None and self.target is not None
        return range_performance(
            self.imager, self.target, profile, self._paths(every, len(profile.shape))
        )

    @property
    def _ends(self) -> dict[str, Any]:
        path, curvature = self.path, self.path._curvature
        earth = {"refraction": 1 - curvature * EARTH_RADIUS} if curvature else {"earth": "flat"}
        return {"receiver_height": path._receiver, "source_height": path._source, **earth}

    def _paths(self, every: int, extra_axes: int) -> Path:
        """The same two heights, ever farther apart: to the horizon, or to the end of the terrain."""
        path = self.path
        if isinstance(path, Section):
            return paths_along(path._along, path._ground, every, extra_axes, **self._ends)
        nearest, farthest = max(float(abs(path._source - path._receiver)), 1.0), _FARTHEST
        if curvature := path._curvature:
            to_horizon = sum(
                np.sqrt(2 * level_of(z, curvature) / curvature)
                for z in (path._receiver, path._source)
            )
            farthest = to_horizon * 0.999
        farthest = max(farthest, float(path._length), 1.001 * nearest)
        near = max(nearest, farthest / 3e3) if curvature else nearest
        lengths = np.union1d(
            np.geomspace(nearest, near, 40 // every if near > nearest else 1),
            np.geomspace(near, farthest, 400 // every),
        )
        return Path.slant(length=lengths.reshape(-1, *[1] * extra_axes), **self._ends)

    def _ranges(self, performance: RangePerformance, suffix: str = "") -> dict[str, Any]:
        return {
            f"{metric}_{task}_range{suffix}": performance.range_at(self.probability, task, metric)
            for metric in METRICS
            for task in TASKS
        }

    def _fades(self, link: Link) -> dict[str, Any]:
        fading = link.fading
        return {
            "long_term_radius": link.long_term_radius,
            "wander": link.wander,
            "beam_scintillation_index": link.scintillation_index,
            "received_scintillation_index": fading.index,
            "fade_probability": fading.probability(self.fade_depth),
            "fade_margin": fading.margin(self.fade_probability),
            "log_normal_fade_probability": fading.probability(self.fade_depth, "log-normal"),
            "log_normal_fade_margin": fading.margin(self.fade_probability, "log-normal"),
        }

    def summary(self) -> dict[str, Any]:
        """Every single result by name. Fades are gamma-gamma unless they say otherwise."""
        fx = self._effects(self.typical_profile)
        found = {
            name: value
            for name, value in fx.summary().items()
            if name in ("r0", "theta0", "effective_cn2")
        }
        if self.image:
            names = ("fwhm", "strehl", "resolution", "best_aperture")
            found |= {name: getattr(self.image, name) for name in names}
        if self.performance and self.performance_in_still_air:
            found |= self._ranges(self.performance)
            found |= self._ranges(self.performance_in_still_air, "_no_turbulence")
            self._note_limits(self.performance, found)
        if self.link:
            found |= {"vacuum_radius": self.link.vacuum_radius, **self._fades(self.link)}
            if self.link.flag:
                warn(str(self.link.flag))
        return found

    def _note_limits(self, performance: RangePerformance, found: dict[str, Any]) -> None:
        if performance.farthest in (v for n, v in found.items() if "_range" in n):
            end = "end of the terrain in sight" if isinstance(self.path, Section) else "horizon"
            warn(f"a range of {performance.farthest.to(u.km):.4g} is set by the {end}")
        if any(value == 0 for name, value in found.items() if "_range" in name):
            warn(f"a range of 0 means that the task fails even at {performance.ranges[0]:.4g}")
        chances = (
            performance.probability(task, metric)[
                performance.ranges < found[f"{metric}_{task}_range"]
            ]
            for metric, task in product(METRICS, TASKS)
        )
        if not all((chance >= self.probability).all() for chance in chances):
            warn(
                "short of some ranges, the target is hidden or the line grazes the ground; see --plot"
            )

    def by_row(self, progress: Progress | None = None) -> Any:
        """An astropy QTable of r0, and the ranges or fades, for each row of the weather."""
        if self.weather is None:
            raise InputError("results by row need a weather record")
        parts, flags = [], []
        for rows in np.array_split(
            np.arange(len(self.weather)), 1 + len(self.weather) // _ROWS_AT_ONCE
        ):
            profile, flag = self._series.profile.take(rows), self._series.flag[rows]
            found = {"r0": self._effects(profile).r0}
            if self.target:
                found |= self._ranges(self._performance(profile, every=7))
            if self.beam:
                found |= self._fades(link := self._link(profile))
                add_flag(flag, (link.flag != "") & ~np.isnan(found["r0"]), link.flag)
            parts.append(found)
            flags.append(flag)
            if progress:
                progress(sum(map(len, flags)) / len(self.weather))
        columns = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
        time = {"time": self._series.time} if self.weather.time else {}
        return result_table(
            (len(self.weather),),
            time | columns,
            {},
            np.concatenate(flags),
            {"model": self._series.origin},
        )

    def availability(self, rows: Any) -> Any:
        """Percentiles of the columns of `by_row`: overall, by hour and by month."""
        times = self.weather.time if self.weather else None
        groups = {by: group_labels(times, by) for by in ("hour", "month")} if times else {}
        columns: Mapping[str, Any] = {
            n: rows[n] for n in rows.colnames if n not in ("time", "flag")
        }
        return percentile_table(columns, groups)

    def sight_map(self, progress: Progress | None = None) -> SightMap:
        if self.terrain is None:
            raise InputError(
                "a map needs an elevation grid: give grid and observer under [terrain]"
            )
        profile = self.typical_profile
        wavelength = self._effects(profile).wavelength
        return sight_map(
            self.terrain, self.observer, profile, wavelength, progress=progress, **self._ends
        )

    def pictures(self) -> tuple[Array, Array, Array, float]:
        """The scene; as seen in still air; as seen through the turbulence; and the range in metres."""
        if self.imager is None or (self.target is None and self.picture_width is None):
            raise InputError("a picture needs a camera, and a target or the picture's width")
        path, scene = self.path, bar_target() if self.picture is None else self.picture
        if self.picture_range is not None:
            distance = single(self.picture_range, "picture_range", kinds.length)
            if not isinstance(path, Section):
                path = Path.slant(length=distance, **self._ends)
            elif distance > path._along[-1]:
                raise InputError(
                    f"the terrain ends at {path._along[-1]:g} m", argument="picture_range"
                )
            else:
                along = np.append(path._along[path._along < distance], distance)
                path = Path.over_terrain(
                    along, np.interp(along, path._along, path._ground), **self._ends
                )
        width = (
            2 * self.target.size
            if self.target and self.picture_width is None
            else self.picture_width
        )
        haze = self.target.extinction if self.target else 0
        still, blurred = (
            as_seen(scene, width, self.imager.through(profile, path), extinction=haze)
            for profile in (Constant(0), self.typical_profile)
        )
        return scene, still, blurred, float(path._length)
