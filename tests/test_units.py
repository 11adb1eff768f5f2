import astropy.units as u
import numpy as np
import pytest
from astropy.table import MaskedColumn
from astropy.utils.masked import Masked

import propagation as pr
from propagation._spelling import parse_unit, unit_text
from propagation.units import CN2, kinds, to_si
from tests.checks import close


@pytest.mark.parametrize(
    ("wavelength", "message"),
    [
        (500, r"500 m is not optical; did you mean 500 nm\?"),
        (1.55, r"did you mean 1\.55 um\?"),
        (0, "not optical"),
        (5 * u.s, "wrong kind of unit"),
        ("green", "not a number with a unit"),
    ],
)
def test_impossible_wavelengths(wavelength, message):
    with pytest.raises(pr.InputError, match=f"wavelength: .*{message}"):
        pr.effects(pr.profiles.named("hv57"), pr.Path.star(), wavelength)


@pytest.mark.parametrize(
    "text", ["m^-2/3", "m**(-2/3)", "M-2/3", "m⁻²ᐟ³", "m^{-2/3}", unit_text(CN2)]
)
def test_spellings_of_cn2(text):
    assert parse_unit(text) == CN2


def test_masked_values_are_missing():
    for masked in (
        np.ma.array([2000.0, -999], mask=[0, 1]),
        MaskedColumn([2.0, -999], mask=[0, 1], unit="km"),
        Masked([2.0, -999] * u.km, mask=[0, 1]),
    ):
        values = to_si(masked, "height", kinds.height)
        assert values[0] == 2000 and np.isnan(values[1])


def test_a_list_of_quantities():
    close(to_si([1 * u.km, 5 * u.m], "height", kinds.height), [1000, 5], 1e-12)


@pytest.mark.parametrize("bad", [-1e-15, 1.0, np.inf, -np.inf])
@pytest.mark.parametrize("neighbour", [1e-15, 0.0, -0.0, np.nan])
def test_one_bad_value_is_found_in_a_large_array(bad, neighbour):
    values = np.full((100, 100), 1e-15)
    values[3, 4] = neighbour
    np.testing.assert_array_equal(to_si(values, "cn2", kinds.cn2), values)
    values[70, 9] = bad
    with pytest.raises(pr.InputError, match=r"cn2\[70, 9\]"):
        to_si(values, "cn2", kinds.cn2)
