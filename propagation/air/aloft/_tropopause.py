"""The tropopause, by the WMO's rule."""

import numpy as np

from propagation.units import Array

_GREATEST_PRESSURE = 5e4
"""In Pa. An inversion lower down is not the tropopause."""
_GREATEST_LAPSE = 2e-3
"""In K/m."""
_DEPTH = 2000.0
"""The depth in m through which the lapse rate must stay so small."""
_ROUNDING = 1e-6
"""In K, so that a lapse rate of exactly the greatest passes."""


def tropopause_edge(temperature: Array, log_pressure: Array, count: Array, size: float) -> Array:
    """The index of each column's tropopause among its edges, or NaN if it has none.

    It is the first edge above 500 hPa from which the air cools by 2 K/km or less, on average, to
    every edge within 2 km. The arrays are (columns, edges) in SI, the edges are `size` apart, and
    the data fill `count` bins of each column.
    """
    steps = max(int(_DEPTH / size), 1)
    candidates = max(temperature.shape[1] - steps, 0)
    if not candidates:
        return np.full(len(temperature), np.nan)
    high_enough = log_pressure[:, :candidates] < np.log(_GREATEST_PRESSURE)
    within_data = np.arange(candidates) + steps <= count[:, None]
    passes = high_enough & within_data
    for step in range(1, steps + 1):
        cooling = temperature[:, :candidates] - temperature[:, step : candidates + step]
        passes &= cooling <= _GREATEST_LAPSE * step * size + _ROUNDING
    return np.where(passes.any(axis=1), passes.argmax(axis=1), np.nan)
