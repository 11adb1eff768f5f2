"""The closed forms between ∫ Cn², r0 and the seeing."""

import math

import astropy.units as u
import numpy as np
import pytest

import propagation as pr
from propagation import optics, profiles
from propagation.units import CN2, CN2_INTEGRAL
from tests.checks import close

INTEGRALS = np.array([1e-14, 5e-13, 2e-11])
WAVELENGTHS = np.array([[5e-7], [2.2e-6]])


def test_r0_is_the_published_one():
    # Cuijpers (1987), part II, eq. 2.12b, whose coefficient is cut off at three digits.
    published = 0.184 * (WAVELENGTHS**2 / INTEGRALS) ** 0.6
    close(optics.r0_from_cn2_integral(INTEGRALS, WAVELENGTHS), published, 1 / 184)
    k = 2 * math.pi / WAVELENGTHS
    exact = (2.914381 / 6.883877 * k**2 * INTEGRALS) ** -0.6
    close(optics.r0_from_cn2_integral(INTEGRALS, WAVELENGTHS), exact, 1e-6)


def test_hv57_has_its_five_centimetres_and_seven_microradians():
    # Each term of Tofsted and others (2006), eq. 5, is c z^n exp(−z/H), whose moments are gammas.
    terms = [(0.00594e-50 * (21 / 27) ** 2, 10, 1000), (2.7e-16, 0, 1500), (1.7e-14, 0, 100)]

    def moment(power):
        return sum(c * math.gamma(n + power + 1) * h ** (n + power + 1) for c, n, h in terms)

    close(optics.r0_from_cn2_integral(moment(0), 500 * u.nm), 5 * u.cm, 0.01)
    close(optics.theta0_from_moment(moment(5 / 3), 500 * u.nm), 7 * u.urad, 0.02)


def test_seeing_is_098_wavelengths_over_r0():
    seeing = optics.seeing_from_r0(9.8 * u.cm, 500 * u.nm)
    assert seeing.unit == u.arcsec
    close(seeing, 5 * u.urad, 1e-12)


def test_each_form_undoes_its_inverse():
    r0 = optics.r0_from_cn2_integral(INTEGRALS, WAVELENGTHS)
    seeing = optics.seeing_from_cn2_integral(INTEGRALS, WAVELENGTHS)
    both = np.broadcast_to(INTEGRALS, (2, 3)) * CN2_INTEGRAL
    close(optics.cn2_integral_from_r0(r0, WAVELENGTHS), both, 1e-12)
    close(optics.cn2_integral_from_seeing(seeing, WAVELENGTHS), both, 1e-12)
    close(optics.r0_from_seeing(seeing, WAVELENGTHS), r0, 1e-12)
    close(optics.seeing_from_r0(r0, WAVELENGTHS), seeing, 1e-12)


def test_they_agree_with_effects_and_with_the_rules_for_one_layer():
    layer = profiles.Layers([4e3], [3e-13], wind=12)
    fx = pr.effects(layer, pr.Path.star(60 * u.deg, earth="flat"), 1e-6)
    r0 = optics.r0_from_cn2_integral(6e-13, 1e-6)
    theta0 = optics.theta0_from_moment(6e-13 * 8e3 ** (5 / 3), 1e-6)
    tau0 = optics.tau0_from_moment(6e-13 * 12 ** (5 / 3), 1e-6)
    close(fx.r0, r0, 1e-12)
    close(fx.seeing, optics.seeing_from_cn2_integral(6e-13, 1e-6), 1e-12)
    close(fx.theta0, theta0, 1e-12)
    close(fx.tau0, tau0, 1e-12)
    close(theta0, 6.883877**-0.6 * r0.value / 8e3, 1e-6)
    close(tau0, 6.883877**-0.6 * r0.value / 12, 1e-6)


def test_scaling_gives_the_integral_of_the_closed_form():
    layers = optics.layers_from_weights([0, 9e3], [3, 1], wavelength=5e-7, seeing=0.8 * u.arcsec)
    whole = optics.cn2_integral_from_seeing(0.8 * u.arcsec, 5e-7)
    close(layers.cn2_integral, [0.75, 0.25] * whole, 1e-12)


def test_still_air_and_missing_rows():
    assert optics.r0_from_cn2_integral(0, 5e-7) == optics.r0_from_seeing(0, 5e-7) == np.inf * u.m
    assert optics.seeing_from_cn2_integral(0, 5e-7) == 0
    assert optics.cn2_integral_from_r0(np.inf * u.m, 5e-7) == 0
    assert np.isnan(optics.r0_from_cn2_integral([1e-13, np.nan], 5e-7)).tolist() == [False, True]


@pytest.mark.parametrize(
    ("form", "value", "message"),
    [
        (optics.r0_from_cn2_integral, 1e-14 * CN2, "that is cn2"),
        (optics.r0_from_seeing, 0.8, "needs a unit"),
        (optics.seeing_from_r0, 15, "did you mean 15 cm"),
    ],
)
def test_likely_mistakes_are_refused(form, value, message):
    with pytest.raises(pr.InputError, match=message):
        form(value, 500 * u.nm)
