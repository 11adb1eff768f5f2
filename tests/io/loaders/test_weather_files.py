"""Expected values are read by eye from the files' first rows, with their formats' manuals."""

import astropy.units as u
import numpy as np
import pytest
from astropy.table import QTable

import propagation as pr
from propagation.io import read_weather
from propagation.studies.records import sun_over
from tests.checks import close


def first(weather, name, row=0):
    return weather.columns[name][row]


def test_tmy3(data):
    weather = read_weather(data / "weather/723170TYA.CSV")
    assert len(weather) == 8760
    assert weather.time.text()[[0, 23]].tolist() == [
        "1988-01-01T01:00:00-05:00",
        "1988-01-02T00:00:00-05:00",
    ]
    close(weather.site.longitude, -79.95 * u.deg, 1e-9)
    close(
        [first(weather, n).value for n in ("air_temperature", "pressure", "cloud_cover")],
        [283.15, 99300, 1],
        1e-9,
    )
    assert (weather.columns["wind_speed"] == 0).sum() == 1050


def test_the_sun_is_taken_at_the_middle_of_an_hour_ending_row(data):
    # The file's own extraterrestrial irradiance follows the sun over each hour.
    file = data / "weather/723170TYA.CSV"
    top = np.loadtxt(file, delimiter=",", skiprows=2, usecols=(2, 3))
    high = top[:, 0] > 300
    height = sun_over(read_weather(file)).height
    assert np.abs(height[high] - top[high, 0] / top[high, 1]).max() < 0.015


def test_epw(data):
    with pytest.warns(pr.InputWarning, match="Offset is not applied"):
        weather = read_weather(data / "weather/tmy_45.000_8.000_2005_2023.epw")
    assert weather.time.text()[0] == "2018-01-01T01:00:00+01:00"
    close([first(weather, n).value for n in ("dew_point", "wind_speed")], [274.36, 0.7], 1e-9)
    assert np.isnan(weather.columns["cloud_cover"]).all()


def test_knmi(data):
    weather = read_weather(data / "weather/uurgeg_260_1991-2000.txt")
    assert len(weather) == 8784 and weather.time.text()[-1] == "2001-01-01T00:00:00+00:00"
    names = (
        "relative_humidity",
        "air_temperature",
        "wind_speed",
        "sea_level_pressure",
        "cloud_cover",
    )
    close([first(weather, n).value for n in names], [0.96, 278.05, 3, 102150, 1], 1e-9)
    assert 800 < weather.columns["irradiance"].value.max() < 1000


def test_surfrad(data):
    weather = read_weather(data / "weather/surfrad-slv16001.dat")
    close(weather.site.longitude, -105.92 * u.deg, 1e-9)
    close([first(weather, n).value for n in ("air_temperature", "pressure")], [265.55, 77350], 1e-9)
    zenith = np.loadtxt(data / "weather/surfrad-slv16001.dat", skiprows=2, usecols=7)
    assert np.abs(np.degrees(np.arccos(sun_over(weather).height)) - zenith)[zenith < 75].max() < 0.2


def test_ndbc_missing_codes_belong_to_their_column(data):
    raw = np.loadtxt(data / "buoys/tplm2h2021.txt")
    weather = read_weather(data / "buoys/tplm2h2021.txt")
    assert (raw[:, 5] == 99).any()
    assert (np.isnan(weather.columns["wind_direction"]) == (raw[:, 5] == 999)).all()
    assert (np.isnan(weather.columns["dew_point"]) == (raw[:, 15] == 999)).all()
    recent = read_weather(data / "buoys/TPLM2_realtime_2022.txt")
    assert recent.time.text()[0] == "2022-08-13T18:00:00+00:00"
    assert np.isnan(first(recent, "water_temperature"))


TOA5 = """"TOA5","mast","CR1000","1","Std","CPU:met.CR1","1","Table"
"TIMESTAMP","RECORD","AirTC_Avg","RH","WS_ms_Avg","SlrW_Avg"
"TS","RN","Deg C","%","meters/second","W/m^2"
"","","Avg","Smp","Avg","Avg"
"2021-06-01 12:00:00",1,21.5,40,3.2,810
"2021-06-01 12:10:00",2,"NAN",41,3.0,790
"""


def test_toa5(saved):
    with pytest.warns(pr.InputWarning, match="'AirTC_Avg' as air_temperature"):
        weather = read_weather(saved(TOA5), timezone="+02:00")
    close(first(weather, "air_temperature"), 294.65, 1e-9)
    assert np.isnan(first(weather, "air_temperature", 1))
    assert weather.time.text()[1] == "2021-06-01T12:10:00+02:00"


@pytest.mark.filterwarnings("ignore::propagation.InputWarning")
def test_common_spellings_and_doubtful_units(saved):
    weather = read_weather(
        saved("Wind Speed (kt),RH_%,Temp (°F),T_0m,Cloud (oktas)\n10,55,68,18,4\n")
    )
    close(
        [column.value[0] for column in weather.columns.values()],
        [5.14444, 293.15, 291.15, 0.55, 0.5],
        1e-6,
    )
    with pytest.raises(
        pr.InputError, match=r"line 3, column 'temp'.*columns={'air_temperature': 'temp:UNIT'}"
    ):
        read_weather(saved("wind,temp\n3,41\n3,68\n"))
    with pytest.raises(pr.InputError, match=r"columns={'cloud_cover'"):
        read_weather(saved("wind,cloud\n3,4\n3,7\n"))


def test_tables_in_memory():
    table = QTable({"wind_speed": [36, 18] * u.km / u.h, "air_temperature": [0, 10] * u.deg_C})
    close(read_weather(table).columns["wind_speed"], [10, 5], 1e-12)
    pandas = pytest.importorskip("pandas")
    index = pandas.date_range("2021-06-01", periods=2, freq="h", tz="America/New_York")
    weather = read_weather(pandas.DataFrame({"wind_speed [kt]": [10, None]}, index=index))
    assert weather.time.text()[1] == "2021-06-01T01:00:00-04:00"
    assert np.isnan(first(weather, "wind_speed", 1))


def test_a_loggers_averages_end_at_their_stamp(saved):
    head = "TOA5,s,CR1000\nTIMESTAMP,SlrW_Avg,BP_mbar_Avg\nTS,W/m^2,mbar\n,Avg,Avg\n"
    with pytest.warns(pr.InputWarning, match="as pressure"):
        weather = read_weather(
            saved(head + "2021-06-01 08:00:00,400,750\n2021-06-01 08:30:00,450,750\n")
        )
    assert weather.averaging == 30 * u.min
    close(weather.columns["pressure"], 750 * u.hPa, 1e-12)
