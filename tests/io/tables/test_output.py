"""What is written, and what is never written over."""

import csv
import stat

import pytest
from astropy.table import QTable

from propagation import InputError, io, profiles

TABLE = QTable({"height": [2.0, 10.0]})


def test_only_a_formula_gets_an_apostrophe(tmp_path):
    numbers = ["-12.5", "+3", "-1,5", "-.5e-14", "-7%"]
    formulas = ["-1+2", "=1", "-A1", "@x", "-1e", "+1\n=2"]
    io.write_table(QTable({"carried": numbers + formulas}), tmp_path / "out.csv")
    with open(tmp_path / "out.csv", newline="") as file:
        _, *cells = (cell for (cell,) in csv.reader(file))
    assert cells == numbers + [f"'{formula}" for formula in formulas]


@pytest.mark.parametrize(
    "write",
    [
        lambda file: io.write_table(TABLE, file),
        lambda file: io.write_profile(profiles.Constant(1e-15), file),
    ],
)
def test_a_protected_file_or_folder_is_left_alone(saved, tmp_path, write):
    file = saved("kept", "out.ecsv")
    file.chmod(0o444)
    with pytest.raises(InputError, match="write-protected"):
        write(file)
    assert file.read_text() == "kept"
    (tmp_path / "archive").mkdir(mode=0o555)
    with pytest.raises(InputError, match="folder is write-protected"):
        write(tmp_path / "archive/out.ecsv")


@pytest.mark.parametrize("mode", [0o600, 0o664])
def test_a_replaced_file_keeps_its_mode(saved, mode):
    file = saved("old", "out.csv")
    file.chmod(mode)
    io.write_table(TABLE, file)
    assert file.read_text().startswith("height")
    assert stat.S_IMODE(file.stat().st_mode) == mode


def test_an_impossible_name_is_refused(tmp_path):
    (tmp_path / "loop.csv").symlink_to("loop.csv")
    for name in ("loop.csv", "long" * 100 + ".csv"):
        with pytest.raises(InputError, match="cannot write"):
            io.write_table(TABLE, tmp_path / name)
