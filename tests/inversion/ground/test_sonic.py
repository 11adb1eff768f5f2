import math

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from propagation.inversion.ground import eddy_covariance, mean_wind, sample_rate_from
from tests.checks import close

COUNT = 4000
WAVE = np.sin(2 * np.pi * np.arange(COUNT) / 200)


@pytest.mark.parametrize(("heading", "tilt"), [(0, 0), (130, 0), (40, 8)])
def test_the_fluxes_do_not_depend_on_how_the_sonic_points(heading, tilt):
    # The mean of sin² is ½, so w′T′ = 0.4 × 0.5 / 2 and −u′w′ = 0.4 × 0.8 / 2.
    level = np.array([3 - 0.8 * WAVE, np.zeros(COUNT), 0.4 * WAVE])
    winds = Rotation.from_euler("yz", [tilt, heading], degrees=True).as_matrix() @ level
    fluxes = eddy_covariance(290 + 0.5 * WAVE, *winds)
    close(fluxes, [0.1, math.sqrt(0.16)], 1 / COUNT + 1e-6)
    close(fluxes.sensible_heat_flux(290, 101325), 0.1 * 1005 * 101325 / (287.053 * 290), 1e-3)
    close(mean_wind(*winds[:2]), 3 * math.cos(math.radians(tilt)), 1e-9)


def test_no_mean_flow_or_too_few_samples_give_no_flux():
    still = np.zeros(COUNT)
    assert np.isnan(eddy_covariance(290 + WAVE, still, still, WAVE)).all()
    assert np.isnan(eddy_covariance(*np.tile(3 + WAVE[:255], (4, 1)))).all()


def test_the_rate_survives_rounded_times_and_a_gap():
    seconds = np.round(np.arange(3201) / 32, 2)
    seconds[1600:] += 50
    close(sample_rate_from(seconds), 32, 1e-4)
    assert sample_rate_from(seconds[::-1]) is None
