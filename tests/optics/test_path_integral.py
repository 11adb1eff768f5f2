"""Any weight along a path, against closed forms and QUADPACK."""

import math

import astropy.units as u
import numpy as np
import pytest
from scipy.integrate import quad

import propagation as pr
from propagation import profiles
from propagation.optics import path_integral
from propagation.units import CN2_INTEGRAL
from tests.checks import close
from tests.optics.oracle import hufnagel_valley, integral, line

HV57, UNIFORM = profiles.named("hv57"), profiles.Constant(1e-14)
UP = pr.Path.star()
LEVEL = pr.Path.slant(receiver_height=20, source_height=20, length=1e4)
SLANT = pr.Path.slant(receiver_height=2, source_height=3e3, length=2e4)
HEIGHT, _ = line(2, 3e3, 2e4)


def along_slant(weight, points=()):
    cuts = [*np.linspace(0, 2e4, 21), *points]
    return integral(lambda s: hufnagel_valley(HEIGHT(s)) * weight(s), cuts)


def test_powers_give_the_beta_function_and_carry_their_unit():
    moment = path_integral(UNIFORM, LEVEL, lambda p: (p.distance * p.remaining * u.m) ** (5 / 6))
    beta = math.gamma(11 / 6) ** 2 / math.gamma(11 / 3)
    close(moment, 1e-14 * 1e4 ** (11 / 6) * beta * CN2_INTEGRAL * u.m ** (5 / 6), 1e-8)
    in_km = path_integral(UNIFORM, LEVEL, lambda p: (p.distance * u.m).to(u.km))
    assert in_km.unit == CN2_INTEGRAL * u.km
    close(in_km, 1e-14 * 1e8 / 2, 1e-9)


@pytest.mark.parametrize("power", [-0.5, -5 / 6])
def test_a_weight_may_be_singular_at_either_end(power):
    expected = 1e-14 * 1e4 / (1 + power)
    close(path_integral(UNIFORM, LEVEL, lambda p: (p.distance / 1e4) ** power), expected, 1e-6)
    close(path_integral(UNIFORM, LEVEL, lambda p: p.remaining**power), expected, 1e-6)


def test_a_step_with_or_without_its_edge():
    for edge in np.random.default_rng(1).uniform(0, 1e4, 25):
        for edges in (None, edge):
            near = path_integral(UNIFORM, LEVEL, lambda p, s=edge: p.distance < s, edges=edges)
            close(near, 1e-14 * edge, 1e-7)
    above = path_integral(HV57, SLANT, lambda p: p.distance > 777, edges=[0.777] * u.km)
    close(above, along_slant(lambda s: s > 777, [777]), 1e-6)


def test_a_thin_gate_needs_only_its_edges():
    def gate(points):
        return (points.distance > 3000) & (points.distance < 3000.01)

    close(path_integral(UNIFORM, LEVEL, gate, edges=[3000.01, 3000]), 1e-16, 1e-7)


def test_a_narrow_peak_is_found_even_on_a_background():
    for middle in np.random.default_rng(2).uniform(100, 9900, 25):
        half = 0.005 * min(middle, 1e4 - middle)

        def gate(points, middle=middle, half=half):
            return 1 + 100 * (np.abs(points.distance - middle) < half)

        def peak(points, middle=middle, sigma=half / 5):
            return 1 + 100 * np.exp(-(((points.distance - middle) / sigma) ** 2) / 2)

        close(path_integral(UNIFORM, LEVEL, gate), 1e-14 * (1e4 + 200 * half), 1e-7)
        area = 20 * half * math.sqrt(2 * math.pi)
        close(path_integral(UNIFORM, LEVEL, peak), 1e-14 * (1e4 + area), 1e-7)


def test_a_narrow_gaussian_on_a_slant_path():
    def peak(s):
        return np.exp(-(((s - 6543) / 5) ** 2) / 2)

    expected = along_slant(peak, [6500, 6543, 6590])
    close(path_integral(HV57, SLANT, lambda p: peak(p.distance)), expected, 1e-6)


@pytest.mark.parametrize("rate", [0.003, 0.5, 7])
def test_an_oscillating_weight(rate):
    result = path_integral(UNIFORM, LEVEL, lambda p: np.cos(rate * p.distance))
    close(result, 1e-14 * math.sin(rate * 1e4) / rate, 1e-6)


def test_an_oscillating_weight_on_real_profiles():
    expected, _ = quad(
        lambda s: 1e14 * hufnagel_valley(HEIGHT(s)), 0, 2e4, weight="sin", wvar=0.05, epsabs=0
    )
    close(path_integral(HV57, SLANT, lambda p: np.sin(0.05 * p.distance)), 1e-14 * expected, 1e-6)
    # ∫ exp(−z/H) cos(az) dz = H / (1 + a²H²).
    result = path_integral(lambda z: 1e-14 * np.exp(-z / 100), UP, lambda p: np.cos(p.height / 10))
    close(result, 1e-12 / 101, 1e-6)


