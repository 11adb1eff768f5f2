"""Records slice, and go to and from astropy and pandas with nothing lost."""

import astropy.units as u
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from astropy.table import QTable, vstack

import propagation as pr
from propagation.studies import BaseRecord, ProfileSeries, Record, Site, Weather
from tests.checks import close

SITE = Site(latitude=52 * u.deg, longitude=5 * u.deg, wind_height=10, temperature_height=2)
CLOCKS = ["2021-03-28T00:30:00", "2021-03-28T01:30:00", "", "2021-03-28T04:30:00"]
OFFSETS = {
    "one offset": ["-04:00"] * 4,
    "daylight saving": ["+01:00", "+01:00", "", "+02:00"],
    "no zone": [""] * 4,
}
FLAGS = np.array(["", pr.Flag("calm", "it is calm"), "", ""], dtype=object)
INTEGRALS = np.arange(1, 9).reshape(4, 2) * 1e-13 / 3


def times(zone):
    return np.array([c and c + offset for c, offset in zip(CLOCKS, OFFSETS[zone], strict=True)])


def weather(zone="one offset"):
    columns = {
        "wind_speed": [1 / 3, 0, np.nan, 7],
        "air_temperature": [10, 11, 12, 13] * u.deg_C,
        "relative_humidity": 60 * u.percent,
    }
    carried = {"note": np.array(list("abcd")), "count": np.arange(4), "flag": np.arange(4.0)}
    return Weather(columns, times(zone), SITE, 10 * u.min, FLAGS, carried)


def record(zone="one offset"):
    columns = {"cn2": [1e-14, 2e-14, np.nan, 4e-14] * pr.units.CN2, "s_A": [1, 2, 3, 4] * u.one}
    return Record(columns, times(zone), FLAGS, {"gain": [1, 2, 3, 4] * u.V}, SITE)


def series(zone="one offset"):
    profile = pr.profiles.Layers([0, 5e3], INTEGRALS, wind=[5, 20]) + 2 * pr.profiles.PowerLaw(
        [1e-15, 2e-15, 3e-15, 4e-15], 2, top=100
    )
    columns = {"measured_seeing": [1, 2, 3, 4] * u.arcsec}
    return ProfileSeries(profile, times(zone), columns, FLAGS, origin="a guess", longitude="5deg")


def assert_same(new, old):
    assert type(new) is type(old) and len(new) == len(old)
    for group in ("columns", "carried"):
        assert list(getattr(new, group)) == list(getattr(old, group))
        for name, values in getattr(old, group).items():
            returned = getattr(new, group)[name]
            assert getattr(returned, "unit", None) == getattr(values, "unit", None)
            np.testing.assert_array_equal(returned, values)
    assert list(new.times.text()) == list(old.times.text())
    assert list(new.flag) == list(old.flag)
    assert vars(new.site) == vars(old.site)
    for name in ("averaging", "profile", "origin"):
        assert getattr(new, name, None) == getattr(old, name, None)


each_kind = pytest.mark.parametrize("make", [weather, record, series])


@each_kind
@pytest.mark.parametrize(
    ("key", "rows"),
    [
        (slice(1, 3), [1, 2]),
        (slice(None, None, -2), [3, 1]),
        (-1, [3]),
        ([3, 1], [3, 1]),
        (np.array([False, True, False, True]), [1, 3]),
    ],
)
def test_slicing_keeps_each_row_whole(make, key, rows):
    whole = make()
    part = whole[key]
    assert isinstance(part, BaseRecord) and len(whole) == 4 and len(part) == len(rows)
    assert list(part.times.text()) == list(times("one offset")[rows])
    assert list(pr.has_flag(part.flag, "calm")) == [row == 1 for row in rows]
    assert part.site.longitude == whole.site.longitude
    for name in (*whole.columns, *whole.carried):
        np.testing.assert_array_equal(part[name], whole[name][rows])


