"""The colours that a detector counts."""

from dataclasses import dataclass
from functools import cached_property

import astropy.units as u
import numpy as np

from propagation._checks import frozen, single
from propagation._errors import InputError
from propagation.units import Array, Quantity, QuantityLike, kinds

_SECOND_RADIATION_CONSTANT = 1.438777e-2
"""hc/k in m K, of Planck's law."""
_BINS = 128
"""The number of colours that stand for a band in scintillation."""
_POINTS_IN_BIN = 32


@dataclass(frozen=True, eq=False)
class Passband:
    """The colours that a detector counts: its response, times the spectrum of the source.

    It stands in the place of a wavelength in `weighting_function`, an `Imager` or an instrument.
    With neither a `spectrum` nor a `temperature`, the source has as many photons at every
    wavelength.

    Parameters
    ----------
    wavelength : quantity-like [m]
        Two or more wavelengths, in any order.
    response : array-like
        The detector's relative response to photons at each wavelength. It is linear between
        them, and zero outside.
    spectrum : array-like, optional
        The source's relative photon flux per unit wavelength, at the same wavelengths.
    temperature : quantity-like [K], optional
        In place of `spectrum`, that of a black body, whose photon flux goes as
        λ^(−4) / [exp(hc/λkT) − 1].

    Examples
    --------
    >>> band = pr.Passband([400, 600] * u.nm, response=[1, 1])
    >>> print(f"{band.mean_wavelength.to(u.nm):.0f}")
    500 nm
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
        object.__setattr__(self, "response", _in_order(self.response, "response", order))
        if self.spectrum is not None:
            object.__setattr__(self, "spectrum", _in_order(self.spectrum, "spectrum", order))
        if self.temperature is not None:
            kelvin = single(self.temperature, "temperature", kinds.star_temperature)
            object.__setattr__(self, "temperature", kelvin * u.K)
        _ = self._samples  # refuses a band with no light now, rather than on first use

    @property
    def mean_wavelength(self) -> Quantity:
        """The mean wavelength of the photons that are counted, in m."""
        wavelengths, shares = self._samples
        return wavelengths @ shares * u.m

    @cached_property
    def _samples(self) -> tuple[Array, Array]:
        return self._sampled(_BINS)

    def _sampled(self, count: int) -> tuple[Array, Array]:
        """Evenly spaced wavelengths, and the share of the photons in the bin around each."""
        start, end = self._lit_range()
        points = _POINTS_IN_BIN * count
        wavelengths = start + (end - start) * (np.arange(points) + 0.5) / points
        photons = self._photons(wavelengths)
        if not photons.sum() > 0:
            raise InputError("the source has no light in the passband", argument="spectrum")
        centres = wavelengths.reshape(count, -1).mean(axis=1)
        return centres, photons.reshape(count, -1).sum(axis=1) / photons.sum()

    def _lit_range(self) -> tuple[float, float]:
        """The wavelengths outside which the response is zero."""
        listed, lit = self.wavelength.value, np.flatnonzero(self.response.value)
        if not lit.size:
            raise InputError("the passband lets no light through", argument="response")
        return listed[max(lit[0] - 1, 0)], listed[min(lit[-1] + 1, listed.size - 1)]

    def _photons(self, wavelengths: Array) -> Array:
        """The relative count per unit wavelength."""
        listed = self.wavelength.value
        photons = np.interp(wavelengths, listed, self.response.value)
        if self.spectrum is not None:
            photons *= np.interp(wavelengths, listed, self.spectrum.value)
        if self.temperature is not None:
            exponent = _SECOND_RADIATION_CONSTANT / (wavelengths * self.temperature.value)
            photons /= wavelengths**4 * np.expm1(exponent)
        return photons


def _in_order(values: QuantityLike, name: str, order: Array) -> Quantity:
    """Check that there is a number for each wavelength, and sort them as the wavelengths are."""
    numbers = frozen(values, name, kinds.number)
    if numbers.shape != order.shape or np.isnan(numbers).any():
        raise InputError("give one number for each wavelength", argument=name)
    return numbers[order]
