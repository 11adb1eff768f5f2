"""What a heading means, which unit it gives, and which numbers mark a gap."""

import io

import numpy as np
import openpyxl
import pytest

import propagation as pr
from tests.checks import close
from tests.io.tables.reading import noted, weather


def column(saved, heading, *cells, name, **options):
    rows = [f'"{heading}",mixing_height [m]', *(f"{cell},900" for cell in cells)]
    record, notes = weather(saved("\n".join(rows)), **options)
    return record.columns[name].value if name in record.columns else None, notes


@pytest.mark.parametrize(
    ("heading", "cell", "name", "expected"),
    [
        ("Temp_F", 41, "air_temperature", 278.15),
        ("TA_F", 86, "air_temperature", 303.15),
        ("Temp, °F (LGR S/N: 20, SEN S/N: 7)", 50, "air_temperature", 283.15),
        ("T [degree_Celsius]", 5, "air_temperature", 278.15),
        ("T (Â°C)", 5, "air_temperature", 278.15),
        ("T [0.1 °C]", 215, "air_temperature", 294.65),
        ("T x10 (degC)", 215, "air_temperature", 294.65),
        ("Température (°C)", 5, "air_temperature", 278.15),
        ("Temperature (2 m) [K]", 280, "air_temperature", 280),
        ("ΔT [K]", 0.4, "temperature_difference", 0.4),
        ("u* (m/s)", 0.4, "friction_velocity", 0.4),
        ("Wind [m+1s-1]", 4, "wind_speed", 4),
        ("Wind (m s**-1)", 4, "wind_speed", 4),
        ("wind_km_h", 18, "wind_speed", 5),
        ("Wind (miles/hour)", 10, "wind_speed", 4.4704),
        ("Wind (m/s)", "Calm", "wind_speed", 0),
        ("Wind (m/s)", "\uff12\uff0e\uff15", "wind_speed", 2.5),
        ("Wind Dir", "WNW", "wind_direction", np.radians(292.5)),
        ("H [W+1m-2]", -12, "sensible_heat_flux", -12),
        ("pressure [Hectopascal(hPa)]", 950, "pressure", 95e3),
        ("pressure [Pascals]", 95e3, "pressure", 95e3),
        ("Bar", 1020, "sea_level_pressure", 102e3),
        ("RH (%)", "85%", "relative_humidity", 0.85),
        ("RH", "1%", "relative_humidity", 0.01),
        ("visibility [km]", 12, "visibility", 12e3),
    ],
)
def test_a_heading_gives_its_meaning_and_unit(saved, heading, cell, name, expected):
    close(column(saved, heading, cell, name=name)[0], [expected], 1e-9)


@pytest.mark.parametrize("heading", ["T* [K]", "σT [K]", "ΔT [K]", "T_B", "Soil Temp (C)"])
def test_other_things_are_no_air_temperature(saved, heading):
    assert column(saved, heading, 0.3, name="air_temperature")[0] is None


@pytest.mark.parametrize("headings", ["TA_F,x", "Tair_F,WS_F", "T_F,T_E"])
def test_a_letter_that_may_be_a_label_is_no_unit(saved, headings):
    with pytest.raises(pr.InputError, match=r"line 2.*could be in more than one"):
        weather(saved(f"{headings}\n4.5,3\n"))


def test_a_row_of_units_comes_before_a_letter(saved):
    close(weather(saved("Temp_F,n\ndegC,-\n5,1\n"))[0].columns["air_temperature"], [278.15], 1e-12)


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        *((f"Cn2{scale}", (40, 0.2)) for scale in (" x 1e-15", "*1e15", " (x10^-15)", " ×10⁻¹⁵", "/1E-15", "_1e-15")),
        *((f"Cn2 [{unit}]", (40, 0.2)) for unit in ("10^-15", "x 1e15 m^-2/3", "10**(-15)m**(-2/3)", "10⁻¹⁵ m^-2/3")),
        *((text, (-13.39794, -15.69897)) for text in ("log10(Cn2)", "log Cn2", "logCn2", "Cn2 (log10)", "log10_cn2 [m^-2/3]", "log10(Cn2 [m^-2/3])")),
        *((text, (-30.849897, -36.148214)) for text in ("ln(Cn2)", "log(Cn2)")),
    ],
)  # fmt: skip
def test_scaled_and_logarithmic_headings(saved, heading, cells):
    file = saved(f"z [m],{heading}\n0,{cells[0]}\n900,{cells[1]}\n")
    close(noted(pr.io.read_profile, file)[0].cn2, [4e-14, 2e-16], 1e-6)


