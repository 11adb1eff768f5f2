"""Which links of a batch are simulated, so that the others can be interpolated among them."""

from dataclasses import replace

import numpy as np

from propagation._bars import part_of, progress_of
from propagation._batch import Member
from propagation._errors import silenced
from propagation.optics.beams._formulas import Formulas
from propagation.optics.beams._simulated import SAME, TINY, SimulatedRows
from propagation.optics.waves import (
    BeyondLimit,
    Effort,
    Outcome,
    Simulation,
    least_work_of,
    outcome_of,
    simulation_of,
)
from propagation.units import Array

_EACH_ON_ITS_OWN = 16
"""Up to this many different links are all simulated."""
_MOST_SIMULATED = 32
_NEAR_ENOUGH = 1.0
"""No link is left farther than this from a simulated one. Doubling Cn² moves the features by 1.5."""
_GOOD_ENOUGH = 0.5
"""More are then simulated while any margin has a greater standard error than this, in dB."""
_SPARE = 4
"""So many more are allowed for when the work is shared out."""
_WORK = 2.5
"""A batch that is interpolated may take as much work as this many single links."""
_COSTLIEST = 1.0
"""In such a batch, a link whose shortest run is more than this many is beyond the limit."""
_CHEAPER_AFTER = 0.3
"""As the shortest runs add up, that falls by this share of their sum."""
_LIKE_REFUSED = 0.4
"""So is any link that is within this distance of being as strong."""


def simulation_of_member(formulas: Formulas, member: Member, effort: Effort) -> Simulation:
    """Plan the simulation of one link of a batch, or raise `BeyondLimit`."""
    integrals = formulas.integrals
    with silenced():  # the batch has given its notes
        fx = integrals.fx._member(member)
    reception = integrals.reception.picked(lambda values: float(member(values)))
    jitter = float(member(formulas.jitter))
    return simulation_of(fx, reception, effort, jitter=jitter, tracked=formulas.tracked)


def simulate_rows(formulas: Formulas, wanted: Array, effort: Effort) -> SimulatedRows:
    """Simulate enough of the wanted links to give them all. Those past the limit are left out."""
    selection = _Selection(formulas, np.flatnonzero(wanted), effort)
    selection.spread_out()
    if len(selection.simulations) <= 1:
        outcomes = [outcome_of(simulation) for simulation in selection.simulations.values()]
        return selection.result(outcomes, effort)

    expected = len(selection.simulations) + (0 if selection.few else _SPARE)
    to_share = max(_WORK - selection.least_work, 1)
    each = effort if selection.few else replace(effort, share_of_work=min(to_share / expected, 1))
    outcomes = []
    with progress_of("simulation", effort.progress) as advance:
        while True:
            for simulation in [*selection.simulations.values()][len(outcomes) :]:
                in_turn = part_of(advance, min(len(outcomes), expected - 1), expected)
                outcomes.append(outcome_of(simulation, replace(each, progress=in_turn)))
            result = selection.result(outcomes, each)
            doubt = np.where(result.interpolated, result.doubt, 0)
            spent = sum(outcome.work for outcome in outcomes)
            if doubt.max() < _GOOD_ENOUGH or spent > _WORK or selection.is_full:
                advance(1.0)
                return result
            selection.add(int(result.rows[doubt.argmax()]))


class _Selection:
    """The links that have been chosen so far, and those that they must stand for."""

    def __init__(self, formulas: Formulas, rows: Array, effort: Effort) -> None:
        self.formulas, self.rows, self.effort = formulas, rows, effort
        self.features = _features(formulas) if rows.size else np.empty((0, 0))
        self.few = len(np.unique(self.features[rows].round(9), axis=0)) <= _EACH_ON_ITS_OWN
        self.simulations: dict[int, Simulation] = {}
        # From each link to the nearest chosen one. With none chosen, the strongest is the farthest.
        self._gaps = 1e6 + self.features[rows].sum(axis=1)

    @property
    def is_full(self) -> bool:
        return len(self.simulations) >= _MOST_SIMULATED

    @property
    def least_work(self) -> float:
        """That of the shortest runs of all the chosen links."""
        return sum(map(least_work_of, self.simulations.values()))

    def spread_out(self) -> None:
        """Choose the link that is farthest from the chosen ones, until none is far."""
        while self._gaps.max(initial=0) > (SAME if self.few else _NEAR_ENOUGH) and not self.is_full:
            self.add(int(self.rows[self._gaps.argmax()]))

    def add(self, row: int) -> None:
        """Choose a link, or leave it out if it is beyond the limit."""
        steps = self.features[self.rows] - self.features[row]
        distances = np.linalg.norm(steps, axis=1)
        if simulation := self._planned(row):
            self.simulations[row] = simulation
            self._gaps = np.minimum(self._gaps, distances)
            return
        kept = distances > SAME
        if not self.few:  # to refuse its neighbours one by one would take minutes
            weaker_by = np.linalg.norm(np.minimum(steps, 0), axis=1)
            kept = (weaker_by > _LIKE_REFUSED) | (self._gaps <= SAME)
        self.rows, self._gaps = self.rows[kept], self._gaps[kept]

    def result(self, outcomes: list[Outcome], effort: Effort) -> SimulatedRows:
        return SimulatedRows(self.rows, self.features, dict(self.simulations), [*outcomes], effort)

    def _planned(self, row: int) -> Simulation | None:
        member = Member.at(self.formulas.integrals.shape, row)
        try:
            simulation = simulation_of_member(self.formulas, member, self.effort)
        except BeyondLimit:
            return None
        allowed = _COSTLIEST - _CHEAPER_AFTER * self.least_work
        return simulation if self.few or least_work_of(simulation) < allowed else None


def _features(formulas: Formulas) -> Array:
    """What a link's fades depend on, from first-order theory, as (flat position, feature).

    Each is the logarithm of a ratio, and levels off where that ratio is too small to matter.
    """
    light, rytov = formulas.integrals.reception, formulas.rytov_variance
    received = rytov * formulas.weak_averaging
    noticed = np.sqrt(np.minimum(received, 1)) / 10 + TINY
    features = (
        rytov + noticed**2,
        received + TINY,
        formulas.spreading + noticed,
        2 * (formulas.wander / light.radius) ** 2 + noticed,
        4 * (formulas.jitter / light.radius) ** 2 + noticed,
        # Where wander takes over from scintillation, the margin rises steeply.
        noticed**2 + formulas.wander_part(light.aperture) / 10,
        1 + (light.aperture / light.radius) ** 2,
        1 + light.aperture / formulas.r0,
    )
    columns = [np.broadcast_to(each, formulas.integrals.shape).ravel() for each in features]
    return np.log(np.stack(columns, axis=1))
