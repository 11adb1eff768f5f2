import math

import astropy.units as u
import numpy as np

import propagation as pr
from propagation.optics.sampling import mean_cn2, mean_over_heights
from tests.checks import close

RAMP = pr.Path.slant(receiver_height=2, source_height=32, length=1000, earth="flat")


def towards_the_source(fraction):
    return 2 * fraction


def test_the_weight_runs_from_the_receiver():
    # With z = 2 + 30 x, ∫ 2x (2/z) dx from 0 to 1 is (4/30) [1 − (2/30) ln 16].
    mean = mean_cn2(pr.profiles.PowerLaw(1e-14, 2, -1), RAMP, 1 * u.um, towards_the_source)
    close(mean, 1e-14 * 4 / 30 * (1 - 2 / 30 * math.log(16)), 1e-6)


def test_a_function_of_height_is_averaged_for_each_value_of_its_parameter():
    # ∫ 2x z^p dx is 1, 2 + 20 and 4 + 80 + 450 for p = 0, 1 and 2.
    powers = np.array([0.0, 1.0, 2.0])
    means = mean_over_heights(np.power, powers, RAMP, 1 * u.um, towards_the_source)
    close(means, [1, 22, 534], 1e-6)
