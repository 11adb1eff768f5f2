"""The quadrature for a weight of which nothing is known: panels are halved until they settle.

Each panel is summed by a Gauss rule and by a Lobatto rule of the same degree. Their nodes
alternate, and Lobatto's include both ends, so a step makes the two differ wherever it lies.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.polynomial import Legendre

from propagation.optics._panels import Panels, gauss_rule
from propagation.optics._quadrature import TermIntegral
from propagation.units import Array, Shape

SIGNED, MAGNITUDE, ERROR = range(3)
"""The three results: ∫ Cn² weight ds, the same of the weight's size, and the doubt in the first."""

_ORDER = 12
_FIRST_PARTS = 8
"""Each panel starts as this many, so that a narrow peak is not stepped over."""
_INSET = 1e-7
"""Lobatto's end nodes are moved inside by this fraction, to be clear of a step at a cut."""

_OF_PANEL, _OF_ROW = 1e-8, 1e-13
"""A panel has settled once its rules agree to the one share of its own size, or the other of all."""
_MOST_HALVINGS = 160
_MOST_PANELS = 2**15
"""A row with more unsettled panels than this is given up, which bounds the time and the memory."""
_ROWS_AT_ONCE = 16


@dataclass(frozen=True)
class AdaptiveIntegral(TermIntegral):
    """The integral of the first of three `weights`, of either sign, with its size and its error."""

    def _rows_at_once(self, shape: Shape) -> int:
        return min(super()._rows_at_once(shape), _ROWS_AT_ONCE)

    def _diverging(self, totals: Array, fringes: Array) -> Array:
        # Signed parts may cancel, so only the magnitude can tell.
        diverging = np.zeros(totals.shape, bool)
        diverging[MAGNITUDE] = super()._diverging(totals[MAGNITUDE], fringes[MAGNITUDE])
        return diverging

    def _sum_panels(self, panels: Panels) -> Array:
        totals = np.zeros((3, len(panels)))
        _, row_of = np.unique(panels.rows.locate(panels.rows.shape), return_inverse=True)
        wide = np.flatnonzero(panels.width != 0)
        parts, whole = panels.split(wide, _FIRST_PARTS), np.repeat(wide, _FIRST_PARTS)
        for halvings in range(_MOST_HALVINGS + 1):
            if not len(parts):
                break
            sums, row = self._by_both_rules(parts), row_of[whole]
            row_size = np.bincount(row_of, totals[MAGNITUDE])[row]
            row_size += np.bincount(row, sums[MAGNITUDE])[row]
            rough = sums[ERROR] > np.maximum(_OF_PANEL * sums[MAGNITUDE], _OF_ROW * row_size)
            rough &= np.bincount(row, rough)[row] <= _MOST_PANELS
            rough &= halvings < _MOST_HALVINGS
            for total, each in zip(totals, sums, strict=True):
                total += np.bincount(whole[~rough], each[~rough], minlength=total.size)
            parts, whole = parts.split(np.flatnonzero(rough), 2), np.repeat(whole[rough], 2)
        return totals

    def _by_both_rules(self, panels: Panels) -> Array:
        """The three results for each panel."""
        gauss_points, gauss = gauss_rule(_ORDER)
        lobatto_points, lobatto = _lobatto_rule(_ORDER + 1)
        points = np.concatenate([gauss_points, lobatto_points])
        sums = np.empty((3, len(panels)))
        for block in panels.blocks(points.size):
            nodes, strength = self._sample(panels, block, points)
            weight = self.weights.at(nodes)[SIGNED]
            with np.errstate(invalid="ignore"):
                values = np.where((strength == 0) | (weight == 0), 0, strength * weight)
                signed = gauss @ values[:_ORDER]
                # An end node may round onto a singularity; halving then closes in on it.
                check = lobatto @ np.nan_to_num(values[_ORDER:], nan=0, posinf=0, neginf=0)
            sums[SIGNED, block] = signed
            sums[MAGNITUDE, block] = gauss @ np.abs(values[:_ORDER])
            sums[ERROR, block] = np.abs(signed - check)
        return panels.scaled(sums)


@cache
def _lobatto_rule(count: int) -> tuple[Array, Array]:
    """Gauss-Lobatto points and weights, in the form that `gauss_rule` gives."""
    legendre = Legendre.basis(count - 1)
    points = np.concatenate([[-1], legendre.deriv().roots(), [1]])
    weights = 2 / (count * (count - 1) * legendre(points) ** 2)
    return np.clip((points[:, None] + 1) / 2, _INSET, 1 - _INSET), weights
