"""The simulated rows of a batch of links. A few are simulated, and the rest lie among them."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from propagation._bars import part_of, progress_of
from propagation.optics.beams._kriging import Kriging
from propagation.optics.waves import DEVIATES, Effort, Outcome, Simulation, frequency_ratios_of
from propagation.units import Array

SAME = 1e-9
"""Two links whose features are this close are one."""
TINY = 1e-30
_MEDIAN, _TYPICAL_FADE = np.searchsorted(DEVIATES, [-0.01, -2.01])


@dataclass(frozen=True, eq=False)
class SimulatedRows:
    """Arrays here run over `rows`, the flat positions in the batch of the links that have a value."""

    rows: Array
    features: Array
    """Of every link of the batch, as (flat position, feature)."""
    simulations: dict[int, Simulation]
    """By flat position."""
    outcomes: list[Outcome]
    """Of each of them."""
    effort: Effort
    """That of each of them."""

    @cached_property
    def interpolated(self) -> Array:
        """Whether each lies among the simulated links, and is not one of them."""
        return self._distances.min(axis=1) > SAME

    @cached_property
    def levels(self) -> Array:
        """ln(power / its mean) at each of `DEVIATES`."""
        known = self._known("levels")
        median = known[:, [_MEDIAN]]
        # The distance from the median is close to a power of Cn², and the median a share of it.
        spread = np.maximum(np.abs(known - median), TINY)
        gaps = self._positive(spread) * np.sign(DEVIATES.round(9))
        shift = self._among(median / spread[:, [_TYPICAL_FADE]]) * -gaps[:, [_TYPICAL_FADE]]
        return np.maximum.accumulate(gaps + shift, axis=1)

    def value(self, name: str) -> Array:
        """One of the positive numbers of an `Outcome`."""
        return self._positive(self._known(name))

    def mean_among(self, expected: Array) -> Array:
        """The simulated mean power, by way of its ratio to one that is expected for every link."""
        expected = expected.ravel()
        ratios = self._known("mean") / expected[[*self.simulations]]
        return expected[self.rows] * self._positive(ratios)

    @property
    def reach(self) -> Array:
        """The least share of the time that the samples of the nearest simulation reach."""
        return self._known("reach")[self._nearest]

    @property
    def doubt(self) -> Array:
        """The standard error of the usual margin in dB, from chance and from the interpolation."""
        share = self._relative_errors[self._nearest]
        if self.interpolated.any():
            share = np.where(self.interpolated, self._kriging[1], share)
        return share * self.value("margin")

    def frequencies(self, first_order: Array) -> Array:
        """At each deviate z, the fades a second over exp(−z²/2), from those of first-order theory."""
        first_order = first_order.ravel()[self.rows, None]
        if not (first_order > 0).any():
            return first_order
        count = len(self.simulations)
        with progress_of("simulation", self.effort.progress) as advance:
            ratios = [
                frequency_ratios_of(
                    each, replace(self.effort, progress=part_of(advance, done, count))
                )
                for done, each in enumerate(self.simulations.values())
            ]
        return first_order * self._positive(np.array(ratios))

    def _known(self, name: str) -> Array:
        return np.array([getattr(outcome, name) for outcome in self.outcomes])

    @cached_property
    def _distances(self) -> Array:
        from scipy.spatial.distance import cdist

        return cdist(self.features[self.rows], self.features[[*self.simulations]])

    @property
    def _nearest(self) -> Array:
        return self._distances.argmin(axis=1)

    @property
    def _relative_errors(self) -> Array:
        return self._known("margin_error") / self._known("margin")

    @cached_property
    def _kriging(self) -> tuple[Array, Array]:
        known, margins = self.features[[*self.simulations]], np.log(self._known("margin"))
        return Kriging.fitted(known, margins, self._relative_errors).at(self.features[self.rows])

    def _among(self, known: Array) -> Array:
        """Values for every row, from those of the simulations along a first axis."""
        values = known[self._nearest]
        if self.interpolated.any():
            mean = known.mean(axis=0)
            values[self.interpolated] = mean + self._kriging[0][self.interpolated] @ (known - mean)
        return values

    def _positive(self, known: Array) -> Array:
        """The same, by way of their logarithms."""
        return np.exp(self._among(np.log(np.maximum(known, TINY))))
