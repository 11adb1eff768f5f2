"""Samplers that send a whole beam forward, to an aperture of any size."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from propagation.optics import _gaussian as gaussian
from propagation.optics.waves import _sizing as sizing
from propagation.optics.waves._case import Case
from propagation.optics.waves._frame import Frame
from propagation.optics.waves._sampler import Offsets, Powers, Sampler
from propagation.optics.waves._stepping import diffraction, intensity
from propagation.units import Array

_RADII_ACROSS = 5.5
"""The grid is this many long-term radii wide, so that the beam's images leave it alone."""
_AIM_ROOM = 4
"""In deviations. An aim that is this far out is still that many radii from any image."""
_BEAM_BAND = 5.3
"""The band reaches this over the radius of the beam's waist, where its power is down by 1e-6."""
_CHEAP_SIZE = 72
_ROWS = 10
_MOST_POINTS = 2**21
"""Four beams share each set of screens, while their fields hold no more points than this."""


@dataclass(frozen=True, eq=False)
class BeamSampler(Sampler):
    """Beams sent through the screens one by one, and read at several offsets of each."""

    flatness: float
    """Θ of the cone in which the light is stepped, which holds the beam on the fewest points."""

    shares_offsets = True

    @classmethod
    def plan(cls, case: Case, refinement: sizing.Refinement) -> "BeamSampler":
        """Choose the cone, and choose and check the grid."""
        at_source = float(case.spread_radius(case.length) / case.spread_radius())
        needs = {each: _need(case, each) for each in at_source * np.geomspace(0.1, 30, 26)}
        flatness = min(needs, key=lambda each: needs[each].points)
        screens = sizing.checked_screens(case, _frame(case, flatness), needs[flatness], refinement)
        return cls(case, screens, flatness)

    @cached_property
    def centres(self) -> Array:
        """Where each beam's axis is, as (beams, 2), in m."""
        if 4 * self.grid.size**2 > _MOST_POINTS:
            return np.zeros((1, 2))
        return self.grid.width / 2 * np.array([[0, 0], [0, 1], [1, 0], [1, 1]])

    @property
    def field_count(self) -> int:
        return len(self.centres)

    @property
    def rows(self) -> int:
        return _ROWS

    @property
    def alpha(self) -> complex:
        """In a vacuum, the field at the receiver is exp(−α r²), in the cone."""
        return _alpha(self.case, self.flatness)

    @cached_property
    def launched(self) -> Array:
        from scipy import fft

        wavenumbers, to_go = self.grid.wavenumbers, self.screens.frame.to_go[0]
        spectrum = np.exp(-(wavenumbers**2) / (4 * self.alpha))
        spectrum *= diffraction(wavenumbers, -to_go, self.case.wavelength) / spectrum.sum()
        moved = spectrum * np.exp(-1j * wavenumbers * self.centres[..., None])
        along = fft.ifft(moved, norm="forward")
        return (along[:, 0, :, None] * along[:, 1, None, :]).astype(np.complex64)

    def centroids(self, spectra: Array) -> Array:
        """Each beam's centroid from its own axis, as (realisations, beams, 2), in m."""
        from scipy import fft

        light, width = intensity(fft.ifft2(spectra, norm="forward")), self.grid.width
        profiles = np.stack([light.sum(-1), light.sum(-2)], axis=-2)
        across = (self.grid.positions - self.centres[..., None] + width / 2) % width - width / 2
        return (profiles * across).sum(-1) / profiles.sum(-1)

    def read(self, spectra: Array, offsets: Offsets) -> Powers:
        case, half = self.case, self.grid.width / 2
        axes = self.centres + self.centroids(spectra) if case.tracked else self.centres
        # Any farther out, the receiver would be nearer to an image than to the beam.
        places = axes[..., None] - offsets.by_line.clip(-half, half)[:, None]
        waves = _waves(self.grid.wavenumbers, places)
        on_axis = intensity(waves[:, :, 0] @ spectra @ waves[:, :, 1].swapaxes(-1, -2))
        if not case.aperture:
            return Powers(on_axis, on_axis)

        spectrum = self.collected_spectrum(spectra)
        size, columns = spectrum.shape[-2:]
        spectrum[..., 1:-1] *= 2  # for the half of the spectrum that is not stored
        down = _waves(np.fft.fftfreq(size, 1 / size) * self.grid.step, places[:, :, 0])
        across = _waves(np.arange(columns) * self.grid.step, places[:, :, 1])
        mean_within = (down @ spectrum @ across.swapaxes(-1, -2)).real
        in_vacuum = gaussian.collected_share(case.aperture, case.radius)
        in_vacuum *= 2 * (case.radius / case.aperture) ** 2
        return Powers(mean_within / np.float32(in_vacuum), on_axis)


def _waves(wavenumbers: Array, places: Array) -> Array:
    """exp(iκx), with a last axis over κ: what reads a spectrum at any places."""
    phase = (places[..., None] * wavenumbers).astype(np.float32)
    waves = np.empty(phase.shape, np.complex64)
    waves.real, waves.imag = np.cos(phase), np.sin(phase)
    return waves


def _frame(case: Case, flatness: float) -> Frame:
    return Frame.forward(case.screens, replace(case.reception, flatness=flatness))


def _alpha(case: Case, flatness: float) -> complex:
    curvature = (float(case.reception.flatness) - flatness) / case.length
    return complex(1 / case.radius**2, case.reception.k * curvature / 2)


def _need(case: Case, flatness: float) -> sizing.Need:
    """What holds the beam all along the path, in a cone of this flatness."""
    frame = _frame(case, flatness)
    on_the_way = (case.spread_radius(frame.screens.distance) / frame.scale).max()
    room = 2 * case.aperture + _AIM_ROOM * case.jitter
    width = max(_RADII_ACROSS * on_the_way, _RADII_ACROSS * case.spread_radius() + room)
    waist = math.sqrt((1 / _alpha(case, flatness)).real)
    wavenumber = math.hypot(_BEAM_BAND / waist, sizing.finest_wavenumber(case, frame))
    return sizing.Need(float(width), wavenumber, _CHEAP_SIZE)
