"""`propagation inspect`, and the library call behind it."""

import io
import json

import astropy.units as u
import numpy as np
import pytest
import xarray

import propagation as pr
from tests.checks import close
from tests.io.tables.reading import noted

MAST = """Roof mast
Date;Time (UTC+2);T;Wind Speed 6m (kt);Battery;RH (%)
05.07.2022;12:00;21,5;9;12,6;40
05.07.2022;13:00;22,5;-9999;12,6;38
"""


def inspected(file, *arguments, **options):
    return noted(pr.io.inspect_file, file, *arguments, **options)[0]


def test_each_column_is_accounted_for(saved):
    seen = inspected(saved(MAST))
    assert (seen.holds, seen.format, seen.rows) == ("weather", "table", 2)
    assert seen.layout == "text, split at semicolons"
    assert (seen.start, seen.zone) == ("2022-07-05T12:00:00+02:00", "+02:00")
    date, _, temperature, wind, _, humidity = seen.columns
    assert (date.meaning, date.first) == ("date", "05.07.2022")
    assert (temperature.unit, temperature.is_assumed, temperature.first) == ("deg_C", True, "21,5")
    close(temperature.value, 294.65 * u.K, 1e-9)
    assert (wind.meaning, wind.unit, wind.height, wind.gaps) == ("wind_speed", "kt", 6, 1)
    close(wind.value, 9 * 1852 / 3600, 1e-9)
    assert (humidity.meaning, humidity.is_assumed) == ("relative_humidity", False)
    assert seen.unused == ("Battery",)
    assert seen.missing == (
        "pressure or sea_level_pressure",
        "irradiance or cloud_cover or net_radiation",
        "latitude",
        "longitude",
    )


def test_the_summary(run, saved):
    lines = [line.split() for line in run("inspect", saved(MAST)).out.splitlines()]
    assert ["T", "air_temperature", "deg_C", "(assumed)", "21,5", "294.65", "K"] in lines
    assert ["Battery", "(unused)", "12,6"] in lines
    assert ["zone", "+02:00"] in lines


def test_json_and_the_options_that_settle_a_file(run, saved):
    options = "--column irradiance=Battery:W/m2 --set pressure=900hPa --latitude 5deg --json"
    result = json.loads(run(f"inspect {options}", saved(MAST)).out)
    assert (result["unused"], result["missing"]) == ([], ["longitude"])
    assert (result["latitude"], result["units"]["latitude"]) == (pytest.approx(5), "deg")
    battery = result["columns"][4]
    assert (battery["meaning"], battery["value"]) == ("irradiance", 12.6)
    assert u.Unit(battery["value_unit"]) == u.W / u.m**2


@pytest.mark.parametrize(
    ("holds", "text"),
    [
        ("profiles", "height [m],cn2\n0,1e-14\n100,2e-15"),
        ("profiles", "time,cn2_integral_500m,cn2_integral_2km\n2022-07-05T03:00Z,1e-13,2e-13"),
        ("soundings", "z [m],p [hPa],T [K]\n0,1013,288\n1000,899,281.6\n2000,795,275"),
        ("seeing", "time,seeing [arcsec]\n2022-07-05T03:00Z,0.8"),
        ("indices", "time,s_A,s_B\n2022-07-05T03:00Z,0.2,0.1"),
        ("scintillometer", "time,cn2,T [K],wind [m/s]\n2022-07-05T03:00Z,1e-14,280,3"),
        ("scintillometer", "time,var_ln_I\n2022-07-05T03:00Z,0.02"),
        ("thermometer", "elapsed [s],Ts [K],Ux [m/s]\n0,290,3\n0.1,290.2,3.1"),
        ("wind", "height [m],wind_speed [m/s]\n0,3\n900,12"),
        ("terrain", "distance [m],elevation [m]\n0,300\n900,320"),
        ("weather", "time,cn2,GHI [W/m2]\n2022-07-05T12:00Z,1e-13,700"),
        ("weather", "time,cn2,H,GHI\n2022-07-05T12:00Z,1e-13,150,700\n2022-07-05T13:00Z,0,90,600"),
    ],
)
def test_the_headings_show_what_a_table_holds(saved, holds, text):
    seen = inspected(saved(text))
    assert (seen.holds, seen.refusal, seen.unused) == (holds, None, ())


