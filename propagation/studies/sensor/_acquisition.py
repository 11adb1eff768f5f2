"""How far a camera can detect, recognise and identify a target.

There is no radiometry here. Noise, display and eye are one number, the least contrast that can be
seen, taken to be the same at every frequency: the image is bright, and is magnified enough.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar

import astropy.units as u
import numpy as np

from propagation._checks import set_singles, single
from propagation._errors import InputError, RangeWarning, choose, warn
from propagation._roots import rising_root
from propagation.optics import Image, Imager, Path
from propagation.profiles import Profile
from propagation.units import Array, Kind, Quantity, QuantityLike, kinds, to_si

TASKS = {"detect": 1.0, "recognise": 4.0, "identify": 6.4}
"""Johnson's N50: the cycles across a target that give an even chance."""
METRICS = {"johnson": (2.7, 0.7), "ttp": (1.51, 0.24)}
"""(a, b) in P = x^E / (1 + x^E), where E = a + b x."""

_TTP_PER_CYCLE = 2.7
_HAZE_DEPTH = 3e3
_FREQUENCIES = np.union1d(np.geomspace(1e-5, 0.06, 50), np.linspace(0, 1, 121))


@dataclass(frozen=True, eq=False)
class Target:
    """What is looked for, and how well the observer sees.

    Parameters
    ----------
    size : quantity-like [m]
        The square root of its area.
    contrast : float
        At no distance.
    threshold : float
        The least contrast that noise, display and eye allow.
    extinction : quantity-like [1/m]
        Contrast falls as exp(−extinction × range).
    n50, v50 : mapping of task to number, optional
        Each task's difficulty. N50 is 1, 4 and 6.4 by default, and V50 is 2.7 times N50. Both
        depend on the set of targets, so use measured ones where you have them.
    """

    size: QuantityLike
    contrast: QuantityLike
    threshold: QuantityLike = field(default=0.02, kw_only=True)
    extinction: QuantityLike = field(default=0.0, kw_only=True)
    n50: Mapping[str, float] = field(default_factory=dict, kw_only=True)
    v50: Mapping[str, float] = field(default_factory=dict, kw_only=True)

    parameter_kinds: ClassVar[dict[str, Kind]] = {
        "size": kinds.length,
        "contrast": kinds.fraction,
        "threshold": kinds.fraction.but(positive=True),
        "extinction": kinds.extinction,
    }

    def __post_init__(self) -> None:
        set_singles(self, self.parameter_kinds)
        for name in ("n50", "v50"):
            base = (
                TASKS
                if name == "n50"
                else {task: _TTP_PER_CYCLE * n for task, n in self.n50.items()}
            )
            own = {
                choose(name, task, TASKS): single(value, name, kinds.number.but(positive=True))
                for task, value in getattr(self, name).items()
            }
            object.__setattr__(self, name, base | own)

    def _difficulty(self, task: str, metric: str) -> float:
        table = self.n50 if choose("metric", metric, METRICS) == "johnson" else self.v50
        return table[choose("task", task, TASKS)]


def task_probability(ratio: Array, metric: str) -> Array:
    """From the cycles resolved over those that give an even chance."""
    start, slope = METRICS[metric]
    return 0.5 + 0.5 * np.tanh((start + slope * ratio) * np.log(np.maximum(ratio, 1e-300)) / 2)


def resolved_cycles(image: Image, target: Target) -> dict[str, Array]:
    """Across the target: to the limiting frequency (Johnson), and ∫ √(contrast/threshold) df (TTP).

    Both stop where the contrast first sinks to the threshold, or at half the sampling frequency.
    """
    imager, distance = image.imager, image.effects.path._length
    if image.effects.path.is_star or imager.aperture is None:
        raise InputError("a target needs a finite path, and a camera with an aperture")
    if target.extinction > 0 and np.any(image.effects.path._extremes[2] > _HAZE_DEPTH):
        warn(
            f"the path climbs above {_HAZE_DEPTH / 1e3:g} km, where the air is clearer, but the "
            "extinction is applied all along it; give its mean over the path",
            category=RangeWarning,
        )
    top = min(imager.cutoff.value, imager.nyquist.value)
    excess = (target.contrast / target.threshold).value * np.exp(
        -target.extinction.value * distance
    )
    before = excess * np.ones(image.effects.shape)
    limit, area, going = 0 * before, 0 * before, before > 1
    for low, high in zip(top * _FREQUENCIES[:-1], top * _FREQUENCIES[1:], strict=True):
        f = np.asarray(high)
        after = np.maximum(excess * image._optics(f) * np.abs(image._detector(f, 0.0)), 1e-30)
        with np.errstate(divide="ignore", invalid="ignore"):
            share = np.where(after >= 1, 1, (before**0.5 - 1) / (before**0.5 - after**0.5))
        step = np.where(going, share, 0) * (high - low)
        limit, area = limit + step, area + step * (before**0.5 + np.maximum(after, 1) ** 0.5) / 2
        before, going = after, going & (after >= 1)
        if not going.any():
            break
    angle = target.size.value / distance
    return {"johnson": (limit + 0 * before) * angle, "ttp": area * angle}


