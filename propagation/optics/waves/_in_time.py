"""The power in time, as the wind carries frozen turbulence across the line."""

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from propagation._bars import progress_of
from propagation.optics import _kolmogorov as kolmogorov
from propagation.optics._first_order import (
    FINEST_EDDIES,
    MOST_FROM_FINEST,
    WAVENUMBERS,
    Reception,
    squared_frequencies,
)
from propagation.optics.waves._case import Case
from propagation.optics.waves._estimate import GROUPS, jackknife
from propagation.optics.waves._levels import DEVIATES, at_share
from propagation.optics.waves._running import Effort
from propagation.optics.waves._sampler import Offsets, Sampler
from propagation.optics.waves._screens import WIND_DIRECTION
from propagation.optics.waves._sizing import missed_offsets
from propagation.optics.waves._tally import Counted, Tally, count
from propagation.units import Array

_CROSSINGS, _SERIES, _SLOW_EDDIES, _FLICKER = 1, 5, 6, 7
"""Each has random numbers of its own."""
_MOMENT = 0.01
"""Two instants are this share of a typical period apart, to give the power's rate of change."""
_OF_COHERENCE_TIME = 0.1
"""They are also no more than this share of τ0 apart."""
_JUDGED_AT = 0.03
"""The share of the time at whose level the rate must be precise."""
_TILT_EDDIES = 24
"""The tilt that each screen's grid misses is carried by this many long ripples."""


def has_typical_frequency(case: Case) -> bool:
    """Whether the aperture, the beam or an inner scale cuts off the finest eddies."""
    variance = case.screens.log_variance(case.reception, case.scales)
    moment = (variance * squared_frequencies(case.screens.speed[:, None])).sum(axis=0)
    from_finest = moment[WAVENUMBERS > FINEST_EDDIES].sum()
    return bool(case.scales.inner or from_finest <= MOST_FROM_FINEST * moment.sum())


def typical_frequency(sampler: Sampler, reception: Reception, on_grid: bool) -> float:
    """The root-mean-square frequency of the power in first-order theory, in Hz.

    With `on_grid`, the eddies that are too fine for the grid count as standing still.
    """
    frame = sampler.screens.frame
    variance = frame.screens.log_variance(reception, sampler.case.scales)
    moving = 1 - sampler.grid.beyond(WAVENUMBERS * frame.scale[:, None]) if on_grid else 1.0
    square = squared_frequencies(frame.screens.speed[:, None])
    return math.sqrt((variance * moving * square).sum() / max(variance.sum(), 1e-300))


def frequency_ratios(sampler: Sampler, effort: Effort) -> Array:
    """`Tally.frequencies` over first-order theory's, by taking every sample twice, a moment apart."""
    frame = sampler.screens.frame
    if not frame.screens.speed.any():
        # The ratio is the same in any even wind, and other links of a batch may need it.
        blown = replace(frame, screens=replace(frame.screens, speed=np.ones(len(frame.screens))))
        sampler = replace(sampler, screens=replace(sampler.screens, frame=blown))
    case, screens, tally = sampler.case, sampler.screens.frame.screens, Tally()
    resolved = typical_frequency(sampler, case.reception, on_grid=True)
    if not resolved:
        return np.ones((GROUPS + 1, DEVIATES.size))
    tau0 = kolmogorov.coherence_scale(screens.strength @ screens.speed ** (5 / 3), case.wavelength)
    interval = min(_MOMENT / resolved, _OF_COHERENCE_TIME * float(tau0))

    def batch(number: int) -> Counted:
        return count(*(sampler.batch(effort.random(_CROSSINGS, number), t) for t in (0, interval)))

    def shortfall() -> float:
        table = tally.frequencies(tally.first_known(), interval)
        estimate = jackknife(at_share(table, np.asarray(_JUDGED_AT)))
        return float(estimate.error / estimate.value) / (2 * effort.precision)

    # Each batch costs two, and this run may take half as long as the main one.
    replace(effort, share_of_work=effort.share_of_work / 4).run(
        sampler, batch, tally.add, shortfall
    )
    return tally.frequencies(tally.first_known(), interval) / resolved


def power_series(sampler: Sampler, effort: Effort, times: Array) -> Array:
    """The received power over its value in a vacuum, at each time in s."""
    offsets = _offsets(sampler, effort.random(_SLOW_EDDIES), times)

    def power_at(index: int) -> float:
        pairs = sampler.screens.draw(effort.random(_SERIES), pairs=1, time=times[index])
        spectra = sampler.step(pair.real for pair in pairs)
        everywhere = Offsets(*offsets[:, index].reshape(2, 1, 1, 1, 1))
        powers = sampler.sample(spectra, everywhere, effort.random(_FLICKER, index))
        return powers.received.flat[0]

    powers = []
    with (
        ThreadPoolExecutor(effort.threads_for(sampler)) as pool,
        progress_of("series", effort.progress) as advance,
    ):
        for power in pool.map(power_at, range(times.size)):
            powers.append(power)
            advance(len(powers) / times.size)
    return np.array(powers, float)


def _offsets(sampler: Sampler, random: np.random.Generator, times: Array) -> Array:
    """(y, x) by time: where the eddies that are larger than the grid have put the beam, in m."""
    if not sampler.wander:
        return np.zeros((2, times.size))
    screens, frame = sampler.screens, sampler.screens.frame
    sizes = screens.tilt_wavenumbers(random, _TILT_EDDIES)
    angle, phase = random.uniform(0, 2 * np.pi, (2, *sizes.shape))
    direction = np.stack([np.sin(angle), np.cos(angle)])
    speed = (frame.screens.speed / frame.scale)[:, None]
    rate = sizes * speed * np.tensordot(WIND_DIRECTION, direction, 1)
    # Each ripple has a quarter of its amplitude squared along each axis.
    amplitude = missed_offsets(screens, sampler.case.reception) * np.sqrt(4 / _TILT_EDDIES)
    swings = (direction * amplitude[:, None]).reshape(2, -1)
    return np.array([swings @ np.cos(phase + rate * time).ravel() for time in times]).T
