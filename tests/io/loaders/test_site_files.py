"""Which files a site study takes, and whose seeing each one holds."""

import astropy.units as u
import pytest

import propagation as pr
from propagation import io
from propagation.studies import Record
from tests.checks import close


@pytest.mark.parametrize(
    ("name", "column"),
    [("a.dimm.dat", "seeing"), ("a.MASS.dat", "free_seeing"), ("mass-a.dimm.dat", "seeing")],
)
def test_the_last_word_of_a_name_says_whose_seeing_it_is(saved, name, column):
    (record,) = io.read_site(saved("2020 01 01 20 00 00 0.7\n", name))
    assert list(record.columns) == [column]
    close(record.columns[column], [0.7] * u.arcsec, 1e-12)


@pytest.mark.parametrize("as_returned", [dict, Record])
def test_an_added_format_of_seeing_is_read(saved, as_returned):
    monitor = io.Format(
        holds="seeing",
        description="A monitor's log",
        recognises=lambda source: source.lines[0] == "MONITOR",
        read=lambda source, _: as_returned({"seeing": [float(source.lines[1])] * u.arcsec}),
    )
    file = saved("MONITOR\n0.7\n", "night.log")
    io.FORMATS.register("monitor", monitor)
    try:
        (record,) = io.read_site(file)
        with pytest.raises(pr.InputError, match="no profile to scale"):
            io.read_site(file, r0=0.1)
    finally:
        io.FORMATS.unregister("monitor")
    close(record.columns["seeing"], [0.7] * u.arcsec, 1e-12)
