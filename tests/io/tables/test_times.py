"""Times in several columns, as numbers, and with their zones. Each is 19 August 2023 at 14:30."""

from datetime import datetime, time, timedelta

import pytest
from astropy.table import QTable
from astropy.time import Time

import propagation as pr
from tests.checks import close
from tests.io.tables.reading import noted, weather
from tests.io.tables.test_table import workbook

MOMENT = "2023-08-19T14:30:00"
# That is day 231 of the year, day 45157 of a spreadsheet, and modified Julian day 60175.
UNZONED = {
    "Date,Hour": "2023-08-19,14.5",
    "date,hour,minute": "2023-08-19,14,30",
    "date,HH,MM": "2023-08-19,14,30",
    "Date,Hour ": "19/08/2023,14:30",
    "date,time": "20230819,1430",
    "date,time ": "20230819,143000",
    "date,time [s]": "2023-08-19,52200",
    "date,time [h]": "2023-08-19,14.5",
    "Date,Time,AM/PM": "8/19/2023,2:30,PM",
    "Date,Time,": "8/19/2023,02:30:00,p.m.",
    "Date,Time  ": "8/19/23,2:30p",
    "timestamp,AM/PM": "8/19/2023 2:30,PM",
    "date,hour,min,ampm": "2023-08-19,2,30,pm",
    "Year,Month,Day,Hour,Minute": "2023,8,19,14,30",
    "YEAR,MO,DY,HR,MN": "2023,Aug,19,14,30",
    "YY,MM,DD,hh,mm": "23,08,19,14,30",
    "Y,M,D,h,m,s": "2023,8,19,14,30,0",
    "D,M,Y,time": "19,8,2023,14:30",
    "year,month,date,hour": "2023,8,19,14.5",
    "Jahr,Monat,Tag,Stunde,Minute": "2023,8,19,14,30",
    "Datum,Uhrzeit": "19.08.2023,14:30",
    "Year,DoY,Hour": "2023,231,14.5",
    "year,day,hhmm": "2023,231,1430",
    "Year_RTM,Day_RTM,Hour_Minute_RTM": "2023,231,1430",
    "year,jd,time": "2023,231,14:30",
    "year,doy": "2023,231.604167",
    "date,minute": "2023081914,30",
    "TIMESTAMP": "202308191430",
    "TMSTAMP": "20230819143000",
    "time": "45157.604167",
    "date,time   ": "45157,14:30",
    "Date Time,Time": "2023-08-19 14:30,14:30",
    "Date (DD/MM/YYYY),Time": "19/08/2023,14:30",
    "time [hours since 2023-08-19 00:00]": "14.5",
    "": "2023-08-19 14:30:00",
    "Unnamed: 0": "2023-08-19 14:30:00",
    "start,end": "2023-08-19 14:00,2023-08-19 14:30",
    "Date,Start time,End time": "2023-08-19,14:00,14:30",
    "start date,start time,end date,end time": "2023-08-19,14:00,2023-08-19,14:30",
}
ZONED = {
    "Time (UTC)": ("2023-08-19 14:30", "+00:00"),
    "TimeUTC": ("2023-08-19 14:30", "+00:00"),
    "date,UT": ("2023-08-19,14:30", "+00:00"),
    "Date (UTC),Time": ("2023-08-19,14:30", "+00:00"),
    "date,hour_utc": ("2023-08-19,14.5", "+00:00"),
    '"Date Time, GMT-07:00"': ("08/19/23 02:30:00 PM", "-07:00"),
    "time_UTC+5:30": ("2023-08-19 14:30", "+05:30"),
    "time [Europe/Rome]": ("2023-08-19 14:30", "+02:00"),
    "time,tz": ("2023-08-19 14:30,EDT", "-04:00"),
    "time,utc_offset": ("2023-08-19 14:30,-3.5", "-03:30"),
    "time,timezone": ("2023-08-19 14:30,+0545", "+05:45"),
    "time": ("2023-08-19 14:30 CEST", "+02:00"),
    "MJD": ("60175.604167", "+00:00"),
    "JD": ("2460176.104167", "+00:00"),
    "timestamp": ("1692455400", "+00:00"),
    "epoch": ("1692455400000", "+00:00"),
}