def test_a_sliced_series_has_the_effects_of_its_rows():
    layers = ProfileSeries(pr.profiles.Layers([0, 5e3], INTEGRALS))
    close(pr.effects(layers[2:].profile, pr.Path.star(), 5e-7).cn2_integral, INTEGRALS[2:].sum(1))
    assert len(ProfileSeries(pr.profiles.named("hv57"))) == 1


@each_kind
def test_chunks_cover_every_row_once(make):
    chunks = list(make().chunks(3))
    assert [len(chunk) for chunk in chunks] == [3, 1]
    assert [text for chunk in chunks for text in chunk.times.text()] == list(times("one offset"))
    with pytest.raises(pr.InputError, match="size"):
        make().chunks(0)


@each_kind
@pytest.mark.parametrize("zone", OFFSETS)
def test_round_trips(make, zone, tmp_path):
    original = make(zone)
    kind = type(original)
    for returned in (
        kind.from_pandas(original.to_pandas()),
        kind.from_astropy(original.to_astropy()),
    ):
        assert_same(returned, original)
        assert list(pr.has_flag(returned.flag, "calm")) == [False, True, False, False]
    assert_same(kind.from_pandas(original.to_pandas().iloc[[3, 1]]), original[[3, 1]])
    assert_same(kind.from_pandas(original.to_pandas().set_index("time")), original)
    assert_same(kind.from_astropy(original.to_astropy()[1:]), original[1:])
    pr.io.write_table(original.to_astropy(), tmp_path / "kept.ecsv")
    assert_same(kind.from_astropy(QTable.read(tmp_path / "kept.ecsv")), original)


def test_a_frame_has_typed_times_and_units_in_its_headings():
    frame = weather().to_pandas()
    assert frame["time"][0] == pd.Timestamp("2021-03-28T04:30Z")
    close(frame["air_temperature [K]"], [283.15, 284.15, 285.15, 286.15], 1e-12)


def test_a_changed_heading_is_honoured_and_an_added_column_is_read():
    frame = weather().to_pandas().rename(columns={"wind_speed [m/s]": "wind_speed [km/h]"})
    close(Weather.from_pandas(frame)["wind_speed"][3], 7 / 3.6, 1e-12)
    frame["Pressure (hPa)"] = 900
    with pytest.warns(pr.InputWarning, match="'relative_humidity' in fractions|time is unreadable"):
        read = Weather.from_pandas(frame, Site(wind_height=3))
    close(read["pressure"], [9e4] * 4, 1e-12)
    close(read["wind_speed"][3], 7 / 3.6, 1e-12)
    assert (read.site.wind_height, read.site.temperature_height) == (3 * u.m, 2 * u.m)
    assert read.averaging == 600 * u.s and "flag" not in read.carried
    assert list(pr.has_flag(read.flag, "calm")) == [False, True, False, False]


def test_other_peoples_frames():
    index = pd.date_range("2021-06-01 12:00", periods=2, freq="h", tz="Europe/Amsterdam")
    frame = pd.DataFrame({"Wind Speed (kt)": [10, 20], "cn2 [m^-2/3]": [1e-14, 2e-14]}, index)
    close(Weather.from_pandas(frame)["wind_speed"], np.array([10, 20]) * 1852 / 3600, 1e-9)
    assert Record.from_pandas(frame)["cn2"].unit == pr.units.CN2
    for kind in (Weather, Record):
        assert kind.from_pandas(frame).times.text()[0] == "2021-06-01T12:00:00+02:00"


def test_what_cannot_be_done_says_why():
    with pytest.raises(pr.InputError, match="did you mean 'wind_speed'"):
        weather()["windspeed"]
    with pytest.raises(pr.InputError, match="no rows are picked"):
        weather()[4:]
    with pytest.raises(IndexError):
        weather()[4]
    with pytest.raises(pr.InputError, match="is not a frame or a table"):
        Weather.from_pandas([1, 2])
    with pytest.raises(pr.InputError, match="not one list of rows"):
        ProfileSeries(pr.profiles.Constant(np.full((2, 2), 1e-15)))[:1]


