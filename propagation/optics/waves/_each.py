"""The simulation of each wave of a batch."""

import math
from dataclasses import replace

import astropy.units as u
import numpy as np

from propagation._bars import part_of, progress_of
from propagation._batch import Member
from propagation._checks import single
from propagation._errors import silenced
from propagation._flags import Flag, join_flags, no_flags
from propagation.optics._integrals import PathIntegrals
from propagation.optics.waves._in_time import has_typical_frequency
from propagation.optics.waves._levels import extrapolated
from propagation.optics.waves._running import (
    USUAL_PRECISION,
    USUAL_PROBABILITY,
    Effort,
    worth_sampling,
)
from propagation.optics.waves._simulate import simulation_of, wave_reception
from propagation.optics.waves._simulation import Simulation
from propagation.optics.waves._sizing import BeyondLimit
from propagation.units import Array, Quantity, QuantityLike, kinds

_BEYOND = Flag("beyond-simulation", "the case is past the simulation's limit")
_UNITS = {
    "scintillation_index": u.one,
    "scintillation_index_error": u.one,
    "received_scintillation_index": u.one,
    "fade_margin": u.dB,
    "fade_probability": u.one,
    "fade_rate": u.Hz,
    "fade_duration": u.s,
}


def simulate_each(
    fx: PathIntegrals,
    aperture: QuantityLike = None,
    *,
    fade_probability: QuantityLike = USUAL_PROBABILITY,
    fade_depth: QuantityLike = 3.0,
    precision: QuantityLike = USUAL_PRECISION,
    seed: int = 0,
) -> tuple[dict[str, Quantity], Array]:
    """Simulate the wave of each member of some effects, and give results by name, and flags.

    A single case that is past the limit is refused. In a batch it is NaN, with a flag.
    """
    diameter = 0.0 if aperture is None else single(aperture, "aperture", kinds.aperture)
    share = single(fade_probability, "fade_probability", kinds.fade_probability)
    depth = single(fade_depth, "fade_depth", kinds.fade_depth)
    effort, count = (
        Effort.checked(precision, worth_sampling(share), None, seed, None, False),
        math.prod(fx.shape),
    )
    columns: dict[str, Array] = {"scintillation_index": np.full(fx.shape, np.nan)}
    flags = no_flags(fx.shape)
    with progress_of("simulation", True) as advance:
        for row in np.flatnonzero(
            np.isfinite(fx._moment("r0") + fx._moment("cn2_integral"))
        ).tolist():
            member = Member.at(fx.shape, row)
            in_row = replace(effort, progress=part_of(advance, row, count))
            with silenced():  # the batch has given its notes, and a row has flags
                one = fx._member(member)
                try:
                    simulation = simulation_of(one, wave_reception(one, diameter), in_row)
                except BeyondLimit:
                    if not fx.shape:
                        raise
                    flags[member.place] = _BEYOND
                    continue
                values = _values(simulation, share, depth)
            for name, value in values.items():
                columns.setdefault(name, np.full(fx.shape, np.nan))[member.place] = value.value
            shares = {"fade_margin": share, "fade_probability": values["fade_probability"]}
            beyond = [extrapolated(name) for name in shares if shares[name] < simulation.reach]
            flags[member.place] = join_flags([simulation.flag, *beyond])
    return {name: values * _UNITS[name] for name, values in columns.items()}, flags


def _values(simulation: Simulation, share: float, depth: float) -> dict[str, Quantity]:
    at_point = simulation.scintillation_index
    values = {"scintillation_index": at_point.value, "scintillation_index_error": at_point.error}
    if simulation._case.aperture:
        values["received_scintillation_index"] = simulation.index.value
    values["fade_margin"] = simulation.margin(share).value
    values["fade_probability"] = simulation.probability(depth).value
    if simulation.has_wind and has_typical_frequency(simulation._case):
        values["fade_rate"] = simulation.fade_rate(depth).value
        values["fade_duration"] = simulation.fade_duration(depth).value
    return values