def test_a_scale_that_reads_both_ways_is_asked(saved):
    with pytest.raises(pr.InputError, match="how its heading scales"):
        column(saved, "wind x10 (m/s)", 3, name="wind_speed")
    chosen = {"wind_speed": "wind x10 (m/s):0.1 m/s"}
    close(column(saved, "wind x10 (m/s)", 3, name="wind_speed", columns=chosen)[0], [0.3], 1e-12)


def test_a_workbooks_per_cent_cells(saved):
    book = openpyxl.Workbook()
    book.active.append(["RH (%)", "cloud_cover", "share"])
    book.active.append([0.45, 0.01, 0.3])
    book.active.append([60, 1, 0.4])
    for cell in ("A2", "B2", "B3", "C2"):
        book.active[cell].number_format = "0.0%"
    book.active["A3"].number_format = '0"%"'
    book.save(stream := io.BytesIO())
    record, _ = weather(saved(stream.getvalue()))
    close(record.columns["relative_humidity"], [0.45, 0.6], 1e-12)
    close(record.columns["cloud_cover"], [0.01, 1], 1e-12)
    close(record.carried["share"], [0.3, 0.4], 1e-12)


def test_fractions_under_per_cent_are_asked(saved):
    cells, name = (0.62, -999, 0.4), "relative_humidity"
    with pytest.raises(pr.InputError, match=r"line 2, column 'RH \(%\)'.*fraction"):
        column(saved, "RH (%)", *cells, name=name)
    for unit, first in (("fraction", 0.62), ("%", 0.0062)):
        close(
            column(saved, "RH (%)", *cells, name=name, columns={name: f"RH:{unit}"})[0][0],
            first,
            1e-12,
        )


def test_a_sign_after_the_colon_is_a_unit(saved):
    chosen = {"cloud_cover": "n:%"}
    close(column(saved, "n", 0, 1, name="cloud_cover", columns=chosen)[0], [0, 0.01], 1e-12)


def test_heights_that_may_be_kilometres_are_asked(saved):
    aloft = saved("z,cn2 [m^-2/3]\n0,1e-14\n1,2e-16\n12,3e-17\n")
    with pytest.raises(pr.InputError, match="m or km"):
        pr.io.read_profile(aloft)
    close(pr.io.read_profile(aloft, columns={"height": "z:km"}).heights, [0, 1e3, 12e3], 1e-12)
    mast, _ = noted(pr.io.read_profile, saved("z,cn2 [m^-2/3]\n2,4e-13\n12,3e-14\n"))
    close(mast.heights, [2, 12], 1e-12)


@pytest.mark.parametrize(
    "rows",
    [
        "0;4.0e-14;2,5\n2.000;1.0e-16;9",
        "300;4.0e-14;2\n2.000;1.0e-16;9",
        "300;4e-14;2\n2.000;1e-16;9",
    ],
)
def test_a_point_that_may_mark_thousands_is_asked(saved, rows):
    file = saved(f"z [m];cn2 [m^-2/3];wind [m/s]\n{rows}\n")
    with pytest.raises(pr.InputError, match=r"line 3, column 'z \[m\]'.*decimal='comma'"):
        pr.io.read_profile(file)
    profile = pr.io.read_profile(file, decimal="comma")
    close(profile.heights[1], 2000, 1e-12)
    close(profile.cn2, [4e-14, 1e-16], 1e-12)


def test_tw_is_water_only_if_it_can_be_no_wet_bulb(saved):
    record, notes = weather(saved("T [degC],Tw [degC]\n24,17\n20,16\n"))
    assert "water_temperature" not in record.columns and "wet bulb" in notes
    record, _ = weather(saved("T [degC],Tw [degC]\n24,17\n12,16\n"))
    close(record.columns["water_temperature"], [290.15, 289.15], 1e-12)


@pytest.mark.parametrize(
    ("heading", "name", "real", "codes"),
    [
        ("T [degC]", "air_temperature", -9.99, (-99.9, -99, 99.9, 999.9, -6999)),
        ("T [degF]", "air_temperature", 99.9, (-9999, 999)),
        ("T", "air_temperature", -1, (-99.9, 99.9, -7999)),
        ("wind [m/s]", "wind_speed", 9.99, (99, 99.9, -1, 999)),
        ("wind [km/h]", "wind_speed", 99, (999, -99)),
        ("dir [deg]", "wind_direction", 99, (999, -99, -1)),
        ("RH [%]", "relative_humidity", 99.9, (999, -99.9)),
        ("p [hPa]", "pressure", 999.9, (9999, -999)),
        ("p [Pa]", "pressure", 99999, (999999, -9999)),
        ("ghi [W/m2]", "irradiance", 999, (9999, -99.9, 9.96921e36)),
        ("H [W/m2]", "sensible_heat_flux", -99, (-999, 999.9)),
    ],
)
def test_a_mark_of_a_gap_goes_by_the_quantitys_own_range(saved, heading, name, real, codes):
    values, notes = column(saved, heading, real, *codes, name=name)
    assert np.isnan(values).tolist() == [False] + [True] * len(codes)
    assert f"{codes[0]:g} marks a gap" in notes


