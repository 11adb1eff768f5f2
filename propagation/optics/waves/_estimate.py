"""A simulated value with its standard error, and the jackknife that gives the error."""

from dataclasses import dataclass

import astropy.units as u
import numpy as np

from propagation._checks import single
from propagation.units import Array, Quantity, QuantityLike, kinds

GROUPS = 20
"""Realisations are dealt into this many groups, which share no screens and so are independent."""


@dataclass(frozen=True, eq=False, repr=False)
class Estimate:
    """A statistic of a simulation, and how far chance may have moved it.

    Attributes
    ----------
    value : Quantity [various]
        The statistic, in its own unit.
    error : Quantity [that of the value]
        Its standard error, from the scatter among 20 independent groups of realisations.
    """

    value: Quantity
    error: Quantity

    def __repr__(self) -> str:
        if self.value.shape:
            return f"Estimate(value={self.value}, error={self.error})"
        return f"{self.value.value:.4g} ± {self.error:.2g}"

    def interval(self, confidence: QuantityLike = 0.95) -> tuple[Quantity, Quantity]:
        """Give the interval that holds the true value with some confidence, by Student's t.

        Parameters
        ----------
        confidence : quantity-like [dimensionless]
            The chance that it does.

        Returns
        -------
        low, high : Quantity [that of the value]
            Its ends.
        """
        from scipy.special import stdtrit

        chance = single(confidence, "confidence", kinds.fraction)
        reach = stdtrit(GROUPS - 1, (1 + chance) / 2) * self.error
        return self.value - reach, self.value + reach


def leaving_each_out(sums: Array) -> Array:
    """From the sums of each group, along a first axis: those of all, then of all but each one."""
    total = sums.sum(axis=0, keepdims=True)
    return np.concatenate([total, total - sums])


def jackknife(statistic: Array, unit: u.UnitBase = u.one) -> Estimate:
    """The estimate from a statistic of each of the sums that `leaving_each_out` gives."""
    error = np.sqrt((GROUPS - 1) * statistic[1:].var(axis=0))
    return Estimate(statistic[0] * unit, error * unit)
