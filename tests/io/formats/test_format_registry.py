"""Formats added from outside, with public names only."""

import gzip
import os
import subprocess
import sys
import warnings
from dataclasses import replace

import astropy.units as u
import numpy as np
import pandas as pd
import pytest
from astropy.table import QTable

import propagation as pr
from propagation import io, profiles, studies
from tests.checks import close

KNOT = 1852 / 3600
MAST = "MAST 1\n9 20\n18 21\n"


def read_mast(source, options):
    knots, celsius = zip(*(line.split() for line in source.lines[1:] if line), strict=True)
    return {"wind_speed [kt]": knots, "air_temperature [degC]": celsius}


@pytest.fixture
def add():
    """Register a format of files that start with MAST, for one test."""
    before = set(io.FORMATS)

    def add(holds="weather", read=read_mast, name="mast", **fields):
        fields.setdefault("recognises", lambda source: source.lines[0].startswith("MAST"))
        return io.FORMATS.register(
            name, io.Format(holds=holds, description="A mast", read=read, **fields)
        )

    yield add
    for name in set(io.FORMATS) - before:
        io.FORMATS.unregister(name)


def returning(content):
    return lambda source, options: content


@pytest.mark.parametrize("container", [dict, pd.DataFrame, QTable])
def test_a_table_is_interpreted_as_a_plain_one(add, saved, container):
    add(read=lambda source, options: container(read_mast(source, options)))
    file = saved(gzip.compress((MAST + "gusty 22\n").replace("\n", "\r\n").encode("utf-16")))
    with pytest.warns(pr.InputWarning, match=r"table\.csv, line 3: wind_speed is not a number"):
        weather = io.read_weather(file, constants={"pressure": "900 hPa"})
    close(weather.columns["wind_speed"][:2], [9 * KNOT, 18 * KNOT], 1e-12)
    close(weather.columns["air_temperature"], [293.15, 294.15, 295.15], 1e-12)
    close(weather.columns["pressure"], 9e4, 1e-12)
    assert pr.has_flag(weather.flag, "bad-line").tolist() == [False, False, True]


def test_the_users_site_overrides_that_of_a_finished_weather(add, saved):
    stated = studies.Site(wind_height=10, elevation=300)
    add(read=returning(studies.Weather({"wind_speed": [3, 4]}, site=stated)))
    site = io.read_weather(saved(MAST), studies.Site(wind_height=4)).site
    assert (site.wind_height, site.elevation) == (4 * u.m, 300 * u.m)


def test_options_that_a_plug_in_may_pass_over_are_named(add, saved):
    add(read=returning(studies.Weather({"wind_speed": [3, 4]})))
    with pytest.warns(pr.InputWarning, match="'mast'.*may not follow constants="):
        io.read_weather(saved(MAST), constants={"pressure": "900 hPa"})


LAYER = profiles.Layers([1000], [1e-13])


@pytest.mark.parametrize(
    "content",
    [LAYER, studies.ProfileSeries(LAYER), {"height [km]": [1], "cn2_integral [m^1/3]": [1e-13]}],
)
def test_profiles_reach_the_readers_and_the_commands(add, saved, run, content):
    add("profiles", returning(content))
    file = saved(MAST)
    close(io.read_profile(file).heights, [1000], 1e-12)
    close(io.read_site(file)[0].profile.cn2_integral, [1e-13], 1e-12)
    # r0 = (0.423 k² ∫Cn² dz)^(-3/5)
    r0 = (0.423 * (2 * np.pi / 500e-9) ** 2 * 1e-13) ** -0.6
    close(run("effects --wavelength 500nm --json --profile", file)["r0"], r0)


