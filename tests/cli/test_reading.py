"""The options for reading a table, where a command reads several."""

import csv

from tests.checks import close

BEAM = "scintillometer --length 900m --aperture 15cm --height 8m --roughness 2cm --json"
RECORD = "time,cn2 [m^-2/3]\n2022-07-05T11:00Z,4e-14\n"
PLAIN = "time,air_temperature [degC],wind_speed_10m [m/s]\n2022-07-05T11:00Z,25,5\n"
ODD = "when~a~b\n05/07/2022 13h00~77~18\n"
FOR_ODD = [
    *("--delimiter", "odd.txt:~", "--time-format", "odd.txt:%d/%m/%Y %Hh%M"),
    *("--timezone", "odd.txt:+02:00", "--column", "odd.txt:time=when"),
    *("--column", "odd.txt:air_temperature=a:degF", "--column", "odd.txt:wind_speed=b:km/h"),
]


def test_each_option_can_name_its_file(run, saved):
    line = f"{BEAM} --stability unstable --wind-height 10m {saved(RECORD)} --weather"
    expected = run(line, saved(PLAIN, "plain.csv"))["sensible_heat_flux"]
    close(run(line, saved(ODD, "odd.txt"), *FOR_ODD)["sensible_heat_flux"], expected.value, 1e-9)


def test_a_second_files_remedy_names_it(run, saved):
    doubtful = saved("time,T\n2022-07-05T11:00Z,77\n", "mast.csv")
    run(BEAM, saved(RECORD), "--weather", doubtful).refused(
        "--column mast.csv:air_temperature=T:UNIT"
    )


def test_a_file_that_is_not_read_is_refused(run, saved):
    run(BEAM, saved(RECORD), "--column", "mast.csv:cn2=x").refused(
        "'mast.csv' is none of the files"
    )


def test_a_sites_files_each_have_their_own_columns(run, saved):
    first = saved("time,fwhm\n2022-07-05T03:00Z,0.5\n", "a.csv")
    second = saved("time,eps\n2022-07-05T04:00Z,900\n", "b.csv")
    chosen = ("--column", "a.csv:seeing=fwhm:arcsec", "--column", f"{second}:seeing=eps:mas")
    assert run("site -o out.csv", first, second, *chosen).status == 0
    with open("out.csv") as written:
        assert [row["seeing [arcsec]"] for row in csv.DictReader(written)] == ["0.5", "0.9"]


def test_a_named_zone_leaves_zoned_times_alone(run, saved):
    local = saved(
        "time,air_temperature [degC]\n2022-07-05 11:00,10\n2022-07-05 13:00,25\n", "w.csv"
    )
    line = f"{BEAM} --stability unstable --timezone Europe/Paris --weather"
    expected = run(f"{BEAM} --stability unstable --set air_temperature=25degC", saved(RECORD))[
        "ct2"
    ]
    for record in (RECORD, RECORD.replace("time", "Time (UTC)").replace("Z", "")):
        close(run(line, local, saved(record))["ct2"], expected.value, 1e-9)
