"""A realisation beside HCIPy's, and each row of the reference table in a process of its own."""

import multiprocessing
import resource
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from propagation.optics.waves import Effort, Grid, plane_wave_screens, split_step, unpaired
from tests.benchmarks.timing import race
from tests.optics.waves.cases import ROWS, WAVELENGTH, misfits, simulate_row

SCREENS, SIZE, PIXEL, HOP, INTEGRAL = 16, 256, 4e-3, 125.0, 1e-12
PAIRS = 8


def beside_hcipy():
    """Both make new screens for every realisation."""
    import hcipy

    pupil = hcipy.make_pupil_grid(SIZE, SIZE * PIXEL)
    hop = hcipy.FresnelPropagator(pupil, HOP)
    layers = [hcipy.FiniteAtmosphericLayer(pupil, INTEGRAL, seed=seed) for seed in range(SCREENS)]
    grid = Grid(SIZE, PIXEL)
    distances = HOP * np.arange(SCREENS, 0, -1)
    screens = plane_wave_screens(distances, np.full(SCREENS, INTEGRAL), grid, WAVELENGTH)

    def ours(number):
        phases = map(unpaired, screens.draw(Effort().random(number), pairs=1))
        return split_step(np.ones((1, SIZE, SIZE)), phases, screens.frame.hops, grid, WAVELENGTH)

    def theirs():
        wave = hcipy.Wavefront(pupil.ones(), WAVELENGTH)
        for layer in layers:
            layer.reset(make_independent_realization=True)
            wave = hop(layer(wave))
        return wave.intensity.shaped[64:-64, 64:-64]

    for threads in (1, 2):
        with ThreadPoolExecutor(threads) as pool:
            own, peer = race(lambda pool=pool: list(pool.map(ours, range(PAIRS))), theirs)
        own /= 2 * PAIRS
        print(
            f"{SCREENS} screens on {SIZE}² points, {threads} thread(s): {own * 1e3:.1f} ms, "
            f"and HCIPy {peer * 1e3:.0f} ms: {peer / own:.0f} times faster"
        )
    light = np.abs(np.fft.ifft2([ours(number) for number in range(PAIRS)], norm="forward")) ** 2
    print(f"The indices are {np.var(light):.2f} and {np.var([theirs() for _ in range(8)]):.2f}")


def run_row(row):
    start = time.perf_counter()
    found = misfits(simulate_row(row), row)
    return (
        *found,
        time.perf_counter() - start,
        resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3,
    )


if __name__ == "__main__":
    results = []
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        for row, result in zip(ROWS, pool.imap(run_row, ROWS), strict=True):
            results.append(result)
            shown = (
                "mean {:+.1%}, index {:+.1%}, margins {:+.2f} and {:+.2f} dB; {:.1f} s, {:.0f} MB"
            )
            print(
                f"{' '.join(filter(None, [*row.values()][:8])):40}",
                shown.format(*result),
                flush=True,
            )
    print(f"{'at worst':40}", shown.format(*np.abs(results).max(axis=0)))
    beside_hcipy()
