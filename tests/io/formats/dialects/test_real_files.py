"""Real files with no options. Their values were read from them independently of this package."""

import astropy.units as u
import numpy as np
import pytest

import propagation as pr
from propagation.io import read_weather
from propagation.studies.records import sun_over
from tests.checks import close

pytestmark = pytest.mark.filterwarnings("ignore::propagation.InputWarning")

FIRST_ROWS = {
    "stations/AMF_US-CRT_BASE_HH_2-5.csv": (
        "2011-01-01T00:30:00",
        {"air_temperature": 284.33, "relative_humidity": 0.9234, "wind_speed": np.nan},
    ),
    "stations/FLX_US-AR1_FLUXNET2015_SUBSET_DD.csv": (
        "2009-01-01T00:00:00",
        {"air_temperature": 275.953, "wind_speed": 3.143, "irradiance": 123.11, "pressure": 93820},
    ),
    "stations/GHCNh_USW00024135_por.psv": (
        "1931-04-06T15:00:00+00:00",
        {"air_temperature": 276.45, "wind_speed": 0},
    ),
    "stations/isd_lite.txt": (
        "2016-01-01T00:00:00+00:00",
        {"air_temperature": 268.75, "wind_speed": 6.7, "sea_level_pressure": 102560},
    ),
    "stations/nsrdb_psm4.csv": (
        "2023-01-01T00:00:00-07:00",
        {"air_temperature": 271.95, "pressure": 78000, "wind_speed": 3},
    ),
    "stations/nasa_power.csv": (
        "2015-01-01T00:00:00+00:00",
        {"air_temperature": 281.49, "wind_speed": 2.17, "pressure": 98990},
    ),
    "stations/dwd_ff.zip": (
        "2018-09-15T00:00:00+00:00",
        {"wind_speed": 1.6, "wind_direction": np.radians(80)},
    ),
    "buoys/ndbc_drift.txt": (
        "2018-08-01T14:00:00+00:00",
        {"wind_speed": 1, "water_temperature": 295.25},
    ),
}
PLACES = {
    "stations/GHCNh_USW00024135_por.psv": (45.9644, -112.5014),
    "stations/nsrdb_psm4.csv": (40.53, -108.54),
    "stations/nasa_power.csv": (28.627, 77.172),
    "stations/dwd_ff.zip": (48.8275, 12.5597),
    "buoys/ndbc_drift.txt": (37.24, 126.02),
}


@pytest.mark.parametrize("file", FIRST_ROWS)
def test_first_row(data, file):
    weather = read_weather(data / file)
    time, values = FIRST_ROWS[file]
    assert weather.time.text()[0] == time
    for name, value in values.items():
        np.testing.assert_allclose(weather[name][0].value, value, rtol=2e-5, err_msg=name)
    assert not pr.has_flag(weather.flag, "bad-line").any()
    if file in PLACES:
        close(
            u.Quantity([weather.site.latitude, weather.site.longitude]), PLACES[file] * u.deg, 1e-9
        )


def test_sea_level_pressure_is_not_the_stations(data):
    assert "pressure" not in read_weather(data / "stations/isd_lite.txt")
    weather = read_weather(data / "stations/GHCNh_USW00024135_por.psv")
    close([weather[name][1].value for name in ("pressure", "sea_level_pressure")], [83200, 102500])


def test_nasa_powers_hours_start_at_their_stamp(data):
    # Its own clear-sky irradiance is centred on noon only if they do.
    weather = read_weather(data / "stations/nasa_power.csv")[:24]
    hours, clear = np.arange(24), np.asarray(weather["CLRSKY_SFC_SW_DWN"])
    height = np.maximum(sun_over(weather).height, 0)
    assert abs(np.average(hours, weights=clear) - np.average(hours, weights=height)) < 0.1


def test_nsrdbs_values_are_at_their_stamp(data):
    file = data / "stations/nsrdb_psm4.csv"
    weather = read_weather(file)
    zenith = np.asarray(weather["Solar Zenith Angle"])
    ours = np.degrees(np.arccos(sun_over(weather).height))
    assert np.abs(ours - zenith).max() < 0.7  # half an hour would be over 5°


@pytest.mark.parametrize(
    "file, medians",
    [
        ("paranal-dimm.csv", {"seeing": 0.8575}),
        ("lasilla-dimm.csv", {"seeing": 0.525}),
        ("paranal-mass.csv", {"seeing": 0.915, "free_seeing": 0.705}),
    ],
)
def test_esos_medians(data, file, medians):
    (record,) = pr.io.read_site(data / "eso" / file)
    assert record.times.zoned and record.times.in_utc
    for name, median in medians.items():
        close(np.median(record[name]), median * u.arcsec, 1e-9)
