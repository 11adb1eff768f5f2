"""The one quadrature: ∫ Cn²(z(s)) weight(s) ds, for any profile, path and weight.

A path is split into legs that only rise, and the legs into panels at the heights that the profile
asks for. Each panel gets Gauss nodes in √d, where d is the distance to the nearer end of the path:
that tames the s^(5/6) of the weights there. Panels are kept in one flat list, so that a row costs
only what its own path needs.
"""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np

from propagation._batch import Rows, chunks
from propagation._checks import common_shape
from propagation.optics._crossings import sum_layers
from propagation.optics._geometry import Legs, height_of, level_of, subdivide
from propagation.optics._path import Path
from propagation.optics._weights import Nodes, Totals, Weights
from propagation.profiles import Profile, Wind
from propagation.profiles.terms import HIGHEST, LOWEST, Term, WindSampler, terms_of
from propagation.units import Array, Shape

_BLOCK = 12_000
"""Nodes evaluated at once: they stay in the processor's cache."""
_CHUNK = 4096
"""Lines laid out at once."""
_MOST_CELLS = 2**20
"""Legs times cuts laid out at once, which bounds the memory."""

_FINE = 2.0 ** np.arange(-10, 31)
"""Distances (m) from either end at which to cut for a weight with a scale of its own."""


def integrate(profile: Profile, path: Path, weights: Weights, wind: Wind | None = None) -> Array:
    """The integrals, shaped (weight, *batch): NaN for an unusable row, inf where one diverges.

    `wind` overrides the profile's own. If the weights have stretches, those are the last axis.
    """
    wind = wind if weights.needs_wind else None
    shape = common_shape(
        profile=profile.shape, path=path.shape, wind=wind.shape if wind else (), other=weights.shape
    )
    total = np.zeros((weights.count, weights.bins, *shape))
    for term in terms_of(profile):
        factor = term.factor
        if term.layers:
            sums = sum_layers(term.layers, path, weights, wind)
        else:
            blowing = (wind or term.wind) if weights.needs_wind else None
            sums = _Integral(term, path, weights, WindSampler(blowing) if blowing else None).sum()
        sums = np.expand_dims(sums, tuple(range(2, 2 + total.ndim - sums.ndim)))
        total += factor * (np.where(factor == 0, 0, sums) if np.any(factor == 0) else sums)
    if not path._usable.all():
        total = np.where(path._usable, total, np.nan)
    return total[:, 0] if weights.stretches is None else np.moveaxis(total, 1, -1)


