"""What turbulence along a path does to light."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any

import astropy.units as u
import numpy as np

from propagation._checks import angular_frequency, common_shape
from propagation._errors import InputError, RangeWarning, choose, warn
from propagation.optics import _fresnel as fresnel
from propagation.optics import _kolmogorov as kolmogorov
from propagation.optics._closed_forms import (
    r0_from_cn2_integral,
    seeing_from_cn2_integral,
    tau0_from_moment,
    theta0_from_moment,
)
from propagation.optics._integrals import MOMENT_OF, PathIntegrals
from propagation.optics._path import Path
from propagation.optics._weights import Nodes, Weights
from propagation.profiles import Profile, Wind
from propagation.units import CN2, CN2_INTEGRAL, Array, Quantity, QuantityLike, kinds, to_si

_SUMMARY_UNITS = {
    "r0": u.m,
    "rho0": u.m,
    "seeing": u.arcsec,
    "theta0": u.rad,
    "tau0": u.s,
    "greenwood_frequency": u.Hz,
    "rytov_variance": u.one,
    "scintillation_index": u.one,
    "cn2_integral": CN2_INTEGRAL,
    "effective_cn2": CN2,
}
"""The single-number effects, in the order of a summary."""


def effects(
    profile: Profile | Callable[[Any], Any],
    path: Path,
    wavelength: QuantityLike,
    *,
    wave: str | None = None,
    wind: Wind | QuantityLike = None,
    inner_scale: QuantityLike = None,
    outer_scale: QuantityLike = None,
    slew: QuantityLike = None,
    slew_angle: QuantityLike = 0,
) -> "Effects":
    """Find what a profile does to light along a path.

    Profile, path, wavelength, wind and slew broadcast.

    Parameters
    ----------
    profile : Profile or callable
        Any profile, or a function of height.
    path : Path
        The line of sight, with s = 0 at the receiver.
    wavelength : quantity-like [m]
        λ.
    wave : {"plane", "spherical"}, optional
        By default spherical for a finite path. A star's is always plane.
    wind : Wind or quantity-like [m/s], optional
        Speed across the line of sight, for τ0. It overrides the wind of a measured profile.
    inner_scale : quantity-like [m], optional
        l0, of Hill's spectrum: a single value. By default there is none.
    outer_scale : quantity-like [m], optional
        L0, of von Kármán's spectrum with κ0 = 2π/L0: a single value. By default it is infinite.
    slew : quantity-like [rad/s], optional
        The rate at which the line of sight turns about its lower end, which is the receiver for a
        star or a level path. At a distance d from that end, the air crosses the line at the
        vector sum of the wind and slew × d. A slew with no wind means still air.
    slew_angle : quantity-like [rad]
        The angle between those two vectors, with its unit. At 0 they add, and at 180° they oppose.

    Returns
    -------
    Effects
        Its attributes, such as `r0`, `theta0` and `seeing`, are each computed on first use.

    Examples
    --------
    HV 5/7 is named for its r0 in cm and its θ0 in µrad:

    >>> fx = pr.effects(pr.profiles.named("hv57"), pr.Path.star(), 500 * u.nm)
    >>> print(f"{fx.r0.to(u.cm):.1f}, {fx.theta0.to(u.urad):.1f}")
    5.0 cm, 6.9 urad
    """
    return Effects(
        profile,
        path,
        wavelength,
        wave=wave,
        wind=wind,
        inner_scale=inner_scale,
        outer_scale=outer_scale,
        slew=slew,
        slew_angle=slew_angle,
    )


def short_exposure_factor(relative_separation: Array, alpha: Array | float) -> Array:
    """What Fried leaves of the structure function once the tilt is taken out."""
    return 1 - alpha * np.cbrt(np.minimum(relative_separation, 1))


class Effects(PathIntegrals):
    """The result of `effects`. Each attribute is computed on first use.

    The spectrum is Kolmogorov's. Below, k = 2π/λ, s runs from the receiver, and w is 1 for a plane
    wave and 1 − s/L for a spherical one. Arguments of the methods broadcast against the batch.
    A single integral that diverges is refused. In a batch it is NaN, and `flag` says why.

    Parameters
    ----------
    profile : Profile or callable
        Any profile, or a function of height.
    path : Path
        The line of sight, with s = 0 at the receiver.
    wavelength : quantity-like [m]
        λ.
    wave : {"plane", "spherical"}, optional
        By default spherical for a finite path. A star's is always plane.
    wind : Wind or quantity-like [m/s], optional
        Speed across the line of sight, for τ0. It overrides the wind of a measured profile.
    inner_scale : quantity-like [m], optional
        l0, of Hill's spectrum: a single value. By default there is none.
    outer_scale : quantity-like [m], optional
        L0, of von Kármán's spectrum with κ0 = 2π/L0: a single value. By default it is infinite.
    slew : quantity-like [rad/s], optional
        The rate at which the line of sight turns about its lower end, which is the receiver for a
        star or a level path. At a distance d from that end, the air crosses the line at the
        vector sum of the wind and slew × d. A slew with no wind means still air.
    slew_angle : quantity-like [rad]
        The angle between those two vectors, with its unit. At 0 they add, and at 180° they oppose.

    Attributes
    ----------
    profile : Profile
        The profile. A function has become a `FromFunction`.
    path : Path
        The line of sight.
    wavelength : Quantity [m]
        λ.
    wave : str
        The wave in use, "plane" or "spherical".
    wind : Wind or None
        The wind, if one was given.
    shape : tuple of int
        The shape of the batch; () for a single result.
    """

    # Coherence

    @cached_property
    def r0(self) -> Quantity:
        """Fried's parameter in m, (0.4234 k² ∫ Cn² w^(5/3) ds)^(−3/5), at which D(r0) = 6.88."""
        return r0_from_cn2_integral.si(self._moment("r0"), self._wavelength) << u.m

    @cached_property
    def rho0(self) -> Quantity:
        """The coherence length in m, at which D(ρ0) = 2. It is r0/2.1."""
        return self._scale("r0", 2.0) << u.m

    @cached_property
    def seeing(self) -> Quantity:
        """The seeing in arcsec: 0.98 λ/r0, with no outer scale."""
        radians = seeing_from_cn2_integral.si(self._moment("r0"), self._wavelength) << u.rad
        return radians.to(u.arcsec)

    @cached_property
    def theta0(self) -> Quantity:
        """The isoplanatic angle in rad, [2.914 k² ∫ Cn² s^(5/3) ds]^(−3/5)."""
        return theta0_from_moment.si(self._moment("theta0"), self._wavelength) << u.rad

    @cached_property
    def tau0(self) -> Quantity:
        """The coherence time in s, [2.914 k² ∫ Cn² v^(5/3) ds]^(−3/5).

        v is the speed at which the air crosses the line, so it needs a wind or a slew.
        """
        return tau0_from_moment.si(self._speed_moment, self._wavelength) << u.s

    @cached_property
    def greenwood_frequency(self) -> Quantity:
        """0.134/τ0, in Hz: the bandwidth at which a first-order servo leaves 1 rad² of phase."""
        tau0 = kolmogorov.coherence_scale(self._speed_moment, self._wavelength)
        return kolmogorov.GREENWOOD / tau0 << u.Hz

    @cached_property
    def cn2_integral(self) -> Quantity:
        """∫ Cn² ds along the path, unweighted, in m^1/3."""
        return self._moment("cn2_integral") * CN2_INTEGRAL

    @cached_property
    def effective_cn2(self) -> Quantity:
        """The constant Cn², in m^-2/3, that gives the same ρ0 on a finite path.

        See Tofsted, O'Brien and Vaucher (2006), eq. 54.
        """
        if self.path.is_star:
            raise InputError("effective_cn2 needs a finite path, and this one goes to a star")
        coherence, _ = self._uniform_moments
        return self._moment("r0") / (self.path._length * coherence) << CN2

    def wave_structure_function(self, separation: QuantityLike) -> Quantity:
        """The wave structure function: D(r) = 2.914 k² r^(5/3) ∫ Cn² w^(5/3) ds.

        Parameters
        ----------
        separation : quantity-like [m]
            r, between two points across the receiver.

        Returns
        -------
        Quantity [dimensionless]
            D(r), the sum of the phase's part and the log-amplitude's.

        References
        ----------
        Cuijpers (1987), part II, eq. 2.5.
        """
        return self._structure(self._argument(separation, "separation", kinds.distance)) << u.one

    def log_amplitude_structure_function(self, separation: QuantityLike) -> Quantity:
        """The log-amplitude's part of the wave structure function.

        It holds in weak scintillation, and warns where the Rytov variance exceeds 1.

        Parameters
        ----------
        separation : quantity-like [m]
            r, between two points across the receiver.

        Returns
        -------
        Quantity [dimensionless]
            The mean square difference of the log-amplitude between the two points.

        References
        ----------
        Cuijpers (1987), part II, eq. 2.7.
        """
        self._warn_if_strong("the log-amplitude structure function")
        return self._amplitude(self._argument(separation, "separation", kinds.distance)) << u.one

    def phase_structure_function(self, separation: QuantityLike) -> Quantity:
        """The phase's part of the wave structure function.

        It is half of D(r) well inside a Fresnel zone, and all of it well beyond. Between those
        limits this is the Rytov integral.

        Parameters
        ----------
        separation : quantity-like [m]
            r, between two points across the receiver.

        Returns
        -------
        Quantity [dimensionless]
            The mean square difference of the phase between the two points, in radians squared.

        References
        ----------
        Cuijpers (1987), part II, eq. 2.8, for the limits.
        """
        r = self._argument(separation, "separation", kinds.distance)
        return self._structure(r) - self._amplitude(r) << u.one

    def angle_of_arrival_variance(self, aperture: QuantityLike) -> Quantity:
        """The variance of the angle of arrival along one axis.

        It is the phase structure function across a diameter, over (k × diameter)².

        Parameters
        ----------
        aperture : quantity-like [m]
            The receiver's diameter.

        Returns
        -------
        Quantity [rad²]
            The variance.

        References
        ----------
        Cuijpers (1987), part II, eq. 2.10.
        """
        diameter = self._argument(aperture, "aperture", kinds.aperture)
        phase = self.phase_structure_function(diameter * u.m).value
        return phase / (self._k * diameter) ** 2 << u.rad**2

    # Scintillation

    @cached_property
    def rytov_variance(self) -> Quantity:
        """2.253 k^(7/6) ∫ Cn² (s w)^(5/6) ds: the dimensionless variance of ln I, while it is weak."""
        return kolmogorov.rytov_of(self._moment("rytov_variance"), self._wavelength) << u.one

    @cached_property
    def scintillation_index(self) -> Quantity:
        """The dimensionless variance of I/⟨I⟩ at a point, weak or saturated (Andrews and Phillips)."""
        spherical = self.wave == "spherical"
        return kolmogorov.scintillation_index(self.rytov_variance.value, spherical) << u.one

    def averaged_scintillation(self, aperture: QuantityLike) -> Quantity:
        """The variance of ln I through a circular aperture, in weak scintillation.

        It tends to the Rytov variance as the aperture shrinks, and warns where that exceeds 1.

        Parameters
        ----------
        aperture : quantity-like [m]
            The receiver's diameter.

        Returns
        -------
        Quantity [dimensionless]
            The variance of the logarithm of the collected power.
        """
        self._warn_if_strong("aperture averaging")
        radius = self._argument(aperture, "aperture", kinds.aperture) / 2
        return self._filtered(fresnel.disc(), radius) << u.one

    # Imaging

    def mtf(
        self,
        frequency: QuantityLike,
        aperture: QuantityLike = None,
        exposure: str = "long",
        alpha: QuantityLike = None,
    ) -> Quantity:
        """The turbulence's own MTF: exp(−D(λf)/2 · [1 − α (λf/aperture)^(1/3)]).

        Parameters
        ----------
        frequency : quantity-like [cycles/rad]
            f, the angular spatial frequency.
        aperture : quantity-like [m], optional
            A short exposure needs it. Beyond its cutoff, aperture/λ, the MTF is 0.
        exposure : {"long", "short"}
            α is 0 for a long exposure. For a short one it is 1 in the near field, where the
            aperture is at least √(λL), and ½ in the far field. L is the length of the uniform
            path that has the same ρ0 and Rytov variance.
        alpha : float, optional
            Sets α, from 0 to 1.

        Returns
        -------
        Quantity [dimensionless]
            The modulation that is left, from 0 to 1. The aperture's own diffraction is not in it.

        Examples
        --------
        At λf = ρ0, a long exposure keeps 1/e:

        >>> fx = pr.effects(pr.profiles.named("hv57"), pr.Path.star(), 500 * u.nm)
        >>> print(f"{fx.mtf(fx.rho0 / fx.wavelength / u.rad):.3f}")
        0.368
        """
        short = choose("exposure", exposure, ("long", "short")) == "short"
        cycles = angular_frequency(frequency, "frequency")
        common_shape(frequency=cycles.shape, effects=self.shape)
        separation = self._wavelength * cycles
        exponent = -self._structure(separation) / 2
        if aperture is None:
            if short or (alpha is not None and np.any(alpha)):
                raise InputError(
                    "a short exposure needs one, such as 0.2 * u.m", argument="aperture"
                )
            return np.exp(exponent) << u.one
        diameter = to_si(aperture, "aperture", kinds.aperture)
        common_shape(aperture=diameter.shape, frequency=exponent.shape)
        if alpha is not None:
            tilt = to_si(alpha, "alpha", kinds.fraction)
        else:
            tilt = self._alpha(diameter) if short else np.zeros(())
        relative = separation / diameter
        mtf = np.exp(exponent * short_exposure_factor(relative, tilt))
        return mtf * (relative <= 1 + 1e-12) << u.one

    # The whole picture

    def summary(self) -> dict[str, Quantity]:
        """Gather every single-number effect that applies.

        Returns
        -------
        dict of str to Quantity [each in its own unit]
            `r0`, `rho0`, `seeing`, `theta0`, `rytov_variance`, `scintillation_index` and
            `cn2_integral`; with a wind, `tau0` and `greenwood_frequency`; and on a finite path,
            `effective_cn2`. One that diverges is NaN.
        """
        self._moment("r0")  # with no r0 there is nothing to report, and this says why
        has_wind, results = self.has_wind, {}
        for name, unit in _SUMMARY_UNITS.items():
            moment = MOMENT_OF[name]
            if moment == "tau0" and not has_wind:
                continue
            if name == "effective_cn2" and self.path.is_star:
                continue
            would_be_refused = not self.shape and np.isinf(self._raw_moment(moment))
            results[name] = np.nan * unit if would_be_refused else getattr(self, name)
        return results

    def __repr__(self) -> str:
        if self.shape:
            return f"<Effects: a batch of shape {self.shape}>"
        lines = [f"  {name} = {value:.4g}" for name, value in self.summary().items()]
        return "\n".join([f"Effects at {self.wavelength.to(u.nm):g}, {self.wave} wave:", *lines])

    # Shared pieces

    def _scale(self, name: str, level: float = 1.0) -> Array:
        """The length, angle or time at which a moment's structure function reaches `level`."""
        return kolmogorov.coherence_scale(self._moment(name), self._wavelength, level)

    def _structure(self, separation: Array) -> Array:
        """The wave structure function, at a separation in m."""
        return (separation / self._scale("r0")) ** (5 / 3)

    def _amplitude(self, separation: Array) -> Array:
        """The log-amplitude structure function, at a separation in m."""
        return self._filtered(fresnel.difference(), separation) / 2

    def _filtered(self, integral: fresnel.FresnelIntegral, size: Array) -> Array:
        """σ²(ln I) through a filter of a given size at the receiver."""
        k = np.asarray(self._k)

        def weight(nodes: Nodes) -> list[Array | float]:
            return [
                integral.weight(nodes.distance, self._w(nodes), nodes.rows(size), nodes.rows(k))
            ]

        shape = np.broadcast_shapes(size.shape, self.shape)
        moment = self._integrate(Weights(weight, shape=shape, fine=True))[0]
        return kolmogorov.INTENSITY * k**2 * self._converged(moment, "scintillation") * (size > 0)

    @property
    def _uniform_moments(self) -> tuple[float, float]:
        """∫ w^(5/3) ds and ∫ (s w)^(5/6) ds over a path of unit length."""
        if self.wave == "plane":
            return 1.0, 6 / 11
        return 3 / 8, math.gamma(11 / 6) ** 2 / math.gamma(11 / 3)

    def _alpha(self, diameter: Array | float) -> Array:
        """1 in the near field, and ½ in the far field."""
        return np.where(diameter**2 < self._wavelength * self._equivalent_length, 0.5, 1.0)

    @cached_property
    def _equivalent_length(self) -> Array:
        """The length of the uniform path that has the same ρ0 and Rytov variance."""
        coherence, scintillation = self._uniform_moments
        with np.errstate(invalid="ignore"):
            ratio = self._raw_moment("rytov_variance") / self._raw_moment("r0")
        return (ratio * coherence / scintillation) ** (6 / 5)

    def _warn_if_strong(self, what: str) -> None:
        """Warn that `what` is out of its range, where the Rytov variance exceeds 1."""
        rytov = self.rytov_variance.value
        if np.any(rytov > 1):
            warn(
                f"{what} holds in weak scintillation, but the Rytov variance reaches "
                f"{np.nanmax(rytov):.3g}",
                category=RangeWarning,
            )
