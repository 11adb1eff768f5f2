"""Text in which a power cut has left runs of NUL."""

import gzip
import warnings

import numpy as np
import pytest

from propagation import InputError, InputWarning, io
from propagation.io.tables import TableOptions, open_table, stream_table

RUN = "\0" * 300
HEADING = "time,wind_speed [m/s],air_temperature [°C]\n"
NAMES = ("time", "wind_speed", "air_temperature")


def row(minute):
    return f"2022-05-04 10:{minute:02}Z,{minute}.25,2{minute}.75\n"


def winds_by_line(file):
    """The sound rows, and all that was said about the file."""
    with warnings.catch_warnings(record=True) as notes:
        warnings.simplefilter("always")
        table = open_table(file, NAMES, TableOptions())
        wind, kelvin = table.values("wind_speed"), table.values("air_temperature")
        table.times()
        table.report()
    sound = ~np.isnan(wind) | ~np.isnan(kelvin)
    assert np.allclose(kelvin[sound] - 273.15, wind[sound] + 20.5, rtol=1e-12, atol=0)
    said = " ".join(str(note.message) for note in notes)
    return dict(zip(table.lines[sound].tolist(), wind[sound], strict=True)), said


CUTS = {
    "in the last number": (row(2)[:-2] + RUN + "\n" + row(3), {4: 3.25}),
    "before a whole row": (row(2)[:-2] + RUN + row(3), {3: 3.25}),
    "between rows": (RUN + row(3), {3: 3.25}),
    "on a line of its own": (RUN + "\n" + row(3), {4: 3.25}),
    "between halves that would fit": (row(2)[:20] + RUN + row(3)[20:] + row(4), {4: 4.25}),
    "before the tail of a row": (RUN + row(2)[2:] + row(3), {4: 3.25}),
    "twice in a line": (row(2)[:9] + RUN + row(3)[:-3] + RUN + row(4), {3: 4.25}),
    "before the heading again": (row(2)[:-2] + RUN + HEADING + row(3), {4: 3.25}),
    "at the end": (row(2)[:-2] + RUN, {}),
    "longer than a line may be": (row(2)[:-2] + RUN * 1000 + row(3), {3: 3.25}),
}


@pytest.mark.parametrize("cut", CUTS)
@pytest.mark.parametrize(
    ("encoding", "ending"), [("utf-8", "\n"), ("cp1252", "\r\n"), ("utf-16-le", "\r")]
)
def test_whole_rows_are_kept_and_the_broken_line_is_named(saved, cut, encoding, ending):
    rest, expected = CUTS[cut]
    text = (HEADING + row(1) + rest).replace("\n", ending)
    winds, said = winds_by_line(saved(text.encode(encoding)))
    assert winds == {2: 1.25, **expected}
    assert "line 3: NUL bytes" in said


def test_a_run_may_open_the_file_or_cut_a_character(saved):
    assert winds_by_line(saved(RUN * 3 + HEADING + row(1)))[0] == {2: 1.25}
    content = (HEADING + row(1) + "# 5 °").encode()[:-1] + (RUN + row(2)).encode()
    assert winds_by_line(saved(content))[0] == {2: 1.25, 3: 2.25}


@pytest.mark.parametrize("text", [row(1) + RUN, row(1)[:-1] + "\0"])
def test_padding_breaks_nothing(saved, text):
    assert winds_by_line(saved(HEADING + text)) == ({2: 1.25}, "")


def test_no_lost_block_changes_a_number():
    rows = [f"{10 + n}.5 {1000 + n}.25 -{n}.125" for n in range(6)]
    text = "\n".join(["a b c", *rows, ""])
    for start in range(len("a b c\n"), len(text)):
        for end in range(start + 2, min(start + 45, len(text)) + 1):
            damaged = text[:start] + "\0" * (end - start) + text[end:]
            with warnings.catch_warnings(action="ignore"):
                lines = io.Source("mast.txt", damaged.encode()).lines
            untouched = {each for each in rows if f"{each}\n" in damaged}
            assert untouched <= set(lines) <= {"a b c", "", "0..0", *rows}


def test_a_profile_with_a_broken_layer_is_refused(saved):
    file = saved(f"height [m],cn2 [m^-2/3]\n0,2e-14\n500,3e-1{RUN}\n900,1e-16\n")
    with pytest.warns(InputWarning, match="NUL"), pytest.raises(InputError, match="line 3"):
        io.read_profile(file)


def test_a_scintillometer_keeps_the_rows_around_a_cut(saved):
    header = "FORMAT-1.1\n2021-07-08T06:00:00Z\nBLS900\n0 1\nMain Data\nTime # time # # T3 # 1\n"
    rows = [f"PT00H10M00S/2021-07-08T06:{n}0:00Z\t{n}.5E-14\n" for n in range(1, 5)]
    rows[1] = rows[1].replace("4\n", RUN + "\n")
    file = saved(f"{header}Cn2 # Cn2 # m^(-2/3) # S # 1 # *\n{''.join(rows)}", "cut.mnd")
    with pytest.warns(InputWarning, match="line 9"):
        cn2 = io.read_scintillometer(file).columns["cn2"].value
    np.testing.assert_array_equal(cn2, [1.5e-14, np.nan, 3.5e-14, 4.5e-14])


def test_the_first_row_may_be_the_broken_one(saved):
    file = saved(HEADING + row(1)[:-2] + RUN + "\n" + row(2) + row(3))
    winds, said = winds_by_line(file)
    assert winds == {3: 2.25, 4: 3.25}
    assert "line 2: too few values" in said


def test_a_broken_first_row_does_not_hide_a_count_of_seconds(saved):
    file = saved(f"time,Ts [K]\n0.0,29{RUN}\n0.1,290.5\n0.2,290.7\n")
    with pytest.warns(InputWarning):
        (record,) = io.read_thermometer(file)
    assert record.columns["elapsed"].value[1:].tolist() == [0.1, 0.2]


def test_a_file_that_was_never_written_is_empty(saved):
    with pytest.raises(InputError, match="empty"):
        io.Source.open(saved(RUN * 1000))


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_a_streamed_file_keeps_its_line_numbers(saved, monkeypatch, pack):
    monkeypatch.setattr("propagation.io.tables._decoding._PIECE", 2**16)
    lines = ["elapsed [s],temperature [K]\r\n"]
    lines += [f"{number:06},290.5{' ' * 200}\r\n" for number in range(2, 12_001)]
    lines[8999] = "009000,29" + RUN * 10_000 + lines[8999]
    lines[10_999] = "011000,29" + RUN + "\r\n"
    file = saved(pack("".join(lines).encode()))
    with pytest.warns(InputWarning, match="NUL") as notes:
        tables = list(stream_table(file, ("elapsed", "temperature"), TableOptions()))
    said = " ".join(str(note.message) for note in notes)
    assert len(tables) > 1 and "9000" in said and "11000" in said
    numbers = np.concatenate([table.lines for table in tables])
    elapsed = np.concatenate([table.values("elapsed") for table in tables])
    assert numbers.tolist() == list(range(2, 12_001))
    assert numbers[numbers != elapsed].tolist() == [11_000]
