"""Fit an instrument's correction for strong scintillation to split-step wave-optics simulation.

    python tools/fit_saturation.py [INSTRUMENT] > saturation.toml

prints the [saturation] section for the instrument's file, in some minutes. It is seeded, and
is for round filters at one wavelength and zero exposure.

Each case is a random profile. The same phase screens are also run through first-order theory, and
the fit is to the ratio of the two, which cancels most of the sampling noise and the grid's error.
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from functools import cache

import numpy as np
from scipy import fft

from propagation.inversion.stellar._saturation import terms
from propagation.io import read_instrument
from propagation.optics import Passband, seeing_from_cn2_integral
from propagation.optics._fresnel import airy
from propagation.optics._kolmogorov import SPECTRUM
from propagation.units import Array

CASES, SCREENS_EACH, SIZE, PIXEL = 3000, 3, 512, 3e-3
LIMIT, WORST_SEEING = 0.7, np.radians(3.5 / 3600)
INSTRUMENT = read_instrument(sys.argv[1] if len(sys.argv) > 1 else "mass")
K = 2 * np.pi / INSTRUMENT._wavelength
_AXIS = 2 * np.pi * fft.fftfreq(SIZE, PIXEL)
KAPPA = np.hypot(_AXIS[:, None], _AXIS)


@cache
def filters() -> Array:
    """(index, wavenumber): the power that each index takes from the intensity's spectrum."""
    discs = (each._discs() for each in INSTRUMENT.indices.values())  # type: ignore[attr-defined]
    power = np.array(
        [(airy(KAPPA.reshape(-1, 1) * radii) @ shares) ** 2 for radii, shares in discs]
    )
    power[:, 0] = 0
    return power


def random_profile(random: np.random.Generator) -> tuple[Array, Array]:
    """One to six layers at any distance up to 32 km, and often a ground layer; farthest first."""
    while True:
        distances = np.exp(random.uniform(np.log(400), np.log(32e3), random.integers(1, 7)))
        shares = random.dirichlet(np.full(distances.size, 0.8))
        first = next(iter(INSTRUMENT.weights(distances).values())).value
        integrals = shares * 1.5 * random.random() ** 1.5 / (shares @ first)
        if seeing_from_cn2_integral.si(integrals.sum(), 2 * np.pi / K) < WORST_SEEING:
            break
    if random.random() < 0.5:
        distances = np.append(distances, random.uniform(0, 100))
        integrals = np.append(integrals, random.uniform(0, 1e-12))
    order = np.argsort(-distances)
    return distances[order], integrals[order]


def simulate(seed: int) -> Array:
    """The indices that are measured, and those of first-order theory."""
    random = np.random.default_rng([20, seed])
    distances, integrals = random_profile(random)
    step = 2 * np.pi / (SIZE * PIXEL)
    amplitude = step * np.sqrt(2 * np.pi * K**2 * SPECTRUM * np.maximum(KAPPA, step) ** (-11 / 3))
    amplitude[0, 0] = 0
    chirp = KAPPA**2 / (2 * K)
    hops = [np.exp(-1j * chirp * hop).astype("F") for hop in -np.diff(distances, append=0)]
    responses = [2 * np.sin(chirp * distance).astype("f") for distance in distances]
    spectra = np.zeros((2, SIZE, SIZE))
    for _ in range(SCREENS_EACH):
        field, first_order = np.ones((SIZE, SIZE), "F"), np.zeros((SIZE, SIZE), "F")
        for integral, hop, response in zip(integrals, hops, responses, strict=True):
            white = fft.fft2(random.standard_normal((SIZE, SIZE), "f")) / SIZE
            phase = white * (amplitude * np.sqrt(integral)).astype("f")
            screen = fft.ifft2(phase, norm="forward").real
            field = fft.ifft2(fft.fft2(field * (np.cos(screen) + 1j * np.sin(screen))) * hop)
            first_order += phase * response
        spectra += np.abs([fft.fft2(np.abs(field) ** 2, norm="forward"), first_order]) ** 2
    return spectra.reshape(2, -1) @ filters().T / SCREENS_EACH


def fit(measured: Array, linear: Array) -> Array:
    """Least squares on copies with 2% noise, so that the correction does not magnify real noise."""
    kept = (measured[:, 0] < 1.25 * LIMIT) & (linear[:, 0] < 1.4)
    measured, ratio = (
        np.tile(measured[kept], (10, 1)),
        np.tile(np.log(linear / measured)[kept], (10, 1)),
    )
    noisy = measured * np.random.default_rng(0).normal(1, 0.02, measured.shape)
    weight = 1 / (0.2 + measured[:, :1])  # the scatter grows with the scintillation
    return np.linalg.lstsq(terms(noisy) * weight, ratio * weight, rcond=None)[0].T


def section(measured: Array, linear: Array) -> str:
    coefficients, tested = fit(measured, linear), measured[:, 0] < LIMIT
    misfit = np.log(linear / measured) - terms(measured) @ coefficients.T
    scatter = np.sqrt(np.mean(misfit[tested] ** 2) / np.mean(measured[tested, 0] ** 2))
    lines = [
        "# Fitted to simulation by tools/fit_saturation.py.",
        "[saturation]",
        f"limit = {LIMIT}",
    ]
    lines += [f"scatter = {scatter:.3f}", "", "[saturation.coefficients]"]
    for name, row in zip(INSTRUMENT.indices, coefficients, strict=True):
        thirds = (", ".join(f"{value:.4f}" for value in third) for third in np.split(row, 3))
        lines += [f"{name} = [", *(f"    {third}," for third in thirds), "]"]
    return "\n".join(lines)


def main() -> None:
    if isinstance(INSTRUMENT.wavelength, Passband) or INSTRUMENT.exposure is not None:
        sys.exit("This simulation has one wavelength and no exposure time.")
    with ProcessPoolExecutor() as pool:
        cases = np.array(list(pool.map(simulate, range(CASES), chunksize=20)))
    print(section(cases[:, 0], cases[:, 1]))


if __name__ == "__main__":
    main()
