"""The simulated rows of a batch of links. A few are simulated, and the rest lie among them."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from propagation._bars import part_of, progress_of
from propagation._batch import Member
from propagation._errors import silenced
from propagation.optics.beams._formulas import Formulas
from propagation.optics.beams._kriging import kriging_weights
from propagation.optics.waves import (
    DEVIATES,
    BeyondLimit,
    Effort,
    Outcome,
    Simulation,
    frequencies_of,
    least_work_of,
    outcome_of,
    simulation_of,
)
from propagation.units import Array

_EACH_ON_ITS_OWN = 8
"""Up to this many different rows are all simulated."""
_MOST_SIMULATED = 24
_NEAR_ENOUGH = 0.9
"""No row is left farther than this from a simulated one, in features. Doubling Cn² moves about 1.4."""
_SAME = 1e-9
_WORK = 2.0
"""A batch that is interpolated may take as much work as this many single links."""
_COSTLIEST = 0.4
"""In such a batch, a link whose shortest run is more than this many is beyond the limit."""
_LIKE_REFUSED = 0.4
"""A row within this distance of being as strong as one that is beyond the limit counts as beyond it."""
_MEDIAN = DEVIATES.size // 2
_TINY = 1e-30


def simulation_of_member(formulas: Formulas, member: Member, effort: Effort) -> Simulation:
    """Plan the simulation of one link of a batch, or raise `BeyondLimit`."""
    integrals = formulas.integrals
    with silenced():  # the batch has given its notes
        fx = integrals.fx._member(member)
    reception = integrals.reception.picked(lambda values: float(member(values)))
    jitter = float(member(formulas.jitter))
    return simulation_of(fx, reception, effort, jitter=jitter, tracked=formulas.tracked)


@dataclass(frozen=True, eq=False)
class SimulatedRows:
    """Arrays here run over `rows`, the flat positions in the batch of the links that have a value."""

    rows: Array
    beyond_limit: Array
    """The flat positions of those that were wanted, but are too much for the simulation."""
    simulations: dict[int, Simulation]
    """By flat position."""
    features: Array
    """Of every link of the batch, as (flat position, feature)."""
    effort: Effort

    @classmethod
    def plan(cls, formulas: Formulas, wanted: Array, effort: Effort) -> "SimulatedRows":
        """Choose which of the wanted links to simulate: each next is the farthest from the others."""
        features, shape = _features(formulas), formulas.integrals.shape
        rows = np.flatnonzero(wanted)
        few = len(np.unique(features[rows].round(9), axis=0)) <= _EACH_ON_ITS_OWN
        simulations: dict[int, Simulation] = {}
        # The strongest goes first.
        gaps = 1e6 + features[rows].sum(axis=1)
        near_enough = _SAME if few else _NEAR_ENOUGH
        while gaps.max(initial=0) > near_enough and len(simulations) < _MOST_SIMULATED:
            row = int(rows[gaps.argmax()])
            steps = features[rows] - features[row]
            try:
                simulation = simulation_of_member(formulas, Member.at(shape, row), effort)
            except BeyondLimit:
                simulation = None
            if simulation is not None and (few or least_work_of(simulation) < _COSTLIEST):
                simulations[row] = simulation
                gaps = np.minimum(gaps, np.linalg.norm(steps, axis=1))
                continue
            # To refuse its neighbours one by one would take minutes.
            if few:
                kept = np.linalg.norm(steps, axis=1) > _SAME
            else:
                kept = (np.linalg.norm(np.minimum(steps, 0), axis=1) > _LIKE_REFUSED) | (
                    gaps <= _SAME
                )
            rows, gaps = rows[kept], gaps[kept]
        return cls(rows, np.setdiff1d(np.flatnonzero(wanted), rows), simulations, features, effort)

    @cached_property
    def interpolated(self) -> Array:
        """Whether each lies among the simulated links, and is not one of them."""
        return self._distances.min(axis=1) > _SAME

    @cached_property
    def levels(self) -> Array:
        """ln(power / its mean) at each of `DEVIATES`."""
        known = np.array([outcome.levels for outcome in self._outcomes])
        median = known[:, [_MEDIAN]]
        # The distance from the median is close to a power of Cn², and the median a share of it.
        spread = np.maximum(np.abs(known - median), _TINY)
        gaps = self._positive(spread) * np.sign(DEVIATES.round(9))
        typical = _MEDIAN - 20
        shift = self._among(median / spread[:, [typical]]) * -gaps[:, [typical]]
        return np.maximum.accumulate(gaps + shift, axis=1)

    def value(self, name: str) -> Array:
        """One of the positive numbers of an `Outcome`."""
        return self._positive(np.array([getattr(outcome, name) for outcome in self._outcomes]))

    def mean_among(self, expected: Array) -> Array:
        """The simulated mean power, by way of its ratio to one that is expected for every link."""
        expected, means = expected.ravel(), [outcome.mean for outcome in self._outcomes]
        return expected[self.rows] * self._positive(means / expected[[*self.simulations]])

    @property
    def reach(self) -> Array:
        """The least share of the time that the samples of the nearest simulation reach."""
        return np.array([outcome.reach for outcome in self._outcomes])[self._nearest]

    @property
    def doubt(self) -> Array:
        """The relative standard error of a margin, from chance and from the interpolation."""
        return np.where(self.interpolated, self._kriging[1], self._errors[self._nearest])

    def frequencies(self, first_order: Array) -> Array:
        """At each deviate z, the fades a second over exp(−z²/2), from those of first-order theory."""
        first_order = first_order.ravel()
        ratios = np.ones((len(self.simulations), DEVIATES.size))
        with progress_of("simulation", self.effort.progress) as advance:
            for done, (row, simulation) in enumerate(self.simulations.items()):
                if first_order[row] > 0:
                    effort = self._effort_for(done, advance)
                    ratios[done] = frequencies_of(simulation, effort) / first_order[row]
        return first_order[self.rows, None] * self._positive(ratios)

    @cached_property
    def _outcomes(self) -> list[Outcome]:
        if len(self.simulations) == 1:
            return [outcome_of(simulation) for simulation in self.simulations.values()]
        with progress_of("simulation", self.effort.progress) as advance:
            return [
                outcome_of(simulation, self._effort_for(done, advance))
                for done, simulation in enumerate(self.simulations.values())
            ]

    def _effort_for(self, done: int, advance: Callable[[float], None]) -> Effort:
        """That of one of the simulations, which share the work and the progress bar."""
        count = len(self.simulations)
        return replace(
            self.effort,
            progress=part_of(advance, done, count),
            share_of_work=1.0 if not self.interpolated.any() else min(_WORK / count, 1),
        )

    @cached_property
    def _distances(self) -> Array:
        from scipy.spatial.distance import cdist

        return cdist(self.features[self.rows], self.features[[*self.simulations]])

    @property
    def _nearest(self) -> Array:
        return self._distances.argmin(axis=1)

    @property
    def _errors(self) -> Array:
        return np.array([outcome.margin_error for outcome in self._outcomes])

    @cached_property
    def _kriging(self) -> tuple[Array, Array]:
        known = self.features[[*self.simulations]]
        return kriging_weights(known, self._errors, self.features[self.rows])

    def _among(self, known: Array) -> Array:
        """Values for every row, from those of the simulations along a first axis."""
        values = known[self._nearest]
        if self.interpolated.any():
            mean = known.mean(axis=0)
            values[self.interpolated] = mean + self._kriging[0][self.interpolated] @ (known - mean)
        return values

    def _positive(self, known: Array) -> Array:
        """The same, by way of their logarithms."""
        return np.exp(self._among(np.log(np.maximum(known, _TINY))))


def _features(formulas: Formulas) -> Array:
    """What a link's fades depend on, from first-order theory, as (flat position, feature).

    Each is the logarithm of a ratio, and levels off where that ratio is too small to matter.
    """
    light, rytov = formulas.integrals.reception, formulas.rytov_variance
    received = rytov * formulas.weak_averaging
    noticed = np.sqrt(np.minimum(received, 1)) / 10 + _TINY
    features = (
        rytov + noticed**2,
        received + _TINY,
        formulas.spreading + noticed,
        2 * (formulas.wander / light.radius) ** 2 + noticed,
        4 * (formulas.jitter / light.radius) ** 2 + noticed,
        1 + (light.aperture / light.radius) ** 2,
        1 + light.aperture / formulas.r0,
    )
    columns = [np.broadcast_to(each, formulas.integrals.shape).ravel() for each in features]
    return np.log(np.stack(columns, axis=1))