def hourly():
    hours = np.datetime64("2021-06-01T01") + np.arange(6).astype("m8[h]")
    return Weather({"wind_speed": np.arange(6)}, hours, SITE, averaging=1 * u.h)


def test_a_height_in_a_heading_overrides_the_stored_one():
    frame = hourly().to_pandas().rename(columns={"wind_speed [m/s]": "wind_speed_3m [m/s]"})
    with pytest.warns(pr.InputWarning, match="as wind_speed"):
        for read in (Weather.from_pandas(frame), pr.io.read_weather(frame)):
            assert (read.site.wind_height, read.site.latitude) == (3 * u.m, SITE.latitude)
            assert read.averaging == 1 * u.h


def test_a_resampled_frame_warns_of_its_averaging():
    frame = hourly().to_pandas().set_index("time")
    with pytest.warns(pr.InputWarning, match="are 10800 s apart.*3600 s"):
        Weather.from_pandas(frame.resample("3h").mean(numeric_only=True))
    assert len(Weather.from_pandas(frame[::3])) == 2


@each_kind
def test_chunks_stack_again(make):
    whole = make()
    stacked = vstack([whole[[0, 2]].to_astropy(), whole[[2, 3]].to_astropy()])
    assert_same(type(whole).from_astropy(stacked), whole[[0, 2, 2, 3]])
    joined = pd.concat([chunk.to_pandas() for chunk in whole.chunks(2)])
    assert_same(type(whole).from_pandas(joined), whole)


def test_a_series_carries_an_added_column_and_a_python_function():
    original = series()
    returned = ProfileSeries.from_pandas(original.to_pandas().reset_index())
    assert returned.profile == original.profile and list(returned["index"]) == [0, 1, 2, 3]
    function = ProfileSeries([1, 2] * pr.profiles.FromFunction(lambda z: 1e-15, top=10))
    assert ProfileSeries.from_pandas(function.to_pandas()).profile == function.profile


def test_effects_are_not_put_beside_the_rows_of_a_sorted_frame():
    layers = ProfileSeries(pr.profiles.Layers([0, 5e3], INTEGRALS), times("one offset"))
    fx = pr.effects(layers.profile, pr.Path.star(), 5e-7)
    assert len(pr.studies.effects_table(fx, layers.to_pandas())) == 4
    for rows in (layers.to_pandas()[::-1], layers.to_pandas()[:2], layers[:2]):
        with pytest.raises(pr.InputError, match="series"):
            pr.studies.effects_table(fx, rows)


def test_an_xarray_column_keeps_its_unit_everywhere():
    wind = xr.DataArray([36.0, 72.0], dims="time", attrs={"units": "km/h"})
    kept = Record({"wind_speed": wind}, carried={"gust": wind})
    for each in (kept[:2], Record.from_pandas(kept.to_pandas())):
        close(each["wind_speed"], [10, 20], 1e-12)
        close(each["gust"], [10, 20], 1e-12)
    hours = np.array(["2021-06-01T12", "2021-06-01T13"], "M8[ns]")
    dataset = xr.Dataset({"wind_speed": wind}, {"time": hours})
    for columns in ({"wind_speed": wind}, dataset):
        close(pr.io.read_weather(columns)["wind_speed"], [10, 20], 1e-12)
    assert pr.io.read_weather(dataset).times.text()[1] == "2021-06-01T13:00:00"
    with pytest.raises(pr.InputError, match="one dimension"):
        pr.io.read_weather(dataset.expand_dims("place"))


def test_a_time_in_both_the_index_and_a_column():
    frame = hourly().to_pandas().set_index("time", drop=False).assign(extra=1)
    assert list(Weather.from_pandas(frame).times.text()) == list(hourly().times.text())
