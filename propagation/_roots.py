"""Many one-dimensional roots at once."""

from collections.abc import Callable

import numpy as np

from propagation.units import Array

_BLOCK = 16384
"""Rows solved at once: they stay in the processor's cache."""
_MOST_STEPS = 120
_SLOW_AFTER = 12
"""Steps. The rule crawls where a function is flat, so after these every other step is a bisection."""


def rising_root(
    function: Callable[..., Array],
    low: Array | float,
    high: Array | float,
    *parameters: Array | float,
    tolerance: float = 1e-9,
) -> Array:
    """Where `function(x, *parameters)` rises through zero, for each row.

    A row with no crossing gets the end that is nearer to one, and a row that does not converge
    gets NaN. This is the Anderson-Björck rule; scipy's elementwise solver spends several times
    longer on its own bookkeeping than these functions take.
    """
    shape = np.broadcast_shapes(*map(np.shape, (low, high, *parameters)))
    low, high = (np.broadcast_to(end, shape).astype(float).ravel() for end in (low, high))
    flat = [np.broadcast_to(p, shape).ravel() if np.ndim(p) else p for p in parameters]
    roots = np.empty(low.size)
    for start in range(0, low.size, _BLOCK):
        block = slice(start, start + _BLOCK)
        roots[block] = _solve(function, low[block], high[block], _pick(flat, block), tolerance)
    return roots.reshape(shape)


def _pick(parameters: list[Array | float], rows: Array | slice) -> list[Array | float]:
    return [p[rows] if isinstance(p, np.ndarray) and p.ndim else p for p in parameters]


def _solve(
    function: Callable[..., Array],
    a: Array,
    b: Array,
    parameters: list[Array | float],
    tolerance: float,
) -> Array:
    """Each root stays between a and b, of which b is the latest estimate. Finished rows drop out."""
    fa, fb = function(a, *parameters), function(b, *parameters)
    roots = np.where(fa >= 0, a, np.where(fb <= 0, b, np.nan))
    rows = np.arange(a.size)
    unfinished = (fa < 0) & (fb > 0)
    for step in range(_MOST_STEPS):
        if not unfinished.all():
            keep = np.flatnonzero(unfinished)
            rows, parameters = rows[keep], _pick(parameters, keep)
            a, fa, b, fb = a[keep], fa[keep], b[keep], fb[keep]
        if not rows.size:
            break
        bisect = step > _SLOW_AFTER and step % 2
        x = (a + b) / 2 if bisect else b - fb * (b - a) / (fb - fa)
        fx = function(x, *parameters)
        # Where the far end stays, its value is shrunk, so that the next secant moves towards it.
        same_side, shrink = fx * fb > 0, 1 - fx / fb
        a = np.where(same_side, a, b)
        fa = np.where(same_side, fa * np.where(shrink > 0, shrink, 0.5), fb)
        b, fb = x, fx
        converged = (np.abs(fx) <= tolerance) | (np.abs(b - a) <= 1e-15 * np.abs(b))
        roots[rows[converged]] = x[converged]
        unfinished = ~converged & ~np.isnan(fx)
    return roots