def test_a_jets_wind_is_no_mark(saved):
    profile = pr.io.read_profile(saved("z [km],cn2 [m^-2/3],wind [m/s]\n9,1e-17,91\n11,1e-17,99\n"))
    close(profile.wind, [91, 99], 1e-12)


@pytest.mark.parametrize(("unit", "cell"), [("MS", 4), ("S", 0.004)])
def test_a_unit_of_time_in_capitals(saved, unit, cell):
    (record,), _ = noted(pr.io.read_site, saved(f"SEEING [ARCSEC],TAU0 [{unit}]\n0.7,{cell}\n"))
    close(record.columns["tau0"].to_value("s"), [0.004], 1e-12)


def test_seeing_has_its_own_range(saved):
    cells = (1.1, 99, -1, 99.99, "-1.#IND", 999, 0.5)
    (record,), _ = noted(pr.io.read_site, saved("\n".join(map(str, ("seeing", *cells)))))
    close(np.nanmedian(record.columns["seeing"].value), 0.8, 1e-12)
    assert [len(flag.reasons) for flag in record.flag] == [0, 1, 1, 1, 1, 1, 0]


@pytest.mark.parametrize("gap", ["", "M", "-9999", "NAN", "#DIV/0!", "////"])
@pytest.mark.parametrize("heading", ["cloud", "RH [%]", "pressure [cubits]", "wind_direction"])
def test_an_optional_column_of_gaps_refuses_nothing(saved, heading, gap):
    if gap == "-9999" and "cubits" in heading:
        heading = "pressure"
    record, _ = weather(saved(f"wind [m/s],{heading}\n3,{gap}\n4,{gap}\n"))
    close(record.columns["wind_speed"], [3, 4], 1e-12)
    assert not any(record.flag)


@pytest.mark.parametrize("gap", ["", "-999"])
def test_a_gap_in_a_profiles_wind_costs_only_tau0(saved, gap):
    file = saved(f"z [m],cn2_integral [m^1/3],wind [m/s]\n0,3e-13,{gap}\n5000,1e-13,20\n")
    profile, notes = noted(pr.io.read_profile, file)
    fx = pr.effects(profile, pr.Path.star(), 5e-7)
    close(fx.r0, (0.423363 * (2 * np.pi / 5e-7) ** 2 * 4e-13) ** -0.6, 1e-5)
    assert np.isnan(fx.tau0) and "line 2: wind_speed is missing" in notes
    with pytest.raises(pr.InputError, match="the wind has a gap"):
        pr.simulate(profile, pr.Path.star(), 5e-7, progress=False).series()


def test_a_column_can_be_left_unread(saved):
    file = saved("wind [m/s],cloud\n3,overcast\n")
    with pytest.raises(pr.InputError, match=r"cloud_cover is not a number.*'cloud_cover': 'none'"):
        weather(file)
    assert list(weather(file, columns={"cloud_cover": "none"})[0].carried) == ["cloud"]


def test_unused_columns_are_named_and_keep_their_numbers(saved):
    record, notes = weather(saved("wind [m/s],LE [W/m2],mast\n3,-8.5,M\n4,#VALUE!,M\n"))
    assert "not used: 'LE [W/m2]', 'mast'" in notes
    assert record.carried["LE"][0].value == -8.5 and record.carried["mast"].tolist() == ["M", "M"]


def test_a_gap_may_keep_its_point_among_decimal_commas(saved):
    record, _ = weather(saved("T [degC];RH [%]\n-999.9;45,5\n12,5;-999.9\n"))
    np.testing.assert_allclose(record.columns["air_temperature"].value, [np.nan, 285.65], atol=0)
    np.testing.assert_allclose(record.columns["relative_humidity"].value, [0.455, np.nan], atol=0)


def test_a_scaled_column_of_gaps_costs_only_itself(saved):
    record, _ = weather(saved("T [K],Cn2 x 1e-15\n280,-9999\n281,-9999\n"))
    assert np.isnan(record.columns["measured_cn2"]).all()
