"""The main run, which counts the received power until its statistics are precise."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from propagation._flags import Flag
from propagation.constants import PER_DECIBEL
from propagation.optics.waves._estimate import Estimate, jackknife
from propagation.optics.waves._levels import at_share, shares
from propagation.optics.waves._running import USUAL_PROBABILITY, Effort
from propagation.optics.waves._sampler import Sampler
from propagation.optics.waves._tally import Counted, Tally, count
from propagation.units import Array

DECIBELS_FOR_PRECISION = 12.5
"""A margin's error in dB may be this times the precision: 0.25 dB at 2%."""
ROUNDING = 1e-10
"""An index below this is lost in the rounding of single precision."""
DEEPEST = 45.0
"""A usual margin deeper than this, in dB, is set by faint light in the beam's far wings."""
TOO_DEEP = Flag("too-deep", f"fades of over {DEEPEST:g} dB are resolved only to several dB")
_FAR_OFFSETS = 16
"""So many rows of samples must have had an offset as rare as the probability that is judged."""
_NOTICED_OFFSET = 0.05
"""Offsets of less than this share of the beam's radius make no deep fades."""
_POWER = 0
"""The main run's own random numbers."""


class Outcome(NamedTuple):
    """What a link takes from a simulation."""

    mean: float
    """The power over that in a vacuum."""
    received_index: float
    on_axis_index: float
    levels: Array
    """ln(power / its mean) at each of `DEVIATES`."""
    reach: float
    """The least share of the time that is not extrapolated."""
    margin: float
    """At `USUAL_PROBABILITY`, in dB."""
    margin_error: float
    work: float
    """What it took, as a share of the most that its precision allows."""


@dataclass(frozen=True, eq=False)
class Statistics:
    """Those of a tally as it stands, which must not then be added to."""

    tally: Tally
    probability: float
    """That of the margin whose precision is judged."""

    @cached_property
    def first_known(self) -> int:
        """The index in `DEVIATES` of the least share of the time that the samples reach."""
        return self.tally.first_known()

    @property
    def reach(self) -> float:
        """That share of the time."""
        return float(shares()[self.first_known])

    @cached_property
    def levels(self) -> Array:
        """ln(power / its mean) at each of `DEVIATES`, with a first axis for the jackknife."""
        return self.tally.levels(self.first_known)

    def mean(self, on_axis: bool = False) -> Array:
        """The mean power over that in a vacuum, with a first axis for the jackknife."""
        return self.tally.mean_and_index(on_axis)[0]

    def index(self, on_axis: bool = False) -> Estimate:
        """The variance of the power over its mean squared."""
        return jackknife(self.tally.mean_and_index(on_axis)[1])

    def for_each(self, argument: Array) -> Array:
        """`levels`, shaped to broadcast against an argument."""
        return np.expand_dims(self.levels, tuple(range(1, 1 + argument.ndim)))

    @property
    def _judged_level(self) -> Estimate:
        return jackknife(at_share(self.levels, np.asarray(self.probability)))

    @property
    def usual_margin(self) -> Estimate:
        """The margin at `USUAL_PROBABILITY`, in dB but with no unit."""
        return jackknife(-at_share(self.levels, np.asarray(USUAL_PROBABILITY)) / PER_DECIBEL)

    def outcome(self, work: float) -> Outcome:
        """The values alone."""
        return Outcome(
            mean=float(self.mean()[0]),
            received_index=float(self.index().value),
            on_axis_index=float(self.index(on_axis=True).value),
            levels=self.levels[0].copy(),
            reach=self.reach,
            margin=max(float(self.usual_margin.value), 1e-9),
            margin_error=float(self.usual_margin.error),
            work=work,
        )

    @property
    def precision(self) -> float:
        """The precision that has been reached: that of the worst of the statistics."""

        def relative(estimate: Estimate) -> float:
            return float(estimate.error / max(estimate.value, 100 * ROUNDING))

        return max(
            relative(self.index()),
            relative(self.index(on_axis=True)) / 2,
            relative(jackknife(self.mean())) * 2,
            float(self._judged_level.error) / PER_DECIBEL / DECIBELS_FOR_PRECISION,
        )


def run_statistics(sampler: Sampler, effort: Effort) -> Statistics:
    """Run until the mean, the index and the margin are precise enough."""
    tally, probability = Tally(), effort.probability

    def batch(number: int) -> Counted:
        return count(sampler.batch(effort.random(_POWER, number)))

    def shortfall() -> float:
        so_far = Statistics(tally, probability)
        # The reach falls in step with the count of samples, as a variance does.
        reach = max(so_far.reach, _reach_of_offsets(sampler, tally.realisations))
        return max(so_far.precision / effort.precision, np.sqrt(reach / probability))

    effort.run(sampler, batch, tally.add, shortfall)
    return Statistics(tally, probability)


def _reach_of_offsets(sampler: Sampler, realisations: int) -> float:
    """The probability down to which shared offsets have been drawn often enough.

    Until a rare one has come up, the groups agree with each other, and so hide that it is missing.
    """
    noticed = sampler.offset_deviation > _NOTICED_OFFSET * sampler.case.spread_reception.radius
    return (
        _FAR_OFFSETS / (realisations * sampler.rows) if sampler.shares_offsets and noticed else 0.0
    )
