"""The mean power that a receiver takes from a beam, in turbulence of any strength.

By the extended Huygens-Fresnel principle, the mean intensity's spectrum is that in a vacuum,
exp(−κ²W²/8), times exp(−E). E is half the structure function of a spherical wave sent back from the
receiver, at the separation κL/k. A pointing error σ multiplies it by exp(−κ²σ²/2).
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from propagation.optics import _fresnel as fresnel
from propagation.optics import _kolmogorov as kolmogorov
from propagation.optics._scaled_fresnel import geometric_weight
from propagation.optics._spectrum import Scales
from propagation.optics._weights import Nodes
from propagation.optics.beams._moments import BeamIntegrals
from propagation.units import Array

_BEAM_REACH = 16.0
"""Beyond this κW, nothing is left of a beam's spectrum."""
_RIM_REACH, _RIM_SOFTENING = 110.0, 60.0
"""In κ × the aperture's radius: where the sum ends, and where the rim's ripple starts to fade."""
_LOWEST = -17.0
"""The sum runs over even steps in ln κ, from this far below its end."""
_FINE_STEP, _COARSE_STEP = 0.025, 0.125
"""An aperture's ripple needs the one, and a point the other."""
_KNOTS = np.linspace(_LOWEST, 0, 35)
"""Where in that range E is integrated along the path, if there is an inner or an outer scale."""


@dataclass(frozen=True, eq=False)
class MeanPower:
    """That of a batch of beams, over its value in a vacuum."""

    integrals: BeamIntegrals

    def at(
        self, aperture: Array | float, jitter: Array | float = 0.0, tracked: Array | None = None
    ) -> Array:
        """Through an aperture on the axis, with a pointing error in m along each axis.

        `tracked` is the mean square wander that tracking takes away. That part is approximate.
        """
        reception = self.integrals.reception
        step = _FINE_STEP if np.any(aperture) else _COARSE_STEP
        log_fractions = np.arange(_LOWEST, step / 2, step)
        with np.errstate(divide="ignore"):
            highest = np.minimum(
                _BEAM_REACH / reception.radius, np.divide(2 * _RIM_REACH, aperture)
            )
        share_at = self._scale_shares(highest)

        turbulent, vacuum = np.zeros(()), np.zeros(())
        for log_fraction in log_fractions:
            wavenumber = highest * np.exp(log_fraction)
            rim = wavenumber * aperture / 2
            exponent = (wavenumber * reception.radius) ** 2 / 8 + (rim / _RIM_SOFTENING) ** 6
            term = wavenumber**2 * fresnel.airy(rim) * np.exp(-exponent)
            spreading = self._strength * wavenumber ** (5 / 3) * share_at(log_fraction)
            if tracked is not None:
                spreading = np.maximum(spreading - tracked * self._tilt_part(wavenumber), 0)
            vacuum = vacuum + term
            turbulent = turbulent + term * np.exp(-spreading - (wavenumber * jitter) ** 2 / 2)
        return np.minimum(turbulent / vacuum, 1)

    @cached_property
    def _strength(self) -> Array:
        """E / κ^(5/3) in Kolmogorov turbulence."""
        k = self.integrals.reception.k
        return kolmogorov.STRUCTURE / 2 * k ** (1 / 3) * self.integrals.moments.spread

    def _scale_shares(self, highest: Array) -> Callable[[float], Array | float]:
        """What the inner and the outer scale leave of E, against ln(κ / `highest`)."""
        from scipy.interpolate import CubicSpline

        scales, k = self.integrals.fx._scales, self.integrals.reception.k
        if scales.are_absent:
            return lambda log_fraction: 1.0

        def weights(nodes: Nodes) -> list[Array | float]:
            separations = np.multiply.outer(
                np.exp(_KNOTS), nodes.rows(highest) * nodes.distance / k
            )
            return list(geometric_weight(fresnel.DIFFERENCE, scales, separations))

        moments = self.integrals.integrate(weights, _KNOTS.size)
        separations = np.multiply.outer(
            np.exp(_KNOTS), np.broadcast_to(highest / k, moments.shape[1:])
        )
        whole = self.integrals.moments.spread * geometric_weight(
            fresnel.DIFFERENCE, Scales(), separations
        )
        # Still air and bad rows have no share, and need none.
        shares = np.divide(moments, whole, out=np.ones(moments.shape), where=whole > 0)
        spline = CubicSpline(_KNOTS, np.log(np.maximum(shares, 1e-300)))
        return lambda log_fraction: np.exp(spline(log_fraction))

    def _tilt_part(self, wavenumber: Array) -> Array:
        """What taking away a unit of mean square wander takes from E.

        It is exact to first order where the turbulence is all at the transmitter.
        """
        from scipy.special import hyp1f1

        moments = self.integrals.moments
        # Two rays that this wavenumber joins, as far apart as they typically are, in beam radii.
        apart = (
            wavenumber
            / self.integrals.reception.k
            * moments.lever
            / np.maximum(moments.wander, 1e-300)
        )
        correlation = hyp1f1(1 / 6, 2, -((apart / 2) ** 2))
        return wavenumber**2 / 4 * (2 * correlation - 1)
