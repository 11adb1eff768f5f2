"""Profiles and winds that are written outside the package."""

import math
import pickle
from dataclasses import dataclass, replace
from typing import ClassVar

import astropy.units as u
import numpy as np
import pytest

import propagation as pr
from propagation import profiles
from propagation.units import kinds
from tests.checks import close
from tests.optics.oracle import hufnagel_valley, slant_effects

UP = pr.Path.star()
# The terms of HV 5/7, each integrated as a gamma function.
HV57_INTEGRAL = 0.00594e-50 * (21 / 27) ** 2 * math.factorial(10) * 1e33 + 2.7e-16 * 1500 + 1.7e-12


def column(profile):
    return pr.effects(profile, UP, 5e-7).cn2_integral


@dataclass(frozen=True)
class Exponential(profiles.Profile):
    cn2: object = 1e-14
    scale: object = 100

    parameter_kinds: ClassVar = {"cn2": kinds.cn2, "scale": kinds.length}

    def cn2_at(self, height, parameters):
        return parameters.cn2 * np.exp(-height / parameters.scale)


@dataclass(frozen=True)
class Shelf(profiles.Profile):
    """1e-14 up to `depth`, and a tenth of that from there to 2 km."""

    depth: object

    parameter_kinds: ClassVar = {"depth": kinds.length}

    def cn2_at(self, height, parameters):
        return np.where(height < parameters.depth, 1e-14, 1e-15)

    def height_range(self, parameters):
        return 0, 2 * u.km

    def step_heights(self, parameters):
        return [2 * u.km, parameters.depth]


class Sheet:
    """A mixin that adds a Gaussian sheet of 1e-12 m^1/3, 3 m thick, at the height `peak`."""

    def cn2_at(self, height, parameters):
        sheet = np.exp(-(((height - parameters.peak) / 3) ** 2) / 2) / (3 * math.sqrt(2 * math.pi))
        return super().cn2_at(height, parameters) + 1e-12 * sheet

    def feature_heights(self, parameters):
        own = [parameters.peak + 3 * n for n in range(-6, 7, 2)]
        return [*super().feature_heights(parameters), *own]


def test_a_formula_for_one_profile_serves_a_batch():
    cn2, scale = np.array([[1e-14], [3e-14]]), np.linspace(0.01, 2, 5000) * u.km
    batch = Exponential(cn2, scale)
    close(column(batch), cn2 * scale.to_value(u.m), 1e-5)
    close(batch(10), cn2 * np.exp(-10 / scale.to_value(u.m)), 1e-12)
    close(column(2 * Exponential() + profiles.Layers(5, 1e-12)), 3e-12, 1e-5)


def test_a_plain_dataclass_compares_prints_and_checks_as_ours_do():
    batch = Exponential([1e-14, np.nan], "0.2 km")
    assert batch == Exponential([1e-14, np.nan], 200) == pickle.loads(pickle.dumps(batch))
    assert batch != replace(batch, scale=300)
    assert batch.take(0) == Exponential(1e-14, 200)
    assert repr(Exponential()) == "Exponential(cn2=1e-14 m^(-2/3), scale=100 m)"
    with pytest.raises(pr.InputError, match=r"scale.*wrong kind"):
        Exponential(scale=3 * u.s)


def test_a_declared_step_costs_no_accuracy():
    depth = np.array([3.3, 217, 1234.5])
    path = pr.Path.slant(receiver_height=0, source_height=1500, zenith=0)
    fx = pr.effects(Shelf(depth), path, 5e-7)
    close(fx.cn2_integral, 1e-14 * depth + 1e-15 * (1500 - depth), 1e-10)
    close(Shelf(depth).breakpoints[:, 1], depth, 0)

    fx = pr.effects(
        Shelf(217), pr.Path.slant(receiver_height=2, source_height=900, length=9e3), 5e-7
    )
    expected = slant_effects(lambda z: 1e-14 if z < 217 else 1e-15, 2, 900, 9e3, [217])
    close([fx.r0.value, fx.theta0.value, fx.rytov_variance.value], expected, 1e-5)


def test_a_step_is_kept_inside_a_column():
    joined = profiles.Column(Shelf(217), 1000, 1000, upper=profiles.Constant(0, top=2000))
    path = pr.Path.slant(receiver_height=0, source_height=1500, zenith=0)
    close(pr.effects(joined, path, 5e-7).cn2_integral, 217e-14 + 783e-15, 1e-10)


def test_a_range_ends_the_profile_and_flags_a_path_that_leaves_it():
    assert Shelf(10).valid_heights == (0 * u.m, 2000 * u.m)
    with pytest.warns(pr.RangeWarning, match="Shelf.*0 to 2000 m.*above, Cn² is zero"):
        fx = pr.effects(Shelf(10), UP, 5e-7)
    close(fx.cn2_integral, 10e-14 + 1990e-15, 1e-10)
    assert fx.flag.codes == ("outside-profile",)


