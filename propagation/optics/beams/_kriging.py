"""A smooth function of many rows, from its values at a few of them: Gaussian-process regression."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from propagation.units import Array

_LENGTHS = (1.0, 1.5, 2.5, 4.0, 6.0)
"""The distances between features over which the function may depart from a plane."""
_DEPARTURES = (0.15, 0.3, 0.6, 1.2)
"""How far it may do so, as standard deviations."""
_SLOPE, _LEVEL = 0.3, 10.0
"""Those of the plane's slope along each feature, and of its level."""


@dataclass(frozen=True, eq=False)
class Kriging:
    """A plane, and Matérn's covariance of order 5/2 about it."""

    known: Array
    """The features at which the function has been measured, as (n, features)."""
    errors: Array
    """The standard error of each measurement."""
    length: float
    departure: float

    @classmethod
    def fitted(cls, known: Array, values: Array, errors: Array) -> "Kriging":
        """The one whose length and departure make the measured values the likeliest."""
        trials = [cls(known, errors, *each) for each in product(_LENGTHS, _DEPARTURES)]
        return min(trials, key=lambda trial: trial._misfit(values - values.mean()))

    def at(self, wanted: Array) -> tuple[Array, Array]:
        """For some features: the weights of the values less their mean, and the standard errors."""
        across = self._covariance(wanted)
        weights = np.linalg.solve(self._among_known, across.T).T
        distance = wanted - self.known.mean(axis=0)
        own = self.departure**2 + _LEVEL**2 + _SLOPE**2 * (distance**2).sum(axis=1)
        return weights, np.sqrt(np.maximum(own - (weights * across).sum(axis=1), 0))

    @property
    def _among_known(self) -> Array:
        return self._covariance(self.known) + np.diag(self.errors**2 + 1e-8)

    def _misfit(self, values: Array) -> float:
        """−2 ln of their likelihood, but for a constant."""
        covariance = self._among_known
        return values @ np.linalg.solve(covariance, values) + np.linalg.slogdet(covariance)[1]

    def _covariance(self, features: Array) -> Array:
        from scipy.spatial.distance import cdist

        r, centre = np.sqrt(5) * cdist(features, self.known) / self.length, self.known.mean(axis=0)
        plane = _LEVEL**2 + _SLOPE**2 * (features - centre) @ (self.known - centre).T
        return plane + self.departure**2 * (1 + r + r**2 / 3) * np.exp(-r)
