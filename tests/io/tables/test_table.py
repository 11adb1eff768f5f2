"""One small profile, as people save it."""

import gzip
import io
import warnings

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import propagation as pr
from propagation.io import TableOptions, read_profile
from propagation.io.tables import Table
from tests.checks import close

CLEAN = "height [m],cn2 [m^-2/3]\n0,1.5e-14\n1500,1.2e-15\n22000,3e-18\n"


def workbook(*sheets):
    book = openpyxl.Workbook()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


CELLS = [
    ["Site A"],
    [],
    ["Height (m)", "Cn² (m^-2/3)"],
    [0, 1.5e-14],
    [1500, 1.2e-15],
    [22000, "3e-18"],
]
FORMS = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-be"),
    "windows": CLEAN.replace("\n", "\r\n"),
    "old mac": CLEAN.replace("\n", "\r"),
    "gzip": gzip.compress(CLEAN.encode()),
    "semicolons": CLEAN.replace(",", ";").replace(".", ",").replace("22000", "22.000"),
    "thousands": CLEAN.replace("22000", '"22,000"'),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",", " "),
    "numpy": "# " + CLEAN.replace(",", " "),
    "capitals": CLEAN.upper(),
    "units in cells": "z,cn2 [m^-2/3]\n0 km,1.5e-14\n1.5km,1.2e-15\n22 km,3e-18\n",
    "fortran": CLEAN.replace("e-", "D-"),
    "titles": f"Site A, height and cn2\n# height cn2 by mast\n\n{CLEAN},\n\n# end\n",
    "units row": "z,Cn²\nkm,m^(-2/3)\n0,1.5e-14\n1.5,1.2e-15\n22,3e-18\n",
    "dashes for units": CLEAN.replace("\n0,", "\n-,-\n0,"),
    "scaled unit": "h_km,cn2 [1e-15 m^-2/3],note\n22,.003,a\n1.5,1.2,b\n0,15,c",
    "workbook": workbook(CELLS),
}


def check(profile):
    close(profile.heights, [0, 1500, 22000], 1e-12)
    close(profile.cn2, [1.5e-14, 1.2e-15, 3e-18], 1e-12)


@pytest.mark.parametrize("content", FORMS.values(), ids=FORMS)
def test_every_form_gives_the_same_profile(saved, content):
    check(read_profile(saved(content)))


@pytest.mark.parametrize(
    ("content", "note"),
    [
        (CLEAN.replace("cn2", "Cn²").encode("cp1252"), "Windows-1252"),
        (CLEAN.replace(" [m]", ""), "assumed: 'height' in m"),
        (CLEAN.replace("height", "altitude"), "above the ground"),
    ],
)
def test_assumptions_are_reported(saved, content, note):
    with pytest.warns(pr.InputWarning, match=note):
        check(read_profile(saved(content)))