@pytest.mark.parametrize(
    ("parent", "fields", "integral"),
    [
        (Exponential, {}, 1e-12),
        (profiles.HufnagelValley, {}, HV57_INTEGRAL),
        (profiles.Constant, {"cn2": 1e-16, "top": 2e4}, 2e-12),
        (profiles.Tabulated, {"heights": [0, 3e4], "cn2": [1e-16, 1e-16]}, 3e-12),
        (profiles.Slabs, {"heights": [1e4, 3e4], "cn2": [1e-16, 0]}, 1e-12),
    ],
)
def test_a_subclass_adds_a_sharp_feature_to_any_profile(parent, fields, integral):
    @dataclass(frozen=True, kw_only=True)
    class WithSheet(Sheet, parent):
        peak: object
        parameter_kinds: ClassVar = {"peak": kinds.height}

    assert WithSheet.parameter_kinds.keys() > parent.parameter_kinds.keys()
    batch = WithSheet(**fields, peak=[0.7, 8.123] * u.km)
    close(column(batch), [integral + 1e-12] * 2, 1e-5)
    close(column(3 * batch.take(1)), 3 * (integral + 1e-12), 1e-5)


def test_the_underscore_hooks_still_serve():
    @dataclass(frozen=True, eq=False, repr=False)
    class Stepped(profiles.Profile):
        cn2: object
        depth: object

        _kinds: ClassVar = {"cn2": kinds.cn2, "depth": kinds.length}
        outside = "Zero above."

        def _cn2(self, z, rows):
            return rows(self.cn2) * np.where(z < rows(self.depth), 1, 0.1)

        def _cuts(self, rows):
            return rows(self.depth)[..., None]

        def _breaks(self):
            return self.depth.value[..., None]

        def _range(self):
            return 0.0, 3e4

    batch = Stepped(1e-15, [0.2, 0.9] * u.km)
    close(column(batch), 1e-15 * np.array([200 + 2980, 900 + 2910]), 1e-10)
    close(batch.breakpoints, [[200], [900]], 0)
    assert batch.valid_heights[1] == 30 * u.km
    assert Stepped.parameter_kinds == Stepped._kinds


def test_the_underscore_hooks_serve_in_a_subclass_of_a_built_in_profile():
    @dataclass(frozen=True, eq=False, repr=False)
    class Boosted(profiles.HufnagelValley):
        gain: object = 1

        _kinds: ClassVar = {**profiles.HufnagelValley._kinds, "gain": kinds.number}

        def _cn2(self, z, rows):
            return rows(self.gain) * super()._cn2(z, rows)

    close(column(Boosted(gain=[2, 3])), np.array([2, 3]) * HV57_INTEGRAL, 1e-6)
    close(Boosted(wind=108 * u.km / u.h, gain=2)(9e3), 2 * hufnagel_valley(9e3, wind=30), 1e-6)

    with pytest.raises(TypeError, match="would not be used, because Boosted defines _cn2"):

        class Mixed(Boosted):
            def cn2_at(self, height, parameters):
                return 0 * height


def test_a_wind_of_ones_own():
    @dataclass(frozen=True)
    class Jet(profiles.Wind):
        base: object
        parameter_kinds: ClassVar = {"base": kinds.height}

        def speed_at(self, height, parameters):
            return np.where(height > parameters.base, 27.0, 0)

        def step_heights(self, parameters):
            return [parameters.base]

    base = np.array([130, 777])
    fx = pr.effects(profiles.Constant(1e-15, top=1000), UP, 5e-7, wind=Jet(base))
    moment = 1e-15 * (1000 - base) * 27 ** (5 / 3)
    close(fx.tau0, (2.914381 * (2 * math.pi / 5e-7) ** 2 * moment) ** -0.6, 1e-6)


def test_mistakes_in_a_subclass_are_named():
    class Empty(profiles.Profile): ...

    class Calm(profiles.Wind): ...

    class Undecorated(profiles.Profile):
        cn2: object
        parameter_kinds: ClassVar = {"cn2": kinds.cn2}

    class Falling(profiles.Profile):
        def cn2_at(self, height, parameters):
            return 1e-14 - 1e-17 * height

    @dataclass(frozen=True)
    class Wrapper(profiles.Profile):
        inner: profiles.Profile

        def cn2_at(self, height, parameters):
            return parameters.inner(height)

    with pytest.raises(pr.InputError, match=r"Empty has no formula.*cn2_at"):
        column(Empty())
    with pytest.raises(pr.InputError, match=r"Calm has no formula.*speed_at"):
        Calm()(10)
    with pytest.raises(TypeError, match=r"'cn2', which is not a field.*@dataclass"):
        Undecorated()
    with pytest.raises(pr.InputError, match="cannot be negative"):
        column(Falling())
    close(Wrapper(Exponential())(100), 1e-14 / math.e, 1e-12)
    with pytest.raises(pr.InputError, match="inner: Wrapper cannot hold a batch"):
        Wrapper(Exponential([1e-14, 2e-14]))([1, 2])


def test_fields_are_converted_even_if_a_subclass_does_not_call_post_init():
    @dataclass(frozen=True)
    class Careless(pr.profiles.Profile):
        scale: object
        parameter_kinds: ClassVar = {"scale": kinds.length}

        def __post_init__(self):
            pass

        def cn2_at(self, height, parameters):
            return 1e-14 * np.exp(-height / parameters.scale)

    close(pr.effects(Careless(0.1 * u.km), pr.Path.star(), 5e-7).cn2_integral, 1e-12, 1e-6)
    close(Careless(0.1 * u.km)(100), 1e-14 / np.e, 1e-12)