def test_the_kind_can_be_given(run, saved):
    file = saved("time,cn2,T [K]\n2022-07-05T03:00Z,1e-14,280")
    assert inspected(file, "weather").holds == "weather"
    run("inspect --holds wether", file).refused("--holds", "weather")


def test_a_dialect_shows_its_place_its_period_and_its_cells_as_written(saved):
    dialect = saved(
        'description = "Roof"\n[time]\nzone = "-03:00"\naveraging = "10 min"\nstamp = "start"\n'
        '[site]\nlatitude = "-30 deg"\n[columns]\ntime = "at"\n'
        'cloud_cover = { heading = "sky", unit = "oktas", codes = { half = 4 } }',
        "roof.toml",
    )
    seen = inspected(saved("at,sky\n2022-07-05 12:00,half"), dialect=dialect)
    assert (seen.format, seen.zone, seen.stamp) == (str(dialect), "-03:00", "start")
    close(seen.averaging, 600 * u.s, 1e-9)
    close(seen.site.latitude, -30 * u.deg, 1e-9)
    assert (seen.columns[1].first, seen.columns[1].value) == ("half", 0.5)


def test_a_refused_file_is_shown_as_far_as_it_was_read(run, saved):
    file = saved("time,T,remark\n2022-07-05T12:00Z,77,hot")
    assert "could be in more than one" in str(inspected(file).refusal)
    ran = run("inspect", file)
    assert ran.status == 2 and "--column air_temperature=T:UNIT" in ran.err
    assert ["T", "air_temperature", "77"] in [line.split() for line in ran.out.splitlines()]


def test_weights_lack_only_their_scale(saved):
    seen = inspected(saved("height [km],weight\n0,0.7\n10,0.3"))
    assert (seen.refusal, seen.missing) == (None, ("r0 or seeing",))


def test_standard_input_is_read_once(run, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(MAST.encode())))
    assert json.loads(run("inspect - --json").out)["rows"] == 2


def test_a_long_file_is_inspected_by_its_start(saved, monkeypatch):
    monkeypatch.setattr("propagation.io.loaders._inspect._MOST_READ_WHOLE", 0)
    monkeypatch.setattr("propagation.io.tables._source._STREAMED_FROM", 10)
    monkeypatch.setattr("propagation.io.tables._decoding._PIECE", 1000)
    monkeypatch.setattr("propagation.io.tables._packing.BLOCK", 1000)
    rows = "".join(f"{row / 10},290\n" for row in range(2000))
    seen, notes = noted(pr.io.inspect_file, saved(f"elapsed [s],Ts [K]\n{rows}"))
    assert seen.rows < 2000 and f"only its first {seen.rows + 1:,} lines" in notes


def test_a_cell_cannot_act_on_the_terminal(run, saved):
    assert "\x1b" not in run("inspect", saved("T [K],remark\n280,\x1b[2J")).out


def test_what_has_no_columns(run, saved):
    run("inspect", saved('wavelength = "1 um"\nwind = "3 m/s"', "a.toml")).refused("no columns")
    run("inspect", saved("ncols 1\nnrows 1\ncellsize 30\n5", "a.asc")).refused("no columns")


def test_a_model_at_the_ground_needs_a_place(tmp_path):
    axes = {
        "time": np.array(["2022-07-05T06"], "M8[ns]"),
        "latitude": [10.0, 11.0],
        "longitude": [20.0, 21.0],
    }
    kelvin = np.array([[[280.0, 281], [282, 283]]])
    fields = {
        "t2m": (list(axes), kelvin, {"units": "K"}),
        "tp": (list(axes), 0 * kelvin, {"units": "m"}),
    }
    xarray.Dataset(fields, axes).to_netcdf(file := tmp_path / "ground.nc")
    whole = inspected(file)
    assert (whole.refusal, whole.missing, whole.unused) == (None, ("place",), ("tp",))
    assert whole.start == "2022-07-05T06:00:00+00:00"
    at_place = inspected(file, site=pr.studies.Site(latitude="11deg", longitude="20deg"))
    close(at_place.columns[0].value, 282 * u.K, 1e-9)


def test_a_grid_shows_its_variables_and_levels(data):
    seen = inspected(data / "grids/ecmwf_fc_step6.nc")
    assert (seen.holds, seen.start) == ("grid", "2024-06-03T06:00:00+00:00")
    assert {column.heading: column.meaning for column in seen.columns}["t"] == "air_temperature"
    assert "1000 to 300 hPa" in seen.layout
