"""Samplers whose field is alike everywhere on the grid, so that every point is a sample."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from propagation.optics._first_order import Reception
from propagation.optics.waves import _sizing as sizing
from propagation.optics.waves._case import Case
from propagation.optics.waves._frame import Frame
from propagation.optics.waves._sampler import Offsets, Powers, Sampler
from propagation.optics.waves._stepping import intensity
from propagation.optics.waves._subgrid import FineEddies
from propagation.units import Array

_CHEAP_SIZE = 384
_SAMPLES_ACROSS = 4
"""An aperture is moved by its diameter over this, as nearer samples would add nothing."""

_MODES_ACROSS = 10
"""The reciprocal grid is at least this many times the radius of the beam's waist."""
_MODE_BAND = 3
"""Over the radius of the waist: the wavenumber at which the mode takes 1% of a plane wave."""
_MOST_ROWS = 96
_AIM_BAND = 5
"""In deviations. The band must reach the tilt of an aim that is this far out."""


@dataclass(frozen=True, eq=False)
class WaveSampler(Sampler):
    """A plane or a spherical wave, or the middle of a beam that is wide enough to pass for one."""

    @classmethod
    def plan(cls, case: Case, refinement: sizing.Refinement, width: float = 0.0) -> "WaveSampler":
        """Choose and check the grid, which is at least `width` across."""
        frame = Frame.forward(case.screens, case.reception)
        wave = replace(case, reception=replace(case.reception, radius=np.inf))
        width = max(width, sizing.least_width(wave, frame), sizing.aperture_width(wave))
        need = sizing.Need(width, sizing.finest_wavenumber(wave, frame), _CHEAP_SIZE)
        return cls(case, sizing.checked_screens(wave, frame, need, refinement))

    @property
    def launched(self) -> Array:
        return np.ones((1, self.grid.size, self.grid.size), np.complex64)

    @property
    def wander(self) -> float:
        # The little that so wide a beam loses by wandering is in its spreading loss.
        return 0.0

    @property
    def rows(self) -> int:
        return self.grid.size // self._stride

    @property
    def _stride(self) -> int:
        return max(int(self.case.aperture / (_SAMPLES_ACROSS * self.grid.pixel)), 1)

    def read(self, spectra: Array, offsets: Offsets) -> Powers:
        from scipy import fft

        def sampled(picture: Array) -> Array:
            stride = self._stride * picture.shape[-1] // self.grid.size
            samples = picture[..., ::stride, ::stride][..., : self.rows, : self.rows]
            if not self.case.jitter:
                return samples
            return samples * np.exp(-self.dimming(offsets, self.case.radius))

        on_axis = sampled(intensity(fft.ifft2(spectra, norm="forward")))
        if not self.case.aperture:
            return Powers(on_axis, on_axis)
        collected = fft.irfft2(self.collected_spectrum(spectra), norm="forward")
        return Powers(sampled(collected), on_axis)

    def fine_eddies(self, reception: Reception) -> FineEddies:
        eddies = super().fine_eddies(reception)
        return replace(eddies, lost=self.case.spreading_loss(reception))


@dataclass(frozen=True, eq=False)
class ReciprocalSampler(Sampler):
    """A beam that arrives at a point, such as an uplink.

    By reciprocity its field there is the overlap of the transmitter's mode with a wave sent back
    from the point. The transmitter may stand anywhere in that wave.
    """

    shares_offsets = True

    @classmethod
    def plan(cls, case: Case, refinement: sizing.Refinement) -> "ReciprocalSampler":
        """Choose and check the grid."""
        frame = Frame.backward(case.screens, case.length)
        width = max(sizing.least_width(case, frame), _MODES_ACROSS * _waist(case))
        aim = _AIM_BAND * case.reception.k * case.jitter / case.length
        finest, accepted = sizing.finest_wavenumber(case, frame), _MODE_BAND / _waist(case)
        # Deep fades come from the edge of the mode's band of tilts, so the grid holds all of that,
        # unless the mode is so small that it accepts every tilt alike.
        band = finest + aim + (accepted if accepted < 2 * finest else 0)
        need = sizing.Need(width, band, _CHEAP_SIZE)
        return cls(case, sizing.checked_screens(case, frame, need, refinement))

    @property
    def launched(self) -> Array:
        return np.ones((1, self.grid.size, self.grid.size), np.complex64)

    @cached_property
    def rows(self) -> int:
        return min(round(2 * self.grid.width / _waist(self.case)), _MOST_ROWS)

    def read(self, spectra: Array, offsets: Offsets) -> Powers:
        case, wavenumbers = self.case, self.grid.wavenumbers
        k = case.reception.k
        tilted = wavenumbers + (k / case.length * offsets.by_line)[..., None]
        places = self.grid.width * np.arange(self.rows)[:, None] / self.rows
        mode = (case.diffraction + 1j * case.reception.flatness) * case.length / (2 * k)
        overlap = np.exp(1j * wavenumbers * places - mode * tilted**2)
        # Denormal numbers would slow the products below many times over.
        overlap = np.where(np.abs(overlap) < 1e-15, 0, overlap).astype(np.complex64)
        field = overlap[:, :1] @ spectra @ overlap[:, 1:].swapaxes(-1, -2)
        power = intensity(field)
        return Powers(power, power)


def _waist(case: Case) -> float:
    """The radius of the beam's waist in its own cone, which is W0 for a far receiver."""
    return case.diffraction * case.radius