@dataclass(frozen=True, eq=False, repr=False)
class RangePerformance:
    """The result of `range_performance`. Ranges run along the first axis."""

    target: Target
    ranges: Quantity
    r0: Quantity
    cycles: dict[str, Array]
    """By metric; NaN where the target is out of sight."""

    def __repr__(self) -> str:
        if self.r0.ndim > 1:
            return f"<RangePerformance: a batch of shape {self.r0.shape[1:]}>"
        ranges = ", ".join(f"{task} {self.range_at(0.5, task).to(u.km):.3g}" for task in TASKS)
        return f"<RangePerformance: at even odds by Johnson's criteria, {ranges}>"

    def probability(self, task: str, metric: str = "johnson") -> Quantity:
        """Of doing a task, at each range."""
        difficulty = self.target._difficulty(task, metric)
        return task_probability(self.cycles[metric] / difficulty, metric) * u.one

    def range_at(self, probability: QuantityLike, task: str, metric: str = "johnson") -> Quantity:
        """The greatest range in sight at which the probability reaches this value; 0 if none does.

        Over terrain it may be lower nearer in, wherever the line grazes the ground.
        """
        chance, difficulty = (
            single(probability, "probability", kinds.task_probability),
            self.target._difficulty(task, metric),
        )
        needed = difficulty * rising_root(
            lambda x: task_probability(x, metric) - chance, 1e-3, 30.0
        )
        margin = np.log(np.maximum(self.cycles[metric], 1e-30) / needed)
        enough, ranges = margin >= 0, self.ranges.value
        last = len(ranges) - 1 - enough[::-1].argmax(axis=0)
        following = np.minimum(last + 1, len(ranges) - 1)
        here, beyond = (np.take_along_axis(margin, i[None], 0)[0] for i in (last, following))
        with np.errstate(invalid="ignore", divide="ignore"):
            across = np.where(enough.any(axis=0) & (beyond < 0), here / (here - beyond), 0)
        found = ranges[last] * (ranges[following] / ranges[last]) ** across * enough.any(axis=0)
        return np.where(np.isnan(margin).all(axis=0), np.nan, found) * u.m

    @property
    def farthest(self) -> Quantity:
        """The greatest range at which the target is in sight."""
        seen = ~np.isnan(self.cycles["johnson"]).reshape(self.ranges.size, -1).all(axis=1)
        return np.max(self.ranges.value * seen) * u.m

    def table(self) -> Any:
        """An astropy QTable of every probability against range, for a single profile."""
        from astropy.table import QTable

        if self.r0.ndim > 1:
            raise InputError("the table is for a single profile, not a batch")
        chances = {f"{m}_{task}": self.probability(task, m) for m in METRICS for task in TASKS}
        flag = np.where(np.isnan(self.r0), "the target is out of sight", "")
        return QTable({"range": self.ranges, "r0": self.r0, **chances, "flag": flag})


def range_performance(
    imager: Imager, target: Target, profile: Profile, paths: Path
) -> RangePerformance:
    """The chance of each task along a batch of `paths` of rising length.

    For a batch of profiles, give the paths the shape (ranges, 1).
    """
    if not paths.shape or np.prod(paths.shape) != paths.shape[0] or paths.is_star:
        raise InputError(
            "give a batch of finite paths along the first axis, one for each range",
            argument="paths",
        )
    ranges = to_si(np.broadcast_to(paths._length, paths.shape).ravel(), "paths", kinds.length)
    if not (np.diff(ranges) > 0).all():
        raise InputError("their lengths must rise", argument="paths")
    image = imager.through(profile, paths)
    return RangePerformance(target, ranges * u.m, image.effects.r0, resolved_cycles(image, target))
