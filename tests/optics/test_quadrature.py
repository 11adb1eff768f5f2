import math

import astropy.units as u
import numpy as np
import pytest

import propagation as pr
from propagation import profiles
from tests.checks import close
from tests.optics import oracle

HEIGHTS = np.array([0, 3, 40, 300, 320, 2500, 9000, 11000, 16000, 32000.0])
VALUES = np.array([2e-13, 4e-14, 1e-15, 1e-20, 3e-15, 2e-17, 1e-18, 4e-17, 2e-18, 1e-21])


def stepped(z):
    """Written for single numbers, with a step and a thin layer that it does not declare."""
    return (1e-14 if z < 137 else 1e-16 * math.exp(-z / 4000)) + 1e-13 * math.exp(
        -(((z - 5210) / 4) ** 2)
    )


CASES = {
    "hv57": (profiles.named("hv57"), oracle.hufnagel_valley, ()),
    "strong hv": (
        profiles.HufnagelValley(60, 1e-12),
        lambda z: oracle.hufnagel_valley(z, 60, 1e-12),
        (),
    ),
    "power law": (profiles.PowerLaw(5e-13, 2, -4 / 3), lambda z: 5e-13 * (z / 2) ** (-4 / 3), ()),
    "table": (
        profiles.Tabulated(HEIGHTS, VALUES),
        lambda z: math.exp(np.interp(z, HEIGHTS, np.log(VALUES))) * (z <= HEIGHTS[-1]),
        HEIGHTS,
    ),
    "function": (profiles.FromFunction(stepped), stepped, (137, 5190, 5210, 5230)),
}


def worst_error(case, count):
    profile, cn2, breaks = CASES[case]
    geometries = oracle.random_geometries(seed=7, count=count)
    receiver, source, length = np.transpose(geometries)
    path = pr.Path.slant(receiver_height=receiver, source_height=source, length=length)
    fx = pr.effects(profile, path, 500 * u.nm)
    expected = np.transpose([oracle.slant_effects(cn2, *each, breaks) for each in geometries])
    return np.abs(np.array([fx.r0, fx.theta0, fx.rytov_variance]) / expected - 1).max()


@pytest.mark.parametrize("case", CASES)
def test_random_geometries_match_adaptive_quadrature(case):
    assert worst_error(case, count=120) < 1e-4


@pytest.mark.parametrize("name", ["clear1", "clear1-smoothed", "slc-day", "slc-night"])
@pytest.mark.parametrize("geometry", [(901, 20e3, 19099), (15e3, 1e3, 3e5), (1200, 1200, 1e5)])
def test_each_model_is_cut_finely_enough(name, geometry):
    profile = profiles.named(name)
    receiver, source, length = geometry
    fx = pr.effects(
        profile, pr.Path.slant(receiver_height=receiver, source_height=source, length=length), 5e-7
    )
    expected = oracle.slant_effects(
        lambda z: float(profile._cn2_anywhere(np.asarray(z))), *geometry, profile.breakpoints.value
    )
    close([fx.r0.value, fx.theta0.value, fx.rytov_variance.value], expected, 2e-5)


def test_plane_wave_on_a_finite_path():
    path = pr.Path.slant(receiver_height=3e3, source_height=5, length=2e4)
    fx = pr.effects(profiles.named("hv57"), path, 5e-7, wave="plane")
    expected = oracle.slant_effects(oracle.hufnagel_valley, 3e3, 5, 2e4, spherical=False)
    close([fx.r0.value, fx.theta0.value, fx.rytov_variance.value], expected, 1e-5)


