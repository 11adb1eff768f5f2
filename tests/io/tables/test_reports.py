"""What the reader says of a file: flags with their codes, and remedies as arguments."""

import numpy as np
import pytest
from astropy.table import QTable, Table

import propagation as pr
from propagation import io

pytestmark = pytest.mark.filterwarnings("ignore::propagation.InputWarning")

BAD, HEIGHTS = "bad-line", "bad-heights"


@pytest.mark.parametrize(
    "read, text, codes",
    [
        ("read_weather", "wind_speed,pressure\n3,900\nx,y\n4\n", [(), (BAD, BAD), (BAD,)]),
        ("read_profile_series", "cn2_integral_1km,cn2_integral_2km\n1e-13,0\nx,0\n", [(), (BAD,)]),
        (
            "read_profile_series",
            "time [s],height,cn2\n1,0,1e-14\n1,9,1e-14\n2,0,x\n2,9,1e-14\n3,0,x\n4,9,1e-14\n",
            [(), (BAD,), (BAD, HEIGHTS), (HEIGHTS,)],
        ),
        (
            "read_profile_series",
            "2017 3 14 20 0 0" + " 1e-14" * 6 + " 0.3\n2017 3 14 20 1 0 1e-14\n",
            [(), (BAD,)],
        ),
    ],
)
def test_every_flag_has_its_codes(saved, read, text, codes):
    assert [flag.codes for flag in getattr(io, read)(saved(text)).flag] == codes


@pytest.mark.parametrize("suffix", [".csv", ".ecsv", ".fits"])
def test_flags_are_written_as_their_text(tmp_path, suffix):
    texts = ["", "line 3: too few values, by 1", "calm"]
    flags = np.array([pr.Flag("a-code", text) for text in texts], dtype=object)
    io.write_table(QTable({"row": [1, 2, 3], "flag": flags}), file := tmp_path / f"flags{suffix}")
    assert list(np.ma.filled(Table.read(file)["flag"], "").astype(str)) == texts


@pytest.mark.parametrize(
    "options, in_python, typed, in_command",
    [
        (
            {"constants": {"pressure": "9kg"}},
            "constants={'pressure': ...}: kg is the wrong kind",
            "--set pressure=9kg",
            "--set pressure: kg is the wrong kind",
        ),
        (
            {"columns": {"pressure": "baro"}},
            "columns={'pressure': 'baro'} matches none",
            "--column pressure=baro",
            "--column pressure=baro matches none",
        ),
    ],
)
def test_a_remedy_is_spelt_for_its_reader(saved, run, options, in_python, typed, in_command):
    file = saved("wind_speed [m/s]\n3\n")
    with pytest.raises(pr.InputError) as refusal:
        io.read_weather(file, **options)
    assert in_python in str(refusal.value)
    run(f"weather --model ryznar --height 3m {typed}", file).refused(in_command)


def test_a_named_zone_leaves_zoned_times_as_they_are(saved):
    file = saved("time,wind_speed\n2024-06-01T12:00+00:00,3\n")
    time = io.read_weather(file, timezone="Europe/Amsterdam").time
    assert time.text().tolist() == ["2024-06-01T12:00:00+00:00"]


def test_an_empty_column_needs_no_unit(saved):
    (record,) = io.read_site(saved("seeing [arcsec],tau0\n1,\n"))
    assert np.isnan(record.columns["tau0"]).all()
    with pytest.raises(pr.InputError, match=r"columns={'tau0': 'tau0:UNIT'}"):
        io.read_site(saved("seeing,tau0\n1,4\n"))
