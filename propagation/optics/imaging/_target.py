"""What a camera looks for, and how hard each task is."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import ClassVar

from propagation._checks import set_singles, single
from propagation._errors import choose
from propagation.units import Kind, QuantityLike, kinds

TASKS = {"detect": 1.0, "recognise": 4.0, "identify": 6.4}
"""For each task, Johnson's N50: the cycles across a target that give an even chance."""

_V50_PER_N50 = 2.7


@dataclass(frozen=True, eq=False)
class Target:
    """What is looked for, and how well the observer sees.

    There is no radiometry. Noise, display and eye are one number, `threshold`, which is taken to
    be the same at every frequency: the image is bright, and is magnified enough.

    Parameters
    ----------
    size : quantity-like [m]
        The square root of its area.
    contrast : float
        Against its background, at no distance.
    threshold : float
        The least contrast that noise, display and eye allow.
    extinction : quantity-like [1/m]
        Contrast falls as exp(−extinction × range).
    n50 : mapping of str to float, optional
        The cycles across the target that give an even chance by Johnson's criteria, for any of the
        tasks "detect", "recognise" and "identify". By default they are 1, 4 and 6.4.
    v50 : mapping of str to float, optional
        The same for the TTP metric, by default 2.7 times N50. Both depend on the set of targets,
        so use measured ones where you have them.

    Examples
    --------
    >>> target = pr.studies.Target(2.3 * u.m, contrast=0.3, n50={"recognise": 3})
    >>> target.n50
    {'detect': 1.0, 'recognise': 3.0, 'identify': 6.4}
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
    """The kind of each parameter that is a single number."""

    def __post_init__(self) -> None:
        set_singles(self, self.parameter_kinds)
        n50 = TASKS | _difficulties(self.n50, "n50")
        usual_v50 = {task: _V50_PER_N50 * cycles for task, cycles in n50.items()}
        object.__setattr__(self, "n50", n50)
        object.__setattr__(self, "v50", usual_v50 | _difficulties(self.v50, "v50"))


def _difficulties(by_task: Mapping[str, float], argument: str) -> dict[str, float]:
    """Check that each key is a task, and that each value is a positive number."""
    positive = kinds.number.but(positive=True)
    return {
        choose(argument, task, TASKS): single(cycles, argument, positive)
        for task, cycles in by_task.items()
    }
