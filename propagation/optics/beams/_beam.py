"""A Gaussian laser beam, as it leaves the transmitter."""

from dataclasses import dataclass, field

import numpy as np

from propagation._checks import set_singles, single
from propagation._errors import InputError
from propagation.optics._effects import effects
from propagation.optics._path import Path
from propagation.optics.beams._link import Link
from propagation.profiles import Profile
from propagation.units import Array, QuantityLike, kinds


@dataclass(frozen=True, eq=False)
class Beam:
    """A Gaussian beam, sent from a path's source to its receiver.

    In a vacuum, its radius at a distance x is W = W0 √[(1 − x/F)² + (λx / πW0²)²].

    Parameters
    ----------
    radius : quantity-like [m]
        W0, at the transmitter, where the intensity is 1/e² of its peak.
    wavelength : quantity-like [m]
        λ.
    focus : quantity-like [m]
        F, the distance at which it is focused: infinite if collimated, negative if it diverges.

    Examples
    --------
    >>> path = pr.Path.slant(receiver_height=10 * u.m, source_height=10 * u.m, length=2 * u.km)
    >>> link = pr.optics.Beam(2 * u.cm, 1550 * u.nm).through(pr.profiles.Constant(1e-14), path)
    >>> print(f"{link.vacuum_radius.to(u.cm):.2f}")
    5.32 cm
    """

    radius: QuantityLike
    wavelength: QuantityLike
    focus: QuantityLike = field(default=np.inf, kw_only=True)

    def __post_init__(self) -> None:
        set_singles(
            self,
            {"radius": kinds.beam_radius, "wavelength": kinds.wavelength, "focus": kinds.focus},
        )
        if self.focus == 0:
            raise InputError(
                "it cannot be at the transmitter; leave it out for a collimated beam",
                argument="focus",
            )

    def through(self, profile: Profile, path: Path, *, aperture: QuantityLike = 0.0) -> Link:
        """Send the beam through turbulence, to a receiver on its axis.

        Parameters
        ----------
        profile : Profile
            The turbulence. It may be a batch.
        path : Path
            A finite one, or a batch of them. The transmitter is at its source.
        aperture : quantity-like [m]
            The receiver's diameter, which is 0 for a point.

        Returns
        -------
        Link
            The beam's spread, wander, scintillation and fades, each computed on first use.
        """
        if path.is_star:
            raise InputError("a beam needs a finite one; give the source's height", argument="path")
        return Link(
            self,
            effects(profile, path, self.wavelength),
            single(aperture, "aperture", kinds.receiver_aperture),
        )

    def _growth(self, distance: Array) -> Array:
        """Θ0 + iΛ0 at a distance from the transmitter. Its magnitude is the growth in radius."""
        diffraction = self.wavelength.value / (np.pi * self.radius.value**2)
        return 1 + distance * (1j * diffraction - 1 / self.focus.value)
