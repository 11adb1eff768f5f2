"""Publishers' files that someone has cut down, added to or converted, and tables like them."""

import astropy.units as u
import pytest

import propagation as pr
from propagation.io import Source, TableOptions, read_weather
from propagation.io.formats import format_of
from tests.checks import close
from tests.io.formats.dialects.samples import KNOT, SAMPLES, celsius

pytestmark = pytest.mark.filterwarnings("ignore::propagation.InputWarning")

NOON = "2024-06-13 12:00"


def claimant(file, holds="weather"):
    return format_of(Source.open(file), holds, TableOptions())


def table(headings):
    return f"{headings}\n{','.join('1' for _ in headings.split(','))}\n"


@pytest.mark.parametrize(
    "text",
    [
        table("valid,relh,alti"),
        table("Date/Time,Temp (°C),Temp Flag"),
        table("time,temp,wspd,tsun,battery"),
        table("YEAR,DOY,T2M,battery"),
        table("YYYY,MM,DD,hh,WD,WS"),
        table("YYYY,MM,DD,hh,WSPD,battery"),
        table("Date time,Air Temperature at 2m [C],Battery [V]"),
        table("time,temperature_2m,wind_speed_10m"),
        "2024 06 13 12 215 120 55 200 36 4 0 0\n",  # a humidity where ISD-Lite has its pressure
        f"Location,time,temp,wind,rh,pressure,10\nroof,{NOON},20,3,50,950,1\n",
    ],
)
def test_a_users_own_table_is_not_claimed(saved, text):
    assert claimant(saved(text)) is None


def test_seeing_is_esos_only_with_its_mark_for_arcseconds(saved):
    assert claimant(saved(f'Date time,DIMM Seeing ["]\n{NOON},0.8\n'), "seeing") == "eso"
    assert claimant(saved(f"Date time,DIMM Seeing [arcsec]\n{NOON},0.8\n"), "seeing") is None


@pytest.mark.parametrize(
    "dialect, headings",
    [
        ("asos", "station,valid,relh"),
        ("dwd", "MESS_DATUM,TT_TU"),
        ("environment-canada", "Date/Time (LST),Temp (°C)"),
        ("eso-meteo", "Date time,Air Temperature at 2m [C]"),
        ("ghcnh", "DATE,station_level_pressure,dew_point_temperature"),
        ("meteostat", "time,temp,wspd,tsun"),
        ("nasa-power", "YEAR,DOY,T2M"),
        ("nasa-power", "YEAR,DOY,ALLSKY_SFC_SW_DWN,battery"),
        ("ndbc", "YYYY,MM,DD,hh,mm,WSPD"),
        ("ndbc", "YYYY,MM,DD,hh,WSPD,ATMP,battery"),
    ],
)
def test_a_file_that_was_cut_down_is_still_claimed(saved, dialect, headings):
    assert claimant(saved(table(headings))) == dialect


def test_only_holds_if_there_is_no_other_heading(saved):
    dialect = saved(
        '[columns]\nwind_speed = { heading = "W{n}", unit = "m/s" }\n'
        '[[variants]]\nwhen.only = ["W{n}", "Note"]\ncolumns.wind_speed.unit = "kt"\n',
        "own.toml",
    )
    for text, speed in {"W1,note\n4,a\n": 4 * KNOT, "W1,Other\n4,a\n": 4}.items():
        close(read_weather(saved(text), dialect=dialect)["wind_speed"], speed, 1e-12)


def test_a_table_that_may_not_be_esos_is_read_aloud_and_takes_the_users_zone(saved):
    file = saved(f"Date time,Air Temperature at 2m [C]\n{NOON},20\n")
    with pytest.warns(pr.InputWarning, match="taken as ESO's"):
        weather = read_weather(file, timezone="+02:00")
    assert weather.time.text()[0] == "2024-06-13T12:00:00+02:00"


def test_an_epw_with_no_place_is_refused_as_one(saved):
    with pytest.raises(pr.InputError, match="EPW header is damaged"):
        read_weather(saved("LOCATION,a,b,c,d,e,f,g\nDATA PERIODS,1,1\n"))


def test_an_added_column_needs_its_full_name_or_a_unit(saved):
    file = saved("STN,YYYYMMDD,HH,T,RH,Cn2,WS [kt]\n999,20150620,12,185,3,2e-14,10\n")
    with pytest.warns(pr.InputWarning, match=r"read 'WS \[kt\]' as wind_speed"):
        weather = read_weather(file)
    close(weather["measured_cn2"], 2e-14, 1e-12)
    close(weather["wind_speed"], 10 * KNOT, 1e-12)
    assert "relative_humidity" not in weather  # KNMI's RH is the rain


