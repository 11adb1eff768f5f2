"""The integrals of Cn² along a path that a Gaussian beam's statistics are made of."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from propagation._batch import Rows, chunks
from propagation.optics import _first_order as first_order
from propagation.optics import _fresnel as fresnel
from propagation.optics._effects import Effects
from propagation.optics._first_order import WAVENUMBERS, Reception
from propagation.optics._scaled_fresnel import fresnel_integral
from propagation.optics._spectrum import Scales
from propagation.optics._weights import Nodes, Weights
from propagation.units import Array, Shape

_LOGITS = np.linspace(-24, 24, 161)
"""Where along the path a weight that is a sum over wavenumbers is tabulated, as ln[s / (L − s)]."""
_LINKS_AT_ONCE = 8
_RADII = np.geomspace(1e-7, 1e7, 141)
"""The beam radii, in m, at which the scales' effect on the wander is tabulated."""


class BeamMoments(NamedTuple):
    """Each is ∫ Cn² × a weight × ds, in SI.

    ξ = s/L runs from the receiver, where the beam has the parameters Θ and Λ. The cone
    w = 1 − (1 − Θ) ξ is 1 for a plane wave and 1 − ξ for a spherical one.
    """

    spread: Array
    """s^(5/3)."""
    wander: Array
    """s² W^(−1/3), where W is the beam's radius in a vacuum, times what the scales leave of it."""
    lever: Array
    """The weight of `wander`, times s/W."""
    scintillation: Array
    """s^(5/6) [Re (Λξ + iw)^(5/6) − (Λξ)^(5/6)], for the beam's axis, and likewise."""
    point: Array
    """(s w)^(5/6), for a point receiver of a wave with the beam's cone, and likewise."""
    cone: Array
    """The weight of `point`, times w."""
    averaged: Array
    """That wave's Fresnel weight through the receiver's aperture."""
    coherence: Array
    """w^(5/3)."""


class Frequency(NamedTuple):
    """How fast the power changes, in first-order theory."""

    hertz: Array
    """The root-mean-square frequency; NaN where the finest eddies set it."""
    from_finest: Array
    """The share of its square that comes from them; 0 if an inner scale says where they end."""


