"""A small, smooth, regularised correction: kernel ridge regression on a few hundred centres."""

from dataclasses import dataclass

import numpy as np

from propagation.units import Array

_MOST_CENTRES = 300
_RIDGE = 3.0
"""How much evidence it takes to move the correction. It does not grow with the record, so a short
record is corrected little."""
_JITTER = 1e-6
"""Added to the diagonal, so that two centres at one point leave the system solvable."""
_OUTLIER = 0.3
"""Beyond this residual, a row counts in proportion to its error, not to its square (Huber)."""
_REWEIGHTINGS = 3
_BLOCK = 2000
"""How many rows are compared with the centres at once, which bounds the memory."""


def _likeness(points: Array, centres: Array) -> Array:
    """The Matérn 3/2 kernel of unit length, for each point (rows) and each centre (columns)."""
    square = (points**2).sum(axis=1)[:, None] + (centres**2).sum(axis=1) - 2 * points @ centres.T
    distance = np.sqrt(3 * np.maximum(square, 0))
    return (1 + distance) * np.exp(-distance)


@dataclass(frozen=True)
class Correction:
    """A sum of kernels, which fades to zero away from the rows that it was fitted to."""

    centres: Array
    """(centre, component), in the scaled features."""
    coefficients: Array
    """The weight of each centre's kernel."""

    @classmethod
    def fit(cls, points: Array, targets: Array) -> "Correction":
        """Fit a target for each of the points, with centres spread evenly through them."""
        count = min(_MOST_CENTRES, len(points))
        centres = points[np.linspace(0, len(points) - 1, count).astype(int)]
        basis = _likeness(points, centres)
        penalty = _RIDGE * _likeness(centres, centres) + _JITTER * np.eye(count)
        weights = np.ones(len(points))
        for _ in range(_REWEIGHTINGS):
            weighted = basis.T * weights
            coefficients = np.linalg.solve(weighted @ basis + penalty, weighted @ targets)
            weights = _OUTLIER / np.maximum(np.abs(basis @ coefficients - targets), _OUTLIER)
        return cls(centres, coefficients)

    def __call__(self, points: Array) -> tuple[Array, Array]:
        """The correction, and how like the nearest centre each point is, from 0 to 1."""
        change, likeness = np.empty(len(points)), np.empty(len(points))
        for start in range(0, len(points), _BLOCK):
            block = slice(start, start + _BLOCK)
            basis = _likeness(points[block], self.centres)
            change[block] = basis @ self.coefficients
            likeness[block] = basis.max(axis=1)
        return change, likeness