def test_terrain_matches_vector_geometry():
    distance = np.array([0, 300, 1100, 4000, 4600, 9000, 14000.0])
    elevation = np.array([820, 760, 610, 795, 640, 500, 905.0])
    ends = [
        (oracle.RADIUS + elevation[i] + up) * 1j * np.exp(-1j * distance[i] / oracle.RADIUS)
        for i, up in ((0, 3), (-1, 8))
    ]
    length = abs(ends[1] - ends[0])

    def height(s):
        point = ends[0] + (ends[1] - ends[0]) * s / length
        along = oracle.RADIUS * math.atan2(point.real, point.imag)
        return abs(point) - oracle.RADIUS - np.interp(along, distance, elevation)

    path = pr.Path.over_terrain(distance, elevation, 3, 8)
    fx = pr.effects(profiles.PowerLaw(5e-13, 2), path, 5e-7)
    expected = oracle.effects_of(CASES["power law"][1], height, length, distance[:-1])
    close([fx.r0.value, fx.theta0.value, fx.rytov_variance.value], expected, 2e-5)
    close(path.length, length, 1e-12)
    close(path.height([500, 7000]), [height(500), height(7000)], 1e-8)


def test_power_law_to_a_star_gives_what_converges_and_refuses_the_rest():
    fx = pr.effects(profiles.PowerLaw(5e-13, 2), pr.Path.star(receiver_height=2), 5e-7)
    close(fx.cn2_integral, 3 * 5e-13 * 2, 1e-5)
    with pytest.raises(pr.InputError, match=r"theta0 diverges.*top"):
        _ = fx.theta0


def test_power_law_down_to_a_source_on_the_ground():
    # With z = L w, r0's integral is cn2 h^(4/3) L^(−1/3) ∫ w^(1/3) dw; Rytov's is a beta function.
    path = pr.Path.slant(receiver_height=1000, source_height=0, length=1000)
    fx = pr.effects(profiles.PowerLaw(5e-13, 2), path, 5e-7)
    scale = 5e-13 * (1000 / 2) ** (-4 / 3)
    close(fx.effective_cn2, scale * (3 / 4) / (3 / 8), 1e-6)
    beta = math.gamma(11 / 6) * math.gamma(1 / 2) / math.gamma(7 / 3)
    close(fx.rytov_variance, 2.25263 * oracle.K ** (7 / 6) * scale * 1000 ** (11 / 6) * beta, 1e-5)
    with pytest.raises(pr.InputError, match="source_height"):
        _ = fx.theta0


def test_a_layer_is_gathered_at_each_crossing():
    # A line between two points at 3 km dips through a layer at 2 km twice.
    height, _ = oracle.line(3000, 3000, 3e5)
    lowest, layer = oracle.RADIUS + height(1.5e5), oracle.RADIUS + 2000
    secant = layer / math.sqrt(layer**2 - lowest**2)
    path = pr.Path.slant(receiver_height=3000, source_height=3000, length=3e5)
    close(pr.effects(profiles.Layers(2000, 1e-13), path, 5e-7).cn2_integral, 2e-13 * secant, 1e-8)


def test_layers_at_the_ends_count_and_layers_beyond_them_do_not():
    layers = profiles.Layers([0, 100, 500, 900, 2000], [1e-13, 2e-13, 4e-13, 8e-13, 16e-13])
    for receiver, source in ((100, 900), (900, 100)):
        path = pr.Path.slant(receiver_height=receiver, source_height=source, length=800)
        close(pr.effects(layers, path, 5e-7).cn2_integral, 14e-13, 1e-9)
    close(pr.effects(layers, pr.Path.star(), 5e-7).cn2_integral, 31e-13, 1e-12)


def test_running_along_a_layer_is_refused_and_missing_all_is_warned():
    with pytest.raises(pr.InputError, match="no thickness"):
        _ = pr.effects(profiles.Layers(0, 1e-13), pr.Path.star(90 * u.deg), 5e-7).r0
    level = pr.Path.slant(receiver_height=5, source_height=5, length=1000)
    with pytest.warns(pr.RangeWarning, match="clear of every layer"):
        pr.effects(profiles.Layers(500, 1e-13), level, 5e-7)


if __name__ == "__main__":
    for case in CASES:
        print(f"{case}: worst error over 1,000 geometries {worst_error(case, 1000):.1e}")
