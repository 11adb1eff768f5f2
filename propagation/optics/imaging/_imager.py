"""A camera or telescope behind turbulence: its MTF, and the image quality that follows."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import ClassVar

import astropy.units as u
import numpy as np

from propagation._checks import angular_frequency, common_shape, set_singles, single
from propagation._errors import InputError, choose, warn
from propagation._roots import rising_root
from propagation.optics._effects import Effects, effects, short_exposure_factor
from propagation.optics._fresnel import airy, smear
from propagation.optics._passband import Passband
from propagation.optics._path import Path
from propagation.optics._weights import Weights
from propagation.optics.imaging._diffraction import annulus_overlap
from propagation.profiles import Profile
from propagation.units import Array, Kind, Quantity, QuantityLike, kinds, to_si

SMALL_ANGLE = kinds.angle.but(noun="a small angle", low=0, high=0.1, likely=("urad",))
_COLOURS = 9


@dataclass(frozen=True, eq=False)
class Imager:
    """An optical system. `through` puts it behind a profile and a path.

    Parameters
    ----------
    aperture : quantity-like [m], or None
        None stands for one so large that only the turbulence counts.
    wavelength : quantity-like [m], or Passband
    obscuration : float
        A central stop's diameter over the aperture's.
    ifov : quantity-like [rad], optional
        The angle from one square pixel to the next.
    fill : float
        A pixel's sensitive width over that spacing.
    jitter : quantity-like [rad]
        Root-mean-square, along one axis.
    exposure : "long", "short", or quantity-like [s]
        A time needs `wind`, the speed of the turbulence across the line of sight.
    outer_scale : quantity-like [m], optional
        Of a von Kármán spectrum, the same all along the path.
    alpha : float, optional
        Fried's α for a short exposure. By default it is the phase's share of the structure
        function across the aperture, which runs from ½ in the far field to 1 in the near field.
    """

    aperture: QuantityLike
    wavelength: QuantityLike | Passband
    obscuration: QuantityLike = field(default=0.0, kw_only=True)
    ifov: QuantityLike = field(default=None, kw_only=True)
    fill: QuantityLike = field(default=1.0, kw_only=True)
    jitter: QuantityLike = field(default=0.0, kw_only=True)
    exposure: QuantityLike = field(default="long", kw_only=True)
    wind: QuantityLike = field(default=None, kw_only=True)
    outer_scale: QuantityLike = field(default=None, kw_only=True)
    alpha: QuantityLike = field(default=None, kw_only=True)

    parameter_kinds: ClassVar[dict[str, Kind]] = {
        "aperture": kinds.aperture,
        "obscuration": kinds.obscuration,
        "ifov": SMALL_ANGLE.but(positive=True),
        "fill": kinds.fraction,
        "jitter": SMALL_ANGLE,
        "wind": kinds.speed,
        "outer_scale": kinds.length,
        "alpha": kinds.fraction,
    }

    def __post_init__(self) -> None:
        set_singles(self, self.parameter_kinds, optional=self.parameter_kinds)
        if isinstance(self.exposure, str) and self.exposure[:1].isalpha():
            choose("exposure", self.exposure, ("long", "short"))
        else:
            object.__setattr__(
                self, "exposure", single(self.exposure, "exposure", kinds.duration) * u.s
            )
            if self.wind is None:
                raise InputError(
                    "a time needs a wind too; or give 'long' or 'short'", argument="exposure"
                )
        if isinstance(self.exposure, str) and self.wind is not None:
            warn(f"wind is not used in a {self.exposure} exposure; give the exposure as a time")
        if self._long and self.alpha is not None:
            warn("alpha is not used in a long exposure")
        if self.aperture is None and not self._long:
            raise InputError("only a long exposure can do without one", argument="aperture")
        _ = self._colours

    @property
    def _long(self) -> bool:
        return isinstance(self.exposure, str) and self.exposure == "long"

    @cached_property
    def _colours(self) -> tuple[Array, Array]:
        if isinstance(self.wavelength, Passband):
            return self.wavelength._sampled(_COLOURS)
        return np.array([single(self.wavelength, "wavelength", kinds.wavelength)]), np.ones(1)

    @property
    def _wavelength(self) -> float:
        return float(np.dot(*self._colours))

    @property
    def cutoff(self) -> Quantity:
        """The frequency beyond which the aperture passes nothing."""
        return (
            (np.inf if self.aperture is None else self.aperture.value) / self._colours[0][0] / u.rad
        )

    @property
    def nyquist(self) -> Quantity:
        """Half the pixels' sampling frequency."""
        return (np.inf if self.ifov is None else 0.5 / self.ifov.value) / u.rad

    def through(self, profile: Profile, path: Path, *, wave: str | None = None) -> "Image":
        """The image of a point at the path's far end. Profile and path may be batches."""
        return Image(self, effects(profile, path, self._wavelength, wave=wave))


