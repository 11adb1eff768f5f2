"""The integrals of Cn² along a path that a Gaussian beam's statistics are made of."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from propagation.optics import _fresnel as fresnel
from propagation.optics._effects import Effects
from propagation.optics._weights import Nodes, Weights
from propagation.units import Array

if TYPE_CHECKING:
    from propagation.optics.beams._beam import Beam


class BeamMoments(NamedTuple):
    """Each is ∫ Cn² × a weight × ds, in SI.

    ξ = s/L runs from the receiver, where the beam has the parameters Θ and Λ. The cone
    w = 1 − (1 − Θ) ξ is 1 for a plane wave and 1 − ξ for a spherical one.
    """

    spread: Array
    """s^(5/3)."""
    wander: Array
    """s² W^(−1/3), where W is the beam's radius in a vacuum."""
    scintillation: Array
    """s^(5/6) [Re (Λξ + iw)^(5/6) − (Λξ)^(5/6)], for the beam's axis."""
    point: Array
    """(s w)^(5/6), for a point receiver of a wave with the beam's cone."""
    cone: Array
    """The weight of `point`, times w."""
    averaged: Array
    """That wave's Fresnel weight through the receiver's aperture; with none, that of `point`."""


def beam_moments(beam: "Beam", fx: Effects, aperture: float) -> BeamMoments:
    """Integrate all the weights in one pass along the path of `fx`."""
    length = fx.path._length
    at_receiver = 1 / beam._growth(length)  # Θ − iΛ

    def weights(nodes: Nodes) -> list[Array | float]:
        s, xi = nodes.distance, 1 - nodes.remaining
        received = nodes.rows(at_receiver)
        cone, diffraction = 1 - (1 - received.real) * xi, -received.imag * xi
        from_transmitter = nodes.rows(length) * nodes.remaining
        radius = beam.radius.value * np.abs(beam._growth(from_transmitter))
        w = np.abs(cone)
        point = (s * w) ** (5 / 6)
        averaged = fresnel.disc().weight(s, w, aperture / 2, fx._k) if aperture else point
        by_name = BeamMoments(
            spread=s ** (5 / 3),
            wander=s**2 / np.cbrt(radius),
            scintillation=s ** (5 / 6) * _on_axis(cone, diffraction),
            point=point,
            cone=point * w,
            averaged=averaged,
        )
        return list(by_name)

    integrals = fx._integrate(Weights(weights, count=len(BeamMoments._fields), fine=True))
    return BeamMoments(*fx._converged(integrals, "the beam"))


def _on_axis(cone: Array, diffraction: Array) -> Array:
    """Re (Λξ + iw)^(5/6) − (Λξ)^(5/6), in real arithmetic."""
    magnitude, angle = np.hypot(diffraction, cone), np.arctan2(cone, diffraction)
    return np.maximum(magnitude ** (5 / 6) * np.cos(5 / 6 * angle) - diffraction ** (5 / 6), 0)
