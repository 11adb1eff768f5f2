import math

import astropy.units as u
import numpy as np
import pytest

import propagation as pr
from propagation import air, profiles
from tests.air.surface.test_models import psi
from tests.checks import close
from tests.optics import oracle

FREE = profiles.named("clear1-smoothed")


def test_mixed_layer_matches_published_listing():
    # Ryznar and Bartlo (1986), appendix A: White Sands, 8 September 1984.
    profile = profiles.KukharetsTsvang(cn2=2.7228e-13, height=4 * u.m, mixing_height=947 * u.m)
    close(profile([10, 540, 900, 1400]), [8.02465e-14, 4.76718e-16, 2.05251e-15, 5.45549e-16], 1e-4)
    with pytest.warns(pr.RangeWarning):
        close(profile(3000), 3.99576e-17, 1e-4)


def test_night_power_law_matches_published_listing():
    # Appendix B.
    close(profiles.PowerLaw(1.1425e-13, 4)([10, 600]), [3.36726e-14, 1.43354e-16], 1e-4)


def test_the_narrow_peak_is_as_high_but_thinner():
    wide, narrow = (profiles.KukharetsTsvang(1e-13, 4, 1000, narrow=n) for n in (False, True))
    close(narrow(1100), wide(1100), 1e-6)
    close(narrow(800), 1e-13 * 200 ** (-4 / 3), 1e-6)


def test_kaimal():
    # Tofsted and others (2006), section 5: steady from 0.5 to 0.7 zi, then up by 2.92.
    steady = 1e-13 * (500 / 8) ** (-4 / 3)
    close(profiles.Kaimal(1e-13, 8, 1000)([500, 700, 1000]), [steady, steady, 2.92 * steady])


def test_surface_layer_limits():
    for length, slope in ((-0.01, -4 / 3), (np.inf, -2 / 3), (1e-4, 0)):
        close(profiles.SurfaceLayer(1e-14, 5, length)(50), 1e-14 * 10**slope, 1e-3)


def tofsted(z, length, depth):
    """Eqs. 19, 28, 45, 46 and 51 with the sigmoids put right: (boundary layer, its share)."""

    def sigmoid(x):
        return 1 / (1 + math.exp(min(x, 700)))

    form = (1 - 7 * z / length) ** (-2 / 3) if length < 0 else 1 + 2.4 * (z / length) ** (2 / 3)
    log = math.log10(z ** (-2 / 3) * form * math.exp(-z / 8e3) ** 2 / (300 - 6.455e-3 * z) ** 4)
    if length > 0:
        return log, sigmoid((z - 1.5 * depth) / (depth / 3))
    log += 0.775 * math.exp(-((z - 0.95 * depth) ** 2) / (2 * (depth / 7) ** 2))
    log += (1 / 3 + 4 / 3 * math.log10(z / depth)) * sigmoid((depth - z) / (depth / 8))
    return log, sigmoid(z / 1e3 - 7)


@pytest.mark.parametrize(("length", "deviation"), [(-20, 0.4), (15, 0.5)])
def test_tofsteds_column(length, deviation):
    column = profiles.TofstedColumn(1e-13, 2, length, 1500, 300)
    close(column(2), 1e-13, 1e-9)
    close(column(22e3), FREE(22e3), 1e-4)
    shape, share = tofsted(2, length, 1500)
    level = (-13 - (1 - share) * np.log10(FREE._cn2_anywhere(np.array(2.0)))) / share - shape
    for z in (1000, 1425, 2500, 6000):
        shape, share = tofsted(z, length, 1500)
        close(column(z), 10 ** (share * (level + shape)) * FREE(z).value ** (1 - share), 1e-9)
    mean = profiles.TofstedColumn(1e-13, 2, length, 1500, 300, mean=True)
    close(mean(500) / column(500), math.exp((deviation * math.log(10)) ** 2 / 2), 1e-9)


