"""The codes that soundings, grids and nights carry."""

from dataclasses import replace

import astropy.units as u
import numpy as np
import pytest

import propagation as pr
from propagation import air, io
from propagation.studies import NightModel, Sounding, SoundingModel
from tests.studies.aloft.test_grid import simulated

pytestmark = pytest.mark.filterwarnings("ignore::propagation.InputWarning")
Z = np.arange(0, 24001, 150.0)
PRESSURE, TEMPERATURE = air.standard_pressure(Z).value, air.standard_temperature(Z).value
SOUND = Sounding(Z, PRESSURE, TEMPERATURE, Z / 1e3)


def without(values, where):
    return np.where(where, np.nan, values)


@pytest.mark.parametrize(
    ("fault", "codes"),
    [
        ({"altitude": Z + 475 * (Z == 6000)}, ("stray-level",)),
        ({"altitude": 1.5 * Z}, ("heights-misfit", "too-few-levels")),
        ({"temperature": without(TEMPERATURE, Z > 200)}, ("too-few-levels",)),
        ({"temperature": without(TEMPERATURE, Z < 500)}, ("starts-high",)),
        ({"temperature": without(TEMPERATURE, Z > 15e3)}, ("ends-low",)),
        ({"wind_speed": without(Z / 1e3, (Z > 4e3) & (Z < 8e3))}, ("gap",)),
        ({"wind_speed": without(Z / 1e3, Z < 2e3)}, ("wind-starts-high",)),
        ({"wind_speed": without(Z / 1e3, Z > 15e3)}, ("wind-ends-low",)),
        ({"wind_speed": None}, ("no-shear",)),
    ],
)
def test_a_soundings_codes(fault, codes):
    flags = SoundingModel(elevation=0).series([SOUND, replace(SOUND, **fault)]).flag
    assert [flag.codes for flag in flags] == [(), codes]


def test_a_grids_codes_and_its_missing_share():
    data = simulated()
    data.t[1, 12, 2, 1] = np.nan
    grid = io.read_grid(data)
    assert grid.sizes == {"valid_time": 3, "level": 37, "latitude": 5, "longitude": 6}
    flags = grid.series(20 * u.deg, 210 * u.deg).flag
    assert pr.has_flag(flags, "missing-levels").tolist() == [False, True, False]
    assert io.run_grid(grid).missing_share == 1 / 90


def test_a_nights_codes():
    assert "collapsed" in NightModel(1).run(2 * u.h).flag[-1].codes
    gale = NightModel(40, roughness=3, latitude=5 * u.deg, refinement=0.5)
    assert "reaches-top" in gale.run(2 * u.h).flag[-1].codes
    superadiabatic = Sounding([0, 100, 3000], [101325, 100150, 70700], [300, 292, 273])
    assert NightModel(5, sounding=superadiabatic).run(60).flag[0].codes == ("warm-ground",)
