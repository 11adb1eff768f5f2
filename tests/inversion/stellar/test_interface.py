"""What an instrument tells of itself, and the codes and remedies of an inversion."""

import astropy.units as u
import numpy as np
import pytest

import propagation as pr
from propagation import inversion, io
from tests.checks import close
from tests.inversion.stellar.test_inversion import LAYERS, MASS, WEIGHTS, named, plain, seeing

INDICES = WEIGHTS @ LAYERS


def test_the_mean_wavelength():
    close(MASS.mean_wavelength, 500 * u.nm, 1e-12)
    # The centroid of a triangle is the mean of its corners.
    band = pr.Passband([400, 450, 800] * u.nm, [0, 1, 0])
    close(inversion.Instrument("own", MASS.filters, band, [1e3]).mean_wavelength, 550 * u.nm, 1e-5)


def test_the_differential_indices():
    assert list(MASS.differential_indices) == ["s_AB", "s_AC", "s_AD", "s_BC", "s_BD", "s_CD"]
    own = inversion.Instrument("own", MASS.filters, 5e-7, [1e3], differences=[("D", "A")])
    assert own.differential_indices == {"s_DA": ("D", "A")}
    assert io.read_instrument("ochs").differential_indices == {}


def test_each_fault_has_its_code():
    rows = np.tile(INDICES, (10, 1))
    rows[1:5, 3] = np.nan, -0.1, 21, 0
    rows[6, 3] *= 2
    rows[7] *= 10
    zenith = np.where(np.arange(10) == 5, 95, 0) * u.deg
    total = [*[3] * 8, 0.1, np.nan] * u.arcsec
    result = plain(named(rows), zenith=zenith, dimm_seeing=total)
    assert [flag.codes for flag in result.flag] == [
        (),
        ("missing",),
        ("negative",),
        ("impossible",),
        ("no-error",),
        ("below-horizon",),
        ("poor-fit",),
        ("saturated",),
        ("exceeds-total",),
        ("no-total",),
    ]
    assert np.flatnonzero(np.isnan(result.seeing)).tolist() == [1, 2, 3, 4, 5]
    strong = inversion.invert(named(20 * INDICES), MASS, relative_error=0.02)
    assert "beyond-correction" in strong.flag.codes


def test_remedies_are_arguments_in_python_and_options_in_the_command(run, saved):
    with pytest.warns(pr.InputWarning, match=r"relative_error=\.\.\. sets that"):
        inversion.invert(named(INDICES), MASS)
    nine = dict(list(named(INDICES).items())[:9])
    with (
        pytest.warns(pr.InputWarning, match="absent"),
        pytest.raises(pr.InputError, match="give saturation_correction=False"),
    ):
        inversion.invert(nine, MASS, relative_error=0.02)

    file = saved(f"{','.join(nine)}\n{','.join(map(str, nine.values()))}\n")
    run("invert --instrument mass", file).refused(
        "--zenith sets it", "--relative-error sets that", "give --no-saturation-correction"
    )


def test_a_dimm_with_more_values_than_rows_is_refused():
    with pytest.raises(pr.InputError, match="dimm_seeing: give a single one, or one for each row"):
        plain(named(INDICES), dimm_seeing=[1, 2] * u.arcsec)


def test_a_batch_keeps_its_shape():
    strengths = np.array([[1, 2, 3], [0.1, 0.2, 0.3]])[..., None]
    close(plain(named(strengths * INDICES)).seeing, seeing(strengths * LAYERS), 1e-4)
    assert plain(named(np.empty((0, 10)))).errors.shape == (0, 6)


def test_line_filters_have_no_photon_counts():
    ochs = io.read_instrument("ochs")
    counts = dict.fromkeys(ochs.filters, np.ones(100))
    with pytest.raises(pr.InputError, match="not a photon count") as refusal:
        inversion.indices_from_counts(counts, ochs, sample_time=1 * u.ms)
    assert refusal.value.argument == "instrument"
