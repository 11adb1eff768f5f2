"""The colours that a detector counts."""

from dataclasses import dataclass
from functools import cached_property

import astropy.units as u
import numpy as np

from propagation._checks import frozen, single
from propagation._errors import InputError
from propagation.units import Array, Quantity, QuantityLike, kinds

_SECOND_RADIATION_CONSTANT = 1.438777e-2
_SAMPLES = 128


@dataclass(frozen=True, eq=False)
class Passband:
    """A detector's `response` to photons at each `wavelength`, linear between them.

    Parameters
    ----------
    spectrum : array-like, optional
        The source's relative photon flux per unit wavelength, at the same wavelengths.
    temperature : quantity-like [K], optional
        Or that of a black body. With neither, the source has as many photons at every wavelength.
    """

    wavelength: QuantityLike
    response: QuantityLike
    spectrum: QuantityLike = None
    temperature: QuantityLike = None

    def __post_init__(self) -> None:
        wavelength = frozen(self.wavelength, "wavelength", kinds.wavelength)
        if wavelength.ndim != 1 or wavelength.size < 2 or np.isnan(wavelength).any():
            raise InputError("a passband needs a list of two or more", argument="wavelength")
        if self.spectrum is not None and self.temperature is not None:
            raise InputError("give the source's spectrum or its temperature, not both")
        order = np.argsort(wavelength.value)
        object.__setattr__(self, "wavelength", wavelength[order])
        for name in ("response",) if self.spectrum is None else ("response", "spectrum"):
            values = frozen(getattr(self, name), name, kinds.number)
            if values.shape != wavelength.shape or np.isnan(values).any():
                raise InputError("give one number for each wavelength", argument=name)
            object.__setattr__(self, name, values[order])
        if self.temperature is not None:
            object.__setattr__(
                self,
                "temperature",
                single(self.temperature, "temperature", kinds.star_temperature) * u.K,
            )
        _ = self._samples

    @cached_property
    def _samples(self) -> tuple[Array, Array]:
        return self._sampled(_SAMPLES)

    def _sampled(self, count: int) -> tuple[Array, Array]:
        """Evenly spaced wavelengths, and the share of the photons in the bin around each."""
        listed, lit = self.wavelength.value, np.flatnonzero(self.response.value)
        if not lit.size:
            raise InputError("the passband lets no light through", argument="response")
        start, end = listed[max(lit[0] - 1, 0)], listed[min(lit[-1] + 1, listed.size - 1)]
        fine = start + (end - start) * (np.arange(32 * count) + 0.5) / (32 * count)
        photons = np.interp(fine, listed, self.response.value)
        if self.spectrum is not None:
            photons *= np.interp(fine, listed, self.spectrum.value)
        if self.temperature is not None:
            photons /= fine**4 * np.expm1(
                _SECOND_RADIATION_CONSTANT / (fine * self.temperature.value)
            )
        if not photons.sum() > 0:
            raise InputError("the source has no light in the passband", argument="spectrum")
        return fine.reshape(count, -1).mean(axis=1), photons.reshape(count, -1).sum(
            axis=1
        ) / photons.sum()

    @property
    def mean_wavelength(self) -> Quantity:
        """Of the photons that are counted."""
        wavelengths, shares = self._samples
        return wavelengths @ shares * u.m

    def _as_single_colours(self) -> tuple[Array, Array]:
        """Stretches and coefficients that make the band's weight from that at the mean wavelength.

        Amplitudes add before they are squared, and sin α sin β = sin²½(α + β) − sin²½(α − β).
        """
        wavelengths, shares = self._samples
        ratio = wavelengths / self.mean_wavelength.value
        amplitude, half_step = shares / ratio, (ratio[1] - ratio[0]) / 2
        sums = np.convolve(amplitude, amplitude)
        differences = -2 * np.correlate(amplitude, amplitude, "full")[ratio.size :]
        stretches = (
            ratio[0] + half_step * np.arange(sums.size),
            half_step * np.arange(1, ratio.size),
        )
        return np.concatenate(stretches), np.concatenate([sums, differences])
