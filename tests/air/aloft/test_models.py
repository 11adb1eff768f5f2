"""The registry of sounding models, and the air that a model is given."""

import subprocess
import sys

import numpy as np
import pytest

import propagation as pr
from propagation import air
from propagation.air.aloft import (
    SOUNDING_MODELS,
    BinnedAir,
    Binning,
    Bins,
    GradientModel,
    Sounding,
    bin_soundings,
    moments_of,
)
from tests.checks import close


def two_bins(shear):
    """The same air below and above the tropopause."""
    both = np.ones((1, 2))
    return BinnedAir(
        height=np.array([[150.0, 450.0]]),
        bin_size=300.0,
        temperature=250 * both,
        pressure=5e4 * both,
        temperature_gradient=-0.005 * both,
        wind_speed=10 * both,
        shear=shear * both,
        above_tropopause=np.array([[False, True]]),
    )


@pytest.mark.parametrize(
    ("name", "shear", "exponents"),
    [
        ("hmnsp99", 0.01, [1.491015, 1.18411]),
        ("hmnsp99", 0.06, [2.327415, 1.87506]),
        ("dewan", 0.01, [2.06, 1.006]),
        ("dewan", 0.06, [3.32, 2.506]),  # the shear counts as 0.04/s
    ],
)
def test_the_built_in_models_by_hand(name, shear, exponents):
    gradient = 79e-6 * 500 / 250**2 * 0.0048
    expected = 2.8 * gradient**2 * 0.1 ** (4 / 3) * 10 ** np.array([exponents])
    close(SOUNDING_MODELS[name].cn2(two_bins(shear)), expected, 1e-9)
    assert SOUNDING_MODELS[name].source


def test_a_model_is_given_the_air_of_each_bin():
    seen = []

    def record(binned):
        seen.append(binned)
        return np.zeros(binned.height.shape)

    z = np.arange(1000, 24001, 100.0)
    ascent = Sounding(z, air.standard_pressure(z), air.standard_temperature(z), z / 500)
    bin_soundings([ascent], Binning(GradientModel(record, "a test"), 200.0, None))
    (binned,) = seen
    altitude = np.arange(1100, 24000, 200.0)[None]
    close(binned.height, altitude - 1000, 1e-12)
    close(binned.temperature, air.standard_temperature(altitude).value, 1e-9)
    close(binned.pressure, air.standard_pressure(altitude).value, 1e-4)
    close(binned.wind_speed, altitude / 500, 1e-9)
    close(binned.shear, np.full(altitude.shape, 1 / 500), 1e-9)
    close(binned.temperature_gradient[0, 0], -0.0065, 1e-9)
    assert (binned.above_tropopause == (altitude > 11e3)).all()
    # Poisson's equation at 1100 m, and the gradient against a difference across two bins.
    theta = binned.potential_temperature[0]
    close(theta[0], 281.0 * (1000 / 887.9) ** (2 / 7), 1e-4)
    close(binned.potential_temperature_gradient[0, 70], (theta[71] - theta[69]) / 400, 0.01)


def test_the_moments_of_an_even_column():
    cn2, speed = np.full((1, 10), 1e-16), np.full((1, 10), 8.0)
    column = {"start": np.zeros(1), "count": np.array([10]), "has_data": np.array([True])}
    moments = moments_of(Bins(300.0, **column, cn2=cn2, speed=speed, tropopause=np.zeros(1)))
    close(moments.whole[0], 3000e-16, 1e-12)
    close(moments.free[0], 2500e-16, 1e-12)
    close(moments.height[0], 1e-16 * 3 / 8 * 3000 ** (8 / 3), 1e-12)
    close(moments.wind[0], 3000e-16 * 32, 1e-12)


def test_what_cannot_be_registered():
    with pytest.raises(pr.InputError, match="must be a GradientModel"):
        SOUNDING_MODELS.register("bare", lambda binned: binned.shear)
    with pytest.raises(pr.InputError, match="built in"):
        SOUNDING_MODELS.register("dewan", SOUNDING_MODELS["hmnsp99"])
    with pytest.raises(pr.InputError, match="cn2: give a function"):
        GradientModel(1e-16, "a test")
    with pytest.raises(pr.InputError, match="source"):
        GradientModel(np.abs, "")


def test_the_names_are_listed_without_numpy():
    script = (
        "import sys; from propagation.air.aloft import SOUNDING_MODELS; "
        "assert list(SOUNDING_MODELS)[:2] == ['hmnsp99', 'dewan'] and 'numpy' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", script], check=True)