def read(saved, headings, *rows, **options):
    lines = [f"{headings},wind_speed [m/s]", *(f"{row},3" for row in rows)]
    record, notes = weather(saved("\n".join(lines)), **options)
    return None if record.time is None else record.time.text().tolist(), notes


@pytest.mark.parametrize("headings", UNZONED)
def test_a_time_in_any_columns(saved, headings):
    assert read(saved, headings, UNZONED[headings])[0] == [MOMENT]
    assert read(saved, headings, UNZONED[headings], timezone="-02:00")[0] == [f"{MOMENT}-02:00"]


@pytest.mark.parametrize("headings", ZONED)
def test_a_files_own_zone_is_kept(saved, headings):
    row, offset = ZONED[headings]
    for options in ({}, {"timezone": "Asia/Tokyo"}):
        assert read(saved, headings, row, **options)[0] == [MOMENT + offset]


def test_an_abbreviation_in_a_heading_yields_to_the_user(saved):
    times, notes = read(saved, "Zeit (MEZ)", "2023-08-19 14:30")
    assert times == [f"{MOMENT}+01:00"] and "daylight saving" in notes
    assert read(saved, "Zeit (MEZ)", "2023-08-19 14:30", timezone="Europe/Berlin")[0] == [
        f"{MOMENT}+02:00"
    ]


def test_the_ends_of_a_day(saved):
    midnights = ["2023-08-19T00:00:00", "2023-08-19T12:00:00", "2023-08-20T00:00:00"]
    assert read(saved, "date,hour", "20230819,0", "20230819,12", "20230819,24")[0] == midnights
    assert read(saved, "date,hhmm", "20230819,0", "20230819,1200", "20230819,2400")[0] == midnights
    rows = ("8/19/2023,12:00,AM", "8/19/2023,12:00,PM", "8/20/2023,12:00,AM")
    assert read(saved, "date,time,ampm", *rows)[0] == midnights
    assert (
        read(saved, "year,doy,hour", "2023,365,24", "2023,366,0")[0] == ["2024-01-01T00:00:00"] * 2
    )


def test_a_workbooks_dates_and_clocks(saved):
    day = datetime(2023, 8, 19)
    rows = [["Date", "Time", "wind_m/s"], [day, time(14, 30), 3], [day, timedelta(days=1), 3]]
    assert weather(saved(workbook(rows)))[0].time.text().tolist() == [MOMENT, "2023-08-20T00:00:00"]
    rows = [["Date", "Hour", "wind_m/s"], [day, 14.5, 3]]
    assert weather(saved(workbook(rows)))[0].time.text().tolist() == [MOMENT]


def test_the_time_of_a_fits_table(tmp_path):
    table = QTable({"time": Time([f"{MOMENT}"]).tai, "wind_speed": [3] * pr.units.kinds.speed.unit})
    table.write(tmp_path / "t.fits")
    assert pr.io.read_weather(tmp_path / "t.fits").time.text().tolist() == [f"{MOMENT}+00:00"]


def test_a_start_and_an_end_give_the_period(saved):
    text = "Date,Start,End,wind_m/s\n2023-08-19,23:20,23:40,3\n2023-08-19,23:40,00:00,3\n"
    record, _ = weather(saved(text))
    assert record.time.text().tolist() == ["2023-08-19T23:40:00", "2023-08-20T00:00:00"]
    close(record.averaging, 1200, 1e-12)


