"""Eddies too fine for the grid. They are weak, so first-order theory puts back what they do."""

from dataclasses import dataclass

import numpy as np

from propagation.optics._first_order import WAVENUMBERS, Reception
from propagation.optics.waves._screens import Screens, complex_normal
from propagation.optics.waves._sizing import pattern_spectrum
from propagation.units import Array

_TYPICAL_EDDY = 1.5
"""The median wavenumber of the phase beyond the band, over the band's edge: 2^(3/5)."""
_UNFELT = 1e-10
"""A share of the light that single precision cannot tell from none."""


@dataclass(frozen=True)
class FineEddies:
    """They scatter some light past the receiver, and some into it as a halo. Each is a share."""

    lost: float
    halo: float
    speckle: float
    """The part of the halo that the aperture does not average, and so beats with the rest."""
    blurred: float
    """The part of the halo that is spread over the pattern's light and shade, and does not follow it."""

    @classmethod
    def of(cls, screens: Screens, reception: Reception) -> "FineEddies":
        """Those beyond the band of the screens' grid."""
        distance, ripples = screens.frame.screens.distance[:, None], fine_ripples(screens)
        kept = reception.kept(distance, WAVENUMBERS)
        halos = (ripples * kept * reception.beating(distance, WAVENUMBERS)).sum(axis=1)
        halo = halos.sum()
        speckle = (ripples * reception.variance(distance, WAVENUMBERS)).sum() / 2
        blurred = halos @ _blurring(screens, reception) / max(halo, 1e-300)
        return cls((ripples * (1 - kept)).sum(), halo, min(speckle, halo), blurred)

    def restore(self, power: Array, local_mean: Array, random: np.random.Generator) -> Array:
        """Samples of the power on the grid, as they would be with these eddies too."""
        power = np.maximum(power, 0)
        in_halo = power * np.float32(1 - self.blurred) + local_mean * np.float32(self.blurred)
        power *= np.float32(1 - self.halo)
        if self.speckle > _UNFELT:
            deviation = np.sqrt(in_halo * np.float32(self.speckle / 2))
            speckle = complex_normal(random, power.shape, deviation)
            power = (np.sqrt(power) + speckle.real) ** 2 + speckle.imag**2
        power += in_halo * np.float32(self.halo - self.speckle)
        return power * np.float32(np.exp(-self.lost))


def _blurring(screens: Screens, reception: Reception) -> Array:
    """For each screen, the share of the pattern's variance that its halo is wide enough to blur."""
    frame = screens.frame
    pattern = pattern_spectrum(frame, reception, screens.scales)
    # A ripple of the pattern joins rays that were κ × distance / k apart at the screen.
    typical = _TYPICAL_EDDY * np.pi / screens.grid.pixel
    apart = WAVENUMBERS * (typical * frame.scale / reception.k)[:, None]
    blurred = [
        (pattern * -np.expm1(-np.square(apart * distances[:, None] / 2))).sum()
        for distances in frame.shared_distances
    ]
    return np.array(blurred) / max(pattern.sum(), 1e-300)


def fine_ripples(screens: Screens) -> Array:
    """The phase variance that the grid leaves out, by screen, at each of `WAVENUMBERS`."""
    frame = screens.frame
    beyond = screens.grid.beyond(WAVENUMBERS * frame.scale[:, None])
    return frame.screens.ripples(screens.wavelength, screens.scales) * beyond
