import math

import astropy.units as u
import numpy as np
import pytest

import propagation as pr
from propagation.optics.sight import ends_of, path_to_range, range_sweep
from tests.checks import close

R = 6371e3


@pytest.mark.parametrize("refraction", [0, 0.13])
def test_a_sweep_runs_from_straight_down_to_just_short_of_the_horizon(refraction):
    path = pr.Path.slant(receiver_height=300, source_height=2, length=1e3, refraction=refraction)
    sweep, radius = range_sweep(path), R / (1 - refraction)
    # Each end sees along a tangent to the sphere.
    horizon = sum(math.sqrt((radius + height) ** 2 - radius**2) for height in (300, 2))
    close(sweep.length[[0, -1]], [298, 0.999 * horizon], 1e-9)
    assert sweep.clear.all() and (np.diff(sweep.length) > 0).all()


def test_a_thinned_sweep_keeps_the_edges_of_a_shadow():
    distance = np.arange(0, 1001, 10.0)
    path = pr.Path.over_terrain(distance, 10.0 * (distance == 200), 20, 1, earth="flat")
    sweep = range_sweep(path, every=50, extra_axes=1)
    assert sweep.shape[1:] == (1,) and sweep.shape[0] < 20
    # The line from 20 m clears the wall for a target beyond 200 × 19/10 = 380 m.
    close(sweep.length[~sweep.clear].max(), 380, 0.015)
    close(sweep.length[sweep.clear & (sweep.length > 300 * u.m)].min(), 380, 0.015)


def test_a_source_moves_along_the_terrain_and_no_farther():
    path = pr.Path.over_terrain([0, 500, 1000], [0, 0, 600], 2, 2, earth="flat")
    close(path_to_range(path, 750).length, math.hypot(750, 300), 1e-12)
    with pytest.raises(pr.InputError, match="reach: the terrain ends at 1000 m"):
        path_to_range(path, 1001, argument="reach")


@pytest.mark.parametrize("earth", [{"earth": "flat"}, {}, {"refraction": 0.25}])
def test_the_ends_of_a_path_make_the_same_path(earth):
    path = pr.Path.slant(receiver_height=30, source_height=20, length=2e4, **earth)
    again = pr.Path.slant(length=2e4, **ends_of(path))
    close(again.height([0, 1e4, 2e4]), path.height([0, 1e4, 2e4]), 1e-12)