@pytest.mark.filterwarnings("ignore:the sounding ends")
@pytest.mark.parametrize("wrap", [lambda one: one, lambda one: [one], lambda one: (one,)])
@pytest.mark.filterwarnings("ignore:.*too coarse for the ground layer")
def test_soundings_are_modelled_as_a_tables_are(add, saved, wrap):
    height = np.arange(0, 9000, 100.0)
    levels = {
        "height [m]": height,
        "pressure [Pa]": 1e5 * np.exp(-height / 8000),
        "air_temperature [K]": 288 - 0.0065 * height,
        "wind_speed [m/s]": 5 + height / 500,
        "wind_direction [deg]": 0 * height,
    }
    (sounding,) = io.read_soundings(levels)
    add("soundings", returning(wrap(sounding)))
    assert io.read_soundings(saved(MAST))[0] is sounding
    expected = studies.SoundingModel().series([sounding]).profile
    close(io.read_profile(saved(MAST))([1000, 5000]), expected([1000, 5000]), 1e-12)


TIME = ["2024-03-01T20:00Z", "2024-03-01T20:01Z"]
RECORD_READERS = {
    "seeing": ("seeing", lambda file: io.read_seeing(file), [0.5, 1] * u.arcsec),
    "site": ("seeing", lambda file: io.read_site(file)[0], [0.5, 1] * u.arcsec),
    "indices": (
        "s_A",
        lambda file: io.read_indices(file, io.read_instrument("mass")),
        [0.1, 0.2] * u.one,
    ),
    "scintillometer": (
        "cn2",
        lambda file: io.read_scintillometer(file),
        [1e-14, 2e-14] * pr.units.CN2,
    ),
    "thermometer": ("temperature", lambda file: next(io.read_thermometer(file)), [290, 291] * u.K),
}


@pytest.mark.parametrize("finished", [False, True])
@pytest.mark.parametrize("reader", RECORD_READERS)
def test_each_reader_of_records_tries_its_formats(add, saved, reader, finished):
    name, read, values = RECORD_READERS[reader]
    content = studies.Record({name: values}, TIME) if finished else {"time": TIME, name: values}
    add("seeing" if reader == "site" else reader, returning(content))
    close(read(saved(MAST)).columns[name], values, 1e-12)


def test_a_long_file_is_read_whole_if_claimed_and_otherwise_in_pieces(add, saved, monkeypatch):
    monkeypatch.setattr("propagation.io.tables._source._STREAMED_FROM", 10)
    monkeypatch.setattr("propagation.io.tables._decoding._PIECE", 100)
    monkeypatch.setattr("propagation.io.tables._packing.BLOCK", 100)
    add("thermometer", lambda source, options: {"temperature [K]": source.lines[1:-1]})
    rows = "290\n" * 100
    assert [len(piece) for piece in io.read_thermometer(saved("MAST\n" + rows))] == [100]
    lengths = [len(piece) for piece in io.read_thermometer(saved("temperature [K]\n" + rows))]
    assert sum(lengths) == 100 and len(lengths) > 1


def test_other_files_and_other_readers_are_left_alone(add, saved, tmp_path):
    add()
    add("profiles", returning(LAYER), name="tower")
    assert len(io.read_weather(saved(MAST))) == 2
    close(io.read_weather(saved("wind_speed [m/s]\n3\n")).columns["wind_speed"], 3, 1e-12)
    # A format of text is not asked about a file that has no lines.
    io.write_table(QTable({"wind_speed": [3] * u.m / u.s}), tmp_path / "wind.fits")
    close(io.read_weather(tmp_path / "wind.fits").columns["wind_speed"], 3, 1e-12)


def test_a_binary_format_sees_the_bytes(add, saved):
    add(name="text")
    add(
        read=lambda source, options: {"wind_speed [m/s]": list(source.data[2:])},
        recognises=lambda source: source.data.startswith(b"\x01\x02"),
        binary=True,
    )
    close(io.read_weather(saved(b"\x01\x02\x03\x04")).columns["wind_speed"], [3, 4], 1e-12)
    with pytest.raises(pr.InputError, match="not a text file"):
        io.read_weather(saved(b"\x01\x03\x03\x04"))


