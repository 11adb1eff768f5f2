"""The split step: a screen bends the light's phase, and then it diffracts on to the next."""

from collections.abc import Iterable
from itertools import chain

import numpy as np

from propagation.optics import _kolmogorov as kolmogorov
from propagation.optics.waves._frame import Grid
from propagation.units import Array

_CACHE_POINTS = 2**17
"""Points of field that go through a step together, and stay in the processor's cache."""


def split_step(
    launched: Array, phases: Iterable[Array], hops: Array, grid: Grid, wavelength: float
) -> Array:
    """Step fields through screens, and give their spectra at the end plane.

    Parameters
    ----------
    launched : ndarray, (fields, size, size)
        The fields just before the first screen.
    phases : iterable of ndarray, (realisations, size, size)
        Each screen's phase in radians. There must be at least one screen.
    hops : ndarray
        The distance after each screen, in m.
    grid : Grid
        Where they are sampled.
    wavelength : float
        λ, in m.

    Returns
    -------
    ndarray, (realisations, fields, size, size)
        The amplitude of each plane wave in each field, in single precision.
    """
    from scipy import fft

    screens = iter(phases)
    first_screen = next(screens)
    fields = np.repeat(launched[None].astype(np.complex64), len(first_screen), axis=0)
    # These are reused, as fresh memory at each step is slow to touch.
    turn, part = (
        np.empty(first_screen.shape, np.complex64),
        np.empty(first_screen.shape, np.float32),
    )
    transfer = np.empty((grid.size, grid.size), np.complex64)
    sides = diffraction(grid.wavenumbers, hops[:, None], wavelength) / grid.size
    together = max(_CACHE_POINTS // grid.size**2, 1)
    steps = zip(chain([first_screen], screens), sides.astype(np.complex64), strict=True)
    for step, (phase, side) in enumerate(steps):
        turn.real = np.cos(phase, out=part)
        turn.imag = np.sin(phase, out=part)
        np.multiply(side[:, None], side, out=transfer)
        for first in range(0, len(launched), together):
            some = fields[:, first : first + together]
            some *= turn[:, None]
            stepped = fft.fft2(some, overwrite_x=True)
            stepped *= transfer
            if step < len(hops) - 1:
                stepped = fft.ifft2(stepped, norm="forward", overwrite_x=True)
            if not np.may_share_memory(stepped, some):
                some[...] = stepped
    return fields


def diffraction(wavenumber: Array, distance: Array | float, wavelength: float) -> Array:
    """exp(−iκ²z/2k): what a distance of vacuum does to a plane wave that is tilted by κ/k."""
    return np.exp(-0.5j * wavenumber**2 * distance / kolmogorov.wavenumber(wavelength))


def unpaired(screens: Array) -> Array:
    """Screens that were made in pairs, as (2 × pairs, size, size): real, imaginary, real, …"""
    return np.stack([screens.real, screens.imag], axis=1).reshape(-1, *screens.shape[1:])


def intensity(field: Array) -> Array:
    """|field|²."""
    return field.real**2 + field.imag**2