def test_signed_weights_are_not_taken_to_diverge():
    law = profiles.PowerLaw(1e-13, 1, -2 / 3, top=1000)
    close(path_integral(law, UP, lambda p: -1), -3e-12, 1e-6)
    assert abs(path_integral(UNIFORM, LEVEL, lambda p: p.remaining - 0.5).value) < 1e-22


def test_layers_sums_and_batches():
    layers = profiles.Layers([0, 1e3, 8e3], [[1e-13, 2e-13, 3e-13], [0, 1e-13, np.nan]])
    profile = layers + np.array([[1], [2]]) * profiles.Constant(1e-16, top=3e3)
    path = pr.Path.star(60 * u.deg, earth="flat")
    result = path_integral(profile, path, lambda p: p.height - 2e3)
    of_layers, of_slab = 2 * (-2e-10 - 2e-10 + 18e-10), 2 * 1e-16 * (4.5e6 - 6e6)
    close(result[:, 0], [of_layers + of_slab, of_layers + 2 * of_slab], 1e-9)
    assert np.isnan(result[:, 1]).all()


def test_a_batch_of_paths_with_one_blocked():
    length = np.append(np.linspace(1e3, 9e3, 40), 1e5)
    paths = pr.Path.slant(receiver_height=5, source_height=5, length=length)
    result = path_integral(UNIFORM, paths, lambda p: np.sin(p.distance / 50), edges=[2e3])
    close(result[:-1], 1e-14 * 50 * (1 - np.cos(length[:-1] / 50)), 1e-6)
    assert np.isnan(result[-1])


def test_over_terrain():
    path = pr.Path.over_terrain([0, 500, 1000], [0, -30, 0], 2, 2, earth="flat")
    close(path_integral(UNIFORM, path, lambda p: p.height), 1e-14 * 1000 * 17, 1e-8)


def test_the_wind_is_given_or_the_profiles_own():
    slabs = profiles.Slabs([1e3, 3e4], [1e-15, 1e-17], wind=[5, 20])
    close(path_integral(slabs, UP, lambda p: p.wind_speed), 5e-12 + 20 * 29e-14, 1e-9)
    given = path_integral(slabs, UP, lambda p: p.wind_speed, wind=[1, np.nan, 3] * u.m / u.s)
    close(given[::2], [1.29e-12, 3 * 1.29e-12], 1e-9)
    assert np.isnan(given[1])
    layers = profiles.Layers([0, 9e3], [2e-13, 1e-13], wind=[5, 20])
    close(path_integral(layers, UP, lambda p: p.wind_speed**2), 50e-13 + 400e-13, 1e-12)
    with pytest.raises(pr.InputError, match="needs a wind; give wind="):
        path_integral(HV57, UP, lambda p: p.wind_speed)


def test_a_path_that_meets_no_turbulence_still_has_a_unit():
    with pytest.warns(pr.RangeWarning, match="clear of every layer"):
        result = path_integral(profiles.Layers(900, 1e-13), LEVEL, lambda p: p.distance * u.m)
    assert result == 0 * CN2_INTEGRAL * u.m


def test_divergence_is_refused_or_in_a_batch_nan():
    with pytest.raises(pr.InputError, match="diverges"):
        path_integral(UNIFORM, UP, lambda p: -1)
    close(path_integral(UNIFORM, UP, lambda p: np.exp(-p.distance / 500)), 5e-12, 1e-8)
    laws = profiles.PowerLaw(1e-13, 1, [-2 / 3, -4 / 3], top=1000)
    result = path_integral(laws, UP, lambda p: -1)
    close(result[0], -3e-12, 1e-6)
    assert np.isnan(result[1])


@pytest.mark.parametrize(
    "weight",
    [lambda p: np.sin(1e5 * p.distance), lambda p: 1 / p.distance],
    ids=["fast", "singular"],
)
def test_a_result_that_does_not_settle_says_so(weight):
    with pytest.warns(pr.RangeWarning, match="did not settle"):
        path_integral(UNIFORM, LEVEL, weight)


@pytest.mark.parametrize(
    ("weight", "message"),
    [
        (2.0, "not a function"),
        (lambda p: None, "not a number"),
        (lambda p: 1j * p.distance, "not a number"),
        (lambda p: np.log(p.distance - 500), "NaN at 0 m"),
        (lambda p: p.distance * np.array([1, 2, 3]), "one value for each point"),
    ],
)
def test_a_weight_that_cannot_be_meant(weight, message):
    with pytest.raises(pr.InputError, match=f"weight: .*{message}"):
        path_integral(profiles.Layers([0, 1e3, 8e3], [1e-13] * 3), UP, weight)
