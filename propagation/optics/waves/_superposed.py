"""A sampler for a beam that is many speckles wide, yet too narrow to pass for a wave.

A beam is a sum of a few tilted plane waves. Once each has gone through the screens, other phases
among them give the same beam aimed at any other place. So every patch of the grid is a sample.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from propagation.optics.waves import _sizing as sizing
from propagation.optics.waves._case import Case
from propagation.optics.waves._frame import Frame
from propagation.optics.waves._sampler import Offsets, Powers, Sampler
from propagation.optics.waves._stepping import diffraction, intensity
from propagation.units import Array

_RADII_ACROSS = 6
"""The grid is this many times as wide as the patch of the beam that reaches a point."""
_AIM_REACH = 3.5
"""In deviations. An aim that is this far out stays within a quarter of the grid's width."""
_LEFT_OUT = 0.01
"""The share of the beam's curvature that the plane waves which are left out may carry."""
_CHEAP_SIZE = 192
_LEAST_PIXELS = 3
"""Samples are at least this many pixels apart."""
_MOST_POINTS = 1.8e7
"""The most points in all the plane waves of a realisation, which bounds the memory."""


@dataclass(frozen=True, eq=False)
class SuperposedSampler(Sampler):
    """Beams aimed at each of many patches, as sums of the same plane waves."""

    @classmethod
    def plan(cls, case: Case, refinement: sizing.Refinement) -> "SuperposedSampler":
        """Choose and check the grid."""
        frame = Frame.forward(case.screens, case.reception)
        room = 2 * case.aperture + 4 * _AIM_REACH * case.jitter
        patch = _RADII_ACROSS * float(case.scattering_radius())
        width = max(patch + room, sizing.least_width(case, frame), sizing.aperture_width(case))
        need = sizing.Need(width, sizing.finest_wavenumber(case, frame), _CHEAP_SIZE)
        sampler = cls(case, sizing.checked_screens(case, frame, need, refinement))
        if sampler.field_count * sampler.grid.size**2 > _MOST_POINTS * refinement.points**2:
            raise sizing.beyond_limit("more memory than it allows")
        return sampler

    @cached_property
    def _plane_waves(self) -> tuple[Array, Array]:
        """Their wavenumbers as (waves, 2), and their amplitudes in a beam on the origin."""
        grid = self.grid
        # The beam must be periodic, so x² gives way to a function that matches it up to x⁴.
        versine = 1 - np.cos(grid.step * grid.positions)
        square = (2 * versine + versine**2 / 3) / grid.step**2
        along = np.fft.fft(np.exp(-square / self.case.radius**2), norm="forward").real
        amplitudes = np.outer(along, along).ravel()
        wavenumbers = np.stack(np.meshgrid(grid.wavenumbers, grid.wavenumbers, indexing="ij"), -1)
        wavenumbers = wavenumbers.reshape(-1, 2)
        curvature = np.abs(amplitudes) * (wavenumbers**2).sum(-1)
        rising = np.sort(curvature)
        least = rising[np.argmax(np.cumsum(rising) > _LEFT_OUT * curvature.sum())]
        kept = curvature > least * (1 - 1e-6)  # ties stay together, and so the beam stays round
        kept[0] = True
        return wavenumbers[kept], amplitudes[kept]

    @property
    def field_count(self) -> int:
        return len(self._plane_waves[1])

    @cached_property
    def launched(self) -> Array:
        wavenumbers, _ = self._plane_waves
        back = diffraction(wavenumbers, -self.screens.frame.to_go[0], self.case.wavelength)
        along = back[..., None] * np.exp(1j * wavenumbers[..., None] * self.grid.positions)
        along = along.astype(np.complex64)
        return along[:, 0, :, None] * along[:, 1, None, :]

    @cached_property
    def _mask(self) -> Array:
        """The aperture on a patch of pixels: a soft disc with the true one's second moment."""
        from scipy.optimize import brentq

        radius = self.case.aperture / (2 * self.grid.pixel)
        reach = max(math.ceil(radius), _LEAST_PIXELS // 2)
        side = np.arange(-reach, reach + 1)
        distance = np.hypot(side[:, None], side)

        def disc(edge: float) -> Array:
            weights = np.clip(edge - distance, 0, 1)
            return weights / weights.sum()

        def excess(edge: float) -> float:
            return (disc(edge) * distance**2).sum() - radius**2 / 2

        return disc(brentq(excess, 0.5, reach + 2) if radius else 1)

    @property
    def rows(self) -> int:
        return self.grid.size // len(self._mask)

    def read(self, spectra: Array, offsets: Offsets) -> Powers:
        from scipy import fft

        rows, patch, half = self.rows, len(self._mask), self.grid.width / 2
        wavenumbers, amplitudes = self._plane_waves
        middles = (np.arange(rows) * patch + patch // 2) * self.grid.pixel
        aim_y = middles[:, None] + offsets.y[:, 0].clip(-half, half)
        aim_x = middles + offsets.x[:, 0].clip(-half, half)
        beams = np.zeros((len(spectra), rows, patch, rows, patch), np.complex64)
        for wave, (wavenumber, amplitude) in enumerate(zip(wavenumbers, amplitudes, strict=True)):
            field = fft.ifft2(spectra[:, wave], norm="forward")[:, : rows * patch, : rows * patch]
            weight = amplitude * np.exp(-1j * (wavenumber[0] * aim_y + wavenumber[1] * aim_x))
            beams += weight.astype(np.complex64)[:, :, None, :, None] * field.reshape(beams.shape)
        light = intensity(beams)
        vacuum = self._vacuum_patch
        on_axis = light[:, None, :, patch // 2, :, patch // 2] / vacuum[patch // 2, patch // 2]
        if not self.case.aperture:
            return Powers(on_axis, on_axis)
        mask = (self._mask / (self._mask * vacuum).sum()).astype(np.float32)
        return Powers(np.einsum("ryixj,ij->ryx", light, mask)[:, None], on_axis)

    @cached_property
    def _vacuum_patch(self) -> Array:
        """The intensity over a patch with no turbulence, when the beam is aimed at its middle."""
        wavenumbers, amplitudes = self._plane_waves
        side = (np.arange(len(self._mask)) - len(self._mask) // 2) * self.grid.pixel
        along = np.exp(1j * wavenumbers[..., None] * side)
        field = np.einsum("w,wy,wx->yx", amplitudes, along[:, 0], along[:, 1])
        return intensity(field).astype(np.float32)
