import astropy.units as u
import numpy as np
import pytest

import propagation as pr
from propagation import profiles, studies
from propagation.optics.imaging import METRICS, pixel_angle
from tests.checks import close


@pytest.mark.parametrize(("name", "exponent"), [("johnson", 4.1), ("ttp", 1.99)])
def test_twice_the_cycles_of_an_even_chance(name, exponent):
    # E = 2.7 + 0.7 × 2 by Johnson's criteria, and 1.51 + 0.24 × 2 by the TTP metric.
    chance = 2**exponent / (1 + 2**exponent)
    close(METRICS[name].probability(np.array([1.0, 2.0])), [0.5, chance], 1e-12)
    close(METRICS[name].ratio_for(chance), 2, 1e-7)


@pytest.mark.parametrize("extinction", [0, 1e-2])
def test_a_target_beyond_the_horizon_is_flagged_even_in_fog(extinction):
    # From 2 m to 2 m, the horizon is 10.1 km away.
    paths = pr.Path.slant(receiver_height=2, source_height=2, length=[5, 10, 11] * u.km)
    target = studies.Target(2, 0.5, extinction=extinction)
    performance = studies.range_performance(
        pr.optics.Imager(0.1, 1e-6), target, profiles.Constant(1e-15), paths
    )
    assert pr.has_flag(performance.table()["flag"], "out-of-sight").tolist() == [False, False, True]
    for cycles in performance.cycles.values():
        assert np.isnan(cycles).tolist() == [False, False, True]
    close(performance.farthest, 10 * u.km, 1e-12)


def test_a_pixel_subtends_its_pitch_over_the_focal_length():
    close(pixel_angle(4.5 * u.um, 1.5 * u.m), 3 * u.urad, 1e-12)


def test_the_smallest_bar_target():
    assert studies.bar_target(49).shape == (49, 49)
    with pytest.raises(pr.InputError, match="size: 48 pixels"):
        studies.bar_target(48)