@dataclass(frozen=True)
class _Integral:
    """Of one continuous profile."""

    term: Term
    path: Path
    weights: Weights
    wind: WindSampler | None

    def sum(self) -> Array:
        """The integrals, before the term's factor. Rows whose factor is zero may be skipped."""
        path, weights, wind, factor = self.path, self.weights, self.wind, self.term.factor
        shape = np.broadcast_shapes(
            self.term.profile.shape, path.shape, weights.shape, wind.shape if wind else ()
        )
        totals, fringes = Totals(shape, weights), Totals(shape, weights)
        bottom, top = level_of(np.array([LOWEST * 10, HIGHEST / 10]), path._curvature)
        wanted = path._usable & (np.not_equal(factor, 0) if np.shape(factor) == shape else True)
        for rows in chunks(shape, self._rows_at_once(shape)):
            if not wanted.all():
                rows = rows[np.flatnonzero(np.broadcast_to(rows(wanted), len(rows)))]
                if not len(rows):
                    continue
            legs = self._legs(rows)
            leg, low, high = self._panels(legs, rows)
            sums = self._sum_panels(legs, rows, leg, low, high)
            row, middle = rows.locate(shape)[legs.row][leg], (legs.start + legs.stop) / 2
            totals.add(row, middle[leg], sums)
            fringe = np.flatnonzero((low > top) | ((high > 0) & (high < bottom)))
            fringes.add(row[fringe], middle[leg[fringe]], sums[:, fringe])
        # An integral that still gathers weight at the ground or at infinity has not converged.
        result = totals.result()
        result[fringes.result() > 1e-5 * result] = np.inf
        return np.where(np.isnan(self.term.ceiling(np.zeros(()), Rows())), np.nan, result)

    @property
    def _models(self) -> list[Term | WindSampler]:
        return [self.term] if self.wind is None else [self.term, self.wind]

    def _rows_at_once(self, shape: Shape) -> int:
        if not math.prod(shape):
            return 1
        first, weights = Rows(shape, np.zeros(1, int)), self.weights
        cuts = sum(model.cuts(first).shape[-1] for model in self._models)
        legs = self.path._pieces + 2 * _FINE.size * weights.fine + weights.bins - 1
        return min(_CHUNK, 4 * _CHUNK // legs, _MOST_CELLS // (legs * (cuts + 1)))

    def _legs(self, rows: Rows) -> Legs:
        """Legs that each lie in one half of the path, and in one stretch."""
        path, weights = self.path, self.weights
        legs, length = path._usable_legs(rows), rows(path._length)[..., None]
        if not path.is_star:
            legs = legs.cut(length / 2)
        if weights.fine:
            legs = legs.cut(_FINE)
            legs = legs if path.is_star else legs.cut(length - _FINE[::-1])
        return legs if weights.stretches is None else legs.cut(weights.stretches)

    def _panels(self, legs: Legs, rows: Rows) -> tuple[Array, Array, Array]:
        """For each panel: its leg, and the levels at which it begins and ends."""
        curvature = self.path._curvature
        ceiling = level_of(self.term.ceiling(rows(self.path._extremes[0]), rows), curvature)
        ceiling = np.broadcast_to(ceiling, len(rows))[legs.row]
        leg = np.flatnonzero((legs.low < ceiling) | (legs.high <= ceiling))
        low, high = legs.low[leg], np.minimum(legs.high, ceiling)[leg]
        for model in self._models:
            cuts = level_of(np.maximum(model.cuts(rows), 0), curvature)
            parent, low, high = subdivide(low, high, cuts, legs.row[leg])
            leg = leg[parent]
        return leg, low, high

    def _sum_panels(self, legs: Legs, rows: Rows, leg: Array, low: Array, high: Array) -> Array:
        """The integrals over each panel, shaped (weight, panel)."""
        panels = legs[leg]
        end = np.where(high >= panels.high, panels.length, panels.reach(high))
        begin = np.where(low > panels.low, np.roll(end, 1), 0)

        # On each leg s = anchor + side d, and the distance from its lower end is offset + sense d.
        length = rows[legs.row](self.path._length)
        beyond_middle = legs.start + legs.stop > length
        side, anchor = 1 - 2.0 * beyond_middle, np.where(beyond_middle, length, 0)
        direction = np.copysign(1, legs.stop - legs.start)
        offset, sense = direction * (anchor - legs.start), direction * side
        constant = legs.low + offset * (legs.slope + legs.bend * offset)
        linear = sense * (legs.slope + 2 * legs.bend * offset)
        offset, sense, constant, linear, anchor, side, whole, shrink = (
            values[leg]
            for values in (
                offset, sense, constant, linear, anchor, side, 1.0 - beyond_middle, -side / length
            )
        )  # fmt: skip
        first, last = (np.sqrt(np.abs(t - offset)) for t in (begin, end))
        step, rows = last - first, rows[panels.row]

        sums = np.empty((self.weights.count, leg.size))
        points, gauss_weights = _gauss(self.term.order)
        for start in range(0, leg.size, _BLOCK // points.size):
            p = slice(start, start + _BLOCK // points.size)
            root = _line(first[p], step[p], points)
            d = root * root
            level = _line(constant[p], _line(linear[p], panels.bend[p], d), d)
            z, block = height_of(np.abs(level, out=level), self.path._curvature), rows[p]
            with np.errstate(divide="ignore"):
                root *= self.term.cn2(z, block)
            speed = self.wind.speed(z, block) if self.wind else np.nan
            s, w = _line(anchor[p], side[p], d), _line(whole[p], shrink[p], d)
            for index, weight in enumerate(self.weights.at(Nodes(block, s, w, z, speed))):
                np.matmul(gauss_weights, root * weight, out=sums[index, p])
        # This is |step|, without its loss of digits on a short panel far from both ends.
        width = np.maximum(end - begin, 0) / np.maximum(first + last, 1e-300)
        return np.multiply(sums, width, out=np.zeros_like(sums), where=width > 0)


@cache
def _gauss(order: int) -> tuple[Array, Array]:
    """Gauss-Legendre points on [0, 1], as a column; the weights carry the 2 of dd = 2√d d√d."""
    points, weights = np.polynomial.legendre.leggauss(order)
    return (points[:, None] + 1) / 2, weights


def _line(intercept: Array, slope: Array, x: Array) -> Array:
    """intercept + slope x, with one temporary array fewer."""
    values = slope * x
    values += intercept
    return values