def test_two_added_formats_may_not_claim_one_file(add, saved):
    add()
    add(name="tower")
    with pytest.raises(pr.InputError, match="'mast' and 'tower' each claim it"):
        io.read_weather(saved(MAST))


def test_an_added_format_comes_before_a_built_in_one_and_says_so(add, saved):
    add("profiles", returning(LAYER))
    with pytest.warns(pr.InputWarning, match="'mast' reads it, in place of 'ini'"):
        assert io.read_profile(saved(MAST, "mast.ini")) is LAYER


def refuse(*_):
    raise pr.InputError("its clock is local; give ", pr.Argument("timezone"))


@pytest.mark.parametrize(
    "fields, words",
    [
        ({"recognises": lambda source: source.lines[99]}, "recognise it (IndexError"),
        ({"read": lambda source, options: 1 / 0}, "read it (ZeroDivisionError"),
        ({"read": refuse}, "its clock is local; give --timezone"),
        ({"read": returning(None)}, "returned None; it must return a Weather or a table"),
        ({"read": returning(LAYER)}, "it must return a Weather"),
        ({"read": returning({"wind_speed": [1], "pressure": [1, 2, 3], "t": [1, 2]})}, "a table"),
    ],
)
def test_a_faulty_plug_in_is_named(add, saved, run, fields, words):
    add(**fields)
    run("weather --model ryznar --height 3m", saved(MAST)).refused(
        "table.csv", "the format 'mast'", words
    )


@pytest.mark.parametrize("content", [[], [LAYER], "text"])
def test_soundings_must_be_soundings(add, saved, content):
    add("soundings", returning(content))
    with pytest.raises(pr.InputError, match=r"'mast' returned.*must return a Sounding"):
        io.read_soundings(saved(MAST))


def test_what_is_no_format_is_refused():
    epw = io.FORMATS["epw"]
    for name, value in {"holds": "wether", "description": "", "read": "read_mast"}.items():
        with pytest.raises(pr.InputError) as refusal:
            replace(epw, **{name: value})
        assert refusal.value.argument == name
    with pytest.raises(pr.InputError, match=r"must be an io.Format"):
        io.FORMATS.register("mast", read_mast)
    with pytest.raises(pr.InputError, match="built in"):
        io.FORMATS.register("epw", epw)


@pytest.mark.parametrize("content", [b"x", b"\n" * 70_000, b"# only a comment\n"])
def test_every_built_in_format_passes_over_a_file_of_nothing(saved, content):
    source = io.Source.open(saved(content))
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert not any(each.recognises(source) for each in io.FORMATS.values())
    with pytest.raises(pr.InputError, match="no line names a column"):
        io.read_weather(source.name)


PLUG_IN = """
from propagation import io, profiles

MAST = io.Format(
    holds="profiles",
    description="A mast",
    recognises=lambda source: source.lines[0] == "MAST 1",
    read=lambda source, options: profiles.Layers([1000], [1e-13]),
)
"""


def test_the_command_finds_an_installed_format(saved, tmp_path, request):
    saved(PLUG_IN, "mast_format.py")
    (tmp_path / "mast-1.dist-info").mkdir()
    saved("Name: mast\nVersion: 1\n", "mast-1.dist-info/METADATA")
    saved("[propagation.formats]\nmast = mast_format:MAST\n", "mast-1.dist-info/entry_points.txt")
    path = os.pathsep.join([str(tmp_path), str(request.config.rootpath)])
    command = [sys.executable, "-m", "propagation", "effects", "--wavelength", "500nm"]
    done = subprocess.run(
        [*command, "--profile", saved(MAST)],
        env={**os.environ, "PYTHONPATH": path},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr


def test_the_names_are_listed_without_numpy():
    code = "import sys, propagation.io as io; list(io.FORMATS); sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
