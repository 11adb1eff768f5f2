"""C_T² from one stretch of a fast thermometer's record."""

from dataclasses import dataclass

import astropy.units as u
import numpy as np

from propagation._checks import single
from propagation._errors import InputError
from propagation.inversion.ground._ct2 import ct2_from_spectrum, ct2_from_two_probes
from propagation.units import CT2, Array, Quantity, QuantityLike, kinds, to_si

SEPARATIONS = (0.5, 2.0)
"""Metres: above a sonic anemometer's path, and below the height of most masts."""

_FEWEST = 256
_LEAST_WIND = 0.2
_SPIKE = 6.0
_SLOPE_TOLERANCE = 0.25


@dataclass(frozen=True, eq=False)
class TemperatureStructure:
    """The result of `temperature_structure`. What could not be found is NaN."""

    ct2: Quantity
    """From the structure function."""
    structure_slope: float
    """2/3 in the inertial range."""
    ct2_spectrum: Quantity
    spectral_slope: float
    """−5/3 in the inertial range."""
    frequency: Quantity
    density: Quantity
    """The one-sided spectrum."""
    band: Quantity
    """The frequencies that were used."""
    wind_speed: Quantity
    spikes: int
    flag: str


def despiked(values: Array) -> tuple[Array, int]:
    """NaN for samples that leave the median of their neighbours by 6 deviations of the record.

    The bar is high because real temperature ramps end in cliffs, which carry much of C_T².
    """
    from scipy.ndimage import median_filter

    known = np.flatnonzero(~np.isnan(values))
    if known.size < 7:
        return values, 0
    low, high = np.percentile(values[known], [2.3, 97.7])
    away = np.abs(values[known] - median_filter(values[known], 7, mode="mirror"))
    spikes = known[(away > _SPIKE * (high - low) / 4) & (high > low)]
    cleaned = values.copy()
    cleaned[spikes] = np.nan
    return cleaned, spikes.size


def two_probe_ct2(first: Array, second: Array, separation: float) -> float:
    """The difference's mean is the probes' offset, and is left out."""
    difference = despiked(first)[0] - despiked(second)[0]
    if np.count_nonzero(~np.isnan(difference)) < _FEWEST:
        return np.nan
    return float(ct2_from_two_probes.si(np.nanvar(difference), separation))


def temperature_structure(
    temperature: QuantityLike,
    sample_rate: QuantityLike,
    wind_speed: QuantityLike,
    *,
    separations: QuantityLike = SEPARATIONS,
) -> TemperatureStructure:
    """C_T² under frozen flow, from the structure function and from the spectrum.

    Parameters
    ----------
    temperature : quantity-like [K], (samples,)
        Evenly spaced, with NaN for a gap. Spikes are removed.
    sample_rate : quantity-like [Hz]
    wind_speed : quantity-like [m/s]
        The mean flow past the sensor.
    separations : quantity-like [m], (2,)
        The part of the inertial range to use. The spectrum is taken at wavelengths from twice the
        first to four times the second, and below a fifth of the sample rate.

    References
    ----------
    Cuijpers (1987), part I, eqs. 3.9 and 3.10.
    """
    values = to_si(temperature, "temperature", kinds.thermometer_signal)
    rate, wind = (
        single(sample_rate, "sample_rate", kinds.frequency),
        single(wind_speed, "wind_speed", kinds.speed),
    )
    span = to_si(separations, "separations", kinds.length)
    if values.ndim != 1:
        raise InputError("give one record, as a list of samples", argument="temperature")
    if span.shape != (2,) or not span[1] >= 2 * span[0]:
        raise InputError("give two, the second at least twice the first", argument="separations")
    values, spikes = despiked(values)
    present, flags = np.count_nonzero(~np.isnan(values)), []
    ct2 = slope = spectral = spectral_slope = np.nan
    frequency, density, band = np.empty(0), np.empty(0), np.full(2, np.nan)
    if present < _FEWEST:
        flags.append("too few samples")
    elif wind < _LEAST_WIND:
        flags.append("too little wind for frozen flow")
    elif np.nanmax(values) == np.nanmin(values):
        flags.append("the temperature never changes")
    else:
        ct2, slope = _from_structure_function(values, wind / rate, span)
        frequency, density = _spectrum(values, rate, 8 * 4 * span[1] / wind)
        top = min(wind / (2 * span[0]), rate / 5)
        band = np.array([min(wind / (4 * span[1]), top / 4), top])
        used = (frequency >= band[0]) & (frequency <= band[1]) & (density > 0)
        if used.sum() >= 4:
            spectral = float(ct2_from_spectrum.si(density[used], frequency[used], wind).mean())
            spectral_slope = _slope(frequency[used], density[used])
        else:
            flags.append("no stretch is long enough for the spectrum")
        if (
            not abs(slope - 2 / 3) < _SLOPE_TOLERANCE
            or abs(spectral_slope + 5 / 3) > 1.5 * _SLOPE_TOLERANCE
        ):
            flags.append("no inertial range")
        flags += ["sampled too slowly for these separations"] * bool(wind / rate > span[1])
    flags += ["over a tenth is missing"] * bool(_FEWEST <= present < 0.9 * values.size)
    flags += ["many spikes"] * bool(spikes > 0.01 * values.size)
    return TemperatureStructure(
        ct2 * CT2,
        slope,
        spectral * CT2,
        spectral_slope,
        frequency * u.Hz,
        density * (u.K**2 / u.Hz),
        band * u.Hz,
        wind * (u.m / u.s),
        spikes,
        "; ".join(flags),
    )