def test_an_added_column_does_not_replace_the_publishers(saved):
    file = saved("STN,YYYYMMDD,HH,T,air_temperature [K]\n999,20150620,12,185,250\n")
    close(read_weather(file)["air_temperature"], celsius(18.5), 1e-12)


def tower(heading, unit, value):
    units = f"yyyymmddHHMM,yyyymmddHHMM,W/m2,{unit}\n" if unit else ""
    return (
        f"TIMESTAMP_START,TIMESTAMP_END,H,{heading}\n{units}202406131130,202406131200,5,{value}\n"
    )


@pytest.mark.parametrize(
    "heading, unit, value, name, expected",
    [
        ("PA", "hPa", 950, "pressure", 95000),
        ("WS", "km/h", 18, "wind_speed", 5),
        ("TA", "K", 290, "air_temperature", 290),
        ("TA", "C", 20, "air_temperature", 293.15),
        *(
            (heading, unit, value, "air_temperature", 293.15)
            for heading in ("TA", "TA_F", "TA_PI_F", "TA_F_MDS", "TA_F_1_1_1")
            for unit, value in (("F", 68), (None, 20))
        ),
    ],
)
def test_a_row_of_units_wins_over_the_dialects(saved, heading, unit, value, name, expected):
    close(read_weather(saved(tower(heading, unit, value)))[name], expected, 1e-12)


def test_a_unit_of_another_kind_is_passed_over_aloud(saved):
    with pytest.warns(pr.InputWarning, match="read in W/m2, though the row of units has 'MJ/m2'"):
        read_weather(saved(tower("SW_IN", "MJ/m2", 1.5)))


@pytest.mark.parametrize(
    "heading, name, value, unit, expected",
    [
        ("T", "air_temperature", 18.5, "degC", 291.65),
        ("TD", "dew_point", 8.5, "degC", 281.65),
        ("FH", "wind_speed", 4.5, "m/s", 4.5),
        ("P", "sea_level_pressure", 1012.5, "hPa", 101250),
    ],
)
def test_decimals_in_knmis_tenths_need_a_unit(saved, heading, name, value, unit, expected):
    file = saved(f"STN,YYYYMMDD,HH,{heading}\n999,20150620,12,{value}\n")
    with pytest.raises(pr.InputError, match=f"{heading}:UNIT"):
        read_weather(file)
    close(read_weather(file, columns={name: f"{heading}:{unit}"})[name], expected, 1e-12)


def test_knmis_tenths_may_end_in_a_zero_decimal(saved):
    file = saved("STN,YYYYMMDD,HH,T\n999,20150620,12,185.0\n")
    close(read_weather(file)["air_temperature"], 291.65, 1e-12)


def test_lcds_metric_units_are_assumed_aloud_with_no_pressure(saved):
    file = saved(f"STATION,DATE,HourlyWindSpeed\nUSW00012345,{NOON},6\n")
    with pytest.warns(pr.InputWarning, match="taken as version 2's"):
        close(read_weather(file)["wind_speed"], 6, 1e-12)


@pytest.mark.parametrize("rounded", ["2.01907E+11", '"2,01907E+11"', "2E+11", "2.01907E+13"])
def test_times_that_a_spreadsheet_has_rounded_are_refused(saved, rounded):
    text = SAMPLES["ameriflux"].text.replace("201907041300", rounded)
    with pytest.raises(pr.InputError, match="rounded the times in 'TIMESTAMP_START'"):
        read_weather(saved(text))


def test_a_time_that_keeps_its_digits_beside_an_exponent_is_read(saved):
    file = saved("TIMESTAMP_START,TIMESTAMP_END,TA\n2.024061311E+11,2.024061312E+11,20\n")
    assert read_weather(file).time.text()[0] == "2024-06-13T12:00:00"


@pytest.mark.parametrize("time", ["13.06.1995 12:00", "1995-06-13 12:00"])
def test_the_dwds_old_hours_are_in_doubt_however_they_are_written(saved, time):
    with pytest.warns(pr.InputWarning, match="are taken in UTC"):
        read_weather(saved(f"MESS_DATUM,TT_TU\n{time},20\n"))


def test_the_dwds_periods_are_known_by_their_headings(saved):
    days = read_weather(saved("MESS_DATUM,TMK\n2005-06-13,14.5\n"))
    assert (days.averaging, days.stamp) == (1 * u.d, "start")
    hours = read_weather(saved("MESS_DATUM,FG_LBERG\n1985-05-14 11:21,270\n"))
    assert hours.averaging == 1 * u.h
    close(hours["irradiance"], 270e4 / 3600, 1e-12)