def test_options_settle_what_the_file_leaves_open(saved):
    odd = saved("a,b\n0,1.5e-14\n1.5,1.2e-15\n22,3e-18\n")
    check(read_profile(odd, columns={"height": "a:km", "cn2": "B:m^-2/3"}))
    check(read_profile(saved(workbook(CELLS, CELLS)), sheet="Sheet2"))
    doubtful = saved("height [m];cn2 [m^-2/3]\n0;15e-15\n1,500;12e-16\n22,000;3e-18\n")
    with pytest.raises(pr.InputError, match=r"line 3, column 'height \[m\]'.*decimal='comma'"):
        read_profile(doubtful)
    check(read_profile(doubtful, decimal="point"))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        (" \n\n", "is empty"),
        ("height [m],cn2\n", "no rows"),
        ("1,2\n3,4\n", "no line names a column"),
        (CLEAN.replace("1.2e-15", "-1.2e-15"), "line 3: cn2 is impossible.*negative"),
        (CLEAN.replace("1.2e-15", "n/a"), "line 3: cn2 is missing"),
        (CLEAN.replace("1.2e-15", "lots"), "line 3: cn2 is not a number.*lots"),
        (CLEAN.replace("1.2e-15", "1,2e-15"), "line 3: too many values"),
        (CLEAN.replace("1500", "0"), "line 3: this height has appeared before"),
        (CLEAN.replace("m^-2/3", "m^1/3"), "that is cn2_integral"),
        (CLEAN.replace("cn2", "cn2_integral"), "that is cn2;"),
        (CLEAN.replace("[m]", "[cubits]"), "'cubits' is not a known unit"),
        ("z [m],h [m],cn2\n1,1,1e-14\n", "could each be height"),
        ("height,cn2_integral [m^1/3]\n0.5,1e-13\n16,1e-14\n", "m or km"),
        ("height [m],weight\n0,0.7\n900,0.3\n", "r0=... or seeing=..."),
        (workbook(CELLS, CELLS), "sheet='NAME'"),
        (workbook(CELLS)[:900], "not a readable .xlsx"),
        (gzip.compress(CLEAN.encode())[:30], "damaged"),
        (bytes(range(256)), "not a text file"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
@pytest.mark.filterwarnings("ignore::propagation.InputWarning")
def test_bad_files_name_the_cause(saved, content, message):
    with pytest.raises(pr.InputError, match=message):
        read_profile(saved(content))


@settings(max_examples=150)
@given(st.sampled_from(list(FORMS.values())), st.data())
def test_garbled_files_raise_only_input_errors(tmp_path_factory, form, data):
    content = bytearray(form.encode() if isinstance(form, str) else form)
    for _ in range(data.draw(st.integers(1, 4))):
        start = data.draw(st.integers(0, len(content)))
        content[start : start + data.draw(st.integers(0, 6))] = data.draw(st.binary(max_size=4))
    file = tmp_path_factory.getbasetemp() / "garbled.csv"
    file.write_bytes(content)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", pr.InputWarning)
        try:
            assert (read_profile(file).heights >= 0).all()
        except pr.InputError as error:
            assert "garbled.csv" in str(error)


def times(*cells, **options):
    table = Table("t", ["time"], [cells], range(len(cells)), ["time"], TableOptions(**options))
    return table.times().text().tolist()


@pytest.mark.parametrize(
    "text",
    [
        "2021-03-25T14:05",
        "2021/03/25 14:05:00",
        "25/03/2021 14:05",
        "3/25/21 2:05 PM",
        "25.03.2021 14:05",
        "25-Mar-2021 14:05",
        "Thursday, March 25th, 2021 2:05 pm",
        "20210325T140500",
    ],
)
def test_date_spellings(text):
    assert times(text) == ["2021-03-25T14:05:00"]
    assert times(text, timezone="UTC-4") == ["2021-03-25T14:05:00-04:00"]


def test_a_stated_offset_wins_and_midnight_can_be_24():
    found = times("2021-03-25 24:00 +0530", "2021-03-25T01:00Z", "soon", timezone="-04:00")
    assert found == ["2021-03-26T00:00:00+05:30", "2021-03-25T01:00:00+00:00", ""]


def test_a_long_column_of_times_is_read_as_each_one_is():
    texts = [f"2021-03-{day:02} {hour:02}:30-04:00" for day in range(1, 29) for hour in range(24)]
    for odd in (
        "2021-03-09 01:00-04:00",
        "2021-03-09 01:00+04:00",
        "2021-02-30 01:00-04:00",
        "2021-03-09 24:00-04:00",
    ):
        assert times(*texts, odd) == [times(text)[0] for text in (*texts, odd)]


def test_day_and_month_are_never_guessed():
    with pytest.raises(pr.InputError, match=r"line 0.*date_order='dmy'"):
        times("03/04/2021")
    assert times("03/04/2021", date_order="mdy") == ["2021-03-04T00:00:00"]
    assert times("03/04/2021", "13/04/2021")[0] == "2021-04-03T00:00:00"


def test_daylight_saving():
    zone = {"timezone": "Europe/Amsterdam"}
    night = [
        f"2021-10-31 {clock}" for clock in ("01:30", "02:00", "02:30", "02:00", "02:30", "03:00")
    ]
    assert [time[-4] for time in times(*night, **zone)] == list("222111")
    assert [time[-4] for time in times(*night[::-1], **zone)] == list("111222")
    with pytest.raises(pr.InputError, match=r"line 0.*repeated_hour='first'"):
        times(night[2], **zone)
    assert times(night[2], repeated_hour="second", **zone) == ["2021-10-31T02:30:00+01:00"]
    with pytest.raises(pr.InputError, match="skips"):
        times("2021-03-28 02:30", **zone)


def test_a_series_keeps_a_bad_profile_as_a_flagged_row(saved):
    rows = [
        "01:00Z,0,1e-13",
        "01:00Z,900,2e-13",
        "02:00Z,0,bad",
        "02:00Z,900,1e-13",
        "03:00Z,0,1e-13",
    ]
    text = "time,height [m],cn2_integral [m^1/3]\n" + "\n".join(f"2021-01-01T{row}" for row in rows)
    with pytest.warns(pr.InputWarning, match="line 4"):
        series = pr.io.read_profile_series(saved(text))
    integral = pr.effects(series.profile, pr.Path.star(), 5e-7).cn2_integral
    close(integral[0], 3e-13, 1e-12)
    assert np.isnan(integral[1:]).all()
    assert series.flag.tolist() == [
        "",
        "line 4: cn2_integral is not a number",
        "a height is missing or repeated",
    ]
