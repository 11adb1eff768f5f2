"""Random links, by the formulas and by simulation: `python -m tests.optics.beams.survey [COUNT]`.

It shows how far the formulas can be trusted where `auto` takes them, and where it does not.
"""

import sys
import warnings

import astropy.units as u
import numpy as np

import propagation as pr
from propagation import profiles
from propagation.optics import Beam

PROBABILITIES = [1e-2, 1e-3]


def random_link(seed, rytov_variances=(0.003, 1.0)):
    """A beam, a profile, a path, and the other arguments of `through`."""
    random = np.random.default_rng([14, seed])

    def between(low, high):
        return float(np.exp(random.uniform(np.log(low), np.log(high))))

    def sometimes(chance, value, otherwise=None):
        return value if random.random() < chance else otherwise

    kind = random.choice(["level", "slant", "satellite"], p=[0.4, 0.25, 0.35])
    if kind == "level":
        profile, heights, extent = profiles.Constant(1e-15), [20, 20], {"length": between(200, 1e4)}
    elif kind == "slant":
        profile, heights = profiles.PowerLaw(1e-14, 2, -4 / 3), [between(2, 20), between(50, 5e3)]
        extent = {"length": heights[1] * between(1.5, 10) + 300}
    else:
        profile = profiles.HufnagelValley(between(10, 40), between(2e-15, 2e-13))
        heights = [0, random.choice([5.5e5, 3.5786e7])]
        extent = {"elevation_angle": random.uniform(15, 90) * u.deg}
    receiver, source = random.permutation(heights)
    path = pr.Path.slant(receiver_height=receiver, source_height=source, **extent)

    wavelength, radius, length = between(6e-7, 4e-6), between(0.003, 0.2), path.length.value
    focus = sometimes(0.5, np.inf, -radius / between(2e-5, 1e-3))
    if kind != "satellite":
        focus = sometimes(0.15, length * between(0.5, 2), focus)
    width = Beam(radius, wavelength, focus=focus).through(profile, path).vacuum_radius.value
    beam = Beam(
        radius,
        wavelength,
        focus=focus,
        pointing_error=sometimes(0.2, between(0.02, 0.4) * width / length, 0) * u.rad,
        tracking=sometimes(0.2, True, False),
    )
    others = {
        "point_ahead": 0,
        "aperture": sometimes(0.75, between(0.01, 0.4), 0),
        "inner_scale": sometimes(0.25, between(0.002, 0.015)),
        "outer_scale": sometimes(0.25, between(3, 100)),
    }
    rytov = beam.through(profile, path, **others).rytov_variance.value
    # A beam can be far wider than r0 while its Rytov variance is small.
    most = 30 / beam.through(profile, path, point_ahead=0)._formulas.spreading ** (5 / 6)
    return beam, profile * min(between(*rytov_variances) / rytov, most), path, others


def compare(seed, **arguments):
    """Whether `auto` takes the formulas; their index over the simulated one; their margins less its."""
    beam, profile, path, others = random_link(seed, **arguments)
    formula, simulated = (
        beam.through(profile, path, method=method, progress=False, **others)
        for method in ("formula", "simulation")
    )
    ratios = [
        formula.fading.index / simulated.fading.index,
        formula.scintillation_index / simulated.scintillation_index,
    ]
    margins = formula.fading.margin(PROBABILITIES) - simulated.fading.margin(PROBABILITIES)
    return not formula.flag, *u.Quantity(ratios).value, *margins.value


def main(count):
    warnings.simplefilter("ignore", pr.RangeWarning)
    results = []
    for seed in range(1000, 1000 + count):
        try:
            results.append(compare(seed))
        except pr.InputError as refusal:
            print(seed, refusal)
    results = np.array(results)
    for name, rows in (("formulas", results[:, 0] == 1), ("simulated", results[:, 0] == 0)):
        ratios, margins = results[rows, 1:3], results[rows, 3:]
        print(
            f"{name}: {rows.sum()} links; the formulas' indices are {ratios.min():.2f} to "
            f"{ratios.max():.2f} of the simulated ones, and their margins {margins.min():+.1f} to "
            f"{margins.max():+.1f} dB from them"
        )


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 120)
