"""The stability of the surface layer, from a measured C_T² and wind."""

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from propagation._roots import rising_root
from propagation.air.similarity._coefficients import Similarity
from propagation.air.similarity._functions import (
    ct2_function,
    ct2_shape,
    inverse_obukhov_length,
    wind_factor,
)
from propagation.constants import GRAVITY
from propagation.units import Array

# The range of ln |ζ| that is searched.
_NEUTRAL, _MOST_STABLE, _MOST_UNSTABLE = -90.0, np.log(100.0), np.log(1e16)
_LOWEST_PEAK = -7.0
_LEAST_CT2 = 1e-60


class Stability(NamedTuple):
    """The values of ζ = z/L that a measurement allows."""

    zeta: Array
    """The less stable solution."""
    other_zeta: Array
    """The more stable solution; NaN in unstable air, which has only one."""
    impossible: Array
    """Where there is no solution. Both values are then the ζ of the greatest C_T²."""


class Balance(NamedTuple):
    """What a measurement implies at a trial ζ."""

    friction_velocity: Array
    temperature_scale: Array
    """|T*|: C_T² does not tell its sign."""
    imbalance: Array
    """The logarithm of the ζ that those two imply over the trial one; zero at a solution."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Ct2Measurement:
    """C_T² at `height`, with the wind at `wind_height`. All are SI arrays that broadcast."""

    core: Similarity
    ct2: Array
    height: Array
    wind: Array
    wind_height: Array
    roughness: Array
    temperature: Array
    wind_is_friction: Array | bool = False
    """Where `wind` is u* itself, so that its height and the roughness play no part."""

    def stability(self, stable: Array | bool) -> Stability:
        """Solve for ζ at `height`: Tofsted and others (2006), section 4.2.

        In stable air C_T² first rises with ζ and then falls, so there are two solutions or none.
        """
        scaled_ct2 = np.sqrt(np.maximum(self.ct2, _LEAST_CT2)) * self.height ** (4 / 3)
        buoyancy = scaled_ct2 * self.core.karman * GRAVITY / (self.temperature * self.wind**2)
        rows = _Rows(
            *np.broadcast_arrays(
                np.where(stable, 1.0, -1.0),
                np.log(buoyancy),
                self.wind_height / self.height,
                self.roughness / self.height,
                self.wind_is_friction,
            )
        )
        is_stable = rows.sign > 0
        stable_rows = _Rows(*(column[is_stable] for column in rows))
        peak, other = np.full(is_stable.shape, _MOST_UNSTABLE), np.full(is_stable.shape, np.nan)
        peak[is_stable] = _peak(self.core, stable_rows)
        excess, shortfall = partial(_excess, self.core), partial(_shortfall, self.core)
        root = rising_root(excess, _NEUTRAL, peak, *rows, tolerance=1e-11)
        other[is_stable] = rising_root(
            shortfall, peak[is_stable], _MOST_STABLE, *stable_rows, tolerance=1e-11
        )
        impossible = is_stable & (excess(peak, *rows) < -1e-9)
        return Stability(rows.sign * np.exp(root), np.exp(other), impossible)

    def balance(self, zeta: Array) -> Balance:
        """Find u* and T* at a trial ζ, and how far they are from implying that ζ."""
        core, inverse_length = self.core, zeta / self.height
        factor = wind_factor(core, self.wind_height, self.roughness, inverse_length)
        friction = self.wind / np.where(self.wind_is_friction, 1, factor)
        shape = ct2_shape(core, self.height, inverse_length)
        scale = np.sqrt(np.maximum(self.ct2, _LEAST_CT2) / shape)
        implied = self.height * inverse_obukhov_length(core, friction, scale, self.temperature)
        return Balance(friction, scale, np.log(implied / np.abs(zeta)))


class _Rows(NamedTuple):
    """A measurement without dimensions. Heights are in units of that of the C_T²."""

    sign: Array
    log_buoyancy: Array
    wind_height: Array
    roughness: Array
    wind_is_friction: Array


def _excess(core: Similarity, log_zeta: Array, *columns: Array) -> Array:
    """In logarithms, how far the √C_T² that the wind sustains at ζ exceeds the measured one."""
    rows = _Rows(*columns)
    zeta = rows.sign * np.exp(log_zeta)
    factor = wind_factor(core, rows.wind_height, rows.roughness, zeta)
    factor = np.where(rows.wind_is_friction, 1, factor)
    return log_zeta + np.log(np.sqrt(ct2_function(core, zeta)) / factor**2) - rows.log_buoyancy


def _shortfall(core: Similarity, log_zeta: Array, *columns: Array) -> Array:
    return -_excess(core, log_zeta, *columns)


def _peak(core: Similarity, rows: _Rows) -> Array:
    """The ln ζ at which stable air sustains the greatest C_T².

    It depends on the heights alone, which most records share between all their rows. Where u* is
    measured there is no peak, as C_T² only rises.
    """

    def fall(log_zeta: Array, wind_height: Array, roughness: Array) -> Array:
        unit_row = _Rows(np.ones(()), np.zeros(()), wind_height, roughness, np.zeros((), bool))
        below, above = (_excess(core, log_zeta + step, *unit_row) for step in (-1e-4, 1e-4))
        return (below - above) / 2e-4

    # As complex numbers, the pairs of heights sort far faster than as the rows of a table.
    pairs, which = np.unique(rows.wind_height + 1j * rows.roughness, return_inverse=True)
    peaks = rising_root(fall, _LOWEST_PEAK, _MOST_STABLE, pairs.real, pairs.imag, tolerance=1e-7)
    return np.where(rows.wind_is_friction, _MOST_STABLE, peaks[which])
