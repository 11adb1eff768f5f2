"""Whole fields at the receiver: one to look at, and the coherence and the wander of many."""

from collections.abc import Callable
from dataclasses import dataclass

import astropy.units as u
import numpy as np

from propagation.optics._first_order import WAVENUMBERS
from propagation.optics.waves._beams import BeamSampler
from propagation.optics.waves._estimate import GROUPS, Estimate, jackknife, leaving_each_out
from propagation.optics.waves._periodic import WaveSampler
from propagation.optics.waves._running import Effort
from propagation.optics.waves._sampler import Sampler
from propagation.optics.waves._screens import shift_ramp
from propagation.optics.waves._stepping import intensity
from propagation.optics.waves._subgrid import fine_ripples
from propagation.units import Array, Quantity

_FIELD, _COHERENCE, _WANDER = 2, 3, 4
"""Each has random numbers of its own."""


@dataclass(frozen=True, eq=False, repr=False)
class Realisation:
    """One draw of the turbulence, and the light behind it. The axis is at the middle of each array.

    Attributes
    ----------
    field : ndarray of complex, (size, size)
        At the receiver, by row y and column x. It is relative to the vacuum's wavefront, and to
        the vacuum's amplitude on the axis.
    pixel : Quantity [m]
        The spacing of the field's points.
    screens : Quantity [rad], (screens, size, size)
        The phase of each screen, from the source to the receiver, with its tilt.
    screen_distances : Quantity [m]
        Of each screen, from the receiver.
    screen_pixels : Quantity [m]
        The spacing of each screen's points, which follows the cone of the light.
    """

    field: Array
    pixel: Quantity
    screens: Quantity
    screen_distances: Quantity
    screen_pixels: Quantity

    def __repr__(self) -> str:
        points = " × ".join(map(str, self.field.shape))
        return f"<Realisation: {points} points of {self.pixel:.3g}, {len(self.screens)} screens>"

    @property
    def intensity(self) -> Array:
        """The intensity at each point, over that on the axis in a vacuum. It has no unit."""
        return intensity(self.field)

    @property
    def positions(self) -> Quantity:
        """The x of each column of the field, and the y of each row, in m."""
        places = np.arange(len(self.field)) - len(self.field) // 2
        return places * self.pixel.value * u.m


def realise(sampler: WaveSampler | BeamSampler, effort: Effort, number: int) -> Realisation:
    """One field, with the tilt that the grid misses put into it and into its screens."""
    from scipy import fft

    grid, frame, random = sampler.grid, sampler.screens.frame, effort.random(_FIELD, number)
    periodic = [pair.real for pair in sampler.screens.draw(random, pairs=1)]
    spectrum = sampler.step(periodic)[0, 0]
    deviations = np.sqrt(sampler.screens.low_frequencies.tilt)
    tilts = deviations[:, None] * random.standard_normal((len(periodic), 2))

    def plane(slope: Array) -> Array:
        return slope[0] * grid.positions[:, None] + slope[1] * grid.positions

    # The tilt carries the light aside, and with it the part of each screen that the light met.
    screens, slope, shift = [], np.zeros(2), np.zeros(2)
    for phase, tilt, hop in zip(periodic, tilts, frame.hops, strict=True):
        moved = fft.ifft2(fft.fft2(phase[0]) * shift_ramp(grid, shift)).real
        screens.append((moved + plane(tilt)).astype(np.float32))
        slope = slope + tilt
        shift = shift + slope * hop / sampler.case.reception.k
    phase = plane(slope)
    if isinstance(sampler, BeamSampler):
        phase = phase + sampler.alpha.imag * np.add.outer(grid.positions**2, grid.positions**2)
    field = fft.ifft2(spectrum * shift_ramp(grid, shift), norm="forward") * np.exp(1j * phase)
    return Realisation(
        field=fft.fftshift(field).astype(np.complex64),
        pixel=grid.pixel * u.m,
        screens=fft.fftshift(screens, axes=(1, 2)) << u.rad,
        screen_distances=frame.screens.distance * u.m,
        screen_pixels=grid.pixel * frame.scale * u.m,
    )


def coherence(sampler: WaveSampler, effort: Effort, separation: Array) -> Estimate:
    """The mean of U(ρ) U*(ρ + r) over the grid and the direction of r, for separations in m."""
    from scipy.special import j0

    grid, screens = sampler.grid, sampler.screens
    orders, ring = np.unique(np.hypot(grid.orders[:, None], grid.orders), return_inverse=True)
    r = separation.ravel()
    beyond_grid = fine_ripples(screens)[..., None] * (
        1 - j0(np.multiply.outer(screens.frame.scale[:, None] * WAVENUMBERS, r))
    )
    missed = screens.low_frequencies.tilt.sum() * r**2 / 2 + beyond_grid.sum(axis=(0, 1))
    kernel = j0(np.outer(orders * grid.step, r)) * np.exp(-missed)

    def batch(number: int) -> Array:
        powers = intensity(sampler.batch_spectra(effort.random(_COHERENCE, number)))
        by_ring = np.array([np.bincount(ring.ravel(), each.ravel()) for each in powers])
        return by_ring @ kernel / by_ring.sum(axis=1, keepdims=True)

    # What must be precise is the coherence that is lost, or, once little is left, that.
    means = _means(sampler, effort, batch, scale=lambda mean: np.maximum(1 - mean, 1e-6) / 2)
    return jackknife(means.reshape(-1, *separation.shape))


def wander(sampler: BeamSampler, effort: Effort) -> Estimate:
    """The root-mean-square distance of an untracked beam's centroid from its axis."""

    def batch(number: int) -> Array:
        centroids = sampler.centroids(sampler.batch_spectra(effort.random(_WANDER, number)))
        return (centroids**2).sum(-1).mean(-1, keepdims=True) + 2 * sampler.wander**2

    return jackknife(np.sqrt(_means(sampler, effort, batch, scale=np.abs)[:, 0]), u.m)


def _means(
    sampler: Sampler,
    effort: Effort,
    batch: Callable[[int], Array],
    scale: Callable[[Array], Array],
) -> Array:
    """The means of values that each realisation gives, for the jackknife.

    The run ends when their errors are within the precision, as a share of their `scale`.
    """
    values: list[Array] = []

    def means() -> Array:
        by_group = np.concatenate(values).reshape(-1, GROUPS, values[0].shape[-1])
        sums = leaving_each_out(by_group.sum(axis=0))
        return sums / leaving_each_out(np.full((GROUPS, 1), len(by_group)))

    def shortfall() -> float:
        estimate = jackknife(means())
        relative = estimate.error.value / scale(estimate.value.value)
        return float(relative.max(initial=0)) / effort.precision

    effort.run(sampler, batch, values.append, shortfall)
    return means()
