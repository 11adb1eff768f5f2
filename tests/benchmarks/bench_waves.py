"""A realisation beside HCIPy's, and each row of the reference table in a process of its own."""

import multiprocessing
import resource
import time

import numpy as np

from propagation.optics.waves import Grid, plane_wave_screens, split_step, unpaired
from tests.benchmarks.timing import race
from tests.optics.waves.cases import ROWS, WAVELENGTH, misfits, simulate_row

SCREENS, SIZE, PIXEL, HOP, INTEGRAL = 16, 256, 4e-3, 125.0, 1e-12


def beside_hcipy():
    """Both make new screens for every realisation, with their low frequencies, on one thread."""
    import hcipy

    pupil = hcipy.make_pupil_grid(SIZE, SIZE * PIXEL)
    hop = hcipy.FresnelPropagator(pupil, HOP)
    layers = [hcipy.FiniteAtmosphericLayer(pupil, INTEGRAL, seed=seed) for seed in range(SCREENS)]
    grid, random, variances = Grid(SIZE, PIXEL), np.random.default_rng(0), ([], [])
    distances = HOP * np.arange(SCREENS, 0, -1)
    screens = plane_wave_screens(distances, np.full(SCREENS, INTEGRAL), grid, WAVELENGTH)

    def ours():
        phases = map(unpaired, screens.draw(random, pairs=1))
        spectra = split_step(np.ones((1, SIZE, SIZE)), phases, screens.frame.hops, grid, WAVELENGTH)
        variances[0].append(np.var(np.abs(np.fft.ifft2(spectra, norm="forward")) ** 2))

    def theirs():
        for _ in range(2):
            wave = hcipy.Wavefront(pupil.ones(), WAVELENGTH)
            for layer in layers:
                layer.reset(make_independent_realization=True)
                wave = hop(layer(wave))
            variances[1].append(np.var(wave.intensity.shaped[64:-64, 64:-64]))

    own, peer = race(ours, theirs)
    print(
        f"{SCREENS} screens on {SIZE}² points: {own / 2 * 1e3:.1f} ms, and HCIPy {peer / 2 * 1e3:.0f} ms: "
        f"{peer / own:.0f} times faster. The indices are {np.mean(variances[0]):.2f} and {np.mean(variances[1]):.2f}"
    )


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
                "mean {:+.1%}, index {:+.1%}, margins {:+.1f} and {:+.1f} dB; {:.1f} s, {:.0f} MB"
            )
            print(
                f"{' '.join(filter(None, [*row.values()][:8])):40}",
                shown.format(*result),
                flush=True,
            )
    print(f"{'at worst':40}", shown.format(*np.abs(results).max(axis=0)))
    beside_hcipy()
