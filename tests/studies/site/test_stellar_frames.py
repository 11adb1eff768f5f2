"""A pandas frame or an astropy table serves as a record of indices, of seeing, or of profiles."""

import astropy.units as u
import numpy as np
import pandas as pd
import pytest
from astropy.table import QTable

import propagation as pr
from propagation import studies
from tests.checks import close
from tests.inversion.stellar.test_inversion import LAYERS, MASS, WEIGHTS, named, seeing

TIMES = ["2024-03-01T20:00:00Z", "2024-03-01T20:10:00Z"]
TRUTH = np.outer([1, 0.5], LAYERS)
INDICES = {"time": TIMES, "zenith [deg]": [0.0, 0.0], **named(TRUTH @ WEIGHTS.T)}
PLAIN = {"relative_error": 0.02, "saturation_correction": False}

each_frame = pytest.mark.parametrize("frame", [pd.DataFrame, QTable])


@each_frame
def test_indices_and_a_dimm(frame):
    total = (seeing(np.append(LAYERS, 2e-13)) * u.rad).to_value(u.arcsec)
    dimm = frame({"time": ["2024-03-01T20:01:00Z"], "seeing [arcsec]": [total]})
    result = studies.invert_record(frame(INDICES), MASS, dimm=dimm, **PLAIN)
    close(result.seeing, seeing(TRUTH), 1e-4)
    close(result.ground_layer[0], 2e-13, 1e-3)

    table = studies.inversion_table(frame(INDICES), result)
    close(table["s_A"], INDICES["s_A"], 1e-12)
    assert pr.has_flag(table["flag"], "no-total").tolist() == [False, True]


@each_frame
def test_profiles(frame):
    layers = frame({"height [m]": MASS.layers.value, "cn2_integral [m^1/3]": LAYERS})
    close(studies.indices_table(MASS, layers, saturation=False)["s_AB"], WEIGHTS[4] @ LAYERS, 1e-4)


def test_bad_arguments_are_named():
    indices = pd.DataFrame(INDICES)
    for argument, call in {
        "record": lambda: studies.invert_record("night.csv", MASS),
        "instrument": lambda: studies.invert_record(indices, "mass"),
        "dimm": lambda: studies.invert_record(indices, MASS, dimm=0.8),
    }.items():
        with pytest.raises(pr.InputError) as refusal:
            call()
        assert refusal.value.argument == argument
