import astropy.units as u
import numpy as np
import pytest
from scipy.special import jn_zeros

import propagation as pr
from propagation.optics import scintillation
from propagation.optics._spectrum import phase_spectrum
from tests.checks import close
from tests.optics.scintillation.test_weighting import DISTANCES, PYWEIF, RINGS, K

WEIGHTS = [scintillation.filter_weight(RINGS[name]) for name in "AD"]
EXPECTED = np.array([PYWEIF["AA"], PYWEIF["DD"]])


def test_layer_responses():
    responses = scintillation.layer_responses(WEIGHTS, 5e-7, DISTANCES, np.radians([0, 60]))
    close(responses.indices[0], EXPECTED, 1e-4)
    close(responses.rytov_variance[0], 2.25263 * K ** (7 / 6) * DISTANCES ** (5 / 6), 1e-5)
    # At 60°, each layer is as far as the next, and counts twice. The round Earth takes under 1%.
    close(responses.indices[1, :, :-1], 2 * EXPECTED[:, 1:], 1e-2)


def test_weak_indices_warn_of_strong_scintillation_on_request():
    integrals = np.array([[1e-14] * 6, [1e-12] * 6])
    fx = pr.effects(pr.profiles.Layers(DISTANCES, integrals), pr.Path.star(), 500 * u.nm)
    indices = scintillation.weak_indices(fx, WEIGHTS, warn_if_strong=False)
    close(indices, integrals @ EXPECTED.T, 1e-4)
    with pytest.warns(pr.RangeWarning, match="holds in weak scintillation"):
        scintillation.weak_indices(fx, WEIGHTS, warn_if_strong=True)


def test_a_disc_passes_the_mean_and_nothing_at_the_zeros_of_its_pattern():
    disc = pr.Annulus(outer=0.2)
    close(scintillation.passed_power(disc, np.zeros(1)), 1, 1e-12)
    assert (scintillation.passed_power(disc, jn_zeros(1, 3) / 0.1) < 1e-25).all()


def test_the_phase_spectrum_has_its_usual_form_in_r0():
    # 0.490 r0^(−5/3) κ^(−11/3), where r0^(−5/3) = 0.423 k² ∫ Cn² dz.
    expected = 0.490 * 0.423 * K**2 * 30 ** (-11 / 3)
    close(phase_spectrum(np.array(30.0), 5e-7), expected)
