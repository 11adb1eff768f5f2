from dataclasses import replace

import astropy.units as u
import numpy as np
import pytest
from astropy.table import QTable

import propagation as pr
from propagation import profiles, studies
from propagation.optics import Beam, Imager
from tests.checks import close

PATH = pr.Path.slant(receiver_height=10, source_height=10, length=1e3, earth="flat")
BEAM = Beam(2 * u.cm, 500 * u.nm)
FORMULA = {"method": "formula"}
COLUMNS = {
    "wind_speed": [2, 5, np.nan, 8] * u.m / u.s,
    "air_temperature": [290, 291, 292, 293] * u.K,
    "irradiance": [800, 600, 500, 300] * u.W / u.m**2,
}


def as_pandas():
    pandas = pytest.importorskip("pandas")
    units = {"wind_speed": "m/s", "air_temperature": "K", "irradiance": "W/m2"}
    return pandas.DataFrame({f"{name} [{units[name]}]": COLUMNS[name].value for name in COLUMNS})


@pytest.mark.filterwarnings("ignore::propagation.InputWarning")
@pytest.mark.parametrize("frame", [as_pandas, lambda: QTable(COLUMNS)], ids=["pandas", "astropy"])
def test_a_frame_serves_as_the_weather(frame):
    sensor = studies.Sensor(path=PATH, beam=BEAM, weather=frame(), link_settings=FORMULA)
    assert isinstance(sensor.weather, studies.Weather)
    rows, expected = sensor.table(), replace(sensor, weather=studies.Weather(COLUMNS)).by_row()
    for name in ("r0", "fade_margin"):
        close(rows[name][[0, 1, 3]], expected[name][[0, 1, 3]], 1e-12)
    assert np.isnan(rows["r0"][2]) and rows["flag"][2]
    close(sensor.summary()["r0"], np.nanmedian(rows["r0"]), 1e-9)


def test_a_file_name_is_not_weather():
    with pytest.raises(pr.InputError, match="is not a Weather or a table"):
        studies.Sensor(path=PATH, beam=BEAM, weather="day.csv")


@pytest.mark.filterwarnings("ignore::propagation.InputWarning")
def test_the_table_is_by_range_with_a_target_and_otherwise_one_row():
    link = studies.Sensor(
        path=PATH,
        profile=profiles.Constant(1e-14),
        beam=BEAM,
        receiver_aperture=10 * u.cm,
        link_settings=FORMULA,
    )
    (row,) = link.table()
    # r0 = (0.423 k² Cn² × 3L/8)^(−3/5)
    close(row["r0"], 3.637 * u.cm)
    assert "beam-captured" in row["flag"].codes
    camera = replace(link, imager=Imager(0.2, 5e-7), target=studies.Target(2, 0.5))
    assert camera.table().colnames[:3] == ["range", "r0", "johnson_detect"]


RIDGE = "distance [m],elevation [m]\n0,0\n500,0\n600,22\n700,0\n3000,0\n9000,400\n"
STUDY = """
wavelength = "800 nm"
turbulence = { cn2 = 1e-15 }
path = { receiver_height = "25 m", source_height = "2 m" }
terrain = { section = "ridge.csv" }
camera = { aperture = "20 cm" }
target = { size = "2 m", contrast = 0.25 }
"""


def test_a_hidden_stretch_points_to_the_figure_in_python_and_to_the_option_in_the_command(
    run, saved
):
    saved(RIDGE, "ridge.csv")
    file = saved(STUDY, "s.toml")
    assert "grazes the ground; see --plot\n" in run("sensor", file).err
    with pytest.warns(pr.InputWarning) as notes:
        pr.io.read_sensor(file).summary()
    assert str(notes[-1].message).endswith("see plots.sensor_figure(sensor=...)")
