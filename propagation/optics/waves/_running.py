"""Running batches of realisations on several threads, until they are precise enough."""

import math
import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from propagation._bars import Progress, progress_of
from propagation._checks import check_count, single
from propagation.optics.waves._estimate import GROUPS
from propagation.optics.waves._sampler import Sampler
from propagation.units import QuantityLike, kinds

USUAL_PRECISION, USUAL_PROBABILITY = 0.02, 1e-3
_RAREST_SAMPLED = 1e-4
"""A run that aims at a rarer margin would mostly spend all its work, and extrapolate even so."""
_USUAL_WORK = 4e9
"""The most work at that precision, in the units of `Sampler.work`: about 40 s on two cores."""
_ROUND = GROUPS // 2
"""So many batches, of pairs of realisations, fill the groups equally."""
_LEAST_GROWTH, _MOST_GROWTH = 1.25, 4.0
"""How much longer a run is made before it is judged again."""
_SPARE = 1.1
"""It is made this much longer than seems to be needed."""
_MEMORY, _BYTES_A_POINT = 1e9, 70
"""Threads are limited to those whose fields and work arrays fit in this many bytes."""

Result = TypeVar("Result")


@dataclass(frozen=True)
class Effort:
    """How a simulation is run."""

    precision: float = USUAL_PRECISION
    probability: float = USUAL_PROBABILITY
    """That of the margin which must be precise."""
    realisations: int | None = None
    """If it is given, about so many are run, whatever the precision."""
    seed: int = 0
    threads: int | None = None
    progress: Progress = False
    share_of_work: float = 1.0
    """The share that it may take of the work allowed for its precision."""

    @classmethod
    def checked(
        cls,
        precision: QuantityLike,
        probability: QuantityLike,
        realisations: int | None,
        seed: int,
        threads: int | None,
        progress: Progress,
    ) -> "Effort":
        """From a user's arguments."""
        check_count(seed, "seed", least=0)
        for name, count in (("realisations", realisations), ("threads", threads)):
            if count is not None:
                check_count(count, name, least=1)
        wanted = single(precision, "precision", kinds.precision)
        share = single(probability, "probability", kinds.fade_probability)
        return cls(wanted, share, realisations, seed, threads, progress)

    @property
    def whole_work(self) -> float:
        """The most that a simulation of this precision may take, in the units of `Sampler.work`."""
        return _USUAL_WORK * (USUAL_PRECISION / self.precision) ** 2

    def random(self, *key: int) -> np.random.Generator:
        """The random numbers of one piece of work, whichever thread does it and whenever."""
        return np.random.Generator(
            np.random.SFC64(np.random.SeedSequence(self.seed, spawn_key=key))
        )

    def threads_for(self, sampler: Sampler) -> int:
        """As many as were asked for, or else as the cores and the memory allow."""
        if self.threads is not None:
            return self.threads
        has_affinity = hasattr(os, "sched_getaffinity")
        cores = len(os.sched_getaffinity(0)) if has_affinity else os.cpu_count() or 1
        points = sampler.grid.size**2 * (1 + sampler.field_count / 5)
        return max(min(cores, int(_MEMORY / (_BYTES_A_POINT * points))), 1)

    def run(
        self,
        sampler: Sampler,
        batch: Callable[[int], Result],
        add: Callable[[Result], None],
        shortfall: Callable[[], float],
    ) -> None:
        """Add batches in their order, until they are enough or the work allowed is spent.

        `batch` works out the one of a given number. `shortfall` gives the standard error so far,
        over that which is wanted. Neither the threads nor the clock change the result.
        """
        if self.realisations is None:
            allowed = self.whole_work * self.share_of_work / sampler.work
            planned, most = _ROUND, max(int(allowed / _ROUND), 1) * _ROUND
        else:
            planned = most = _whole_rounds(self.realisations / (2 * sampler.pairs))
        done, expected, shown = 0, most, 0.0
        with (
            ThreadPoolExecutor(self.threads_for(sampler)) as pool,
            progress_of("simulation", self.progress) as advance,
        ):
            while done < planned:
                numbers = range(done, planned)
                for result in pool.map(batch, numbers):
                    add(result)
                    done += 1
                    shown = max(shown, done / max(expected, planned))
                    advance(min(shown, 0.99))
                needed = shortfall() ** 2
                if needed > 1:
                    expected = min(_whole_rounds(done * min(needed * _SPARE, 1e6)), most)
                    growth = np.clip(needed * _SPARE, _LEAST_GROWTH, _MOST_GROWTH)
                    planned = min(_whole_rounds(done * growth), most)
            advance(1.0)


def worth_sampling(probability: float) -> float:
    """The probability for a run to aim at, when the margin at this one is wanted."""
    return min(max(probability, _RAREST_SAMPLED), USUAL_PROBABILITY)


def least_share_of_work(sampler: Sampler) -> float:
    """That of the shortest run that there can be, over the most at the usual precision."""
    return _ROUND * sampler.work / _USUAL_WORK


def _whole_rounds(batches: float) -> int:
    return math.ceil(batches / _ROUND) * _ROUND
