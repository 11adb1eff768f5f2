"""Many small non-negative least-squares problems at once, with their uncertainties."""

from dataclasses import dataclass

import numpy as np

from propagation.units import Array

_EXCHANGES = 6


@dataclass(frozen=True)
class Solution:
    values: Array
    errors: Array
    """One sigma for each value."""
    total_error: Array
    """One sigma for their sum."""
    chi2: Array
    free: Array
    """How many values are above zero."""


def solve(design: Array, data: Array) -> Solution:
    """Minimise |design x − data| over x ≥ 0, for each row. Both are in units of the data's errors.

    Whole sets of values are freed or fixed at once (block principal pivoting). That settles most
    rows in a few steps; scipy's one-at-a-time method takes the rest.
    """
    from scipy.optimize import nnls

    norm = np.sqrt(np.einsum("rij,rij->rj", design, design))
    design = design / norm[:, None, :]
    transposed = design.transpose(0, 2, 1)
    gram, target = transposed @ design, (transposed @ data[..., None])[..., 0]
    values, free = np.zeros(target.shape), np.ones(target.shape, bool)
    todo = np.arange(len(data))
    for _ in range(_EXCHANGES):
        own, wanted, chosen = gram[todo], target[todo], free[todo]
        trial = np.linalg.solve(_restricted(own, chosen), (wanted * chosen)[..., None])
        gradient = (own @ trial)[..., 0] - wanted
        slack = 1e-13 * np.abs(wanted).max(axis=1, keepdims=True)
        wrong = np.where(chosen, trial[..., 0] < 0, gradient < -slack)
        values[todo], free[todo] = trial[..., 0], chosen ^ wrong
        todo = todo[wrong.any(axis=1)]
    for row in todo:
        values[row] = nnls(design[row], data[row], maxiter=100 * design.shape[-1])[0]
    free = values > 0
    residual = (design @ values[..., None])[..., 0] - data
    errors, total_error = _uncertainties(gram, free, norm)
    return Solution(values / norm, errors, total_error, (residual**2).sum(axis=1), free.sum(axis=1))


def _restricted(gram: Array, free: Array) -> Array:
    """The normal equations of the free values, with the identity in place of the rest."""
    restricted = gram * (free[:, :, None] & free[:, None, :])
    diagonal = np.arange(free.shape[1])
    restricted[:, diagonal, diagonal] = 1 + 1e-15  # the columns have unit length
    return restricted


def _uncertainties(gram: Array, free: Array, norm: Array) -> tuple[Array, Array]:
    """From the covariance of the free values; for one at zero, its error were it alone set free."""
    covariance = np.linalg.inv(_restricted(gram, free)) * free[:, :, None]
    mimicked = covariance @ gram
    unexplained = np.maximum(1 - np.einsum("rij,rij->rj", gram, mimicked), 1e-15)
    variance = np.where(free, np.einsum("rii->ri", covariance), 1 / unexplained)
    each = 1 / norm
    total = np.einsum("ri,ri->r", each, (covariance @ each[..., None])[..., 0])
    return np.sqrt(np.abs(variance)) / norm, np.sqrt(np.abs(total))
