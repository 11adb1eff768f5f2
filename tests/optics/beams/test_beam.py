import math

import astropy.units as u
import numpy as np
import pytest
from scipy import fft, stats
from scipy.integrate import quad
from scipy.special import gamma, kv

import propagation as pr
from propagation import profiles
from propagation.optics import Beam, Fading
from tests.checks import close

K = 2 * math.pi / 1e-6
LEVEL = pr.Path.slant(receiver_height=10, source_height=10, length=2000)
UP, DOWN = (
    pr.Path.slant(receiver_height=a, source_height=b, length=8e3) for a, b in ((3e3, 2), (2, 3e3))
)


@pytest.mark.parametrize("path", [LEVEL, UP, DOWN])
@pytest.mark.parametrize(("radius", "wave"), [(300 * u.m, "plane"), (1e-6, "spherical")])
def test_wide_and_narrow_beams_are_plane_and_spherical_waves(path, radius, wave):
    weak = profiles.named("hv57") / 1000
    link, fx = (
        Beam(radius, 1e-6).through(weak, path, aperture=0.1),
        pr.effects(weak, path, 1e-6, wave=wave),
    )
    close(link.rytov_variance, fx.rytov_variance, 1e-4)
    close(link.fading.index, fx.averaged_scintillation(0.1), 1e-2)


@pytest.mark.parametrize(("radius", "wave"), [(300 * u.m, "plane"), (1e-6, "spherical")])
def test_the_limits_hold_in_saturation_too(radius, wave):
    strong = profiles.Constant(2e-13)
    close(
        Beam(radius, 1e-6).through(strong, LEVEL).scintillation_index,
        pr.effects(strong, LEVEL, 1e-6, wave=wave).scintillation_index,
        1e-4,
    )


def test_spread_and_wander_in_closed_form():
    link, fresnel = (
        Beam(0.05, 1e-6).through(profiles.Constant(1e-17), LEVEL),
        2 * 2000 / (K * 0.05**2),
    )
    close(link.vacuum_radius, 0.05 * math.hypot(1, fresnel), 1e-12)
    rytov = 1.2287e-17 * K ** (7 / 6) * 2000 ** (11 / 6)
    close(
        (link.long_term_radius / link.vacuum_radius) ** 2 - 1,
        1.328 * rytov * (fresnel / (1 + fresnel**2)) ** (5 / 6),
    )
    close(
        Beam(0.05, 1e-6, focus=2000).through(profiles.Constant(0), LEVEL).long_term_radius,
        0.05 * fresnel,
        1e-9,
    )


def simulate(radius, cn2, realisations, size=128, pixel=4e-3, screens=8, seed=0):
    """Split-step over LEVEL: the mean radius, the index on the axis, and the centroid's wander.

    Eddies too large for the grid only tilt the beam, so they are added as a random tilt.
    """
    random, step = np.random.default_rng(seed), 2000 / screens
    axis, x = 2 * np.pi * fft.fftfreq(size, pixel), pixel * fft.fftfreq(size, 1 / size)
    square, cell = axis[:, None] ** 2 + axis**2, axis[1]
    strength = 2 * np.pi * K**2 * 0.0330054 * cn2 * step
    amplitude = np.sqrt(strength * np.where(square > 0, square, np.inf) ** (-11 / 6)) * cell
    # The tilt of a 5 cm spot in the whole spectrum, less that which the grid holds.
    tilt = np.pi / 2 * gamma(1 / 6) * strength * (0.05**2 / 4) ** (-1 / 6)
    tilt -= np.sum(amplitude**2 * axis**2 * np.exp(-square * 0.05**2 / 4))
    half = np.exp(-0.25j * square * step / K)
    start = np.exp(-(x[:, None] ** 2 + x**2) / radius**2)
    centre, shift = [], []
    for _ in range(realisations):
        field = fft.fft2(start)
        for _ in range(screens):
            phase = fft.ifft2(fft.fft2(random.normal(size=(size, size))) * amplitude).real * size
            slope = random.normal(0, np.sqrt(tilt), 2)
            phase += slope[0] * x[:, None] + slope[1] * x
            field = fft.fft2(fft.ifft2(field * half) * np.exp(1j * phase)) * half
        light = np.abs(fft.ifft2(field)) ** 2
        centre.append(light[0, 0])
        shift.append(((light @ x).sum() ** 2 + (x @ light).sum() ** 2) / light.sum() ** 2)
    return (
        radius / np.sqrt(np.mean(centre)),
        np.var(centre) / np.mean(centre) ** 2,
        np.sqrt(np.mean(shift)),
    )


def compare(radius, cn2, realisations):
    link = Beam(radius, 1e-6).through(profiles.Constant(cn2), LEVEL)
    ours = link.long_term_radius.value, link.scintillation_index.value, link.wander.value
    return np.array(ours), np.array(simulate(radius, cn2, realisations)), link.vacuum_radius.value


def test_against_a_wave_optics_simulation():
    ours, simulated, _ = compare(0.015, 1.5e-15, 700)
    close(ours, simulated, 0.1)


def test_fade_statistics():
    alpha, beta = 4.2, 1.9
    fading = Fading(np.log1p(np.array(1 / alpha)), np.log1p(np.array(1 / beta)))

    def density(x):
        scale = 2 * (alpha * beta) ** ((alpha + beta) / 2) / (gamma(alpha) * gamma(beta))
        return (
            scale * x ** ((alpha + beta) / 2 - 1) * kv(alpha - beta, 2 * np.sqrt(alpha * beta * x))
        )

    depths = np.array([0, 3, 20, 45])
    chances = [quad(density, 0, 10 ** (-depth / 10), epsabs=0)[0] for depth in depths]
    close(fading.probability(depths * u.dB), chances, 1e-5)
    close(fading.margin(chances[1:]), depths[1:] * u.dB, 1e-5)
    spread = math.sqrt(math.log(1 + 1 / alpha + 1 / beta + 1 / (alpha * beta)))
    normal = stats.lognorm(spread, scale=math.exp(-(spread**2) / 2))
    close(fading.probability(6, "log-normal"), normal.cdf(10**-0.6), 1e-9)
    close(fading.margin(1e-4, "log-normal").value, -10 * math.log10(normal.ppf(1e-4)), 1e-9)


def test_still_air_never_fades_and_a_wandering_uplink_is_flagged():
    fading = Beam(0.05, 1e-6).through(profiles.Constant(0), LEVEL, aperture=0.02).fading
    assert fading.probability(1) == 0 and fading.margin(1e-6).value == 0
    orbit = pr.Path.slant(receiver_height=5e5, source_height=0, length=5e5)
    assert "wanders" in Beam(0.25, 1e-6).through(profiles.named("hv57"), orbit).flag


if __name__ == "__main__":
    for radius in (0.005, 0.015, 0.03, 0.06):
        ours, simulated, vacuum = compare(radius, 2e-15, 4000)
        growth = (ours[0] - vacuum) / (simulated[0] - vacuum)
        print(
            f"{radius} m: radius, index, wander over the simulation's {(ours / simulated).round(3)}; growth {growth:.2f}"
        )
