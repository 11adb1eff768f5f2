import astropy.units as u
import numpy as np
from matplotlib.image import imread

from tests.checks import close
from tests.cli.test_effects import column
from tests.inversion.stellar.test_inversion import LAYERS, MASS, WEIGHTS, seeing


def test_weights(run):
    close(run("weights --instrument mass --json")["s_AB"], WEIGHTS[4], 1e-4)
    result = run("weights --instrument ochs --peaks 4km,9km --json --plot w.png")
    close(result["composite_peak"], [4, 9] * u.km, 0.05)
    assert imread("w.png").std() > 0.05
    run("weights --instrument mas").refused("did you mean 'mass'")


def test_a_night_through_the_instrument_and_back(run, data):
    night = data / "mass-dimm/20170314.masspro.dat"
    assert (
        run("weights --instrument mass --zenith 25deg -o indices.csv --profile", night).status == 0
    )
    line = "invert indices.csv --instrument mass --relative-error 0.02 -o layers.csv --plot p.png --json --dimm"
    result = run(line, data / "mass-dimm/20170314.dimm.dat")
    close(result["seeing"], seeing(np.loadtxt(night)[:, 6:12]), 1e-4)
    assert imread("p.png").std() > 0.05
    back = run("effects --profile layers.csv --wavelength 500nm --json")
    joined = ~np.isnan(result["total_seeing"])
    assert joined.mean() > 0.8
    close(back["seeing"][joined], result["total_seeing"][joined], 1e-8)


def test_error_columns_and_bad_rows(run, saved):
    indices = WEIGHTS @ LAYERS
    good = ",".join(map(str, [*indices, *0.01 * indices]))
    headings = ",".join([*MASS.indices, *(f"{name}_error" for name in MASS.indices)])
    rows = [f"{good},0", f"-{good},0", f"{good},100", f"{good[good.index(',') :]},0"]
    file = saved("\n".join([f"{headings},zenith [deg]", *rows]))
    result = run("invert --instrument mass --no-saturation-correction -o out.csv --json", file)
    assert column("out.csv", "flag") == [
        "",
        "s_A is negative",
        "the star is below the horizon",
        "s_A is missing",
    ]
    close(result["seeing"][0], seeing(LAYERS), 1e-4)
    assert "taken as 2%" not in result.err
    run("invert --instrument ochs", file).refused("another --instrument")


def test_composites_off_the_zenith_are_said_to_be_by_distance(run, saved):
    column = saved("height [m],cn2 [m^-2/3]\n0,1e-17\n12500,1e-17\n")
    assert run("weights --instrument ochs --zenith 60deg -o s.csv --profile", column).status == 0
    result = run("invert s.csv --instrument ochs --json")
    # At 60°, a column of 12.5 km fills the 25 km over which each composite has unit area.
    close(result["composite_cn2_12750m"].value, 1e-17, 0.01)
    assert "named for its distance" in result.err
    assert "named for its distance" not in run("invert s.csv --instrument ochs --zenith 0").err
