"""A small, smooth, regularised correction: kernel ridge regression on a few hundred centres."""

from dataclasses import dataclass

import numpy as np

from propagation.units import Array

_CENTRES = 300
_RIDGE = 3.0
"""How much evidence it takes to move the correction. It does not grow with the record, so a short
record is corrected little."""
_OUTLIER = 0.3
"""Beyond this residual, a row counts in proportion to its error, not to its square (Huber)."""


def similarity(points: Array, centres: Array) -> Array:
    """The Matérn 3/2 kernel, of unit length."""
    square = (points**2).sum(axis=1)[:, None] + (centres**2).sum(axis=1) - 2 * points @ centres.T
    distance = np.sqrt(3 * np.maximum(square, 0))
    return (1 + distance) * np.exp(-distance)


@dataclass(frozen=True)
class Correction:
    """It fades to zero away from the rows that it was fitted to."""

    centres: Array
    coefficients: Array

    @classmethod
    def fit(cls, points: Array, targets: Array) -> "Correction":
        centres = points[np.linspace(0, len(points) - 1, min(_CENTRES, len(points))).astype(int)]
        basis = similarity(points, centres)
        penalty = _RIDGE * similarity(centres, centres) + 1e-6 * np.eye(len(centres))
        weights = np.ones(len(points))
        for _ in range(3):
            weighted = basis.T * weights
            coefficients = np.linalg.solve(weighted @ basis + penalty, weighted @ targets)
            weights = _OUTLIER / np.maximum(np.abs(basis @ coefficients - targets), _OUTLIER)
        return cls(centres, coefficients)

    def __call__(self, points: Array) -> tuple[Array, Array]:
        """The correction, and how like the nearest centre each point is, from 0 to 1."""
        found = np.empty((2, len(points)))
        for start in range(0, len(points), 2000):
            basis = similarity(points[start : start + 2000], self.centres)
            found[:, start : start + 2000] = basis @ self.coefficients, basis.max(axis=1)
        return found[0], found[1]
