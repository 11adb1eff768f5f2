"""Many weighted points on a line, as a few that have the same low moments."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from propagation.units import Array

_LEAST_SHARE = 1e-12
"""A run's share of the strength is a difference of running sums, and below this it is rounding."""


class GaussGroup(NamedTuple):
    """A run of neighbouring points, and the Gauss rule that stands for it."""

    members: slice
    nodes: Array
    weights: Array


def gauss_groups(positions: Array, weights: Array, count: int) -> list[GaussGroup]:
    """Cut rising positions into the tightest groups, with `count` nodes in all.

    Each group has two nodes, which keep its moments up to the third. If `count` is odd, the first
    group has three. There must be at least two nodes, and more points than nodes.
    """
    sizes = [2] * (count // 2)
    sizes[0] += count % 2
    return [
        GaussGroup(group, *_gauss_rule(positions[group], weights[group], size))
        for size, group in zip(sizes, _tightest_groups(positions, weights, sizes), strict=True)
    ]


def _tightest_groups(positions: Array, weights: Array, sizes: list[int]) -> list[slice]:
    """Runs of neighbours, each at least its size, with the least weighted scatter in all.

    This is dynamic programming: the best groups that end at a point are the best of one fewer
    that end at some earlier point, and one run from there.
    """
    scatter = _scatter_of_runs(positions, weights / weights.sum())
    boundaries = np.arange(positions.size + 1)
    members = boundaries - boundaries[:, None]
    least_scatter = np.where(boundaries == 0, 0, np.inf)
    best_starts = []
    for size in sizes:
        totals = least_scatter[:, None] + np.where(members >= size, scatter, np.inf)
        least_scatter = totals.min(axis=0)
        best_starts.append(totals.argmin(axis=0))
    cuts = [positions.size]
    for start_for_end in reversed(best_starts):
        cuts.insert(0, start_for_end[cuts[0]])
    return [slice(start, end) for start, end in pairwise(cuts)]


def _scatter_of_runs(positions: Array, shares: Array) -> Array:
    """Σ share × (position − mean)² over each run of points, as (start, end)."""

    def over_runs(values: Array) -> Array:
        running = running_sum(values)
        return running - running[:, None]

    share = np.maximum(over_runs(shares), _LEAST_SHARE)
    first_moment, second_moment = over_runs(shares * positions), over_runs(shares * positions**2)
    return np.maximum(second_moment - first_moment**2 / share, 0)


def _gauss_rule(positions: Array, weights: Array, size: int) -> tuple[Array, Array]:
    """The nodes and weights, by Golub and Welsch's method, for a weight that is a set of points."""
    first, last = positions[0], positions[-1]
    powers = np.vander((positions - first) / (last - first), size, increasing=True)
    orthonormal, _ = np.linalg.qr(np.sqrt(weights)[:, None] * powers)
    jacobi_matrix = orthonormal.T @ (positions[:, None] * orthonormal)
    nodes, vectors = np.linalg.eigh(jacobi_matrix)
    return np.clip(nodes, first, last), weights.sum() * vectors[0] ** 2


def running_sum(values: Array) -> Array:
    """The sum before each value, and last the sum of all."""
    return np.append(0, np.cumsum(values))
