"""`invert` reads the unit in a heading, so that a frame's zenith angle is not passed over."""

import astropy.units as u
import pandas as pd
import pytest

import propagation as pr
from tests.checks import close

MASS = pr.io.read_instrument("mass")


def frame(**others):
    layer = pr.profiles.Layers([4] * u.km, [1e-13])
    indices = MASS.observe(layer, zenith=45 * u.deg, saturation=False)
    return pd.DataFrame({name: [index.value] for name, index in indices.items()} | others)


def inverted(table):
    return pr.inversion.invert(table, MASS, relative_error=0.02, saturation_correction=False)


def test_a_unit_in_a_heading_is_honoured():
    result = inverted(frame(**{"zenith [deg]": [45], "note [m]": ["text"]}))
    close(result.profile.cn2_integral.sum(), 1e-13, 1e-6)


def test_a_zenith_under_another_heading_is_not_passed_over_in_silence():
    with pytest.warns(pr.InputWarning, match="'Zenith \\(deg\\)' is not used"):
        inverted(frame(**{"Zenith (deg)": [45]}))
