"""The counting, on samples whose distribution is known."""

import numpy as np
import pytest
from scipy import stats

from propagation.optics.waves import DEVIATES, at_share, share_below
from propagation.optics.waves._estimate import jackknife
from propagation.optics.waves._sampler import Powers
from propagation.optics.waves._tally import Tally, count
from tests.checks import close

SHAPE = (20, 1, 100, 100)


def tally_of(power, later=None):
    tally = Tally()
    tally.add(
        count(
            *(Powers(*[each.astype(np.float32)] * 2) for each in (power, later) if each is not None)
        )
    )
    return tally


@pytest.mark.parametrize(("median", "deviation"), [(0.99, 1e-3), (0.4, 0.1), (0.01, 1.0)])
def test_the_levels_of_a_log_normal_power(median, deviation):
    tally = tally_of(median * np.random.default_rng(0).lognormal(0, deviation, SHAPE))
    mean, index = tally.mean_and_index()
    close([mean[0], index[0]], [median * np.exp(deviation**2 / 2), np.expm1(deviation**2)], 0.05)
    shares = np.array([1e-3, 0.05, 0.99])
    levels = tally.levels(tally.first_known())[0]
    close(at_share(levels, shares), stats.norm.ppf(shares) * deviation - deviation**2 / 2, 0.03)
    close(share_below(levels, at_share(levels, shares)), shares, 1e-9)


def test_speckle_is_extrapolated_at_ten_decibels_a_decade():
    tally = tally_of(np.random.default_rng(1).exponential(3.0, SHAPE))
    first = tally.first_known()
    # A share is known to a quarter where 16 independent samples fall below it.
    assert 10 < stats.norm.cdf(DEVIATES[first]) * np.prod(SHAPE) < 60
    close(at_share(tally.levels(first)[0], np.array(1e-6)), np.log(1e-6), 0.06)


def test_samples_that_repeat_do_not_reach_further():
    once = np.random.default_rng(2).exponential(1.0, (20, 1, 20, 20))
    reaches = [tally_of(np.tile(once, (1, 1, copies, copies))).first_known() for copies in (1, 5)]
    assert abs(reaches[0] - reaches[1]) <= 2


def test_the_jackknife_gives_the_standard_error_of_a_mean():
    power = np.random.default_rng(3).gamma(2.0, 1.0, SHAPE)
    estimate = jackknife(tally_of(power).mean_and_index()[0])
    close(estimate.error, stats.sem(power.mean(axis=(1, 2, 3))), 1e-4)
    close(estimate.interval(0.9), stats.t.interval(0.9, 19, estimate.value, estimate.error), 1e-9)


def test_the_crossings_of_a_gaussian_signal_follow_rice():
    # A signal a cos(2πft) + b sin(2πft), with a and b normal, crosses z at the rate f exp(−z²/2).
    a, b = np.random.default_rng(4).normal(0, 0.3, (2, *SHAPE))
    turn = 2 * np.pi * 50 * 1e-4
    tally = tally_of(np.exp(a), np.exp(a * np.cos(turn) + b * np.sin(turn)))
    close(
        at_share(tally.frequencies(tally.first_known(), 1e-4)[0], np.array([0.01, 0.2, 0.5])),
        50,
        0.03,
    )
