"""The screens, the step and the fields."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from scipy.special import gamma, kv

import propagation as pr
from propagation import profiles
from propagation.optics._first_order import Reception
from propagation.optics._spectrum import Scales
from propagation.optics.waves._frame import Frame, Grid
from propagation.optics.waves._placement import Slabs, gather
from propagation.optics.waves._screens import WIND_DIRECTION, Screens, complex_normal
from propagation.optics.waves._stepping import split_step, unpaired
from tests.checks import close
from tests.optics.waves.cases import WAVELENGTH, level, simulate

K = 2 * np.pi / WAVELENGTH
PLANE = Reception(WAVELENGTH, np.inf, 1.0, np.inf, 0.0)
GRID = Grid(64, 0.01)


def one_screen(scales, speed=0.0):
    slab = Slabs(np.array([1e3]), np.array([1e-12]), np.array([speed]))
    return Screens(Frame.forward(slab, PLANE), GRID, WAVELENGTH, scales)


def von_karman(r, outer):
    """The phase structure function, in closed form."""
    x = 2 * np.pi * r / outer
    shape = 3 / 5 - x ** (5 / 6) * kv(5 / 6, x) / (2 ** (5 / 6) * gamma(11 / 6))
    return 8 * np.pi**2 * K**2 * 0.0330054e-12 * (outer / (2 * np.pi)) ** (5 / 3) * shape


@pytest.mark.parametrize("outer", [np.inf, 20.0, 0.5])
def test_with_their_tilt_the_screens_have_the_spectrums_structure_function(outer):
    screens = one_screen(Scales(outer=outer))
    (pairs,) = screens.draw(np.random.default_rng(1), pairs=3000)
    phase, steps = unpaired(pairs), np.array([6, 10, 16])
    r = steps * GRID.pixel
    periodic = np.array([np.mean((phase - np.roll(phase, step, 1)) ** 2) for step in steps])
    expected = 2.914381 * K**2 * 1e-12 * r ** (5 / 3) if np.isinf(outer) else von_karman(r, outer)
    close(periodic + screens.low_frequencies.tilt * r**2, expected, 0.02)
    # The two of a pair are independent.
    slopes = np.diff(pairs, axis=1)
    assert abs(np.mean(slopes.real * slopes.imag)) < 0.01 * np.mean(slopes.real**2)


def test_the_quick_normal_numbers_are_normal():
    numbers = complex_normal(np.random.default_rng(2), (200_000,), 2.0)
    for part in (numbers.real, numbers.imag):
        assert stats.kstest(part, stats.norm(scale=2).cdf).pvalue > 0.01
    assert abs(np.corrcoef(numbers.real**2, numbers.imag**2)[0, 1]) < 0.01


def test_the_wind_carries_a_screen_along():
    screens = one_screen(Scales(), speed=4.0)
    now, later = (
        np.fft.fft2(next(screens.draw(np.random.default_rng(3), 1, t))[0]) for t in (0, 0.01)
    )
    turned = -np.angle([later[1, 0] / now[1, 0], later[0, 1] / now[0, 1]])
    close(turned / GRID.step, 0.04 * WIND_DIRECTION, 1e-4)
    close(np.hypot(*WIND_DIRECTION), 1, 1e-12)


@settings(max_examples=15)
@given(st.integers(0, 1000), st.floats(-3e4, 3e4), st.integers(1, 5))
def test_power_is_conserved(seed, hop, count):
    random = np.random.default_rng(seed)
    launched = random.normal(size=(3, 64, 64)) * np.exp(2j * random.random((3, 64, 64)))
    phases = random.normal(0, 20, (count, 2, 64, 64)).astype(np.float32)
    spectra = split_step(launched, phases, np.full(count, hop), GRID, WAVELENGTH)
    sent = np.mean(np.abs(launched) ** 2, axis=(1, 2))
    close(np.sum(np.abs(spectra) ** 2, axis=(2, 3)), [sent, sent], 1e-5)


@settings(max_examples=6)
@given(st.integers(0, 1000), st.floats(-16, -13.3), st.floats(0.01, 0.06))
def test_a_simulated_beam_keeps_its_power(seed, log_cn2, radius):
    draw = simulate(10**log_cn2, level(), beam_radius=radius, seed=seed).realisation()
    vacuum = radius * np.hypot(1, WAVELENGTH * 2000 / (np.pi * radius**2))
    close(draw.intensity.sum() * draw.pixel**2, np.pi * vacuum**2 / 2, 1e-4)


@pytest.mark.parametrize("focus", [None, 2000, 700, -400])
def test_in_still_air_a_beam_is_the_gaussian_of_the_textbook(focus):
    draw = simulate(0.0, level(), beam_radius=0.03, focus=focus, aperture=0.2).realisation()
    radius = 0.03 * np.hypot(1 - 2000 / (focus or np.inf), WAVELENGTH * 2000 / (np.pi * 0.03**2))
    x = draw.positions.value
    assert np.abs(draw.field - np.exp(-(x[:, None] ** 2 + x**2) / radius**2)).max() < 2e-3


def test_the_screens_that_are_returned_make_the_field_that_is_returned():
    draw = simulate(profiles.Constant(1e-15), level(), wave="plane").realisation(3)
    # The tilts are not periodic, so the light is stepped on a larger grid, and only its middle counts.
    size, pad = len(draw.field), len(draw.field) // 2
    axis = 2 * np.pi * np.fft.fftfreq(2 * size, draw.pixel.value)
    field = np.ones((2 * size, 2 * size), complex)
    for phase, hop in zip(
        draw.screens.value, -np.diff(draw.screen_distances.value, append=0), strict=True
    ):
        field = field * np.exp(1j * np.pad(phase, pad, "reflect", reflect_type="odd"))
        field = np.fft.ifft2(
            np.fft.fft2(field) * np.exp(-0.5j * (axis[:, None] ** 2 + axis**2) * hop / K)
        )
    middle = slice(size // 2 - 8, size // 2 + 8)
    ratio = field[pad:-pad, pad:-pad][middle, middle] / draw.field[middle, middle]
    assert np.std(ratio) < 0.05 * np.std(draw.field[middle, middle])
    close(np.abs(ratio.mean()), 1, 0.01)


def test_the_screens_keep_the_paths_moments():
    random = np.random.default_rng(4)
    cells = Slabs(
        np.sort(random.uniform(0, 1e4, 300)),
        random.lognormal(-33, 2, 300),
        random.uniform(0, 30, 300),
    )
    screens = gather(cells, 8)
    for power in range(4):
        close(
            screens.strength @ screens.distance**power, cells.strength @ cells.distance**power, 1e-9
        )
    close(screens.strength @ screens.speed**2, cells.strength @ cells.speed**2, 1e-9)


def test_thin_layers_are_screens_in_their_own_places():
    simulation = simulate(profiles.Layers([500, 9e3], [2e-13, 1e-13]), pr.Path.star())
    close(simulation.screen_distances, [500, 9e3], 1e-9)
    close(simulation.screen_integrals, [2e-13, 1e-13], 1e-9)