@pytest.mark.parametrize("length", [-41.6, -2, 30])
def test_tofsteds_obukhov_length_from_one_measurement(length):
    # Eqs. 16 and 21 run forwards, with Dyer's 16 and 5 in ψ.
    zeta = 2 / length * (16 / 15 if length < 0 else 5 / 4.7)
    friction = 0.4 * 5.7 / (math.log(2 / 0.05) - psi(zeta) + psi(zeta * 0.05 / 2))
    form = (1 - 14 / length) ** (-2 / 3) if length < 0 else 1 + 2.4 * (2 / length) ** (2 / 3)
    cn2 = (friction**2 / (0.4 * 9.8 * length) * 79e-6 * 875 / 294) ** 2 * 2 ** (-2 / 3) * 4.9 * form
    column = profiles.TofstedColumn.from_measurement(
        cn2=cn2,
        height=2,
        wind_speed=5.7,
        temperature=294,
        pressure=87500,
        stable=length > 0,
        mixing_height=1500,
    )
    close(column.obukhov_length, length, 1e-6)


def test_a_column_is_each_of_its_parts_outside_the_fade():
    column = profiles.Column(profiles.PowerLaw(1e-13, 2), 1000, 2000)
    close(column([2, 1000]), [1e-13, 1e-13 * 500 ** (-4 / 3)], 1e-12)
    close(column([2000, 15e3]), FREE([2000, 15e3]), 1e-12)
    close(column(1500), (1e-13 * 750 ** (-4 / 3) + FREE(1500).value) / 2, 1e-12)


def dimensionless(profile, relative_height):
    """C_T² (kh)^(2/3) / T*²."""
    ct2 = air.ct2_from_cn2(profile(relative_height * profile.depth), 288.15, 101325)
    return (ct2 * (0.4 * profile.depth) ** (2 / 3) / profile.temperature_scale**2).value


def test_sorbjan_tends_to_nieuwstadt_aloft_and_to_the_surface_law_below():
    # Cuijpers (1987), part I, eq. 4.25.
    eta, stability = np.array([0.3, 0.6, 0.9]), 1e4
    expected = 3.2 * 3.15 * stability ** (2 / 3) * (1 - eta) ** (-1 / 3)
    for model in (profiles.Nieuwstadt, profiles.Sorbjan):
        close(dimensionless(model(0.1, 200 / stability, 200), eta), expected, 1e-3)
    low = np.array([1e-6, 1e-5])
    close(dimensionless(profiles.Sorbjan(0.1, 50, 200), low), 3.2 * low ** (-2 / 3), 1e-3)


def test_the_top_of_the_stable_layer():
    # With α₁ = α₂ = 1 it fades as (1 − η)^(2/3). Nieuwstadt's cap takes a third of the last 0.01^(2/3).
    fading = profiles.Sorbjan(0.1, 0.01, 200, 1, 1)
    close(fading(196) / fading(168), (0.02 / 0.16) ** (2 / 3), 1e-3)
    capped = profiles.Nieuwstadt(0.1, 50, 200)
    fx = pr.effects(capped, pr.Path.slant(receiver_height=0, source_height=200, length=200), 5e-7)
    close(fx.cn2_integral, capped(0).value * 200 * 1.5 * (1 - 0.01 ** (2 / 3) / 3), 1e-6)


MODELS = [
    profiles.Column(profiles.TofstedBoundaryLayer(1e-13, 4, -8, 900), 900, 1350),
    profiles.Column(profiles.SurfaceLayer(1e-14, 4, 12), 20, 140),
    profiles.Column(profiles.Kaimal(1e-13, 4, 900), 900, 900),
    profiles.Column(profiles.KukharetsTsvang(1e-13, 4, 900, narrow=True), 1100, 1500),
    profiles.Column(profiles.KukharetsTsvang(1e-13, 4, 150), 180, 240),
    profiles.Column(profiles.Sorbjan(0.1, 30, 220), 220, 220),
    profiles.TofstedColumn(5e-13, 2, -5, 300),
    profiles.TofstedColumn(2e-14, 2, 20, 1200),
]


@pytest.mark.parametrize("profile", MODELS, ids=lambda profile: repr(profile)[:30])
def test_each_column_is_cut_finely_enough(profile):
    path = pr.Path.slant(receiver_height=1.5, source_height=29e3, length=6e4)
    fx = pr.effects(profile, path, 5e-7)
    breaks = [*profile.breakpoints.value, 217.8, 450, 630, 990]
    expected = oracle.slant_effects(
        lambda z: float(profile._cn2_anywhere(np.asarray(z))), 1.5, 29e3, 6e4, breaks
    )
    close([fx.r0.value, fx.theta0.value, fx.rytov_variance.value], expected, 2e-5)
