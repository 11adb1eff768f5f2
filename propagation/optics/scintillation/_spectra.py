"""The response of a round filter, at any wavenumbers."""

from propagation.optics import _fresnel as fresnel
from propagation.optics.scintillation._filters import RoundFilter
from propagation.units import Array


def passed_power(spatial_filter: RoundFilter, wavenumber: Array) -> Array:
    """The share of the intensity's spectrum that a round filter passes.

    Parameters
    ----------
    spatial_filter : RoundFilter
        The filter.
    wavenumber : ndarray
        κ, in rad/m.

    Returns
    -------
    ndarray
        The square of the filter's transform at each wavenumber.
    """
    discs = spatial_filter._discs()
    return (fresnel.airy(wavenumber[..., None] * discs.radii) @ discs.shares) ** 2
