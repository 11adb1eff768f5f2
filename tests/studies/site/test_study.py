"""What a site study takes as a source, and the results that its figure and command read."""

import astropy.units as u
import numpy as np
import pytest
from astropy.table import QTable

import propagation as pr
from propagation import io, plots, profiles
from propagation.studies import ProfileSeries, Record, SiteStudy
from propagation.studies.site import telescope_table
from tests.checks import close

EVENING = "2024-03-01T22:00-10:00"
LATER = "2024-03-01T23:00-10:00"
NEXT_EVENING = "2024-03-02T22:00-10:00"


def mass(*times):
    integrals = np.outer(np.arange(1, len(times) + 1), np.full(6, 1e-14))
    return ProfileSeries(profiles.Layers([0.5, 1, 2, 4, 8, 16] * u.km, integrals), np.array(times))


@pytest.mark.parametrize("library", ["astropy", "pandas"])
def test_a_frame_is_a_source(library):
    frame = QTable({"time": [EVENING, LATER], "seeing [arcsec]": [0.6, 1.0]})
    if library == "pandas":
        pytest.importorskip("pandas")
        frame = frame.to_pandas()
    close(SiteStudy(frame).medians()["seeing"], 0.8 * u.arcsec, 1e-9)
    table = SiteStudy([mass(LATER), frame]).table()
    close(table["joined_seeing"][0], 1 * u.arcsec, 1e-9)


@pytest.mark.parametrize("sources", [[], None, ["night.csv"]])
def test_anything_else_is_refused(sources):
    with pytest.raises(pr.InputError, match="one or more") as refusal:
        SiteStudy(sources)
    assert refusal.value.argument == "sources"


def test_flags_carry_codes_and_a_repeated_value_counts_once():
    cloud = pr.Flag("cloud", "thin cloud")
    alone = Record({"free_seeing": [0.2] * u.arcsec}, [EVENING])
    total = Record({"seeing": [0.01] * u.arcsec}, [EVENING], flag=cloud)
    study = SiteStudy([mass(EVENING, LATER), alone, total])
    table = study.table()
    codes = [flag.codes for flag in table["flag"]]
    assert codes == [("exceeds-total",), ("no-total",), ("repeated",), ("cloud",)]
    assert study.exceedances == 1
    assert np.isnan(study.samples()["free_seeing"]).tolist() == [False, False, True, True]
    close(table["free_seeing"][2], 0.2 * u.arcsec, 1e-9)


def test_changing_a_sample_leaves_the_study_alone():
    study = SiteStudy([Record({"seeing": [0.5] * u.arcsec})])
    study.samples()["seeing"][:] = 9 * u.arcsec
    close(study.medians()["seeing"], 0.5 * u.arcsec, 1e-9)


def test_a_total_gives_the_profiles_a_ground_layer():
    total = Record({"seeing": [0.9] * u.arcsec}, [EVENING])
    assert SiteStudy([mass(EVENING), total]).has_ground_layer
    assert not SiteStudy([mass(LATER), total]).has_ground_layer
    assert not SiteStudy([total]).has_ground_layer


def test_the_profiles_of_one_night():
    total = Record({"seeing": [0.9] * u.arcsec}, [NEXT_EVENING])
    study = SiteStudy([total, mass(EVENING, NEXT_EVENING, LATER)])
    assert study.profile_counts() == {"2024-03-01": 2, "2024-03-02": 1}
    layers, time = study.section("2024-03-01")
    assert time.tolist() == ["2024-03-01T22:00:00-10:00", "2024-03-01T23:00:00-10:00"]
    close(layers.cn2_integral.value[:, 1], [1e-14, 3e-14], 1e-12)
    with pytest.raises(pr.InputError, match="choose from 2024-03-01, 2024-03-02"):
        study.section("2024-03-05")
    with pytest.raises(pr.InputError, match="no profile has a time"):
        SiteStudy([ProfileSeries(profiles.named("hv57"))]).section("2024-03-01")


def test_the_figure_draws_a_night_in_which_a_profile_has_a_gap():
    cn2 = np.full((8, 3), 1e-17)
    cn2[2, -1] = np.nan
    series = ProfileSeries(profiles.Tabulated([0, 1e3, 25e3], cn2), np.full(8, EVENING))
    study = SiteStudy([series])
    assert study.profile_counts() == {"2024-03-01": 7}
    titles = [panel.get_title() for panel in plots.site_figure(study).axes]
    assert "The night of 2024-03-01" in titles


def test_a_telescope_in_each_profile():
    layer = pr.optics.scaled_to(profiles.Layers([100], [1e-13]), r0=0.1, wavelength=5e-7)
    named = {"good": layer, "bad": 32 * layer}
    table = telescope_table(named)
    assert table.colnames == ["name", "seeing", "theta0"]
    close(table["seeing"], [4.9e-6, 8 * 4.9e-6] * u.rad, 1e-9)
    # The width of the image goes as the airmass to the power 3/5.
    overhead, low = (telescope_table(named, zenith=z * u.deg)["fwhm"] for z in (0, 60))
    close(low / overhead, [2**0.6] * 2, 1e-4)
    with pytest.raises(pr.InputError, match=r"exposure=\.\.\. needs aperture="):
        telescope_table(named, exposure=1)


def test_remedies_are_arguments_in_python_and_options_in_the_command(run, saved):
    zoned = saved(f"time,seeing [arcsec]\n{EVENING},0.9\n", "a.csv")
    plain = saved("time,seeing [arcsec]\n2024-03-01T22:00,0.9\n", "b.csv")
    with pytest.raises(pr.InputError, match=r"give read_site\(timezone=\.\.\.\)"):
        SiteStudy(io.read_site([zoned, plain])).table()
    run("site", zoned, plain).refused("do not; give --timezone")
    run("site hv57 --exposure 1s").refused("--exposure needs --aperture too")
    run("site", saved("time,height\n2024-03-01,1\n")).refused("--column seeing=HEADER[:unit]")
