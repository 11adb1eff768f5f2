import astropy.units as u
import numpy as np
import pandas as pd
import pytest
from astropy.table import QTable

import propagation as pr
from propagation import studies
from tests.checks import close
from tests.inversion.ground.test_thermometer import simulated

COUNT = 2**14
FRAME = pd.DataFrame(
    {
        "time [s]": np.arange(COUNT) / 20,
        "temperature [degC]": simulated(COUNT) - 273.15,
        "wind_speed [m/s]": 3.0,
    }
)


@pytest.mark.parametrize(
    "records",
    [FRAME, QTable.from_pandas(FRAME), [FRAME[:5000], FRAME[5000:]]],
    ids=["frame", "table", "pieces"],
)
def test_frames_serve_as_records(records):
    (row,) = studies.thermometer_series(records, COUNT / 20).table
    close(row["ct2"].value, 0.04, 0.1)
    close(row["air_temperature"], 290, 1e-3)
    assert row["samples"] == COUNT


@pytest.mark.parametrize(("records", "words"), [([], "no samples"), ("sonic.dat", "'sonic.dat'")])
def test_what_holds_no_samples_is_refused(records, words):
    with pytest.raises(pr.InputError, match=words) as refusal:
        studies.thermometer_series(records, 60)
    assert refusal.value.argument == "records"


def test_an_empty_interval_is_skipped_and_a_repeated_time_is_counted():
    seconds = np.concatenate([np.arange(600), np.arange(1200, 1800), [1799, 1799]]) / 20
    columns = {
        "elapsed": seconds * u.s,
        "temperature": simulated(2048)[: seconds.size] * u.K,
        "wind_speed": np.where(seconds < 30, 3, np.nan) * u.m / u.s,
    }
    with pytest.warns(pr.InputWarning, match="2 samples fall at the time of another"):
        table = studies.thermometer_series(studies.Record(columns), 30).table
    close(table["elapsed"], [30, 90], 1e-12)
    assert table["samples"].value.tolist() == [600, 600]
    assert pr.has_flag(table["flag"], "missing").tolist() == [False, True]