@dataclass(frozen=True, eq=False)
class BeamIntegrals:
    """A batch of beams, each along the path of a member of `fx`."""

    fx: Effects
    reception: Reception
    shape: Shape

    def integrate(self, at: Callable[[Nodes], list[Array | float]], count: int) -> Array:
        """Integrate weights that may read the reception and the wind, for the whole batch."""
        weights = Weights(at, count, self.reception.shape, fine=True)
        return self._integrate(weights)

    def _integrate(self, weights: Weights) -> Array:
        integrals = self.fx._converged(self.fx._integrate(weights), "the beam")
        return np.array([np.broadcast_to(each, self.shape) for each in integrals])

    @cached_property
    def moments(self) -> BeamMoments:
        """All in one pass along the path."""
        scales = self.fx._scales
        disc = fresnel_integral(fresnel.DISC, scales)

        def weights(nodes: Nodes) -> list[Array | float]:
            light, s = self.reception.picked(nodes.rows), nodes.distance
            cone, diffraction = light.cone(s), light.diffraction * (1 - nodes.remaining)
            radius, w = light.radius_at(s), np.abs(cone)
            point = (s * w) ** (5 / 6)
            wander = s**2 / np.cbrt(radius)
            scintillation = s ** (5 / 6) * _on_axis(cone, diffraction)
            if not scales.are_absent:
                wander = wander * self._wander_share(radius)
                on_axis, of_wave = self._read(self._scintillation_shares, nodes)
                scintillation, point = scintillation * on_axis, point * of_wave
            averaged = point
            if np.any(light.aperture):
                averaged = disc.weight(s, w, light.aperture / 2, self.fx._k)
            by_name = BeamMoments(
                spread=s ** (5 / 3),
                wander=wander,
                lever=wander * s / radius,
                scintillation=scintillation,
                point=point,
                cone=point * w,
                averaged=averaged,
                coherence=w ** (5 / 3),
            )
            return list(by_name)

        return BeamMoments(*self.integrate(weights, len(BeamMoments._fields)))

    def unshared_wander(self, point_ahead: Array) -> Array:
        """The moment of `wander`, for the difference between two beams that leave at an angle."""
        from scipy.special import hyp1f1

        def weight(nodes: Nodes) -> list[Array | float]:
            light, s = self.reception.picked(nodes.rows), nodes.distance
            radius = light.radius_at(s)
            apart = nodes.rows(point_ahead) * light.length * nodes.remaining
            correlation = hyp1f1(1 / 6, 1, -((apart / radius) ** 2))
            # An outer scale takes away eddies that the two would share, until they share none.
            unshared = np.minimum(1 - correlation, self._wander_share(radius))
            return [s**2 / np.cbrt(radius) * 2 * unshared]

        shape = np.broadcast_shapes(self.reception.shape, point_ahead.shape)
        return self._integrate(Weights(weight, 1, shape, fine=True))[0]

    @cached_property
    def frequency(self) -> Frequency:
        """That of the received power."""
        rings = first_order.ring_variances(self.reception.wavelength, self.fx._scales)
        squares = rings * first_order.squared_frequencies(1.0)
        finest = squares * (WAVENUMBERS > first_order.FINEST_EDDIES)
        table = self._tabulate(
            lambda light, s: light.variance(s, WAVENUMBERS) @ np.stack([rings, squares, finest], -1)
        )

        def weights(nodes: Nodes) -> list[Array | float]:
            variance, square, from_finest = self._read(table, nodes)
            speed = self.fx._crossing_speed(nodes)
            return [variance, square * speed**2, from_finest * speed**2]

        with_wind = Weights(
            weights, 3, self.reception.shape, fine=True, needs_wind=self.fx._needs_wind
        )
        variance, square, from_finest = self._integrate(with_wind)
        share = from_finest / np.maximum(square, 1e-300) * (not self.fx._scales.inner)
        frequency = np.sqrt(square / np.maximum(variance, 1e-300))
        return Frequency(np.where(share > first_order.MOST_FROM_FINEST, np.nan, frequency), share)

    def _wander_share(self, radius: Array) -> Array:
        """What the scales leave of the wander that a layer gives a beam of some radius."""
        return np.interp(np.log(radius), np.log(_RADII), self._wander_shares)

    @cached_property
    def _wander_shares(self) -> Array:
        """∫ κ^(−2/3) exp(−κ²W²/4) dκ with the scales, over that without, at each of `_RADII`."""
        x = np.exp(np.arange(-45, 3, 0.1))
        terms = np.cbrt(x) * np.exp(-(x**2) / 4)
        return self.fx._scales.factor(x / _RADII[:, None]) @ terms / terms.sum()

    @cached_property
    def _scintillation_shares(self) -> Array:
        """The table of what the scales leave of it on the beam's axis, and in a wave of its cone."""
        wavelength = self.reception.wavelength
        rings = [
            first_order.ring_variances(wavelength, each) for each in (self.fx._scales, Scales())
        ]

        def shares(light: Reception, s: Array) -> Array:
            lights = light.at_point(), replace(light.at_point(), radius=np.inf)
            sums = np.stack(
                [each.variance(s, WAVENUMBERS) @ np.stack(rings, -1) for each in lights]
            )
            return np.moveaxis(sums[..., 0] / np.maximum(sums[..., 1], 1e-300), 0, -1)

        return self._tabulate(shares)

    def _tabulate(self, function: Callable[[Reception, Array], Array]) -> Array:
        """The logarithms of some functions of s, as (function, *the reception's shape, place).

        `function` takes receptions and distances with a last axis left free for the wavenumbers.
        """
        parts = []
        for rows in chunks(self.reception.shape, _LINKS_AT_ONCE):
            light = self.reception.picked(partial(_in_column, rows))
            parts.append(function(light, light.length / (1 + np.exp(-_LOGITS[:, None]))))
        values = np.moveaxis(np.concatenate(parts), -1, 0)
        return np.log(np.maximum(values, 1e-300)).reshape(-1, *self.reception.shape, _LOGITS.size)

    @staticmethod
    def _read(table: Array, nodes: Nodes) -> list[Array]:
        """Each function of a table from `_tabulate`, at some nodes."""
        logit = np.log(np.maximum(1 - nodes.remaining, 1e-30) / np.maximum(nodes.remaining, 1e-30))
        return [np.exp(nodes.rows.interpolate(_LOGITS, each, logit)) for each in table]


def _on_axis(cone: Array, diffraction: Array) -> Array:
    """Re (Λξ + iw)^(5/6) − (Λξ)^(5/6), in real arithmetic."""
    magnitude, angle = np.hypot(diffraction, cone), np.arctan2(cone, diffraction)
    return np.maximum(magnitude ** (5 / 6) * np.cos(5 / 6 * angle) - diffraction ** (5 / 6), 0)


def _in_column(rows: Rows, values: Array | float) -> Array:
    """The values of some rows, with two axes left free."""
    return np.broadcast_to(rows(values), len(rows))[:, None, None]
