"""Beyond weak scintillation: from measured indices to those that linear theory would give."""

from dataclasses import dataclass

import numpy as np

from propagation._errors import InputError
from propagation.units import Array

_FITTED_BEYOND_LIMIT = 1.25


def terms(indices: Array) -> Array:
    """What the logarithm of the correction is linear in: each index s, s s₁ and √(s s₁)."""
    with_first = indices * indices[..., :1]
    return np.concatenate([indices, with_first, np.sqrt(with_first)], axis=-1)


@dataclass(frozen=True, eq=False)
class Saturation:
    """A fit to wave-optics simulation of one instrument, made by tools/fit_saturation.py.

    linear index i = measured index i × exp(Σ_j coefficients[i, j] term_j), where the terms are the
    measured indices, then each of them times the first, and then the square roots of those.

    Parameters
    ----------
    indices : their names, in order. The first is that of the smallest aperture.
    coefficients : (n, 3n)
    limit : the greatest first index at which the fit was tested.
    scatter : the fit's relative error over the first index. It is added to each index's error.
    """

    indices: tuple[str, ...]
    coefficients: Array
    limit: float
    scatter: float = 0.0

    def __post_init__(self) -> None:
        count = len(self.indices)
        if (
            np.shape(self.coefficients) != (count, 3 * count)
            or not np.isfinite(self.coefficients).all()
        ):
            raise InputError(
                f"it needs {count} rows of {3 * count} coefficients", argument="saturation"
            )

    def _factor(self, measured: Array) -> Array:
        # A polynomial must not be followed far beyond its data.
        largest = np.maximum(measured.max(axis=-1, keepdims=True), 1e-300)
        held = np.minimum(_FITTED_BEYOND_LIMIT * self.limit / largest, 1)
        return np.exp(terms(np.abs(measured) * held) @ np.transpose(self.coefficients))

    def corrected(self, measured: Array, errors: Array) -> tuple[Array, Array]:
        """The linear indices, and their errors."""
        factor = self._factor(measured)
        return measured * factor, factor * np.hypot(
            errors, self.scatter * measured[..., :1] * measured
        )

    def saturated(self, linear: Array) -> Array:
        """The indices that would be measured."""
        measured = linear / (1 + linear[..., :1])
        for _ in range(300):
            change = linear / self._factor(measured) - measured
            measured = measured + 0.3 * change
            if not (np.abs(change) > 1e-12 * measured).any():
                break
        return measured