@pytest.mark.parametrize(
    ("headings", "rows", "remedy", "options"),
    [
        ("time", ["08.07.23 14:30"], "date_order='dmy'", {"date_order": "mdy"}),
        ("time", ["23/08/07 14:30", "23/08/08 14:30"], "date_order='ymd'", {"date_order": "ymd"}),
        ("date,time", ["230807,14:30"], "time_format=", {"time_format": "%y%m%d %H:%M"}),
        ("date,time", ["230807,14:30"], "time_format=", {"time_format": "%y%m%d"}),
        ("date,time", ["2023-08-07,14.30"], "time_format=", {"time_format": "%H.%M"}),
        ("date,time", ["2023-08-07,52200"], "time_format=", {"time_format": "seconds"}),
        ("date,time", ["2023-08-07,0.604167"], "time_format=", {"time_format": "day-fraction"}),
        ("time", ["14:30"], "constants={'date'", {"constants": {"date": "2023-08-07"}}),
        ("time", ["7 August 2023 at 14h30"], "time_format=", {"time_format": "%d %B %Y at %Hh%M"}),
    ],
)
def test_what_the_digits_leave_open_is_asked(saved, headings, rows, remedy, options):
    with pytest.raises(pr.InputError, match=f"line 2.*{remedy}"):
        read(saved, headings, *rows)
    assert read(saved, headings, *rows, **options)[0][0] == "2023-08-07T14:30:00"


def test_seconds_are_not_taken_for_serial_dates(saved):
    with pytest.raises(pr.InputError, match="time_format="):
        read(saved, "time", "43200", "43260", "43320")


@pytest.mark.parametrize(
    ("headings", "row", "stray"),
    [
        ("doy,hour", "231,14.5", "'doy', 'hour'"),
        ("date,when", "2023-08-19,14:30", "'when'"),
        ("measured on", "2023-08-19 14:30", "'measured on'"),
        ("date,minute", "2023-08-19,30", "'minute'"),
        ("date,time,half", "2023-08-19,2:30,x", None),
    ],
)
def test_a_part_of_a_time_is_never_passed_over_in_silence(saved, headings, row, stray):
    notes = read(saved, headings, row)[1]
    assert f"{stray} may give the time" in notes if stray else "not used: 'half'" in notes


def test_a_year_can_be_supplied(saved):
    assert read(saved, "doy,hour", "231,14.5", constants={"year": "2023"})[0] == [MOMENT]


@pytest.mark.parametrize(
    "headings,row",
    [
        ("time,valid,end,min,day", "2023-08-19 14:30,1,40,7,Sat"),
        ("timestamp,valid,mm", "2023-08-19 14:30,1,2"),
    ],
)
def test_other_meanings_of_those_words_do_no_harm(saved, headings, row):
    assert read(saved, headings, row)[0] == [MOMENT]


def test_a_heat_flux_beside_a_day_is_no_hour(saved):
    record, _ = weather(saved("year,doy,H [W/m2],hour\n2023,231,12,14.5\n"))
    assert record.time.text().tolist() == [MOMENT]
    close(record.columns["sensible_heat_flux"], [12], 1e-12)


def test_an_impossible_part_costs_only_its_row(saved):
    times, notes = read(
        saved, "year,month,day,hour", "2023,8,19,14.5", "2023,2,30,1", "2023,8,19,3"
    )
    assert times == [MOMENT, "", "2023-08-19T03:00:00"] and "line 3: time is unreadable" in notes


@pytest.mark.parametrize(
    ("headings", "first", "second"),
    [
        ("", "2023-08-19 14:30:00", "2023-08-19 14:30:00.100000"),
        ("TIMESTAMP", "20230819143000.0", "20230819143000.1"),
        ("time", "45157.6041666667", "45157.6041678241"),
        ("date,time", "2023-08-19,143000.0", "2023-08-19,143000.1"),
        ("year,doy,hour,minute,seconds", "2023,231,14,30,0", "2023,231,14,30,0.1"),
    ],
)
def test_a_fast_record_keeps_its_tenths_of_a_second(saved, headings, first, second):
    (record,), _ = noted(
        list, pr.io.read_thermometer(saved(f"{headings},T_degC\n{first},20\n{second},21\n"))
    )
    assert record.time.text()[0] == f"{MOMENT}.000"
    assert record.time.seconds[1] - record.time.seconds[0] == pytest.approx(0.1, rel=0.02, abs=0)