def _slope(x: Array, y: Array) -> float:
    return float(np.polyfit(np.log(x), np.log(y), 1)[0])


def _from_structure_function(values: Array, step: float, span: Array) -> tuple[float, float]:
    """`step` is the distance that the air moves between samples."""
    first = max(span[0] / step, 1)
    lags = np.unique(np.round(np.geomspace(first, max(span[1] / step, first + 2), 8)).astype(int))
    found = []
    for lag in lags[lags < values.size // 4]:
        squares = (values[lag:] - values[:-lag]) ** 2
        if np.count_nonzero(squares > 0) > _FEWEST // 4:
            found.append((lag * step, np.nanmean(squares)))
    if len(found) < 2:
        return np.nan, np.nan
    distance, structure = np.transpose(found)
    return float(ct2_from_two_probes.si(structure, distance).mean()), _slope(distance, structure)


def _spectrum(values: Array, rate: float, duration: float) -> tuple[Array, Array]:
    """Welch's mean over the segments that are nearly whole; their few gaps are bridged."""
    from scipy.signal import periodogram

    size = min(max(2 ** int(np.ceil(np.log2(duration * rate))), _FEWEST), values.size)
    known = np.flatnonzero(~np.isnan(values))
    bridged = np.interp(np.arange(values.size), known, values[known])
    windows = np.lib.stride_tricks.sliding_window_view
    whole = np.isnan(windows(values, size)[:: size // 2]).mean(axis=1) < 0.05
    if not whole.any():
        return np.empty(0), np.empty(0)
    frequency, densities = periodogram(
        windows(bridged, size)[:: size // 2][whole], rate, "hann", detrend="linear"
    )
    return frequency[1:], densities.mean(axis=0)[1:]


def eddy_covariance(temperature: Array, wind: Array) -> tuple[float, float]:
    """w′T′ and u*, from (3, samples) of wind, in axes turned so that the mean flow is level."""
    series = np.array([despiked(values)[0] for values in (*wind, temperature)])
    series = series[:, ~np.isnan(series).any(axis=0)]
    mean = series[:3].mean(axis=1) if series.shape[1] >= _FEWEST else np.zeros(3)
    if not np.hypot(*mean[:2]) > 0:
        return np.nan, np.nan
    along = mean / np.linalg.norm(mean)
    up = np.array([0, 0, 1]) - along[2] * along
    up /= np.linalg.norm(up)
    carried = up @ np.cov(series)[:3]
    stress = carried[:3] - (carried[:3] @ up) * up
    return float(carried[3]), float(np.sqrt(np.linalg.norm(stress)))
