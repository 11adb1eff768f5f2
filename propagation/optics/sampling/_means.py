"""Means along a finite path, under a weight that depends on the place along it."""

from collections.abc import Callable

from propagation.optics._effects import effects
from propagation.optics._path import Path
from propagation.optics._weights import Nodes, Weights
from propagation.profiles import PowerLaw, Profile
from propagation.units import Array, Quantity

_FLAT_CN2 = 1e-14
"""In m^-2/3. Any plausible value serves, as it is divided out again."""


def mean_cn2(
    profile: Profile, path: Path, wavelength: Quantity, weight: Callable[[Array], Array]
) -> Array:
    """The weighted mean of Cn², (1/L) ∫ Cn² W(s/L) ds.

    Parameters
    ----------
    profile : Profile
        Gives Cn².
    path : Path
        A finite path, of length L.
    wavelength : Quantity [m]
        That of the instrument. It plays no part in the mean, but is warned of as in `effects`.
    weight : callable
        W, a function of the fraction of the way from the receiver. Its own mean should be 1.

    Returns
    -------
    ndarray
        The mean in m^-2/3. In a batch it is NaN where the integral diverges.
    """

    def integrand(nodes: Nodes) -> list[Array]:
        return [weight(1 - nodes.remaining)]

    return _mean(profile, path, wavelength, Weights(integrand, fine=True))


def mean_over_heights(
    function: Callable[[Array, Array], Array],
    parameter: Array,
    path: Path,
    wavelength: Quantity,
    weight: Callable[[Array], Array],
) -> Array:
    """The weighted mean of a function of the path's height, (1/L) ∫ f(z(s), p) W(s/L) ds.

    Parameters
    ----------
    function : callable
        f, of the height above the ground in m and of the parameter. It may be as steep as a
        power law.
    parameter : ndarray
        p, which broadcasts against a batch of paths.
    path, wavelength, weight
        As for `mean_cn2`.

    Returns
    -------
    ndarray
        The mean, in the unit of f.
    """

    def integrand(nodes: Nodes) -> list[Array]:
        return [weight(1 - nodes.remaining) * function(nodes.height, nodes.rows(parameter))]

    # Unlike a constant, a power law of exponent 0 has the path cut finely near the ground.
    flat = PowerLaw(_FLAT_CN2, 1, 0)
    weights = Weights(integrand, shape=parameter.shape, fine=True)
    return _mean(flat, path, wavelength, weights) / _FLAT_CN2


def _mean(profile: Profile, path: Path, wavelength: Quantity, weights: Weights) -> Array:
    along_path = effects(profile, path, wavelength)
    (integral,) = along_path._integrate(weights)
    return along_path._converged(integral, "the signal") / path.length.value
