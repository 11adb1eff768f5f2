"""Weighting functions: a filtered variance of starlight is ∫ Cn²(z) W(z) dz."""

from dataclasses import dataclass

import numpy as np

from propagation._checks import all_to_si
from propagation._errors import InputError
from propagation.optics import _fresnel as fresnel
from propagation.optics import _kolmogorov as kolmogorov
from propagation.optics._passband import Passband
from propagation.optics.scintillation._filters import LineFilter, RoundFilter, SpatialFilter
from propagation.units import CN2_INTEGRAL, Array, Quantity, QuantityLike, kinds

_MOST_DRIFTS = 2000
_LONGEST_LINE = 200
"""Periods. A longer line filter is within about 0.4% of the endless one, which is used in its place."""


def weighting_function(
    spatial_filter: SpatialFilter,
    distances: QuantityLike,
    wavelength: QuantityLike | Passband,
    other: SpatialFilter | None = None,
    *,
    exposure: QuantityLike = None,
    wind: QuantityLike = None,
) -> Quantity:
    """W in m^-1/3, for a star in weak scintillation: Cuijpers (1987), II, eqs. 4.1 to 4.4.

    Parameters
    ----------
    spatial_filter : Annulus, RadialFilter, LineFilter, or a difference such as `a - b`
    distances : quantity-like [m]
        Along the line of sight.
    wavelength : quantity-like [m], or Passband
    other : optional
        A second filter, with the same centre, for the covariance of the two.
    exposure, wind : quantity-like, optional
        Together they smear the pattern. For a line filter, the wind is taken to blow along it.
    """
    if (exposure is None) != (wind is None):
        raise InputError("smoothing needs both an exposure and a wind")
    band = wavelength if isinstance(wavelength, Passband) else None
    expected = {
        "distances": kinds.distance,
        "wavelength": kinds.wavelength,
        "exposure": kinds.duration,
        "wind": kinds.speed,
    }
    given = all_to_si(
        expected, {**locals(), "wavelength": band.mean_wavelength if band else wavelength}
    )
    drift = given.get("exposure", np.zeros(())) * given.get("wind", 0)
    z, light, drift = np.broadcast_arrays(given["distances"], given["wavelength"], drift)
    drifts = np.unique(drift[~np.isnan(drift)])
    if drifts.size > _MOST_DRIFTS:
        raise InputError(
            f"{drifts.size:,} different speeds; round them to under {_MOST_DRIFTS:,}",
            argument="wind",
        )
    weights = np.full(z.shape, np.nan)
    for each in drifts:
        rows = drift == each
        weights[rows] = Weight.of(spatial_filter, other, band, each)(z[rows], light[rows])
    return weights << CN2_INTEGRAL**-1


@dataclass(frozen=True)
class Weight:
    """W for one filter, at any distance and (mean) wavelength."""

    integral: fresnel.FresnelIntegral
    size: float
    """The length by which the filter's wavenumbers were scaled."""
    factor: float = 1.0

    @classmethod
    def of(
        cls, first: SpatialFilter, second: SpatialFilter | None, band: Passband | None, drift: float
    ) -> "Weight":
        second = first if second is None else second
        if isinstance(first, RoundFilter) and isinstance(second, RoundFilter):
            weight = _round(first, second, drift)
        elif isinstance(first, LineFilter) and isinstance(second, LineFilter):
            weight = _line(first, second, drift)
        else:
            raise InputError(
                "give an Annulus, RadialFilter or LineFilter; "
                "for a covariance, two round filters or two line filters",
                argument="spatial_filter",
            )
        if band is None:
            return weight
        return cls(weight.integral.mixed(*band._as_single_colours()), weight.size, weight.factor)

    def __call__(self, distance: Array, wavelength: Array | float) -> Array:
        k = kolmogorov.wavenumber(wavelength)
        return (
            self.factor
            * kolmogorov.INTENSITY
            * k**2
            * self.integral.weight(distance, 1.0, self.size, k)
        )


def _round(first: RoundFilter, second: RoundFilter, drift: float) -> Weight:
    (radii, shares), (others, other_shares) = first._discs(), second._discs()
    size = max(radii.max(), others.max())

    def smeared(values: Array, x: Array) -> Array:
        return values * fresnel.smear(x * drift / size) if drift else values

    def rippling(x: Array) -> Array:
        own = fresnel.airy_sum(x, radii / size, shares)
        other = own if second is first else fresnel.airy_sum(x, others / size, other_shares)
        return smeared(own * other, x)

    # Only discs of one radius keep in step far out.
    in_step = np.isclose(radii[:, None], others, rtol=1e-9, atol=0)
    tail = (shares * (size / radii) ** 3) @ in_step @ other_shares

    def mean(x: Array) -> Array:
        return smeared(tail * fresnel.mean_airy_squared(x), x)

    return Weight(fresnel.transform(rippling, mean, powers=(2, 5 / 6)), size)


def _line(first: LineFilter, second: LineFilter, drift: float) -> Weight:
    periods = np.array([first.period.value, second.period.value])
    lengths = np.array([first.length.value, second.length.value])
    if (lengths / periods).max() > _LONGEST_LINE:
        if periods[0] != periods[1] or lengths[0] != lengths[1]:
            raise InputError(
                f"a covariance needs line filters of under {_LONGEST_LINE} periods",
                argument="other",
            )
        size = periods[0] / (2 * np.pi)
        factor = size / (lengths[0] if np.isfinite(lengths[0]) else 1)
        return Weight(fresnel.endless_line(), size, factor * np.sinc(drift / periods[0]) ** 2)
    size = lengths.max() / 2

    def amplitude(x: Array, period: float, length: float) -> Array:
        turns = x / size * length / (2 * np.pi)
        return np.sinc(turns - length / period) + np.sinc(turns + length / period)

    def rippling(x: Array) -> Array:
        both = amplitude(x, periods[0], lengths[0]) * amplitude(x, periods[1], lengths[1])
        return both * np.sinc(x * drift / (2 * np.pi * size)) ** 2

    def mean(x: Array) -> Array:
        # Far out, only the steps at the filter's two ends are left.
        ends = np.cos(np.pi * lengths / periods).prod() * (lengths[0] == lengths[1])
        return 2 * ends / x**2 / (1 + (x * drift / size) ** 2 / 2)

    integral = fresnel.transform(rippling, mean, powers=(4 / 3, 5 / 6), along_line=True)
    return Weight(integral, size, 1 / (2 * np.pi))
