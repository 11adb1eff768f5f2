from pathlib import Path

import astropy.units as u
import pytest

import propagation as pr
from propagation import io, studies
from tests.checks import close

MND = (Path(__file__).parents[3] / "examples/scintillometer.mnd").read_text()


def test_a_mnd_file_is_known_by_its_content_and_keeps_its_line_numbers(saved):
    with pytest.warns(pr.InputWarning, match="line 16: the instrument reports an error"):
        record = io.read_scintillometer(saved(MND.replace("Main Data", "\nMain Data"), "day.txt"))
    close(record.columns["pressure"], [1000.2, 1000.2, 1000.1, 1000.1] * u.hPa, 1e-12)
    assert record.time.text()[0] == "2020-06-03T10:01:00+00:00"


@pytest.mark.parametrize("text", [MND[:40], MND.replace("2 4", "2 9"), MND.replace("2 4", "x")])
def test_a_header_that_does_not_match_its_counts_is_refused(saved, text):
    with pytest.raises(pr.InputError, match="two counts on its fourth line"):
        io.read_scintillometer(saved(text))


@pytest.mark.parametrize("finished", [False, True])
@pytest.mark.parametrize(
    ("holds", "column", "value", "read"),
    [
        ("scintillometer", "cn2", 1e-14 * pr.units.CN2, io.read_scintillometer),
        ("thermometer", "temperature", 290 * u.K, lambda file: next(io.read_thermometer(file))),
    ],
)
def test_an_added_format_is_read_too(saved, finished, holds, column, value, read):
    columns = {column: u.Quantity([value])}
    logger = io.Format(
        holds=holds,
        description="A logger of our own",
        recognises=lambda source: source.text.startswith("OURS"),
        read=lambda source, options: studies.Record(columns) if finished else columns,
    )
    io.FORMATS.register("ours", logger)
    try:
        close(read(saved("OURS 1\n")).columns[column], value, 1e-12)
    finally:
        io.FORMATS.unregister("ours")
