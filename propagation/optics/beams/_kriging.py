"""A smooth function of many rows, from its values at a few of them: Gaussian-process regression."""

import numpy as np

from propagation.units import Array

_LENGTH = 6.0
"""The distance between features over which the function departs from a plane."""
_DEPARTURE = 0.6
"""How far it does so, as a standard deviation."""
_SLOPE, _LEVEL = 0.3, 10.0
"""Those of the plane's slope along each feature, and of its level."""


def kriging_weights(known: Array, errors: Array, wanted: Array) -> tuple[Array, Array]:
    """The weights that give a function at wanted features from its values at known ones.

    Parameters
    ----------
    known : ndarray, (n, features)
        Where the function has been measured.
    errors : ndarray, (n,)
        The standard error of each measurement.
    wanted : ndarray, (rows, features)
        Where it is wanted.

    Returns
    -------
    weights : ndarray, (rows, n)
        They apply to the values less their mean.
    doubt : ndarray, (rows,)
        The standard error of each result.
    """
    centre = known.mean(axis=0)
    known, wanted = known - centre, wanted - centre
    across = _covariance(wanted, known)
    weights = np.linalg.solve(_covariance(known, known) + np.diag(errors**2 + 1e-8), across.T).T
    own = _DEPARTURE**2 + _LEVEL**2 + _SLOPE**2 * (wanted**2).sum(axis=1)
    return weights, np.sqrt(np.maximum(own - (weights * across).sum(axis=1), 0))


def _covariance(first: Array, second: Array) -> Array:
    """A plane, and Matérn's covariance of order 5/2 about it."""
    from scipy.spatial.distance import cdist

    r = np.sqrt(5) * cdist(first, second) / _LENGTH
    departure = _DEPARTURE**2 * (1 + r + r**2 / 3) * np.exp(-r)
    return departure + _LEVEL**2 + _SLOPE**2 * first @ second.T