@dataclass(frozen=True, eq=False, repr=False)
class Image:
    """The result of `Imager.through`. Frequencies are in cycles per radian."""

    imager: Imager
    effects: Effects
    """At the mean wavelength."""

    def __repr__(self) -> str:
        if self.effects.shape:
            return f"<Image: a batch of shape {self.effects.shape}>"
        return f"<Image: r0 {self.effects.r0:.3g}, FWHM {self.fwhm:.3g}>"

    def components(self, frequency: QuantityLike) -> dict[str, Quantity]:
        """Each part's MTF, and their product, the `system`'s.

        The detector's is along a row of pixels. Over a band, each colour's turbulence counts as
        much as diffraction lets that colour through.
        """
        f = angular_frequency(frequency, "frequency")
        common_shape(frequency=f.shape, image=self.effects.shape)
        colours = zip(*self.imager._colours, strict=True)
        diffraction = sum(share * self._diffraction(f, light) for light, share in colours)
        parts = {
            "turbulence": self._light(f) / np.maximum(diffraction, 1e-300),
            "diffraction": diffraction,
            "detector": np.abs(self._detector(f, 0.0)),
            "jitter": self._jitter(f),
            "system": self._optics(f) * np.abs(self._detector(f, 0.0)),
        }
        return {name: np.minimum(values, 1) * u.one for name, values in parts.items()}

    def mtf(self, frequency: QuantityLike) -> Quantity:
        """Of turbulence, diffraction, detector and jitter together."""
        return self.components(frequency)["system"]

    def psf(self, angle: QuantityLike) -> Quantity:
        """The share of the light in each steradian, averaged around a circle of this radius."""
        from scipy.special import j0

        return (
            self._hankel(angle, lambda f, theta: 2 * np.pi * f * j0(2 * np.pi * f * theta)) / u.sr
        )

    def encircled_energy(self, radius: QuantityLike) -> Quantity:
        """The share of the light within an angle of the centre."""
        inside = self._hankel(
            radius, lambda f, theta: 2 * np.pi**2 * theta**2 * f * airy(2 * np.pi * f * theta)
        )
        return np.clip(inside, 0, 1) * u.one

    @cached_property
    def fwhm(self) -> Quantity:
        """Of the point spread function, detector included."""
        from scipy.special import j0

        f, step = self._frequencies(16)
        volume = (f * step * self._optics(f) * self._round_detector(f)).reshape(len(f), -1)
        f, peak = (
            np.broadcast_to(f, (len(f), *self.effects.shape)).reshape(volume.shape),
            volume.sum(axis=0),
        )

        def below_half(radius: Array, row: Array) -> Array:
            return (
                0.5 - (volume[:, row] * j0(2 * np.pi * f[:, row] * radius)).sum(axis=0) / peak[row]
            )

        # An even patch of the same peak has the radius 1/√(2π² peak), and half maximum is within it.
        reach = 1.3 / np.sqrt(2 * np.pi**2 * peak)
        radius = rising_root(below_half, 0.0, reach, np.arange(peak.size))
        return (2 * radius.reshape(self.effects.shape) << u.rad).to(u.arcsec)

    @cached_property
    def resolution(self) -> Quantity:
        """Fried's: the volume under the MTF, without the detector. It is (π/4)(D/λ)² if perfect."""
        f, step = self._frequencies(16)
        return (2 * np.pi * f * step * self._optics(f)).sum(axis=0) / u.rad**2

    @property
    def strehl(self) -> Quantity:
        """The image's peak, with jitter but no detector, over that with diffraction alone."""
        imager, (light, shares) = self.imager, self.imager._colours
        if imager.aperture is None:
            raise InputError("the Strehl ratio needs an aperture")
        area = np.pi / 4 * imager.aperture.value**2 * (1 - imager.obscuration.value**2)
        return np.minimum(self.resolution.value / (area * shares @ light**-2.0), 1) * u.one

    @cached_property
    def best_aperture(self) -> Quantity:
        """The one with the greatest short-exposure resolution. In a long one, larger is never worse."""
        from scipy.optimize import minimize_scalar

        if self.effects.shape:
            raise InputError("best_aperture is found for a single profile and path, not a batch")
        r0 = float(self.effects.r0.value)
        if r0 > 50:
            return np.inf * u.m
        plain = replace(self.imager, aperture=r0, exposure="short", wind=None, jitter=0)

        def blur(ratio: float) -> float:
            return -Image(replace(plain, aperture=ratio * r0 * u.m), self.effects).resolution.value

        ratios = np.geomspace(1, 15, 28)
        best = ratios[np.argmin([blur(ratio) for ratio in ratios])]
        return (
            minimize_scalar(blur, bounds=(best / 1.11, best * 1.11), method="bounded").x * r0 * u.m
        )

    # The parts of the MTF

    def _light(self, f: Array) -> Array:
        pairs = zip(*self.imager._colours, strict=True)
        parts = (share * self._diffraction(f, w) * self._turbulence(f, w) for w, share in pairs)
        return np.asarray(sum(parts))

    def _optics(self, f: Array) -> Array:
        return self._light(f) * self._jitter(f)

    def _diffraction(self, f: Array, wavelength: float) -> Array:
        if self.imager.aperture is None:
            return np.ones(f.shape)
        return annulus_overlap(
            f * wavelength / self.imager.aperture.value, self.imager.obscuration.value
        )

    def _jitter(self, f: Array) -> Array:
        return np.exp(-2 * (np.pi * self.imager.jitter.value * f) ** 2)

    def _detector(self, across: Array, down: Array | float) -> Array:
        width = 0 if self.imager.ifov is None else (self.imager.ifov * self.imager.fill).value
        return np.sinc(width * across) * np.sinc(width * down)

    def _round_detector(self, f: Array) -> Array:
        directions = (np.arange(6) + 0.5) * np.pi / 24
        return np.mean([self._detector(f * np.cos(a), f * np.sin(a)) for a in directions], axis=0)

    def _turbulence(self, f: Array, wavelength: float) -> Array:
        imager, separation = self.imager, f * wavelength
        structure = self.effects._structure(separation) * (imager._wavelength / wavelength) ** 2
        kept = self._outer_scale_factor(separation)
        if imager.aperture is None:
            return np.exp(-structure * kept / 2)
        diameter = imager.aperture.value
        if not imager._long:
            # With the tilt gone, little is left that an outer scale could change.
            frozen = np.minimum(short_exposure_factor(separation / diameter, self._alpha), kept)
            kept = frozen + self._tilt_blurred * (kept - frozen)
        return np.exp(-structure * kept / 2) * (separation <= diameter)

    @cached_property
    def _alpha(self) -> Array:
        """With a step between the two fields, more turbulence could make a sharper image."""
        if self.imager.alpha is not None:
            return self.imager.alpha.value
        diameter = np.asarray(self.imager.aperture.value)
        whole = self.effects._structure(diameter)
        return 1 - self.effects._amplitude(diameter) / np.where(whole == 0, 1, whole)

    @cached_property
    def _shrinkage(self) -> Array:
        """The typical w at the turbulence, weighted so that the outer scale's first order is exact."""
        fx = self.effects
        with np.errstate(invalid="ignore"):
            ratio = fx._integrate(Weights(lambda nodes: [fx._w(nodes) ** 2]))[0] / fx._moment("r0")
        return np.where(fx._moment("r0") == 0, 1, ratio) ** 3

    def _outer_scale_factor(self, separation: Array) -> Array | float:
        """Von Kármán's structure function over Kolmogorov's."""
        from scipy.special import kv

        if self.imager.outer_scale is None:
            return 1.0
        x = np.maximum(
            2 * np.pi * separation * self._shrinkage / self.imager.outer_scale.value, 1e-30
        )
        leading = math.gamma(1 / 6) / (2 ** (5 / 3) * math.gamma(11 / 6))
        exact = (1 - 2 ** (1 / 6) / math.gamma(5 / 6) * x ** (5 / 6) * kv(5 / 6, x)) / x ** (5 / 3)
        return np.where(x < 1e-3, 1 - 1.5 * np.cbrt(x) / leading, exact / leading)

    @cached_property
    def _tilt_blurred(self) -> Array | float:
        """The share of the image's motion that happens within one exposure, under frozen flow."""
        imager = self.imager
        if isinstance(imager.exposure, str):
            return 0.0
        radius = np.maximum(imager.aperture.value / 2 * self._shrinkage, 1e-12)
        corner = 0 if imager.outer_scale is None else 2 * np.pi * radius / imager.outer_scale.value
        drift, total, averaged = (imager.exposure * imager.wind).value / radius, 0.0, 0.0
        for x in np.geomspace(1e-14, 50, 250):
            power = x**4 * (x**2 + corner**2) ** (-11 / 6) * airy(np.asarray(x)) ** 2
            total, averaged = total + power, averaged + power * smear(np.asarray(x * drift))
        return np.clip(1 - averaged / total, 0, 1)

    # Integrals over frequency

    def _frequencies(self, panels: int) -> tuple[Array, Array]:
        """Gauss nodes and weights along a new first axis, out to where the MTF is spent."""
        jitter = max(self.imager.jitter.value, 1e-30)
        top = np.minimum(20 * self.effects.r0.value / self.imager._wavelength, 1.5 / jitter)
        if self.imager.outer_scale is not None and self.imager.aperture is not None:
            # A small outer scale leaves a sharp core, which reaches to the cutoff.
            top = np.where(
                self._turbulence(top.clip(max=1e12), self.imager._wavelength) > 1e-9, np.inf, top
            )
        top = np.minimum(top, self.imager.cutoff.value)
        if (top > 1e20).any():
            raise InputError("with no turbulence, the image needs one", argument="aperture")
        points, weights = np.polynomial.legendre.leggauss(12)
        t = ((np.arange(panels)[:, None] + (points + 1) / 2) / panels).reshape(-1, *[1] * top.ndim)
        return top * t**2, top * t * np.tile(weights, panels).reshape(t.shape) / panels

    def _hankel(self, angle: QuantityLike, kernel: Callable[[Array, Array], Array]) -> Array:
        theta = to_si(angle, "angle", SMALL_ANGLE)
        shape = common_shape(angle=theta.shape, image=self.effects.shape)
        turns = np.nanmax(self._frequencies(1)[0].max(axis=0) * theta, initial=0)
        if turns > 2e4:
            raise InputError("it is over 20,000 times the image's width", argument="angle")
        f, step = self._frequencies(16 + int(turns))
        transfer, total = step * self._optics(f) * self._round_detector(f), np.zeros(shape)
        for frequency, weight in zip(f, transfer, strict=True):
            total += weight * kernel(frequency, theta)
        return total
