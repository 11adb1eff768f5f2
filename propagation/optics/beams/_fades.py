"""The fades of a batch of links, each from the formulas or from simulation."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from propagation._batch import Member
from propagation._flags import NO_FLAG, Flag, add_flag, flagged
from propagation.optics.beams._fading import Fading, TabulatedFading
from propagation.optics.beams._formulas import Formulas
from propagation.optics.beams._selection import simulate_rows, simulation_of_member
from propagation.optics.beams._simulated import SimulatedRows
from propagation.optics.waves import (
    DEEPEST,
    DEVIATES,
    TOO_DEEP,
    Effort,
    Simulation,
    at_share,
    crossing_rate,
)
from propagation.units import Array, Shape

METHODS = ("auto", "formula", "simulation")

_BEYOND = Flag("beyond-simulation", "the link is past the simulation's limit, so formulas stand in")
_IMPRECISE = Flag("imprecise", "the simulated margin may be out by more than 1 dB")
_GREATEST_DOUBT = 1.0
"""In dB, as a standard error."""


@dataclass(frozen=True, eq=False)
class Fades:
    """In plain SI. Each array has the batch's shape."""

    formulas: Formulas
    asked: str
    """One of `METHODS`."""
    effort: Effort

    @cached_property
    def scintillation_index(self) -> Array:
        """At a point on the axis."""
        return self._with_simulated(
            self.formulas.scintillation_index, lambda rows: rows.value("on_axis_index")
        )

    @cached_property
    def fading(self) -> Fading:
        """Of the power through the aperture."""
        large, small = self.formulas.log_variances
        if not self._rows.rows.size:
            return Fading(large, small)
        # The two parts keep their ratio, for a user who asks for one of the closed forms.
        whole = self._with_simulated(
            large + small, lambda rows: np.log1p(rows.value("received_index"))
        )
        share = np.where(large + small == 0, 1, large) / np.where(
            large + small == 0, 1, large + small
        )
        large, small = whole * share, whole * (1 - share)
        return TabulatedFading(
            large,
            small,
            self._with_simulated(
                np.full((*self._shape, DEVIATES.size), np.nan), lambda rows: rows.levels
            ),
            self._with_simulated(np.zeros(self._shape), lambda rows: rows.reach),
            (large, small),
        )

    def mean(self, by_formula: Array) -> Array:
        """The mean power over that in a vacuum. The formula is exact, unless the beam is tracked."""
        by_formula = np.broadcast_to(by_formula, self._shape)
        if not self.formulas.tracked:
            return by_formula
        return self._with_simulated(by_formula, lambda rows: rows.mean_among(by_formula))

    def rate(self, share: Array) -> Array:
        """The fades a second, through the level that the power is below for a share of the time."""
        self.formulas.integrals.fx._check_motion()
        return crossing_rate(at_share(self._frequencies, share), share)

    @cached_property
    def method(self) -> Array:
        """The word for where each row's fades come from."""
        words = np.full(self._shape, "formula", dtype=object)
        return self._with_simulated(
            words, lambda rows: np.where(rows.interpolated, "interpolation", "simulation")
        )

    @cached_property
    def flag(self) -> Array:
        """Why each row's fades are doubtful."""
        flags = self._with_simulated(
            self.formulas.doubts, lambda rows: np.full(rows.rows.size, NO_FLAG, object)
        )
        add_flag(flags, self._wanted & flagged(flags), _BEYOND)
        margin = self._with_simulated(np.zeros(self._shape), lambda rows: rows.value("margin"))
        doubt = self._with_simulated(np.zeros(self._shape), lambda rows: rows.doubt)
        add_flag(flags, doubt > _GREATEST_DOUBT, _IMPRECISE)
        add_flag(flags, margin > DEEPEST, TOO_DEEP)
        return flags

    def single_simulation(self) -> Simulation:
        """That of a single link: the one that gave its fades, if any did."""
        return self._rows.simulations.get(0) or simulation_of_member(
            self.formulas, Member(()), self.effort
        )

    @property
    def _shape(self) -> Shape:
        return self.formulas.integrals.shape

    @property
    def _wanted(self) -> Array:
        """Which rows are to be simulated."""
        if self.asked == "auto":
            return flagged(self.formulas.doubts)
        return self.formulas.matters & (self.asked == "simulation")

    @cached_property
    def _rows(self) -> SimulatedRows:
        rows = simulate_rows(self.formulas, self._wanted, self.effort)
        if self.asked == "simulation" and not self._shape and self._wanted and not rows.rows.size:
            simulation_of_member(self.formulas, Member(()), self.effort)  # to raise its refusal
        return rows

    @cached_property
    def _frequencies(self) -> Array:
        first_order = self.formulas.integrals.frequency.hertz
        table = np.broadcast_to(first_order[..., None], (*self._shape, DEVIATES.size))
        return self._with_simulated(table, lambda rows: rows.frequencies(first_order))

    def _with_simulated(self, others: Array, of_rows: Callable[[SimulatedRows], Array]) -> Array:
        """A copy of an array over the batch, with the simulated rows put in their places."""
        values = np.array(others, order="C")
        if self._rows.rows.size:
            by_row = values.reshape(-1, *values.shape[len(self._shape) :])
            by_row[self._rows.rows] = of_rows(self._rows)
        return values
