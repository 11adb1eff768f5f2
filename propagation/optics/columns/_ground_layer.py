"""The ground layer, as a total less the free atmosphere."""

from dataclasses import dataclass

import numpy as np

from propagation.optics.columns._columns import Columns
from propagation.optics.columns._slabs import TINY, Moments
from propagation.units import Array

_ROUNDING = 1e-9
"""The relative difference up to which two integrals count as the same."""


@dataclass(frozen=True, eq=False)
class GroundLayer:
    """What is left of a total once the free atmosphere is taken away, for each row.

    Attributes
    ----------
    total : ndarray [m^1/3]
        ∫ Cn² dz of the whole column, as from a DIMM; NaN where it is not known.
    free : ndarray [m^1/3]
        That of the free atmosphere, as from a MASS; NaN where it is not known.
    """

    total: Array
    free: Array

    def __getitem__(self, rows: Array) -> "GroundLayer":
        return GroundLayer(self.total[rows], self.free[rows])

    @property
    def strength(self) -> Array:
        """Its ∫ Cn² dz in m^1/3: the total less the free atmosphere, and never below zero."""
        return np.maximum(self.total - self.free, 0)

    @property
    def share(self) -> Array:
        """Its fraction of the total."""
        with np.errstate(invalid="ignore"):
            return self.strength / self.total

    @property
    def free_exceeds_total(self) -> Array:
        """The rows whose two measurements contradict each other."""
        return self.free > self.total * (1 + _ROUNDING)

    def added_to(self, columns: Columns) -> Moments:
        """The moments of the same rows, with those of the free atmosphere alone made whole.

        Such a row gains this layer in its lowest slab, at the instrument and in the wind there.
        Its own layers are scaled to make up the rest of the total. With no total, it is NaN.
        """
        free_only, strength = columns.free_only, self.strength
        own_sum = columns.moments.strength.sum(axis=-1)
        scale = np.where(free_only, (self.total - strength) / np.maximum(own_sum, TINY), 1)
        whole = columns.moments.each(lambda moment: moment * scale[:, None])
        speed = np.nan if columns.wind is None else columns.wind(columns.base).value
        whole.strength[:, 0] += np.where(free_only, strength, 0)
        whole.wind[:, 0] += np.where(free_only, speed ** (5 / 3) * strength, 0)
        return whole
