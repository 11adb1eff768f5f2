"""A scintillometer: from its variance to Cn², and the height that this stands for."""

from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import ClassVar

import astropy.units as u
import numpy as np

from propagation._checks import set_singles, single
from propagation._errors import InputError, RangeWarning, warn
from propagation._flags import Flag, add_flag, missing_value, no_flags
from propagation._roots import rising_root
from propagation.air.similarity import ct2_shape, reciprocal, similarity_named
from propagation.inversion.ground._saturation import SaturationCurve
from propagation.optics import Path
from propagation.optics.sampling import mean_cn2, mean_over_heights
from propagation.optics.scintillation import TwoApertures
from propagation.profiles import Profile
from propagation.units import CN2, Array, Kind, Quantity, QuantityLike, kinds, to_si

SIGNALS = ("log_intensity_variance", "intensity_variance", "cn2")
"""What a scintillometer may record, as `Scintillometer.read` names it, in order of preference."""

_DIAMETER = kinds.aperture.but(positive=False, bare_high=1, likely=("cm",))
_NOTABLE_CORRECTION = 1.01
"""A smaller factor for saturation is applied with no flag."""
_LENGTH_TOLERANCE = 0.01
"""The fraction by which a path may differ from the instrument's length, with no warning."""
_FREE_CONVECTION = -1e-9
"""An Obukhov length in m so short that every height is in free convection."""
_LEAST_HEIGHT = 1e-9
"""In m. It keeps the logarithm finite for a blocked path in a batch."""

_TOO_SATURATED = Flag("too-saturated", "too saturated to invert")
_CORRECTED = Flag("saturation-corrected", "corrected for saturation")
_SATURATED = Flag("saturated", "beyond the onset of saturation, not corrected")

_shared_kernel = lru_cache(maxsize=16)(TwoApertures)
"""Each takes dozens of transforms, and a run over many files asks for the same one."""


@dataclass(frozen=True, eq=False)
class Reading:
    """Cn² from a scintillometer: the result of `Scintillometer.read`.

    Attributes
    ----------
    cn2 : Quantity [m^-2/3]
        The path-weighted Cn².
    saturation_factor : ndarray
        What the weak-scintillation value was multiplied by: 1 where it was not corrected.
    flag : array of Flag
        For each row, why it is NaN or doubtful. The codes are "missing", "too-saturated" (NaN),
        "saturation-corrected" (by more than 1%) and "saturated" (beyond the onset, and not
        corrected).
    """

    cn2: Quantity
    saturation_factor: Array
    flag: Array


@dataclass(frozen=True, eq=False)
class Scintillometer:
    """A spherical wave from an incoherent transmitter to a receiver.

    In weak scintillation the variance of ln I is ∫ Cn² W(s) ds, where W follows from the two
    apertures, the wavelength and the inner scale. For equal apertures D that are much wider than
    the Fresnel zone, a uniform Cn² is 1.12 σ²(ln I) D^(7/3) L^(−3). Saturation follows Clifford's
    method.

    Parameters
    ----------
    length : quantity-like [m]
        L, from the transmitter to the receiver.
    aperture : quantity-like [m]
        The receiver's diameter; 0 for a point.
    wavelength : quantity-like [m]
        That of the light; by default 880 nm.
    transmitter_aperture : quantity-like [m], optional
        The transmitter's diameter; by default, the receiver's. It is 0 for a diverging laser.
    inner_scale : quantity-like [m]
        The inner scale of Hill's spectrum. The default of 0 gives Kolmogorov's.

    References
    ----------
    For points, Thiermann and Kohnle (1988), eqs. 13 and 14.

    Examples
    --------
    >>> instrument = pr.inversion.Scintillometer(1 * u.km, 15 * u.cm)
    >>> print(f"{instrument.read(log_intensity_variance=0.005).cn2.value:.3g}")
    6.69e-14
    """

    length: QuantityLike
    aperture: QuantityLike
    wavelength: QuantityLike = 880e-9
    transmitter_aperture: QuantityLike = field(default=None, kw_only=True)
    inner_scale: QuantityLike = field(default=0.0, kw_only=True)

    parameter_kinds: ClassVar[dict[str, Kind]] = {
        "length": kinds.length.but(
            noun="a scintillometer's path", low=10, high=3e5, likely=("km",)
        ),
        "aperture": _DIAMETER,
        "transmitter_aperture": _DIAMETER,
        "wavelength": kinds.wavelength,
        "inner_scale": kinds.inner_scale,
    }
    """The kind of value that each parameter takes."""

    def __post_init__(self) -> None:
        if self.transmitter_aperture is None:
            object.__setattr__(self, "transmitter_aperture", self.aperture)
        set_singles(self, self.parameter_kinds)

    def path_weight(self, distance: QuantityLike) -> Quantity:
        """How much each place on the path counts towards the signal.

        Parameters
        ----------
        distance : quantity-like [m]
            From the receiver.

        Returns
        -------
        Quantity [dimensionless]
            The weight, whose mean over the path is 1. It is 0 at the ends and beyond them.

        Examples
        --------
        >>> instrument = pr.inversion.Scintillometer(1 * u.km, 15 * u.cm)
        >>> print(instrument.path_weight([100, 500] * u.m).round(2))
        [0.17 2.17]
        """
        fraction = to_si(distance, "distance", kinds.distance) / self.length.value
        return self._weight_at(fraction) << u.one

    @property
    def saturation_onset(self) -> Quantity:
        """The Cn² at which saturation takes 8% of the variance, in m^-2/3.

        Up to half of it, weak-scintillation theory is used.
        """
        return self._saturation_curve.onset * CN2

    def variance(self, cn2: QuantityLike, *, saturation: bool = True) -> Quantity:
        """The signal that the instrument would record: the inverse of `read`.

        Parameters
        ----------
        cn2 : quantity-like [m^-2/3]
            The path-weighted Cn², such as `observe` gives.
        saturation : bool
            Whether saturation lessens the variance. If not, weak-scintillation theory is used
            at any strength.

        Returns
        -------
        Quantity [dimensionless]
            The variance of ln I.
        """
        strength = to_si(cn2, "cn2", kinds.cn2)
        weak = strength * self._kernel.response
        if not saturation:
            return weak * u.one
        return weak * self._saturation_curve.share_seen(strength) * u.one

    def read(
        self,
        *,
        log_intensity_variance: QuantityLike = None,
        intensity_variance: QuantityLike = None,
        cn2: QuantityLike = None,
        entered_length: QuantityLike = None,
        saturation_correction: bool | None = None,
    ) -> Reading:
        """The path-weighted Cn², from exactly one of three kinds of record.

        Parameters
        ----------
        log_intensity_variance : quantity-like [dimensionless], optional
            The variance of ln I.
        intensity_variance : quantity-like [dimensionless], optional
            The variance of I/⟨I⟩, which is taken to be log-normal.
        cn2 : quantity-like [m^-2/3], optional
            The instrument's own value.
        entered_length : quantity-like [m], optional
            The path length that the instrument was told, if that was wrong. It corrects `cn2`.
        saturation_correction : bool, optional
            Whether to correct for saturation. By default a variance is corrected, and `cn2` is
            not, as the instrument may have done so already.

        Returns
        -------
        Reading
            Cn², with a flag for each row. A row too saturated to invert is NaN.

        Examples
        --------
        A large aperture's Cn² goes as L^(−3), so a length entered 10% too long matters:

        >>> instrument = pr.inversion.Scintillometer(1 * u.km, 15 * u.cm)
        >>> print(f"{instrument.read(cn2=1e-14, entered_length=1.1 * u.km).cn2.value:.3g}")
        1.33e-14
        """
        offered = zip(SIGNALS, (log_intensity_variance, intensity_variance, cn2), strict=True)
        recorded = [name for name, values in offered if values is not None]
        if len(recorded) != 1:
            raise InputError(f"give exactly one of {', '.join(SIGNALS)}")

        is_variance = cn2 is None
        if is_variance:
            log_variance = _log_variance(log_intensity_variance, intensity_variance)
            if entered_length is not None:
                raise InputError(
                    "it corrects an instrument's own cn2, not a variance", argument="entered_length"
                )
            apparent = log_variance / self._kernel.response
        else:
            apparent = self._for_true_length(to_si(cn2, "cn2", kinds.cn2), entered_length)

        correct = is_variance if saturation_correction is None else saturation_correction
        flags = no_flags(apparent.shape)
        if correct:
            factor = self._saturation_curve.correction(apparent)
            add_flag(flags, np.isnan(factor) & ~np.isnan(apparent), _TOO_SATURATED)
            add_flag(flags, factor > _NOTABLE_CORRECTION, _CORRECTED)
        else:
            factor = np.ones(apparent.shape)
            add_flag(flags, apparent > self._saturation_curve.onset, _SATURATED)
        add_flag(flags, np.isnan(apparent), missing_value(recorded[0]))
        return Reading(apparent * factor * CN2, factor, flags[()])

    def observe(self, profile: Profile, path: Path) -> Quantity:
        """The path-weighted Cn² of a profile: the mean of Cn² times `path_weight`.

        Parameters
        ----------
        profile : Profile
            The turbulence.
        path : Path
            The beam. It must be finite, and should be as long as the instrument's `length`.

        Returns
        -------
        Quantity [m^-2/3]
            What the instrument would report. `variance` turns it into the signal.
        """
        self._check_spans(path)
        return mean_cn2(profile, path, self.wavelength, self._weight_at) * CN2

    def effective_height(
        self,
        path: Path,
        obukhov_length: QuantityLike = None,
        *,
        displacement: QuantityLike = 0.0,
        similarity: str = "andreas",
    ) -> Quantity:
        """The height above the ground at which the surface layer has the path-weighted Cn².

        It is the z at which (z − d)^(−2/3) f((z − d)/L) equals its own weighted mean along the
        beam, f being the similarity function of C_T².

        Parameters
        ----------
        path : Path
            The beam. It must be finite, and stay above the displacement height.
        obukhov_length : quantity-like [m], optional
            L. Without it, the air is in free convection, where Cn² goes as (z − d)^(−4/3).
        displacement : quantity-like [m]
            d, the height from which similarity holds: about two thirds of a canopy's height.
        similarity : str
            The name of a set of coefficients in `air.SIMILARITY`.

        Returns
        -------
        Quantity [m]
            The height above the ground, not above the displacement height.

        Examples
        --------
        >>> instrument = pr.inversion.Scintillometer(1 * u.km, 15 * u.cm)
        >>> level = pr.Path.slant(receiver_height=7, source_height=7, length=1000, earth="flat")
        >>> print(f"{instrument.effective_height(level):.2f}")
        7.00 m
        """
        core = similarity_named(similarity)
        plane = single(displacement, "displacement", kinds.height)
        if obukhov_length is None:
            obukhov_length = _FREE_CONVECTION
        inverse_length = reciprocal(to_si(obukhov_length, "obukhov_length", kinds.obukhov_length))
        lowest, highest = path.lowest_height.value, path.highest_height.value
        if np.any(path.clear & (lowest <= plane)):
            raise InputError(
                f"the beam comes down to {np.nanmin(lowest):.3g} m, and must stay above the "
                f"displacement height of {plane:g} m"
            )
        self._check_spans(path)

        def shape_at(height: Array, inverse_length: Array) -> Array:
            return ct2_shape(core, height - plane, inverse_length)

        def excess(log_height: Array, inverse_length: Array, mean: Array) -> Array:
            return np.log(mean / ct2_shape(core, np.exp(log_height), inverse_length))

        mean = mean_over_heights(shape_at, inverse_length, path, self.wavelength, self._weight_at)
        bottom, top = np.log(np.maximum([lowest - plane, highest - plane], _LEAST_HEIGHT))
        log_height = rising_root(excess, bottom, top, inverse_length, mean, tolerance=1e-12)
        return (plane + np.exp(log_height)) * u.m

    @cached_property
    def _kernel(self) -> TwoApertures:
        return _shared_kernel(
            length=float(self.length.value),
            receiver=float(self.aperture.value),
            transmitter=float(self.transmitter_aperture.value),
            wavelength=float(self.wavelength.value),
            inner_scale=float(self.inner_scale.value),
        )

    @cached_property
    def _saturation_curve(self) -> SaturationCurve:
        return SaturationCurve(*self._kernel.saturation)

    def _weight_at(self, fraction: Array) -> Array:
        """The path weight, at a fraction of the way from the receiver."""
        return self._kernel.weight(fraction) * self.length.value / self._kernel.response

    def _for_true_length(self, cn2: Array, entered_length: QuantityLike) -> Array:
        """Undo the instrument's own conversion from the variance, and do it again rightly."""
        if entered_length is None:
            return cn2
        as_entered = replace(self, length=entered_length)
        return cn2 * as_entered._kernel.response / self._kernel.response

    def _check_spans(self, path: Path) -> None:
        if path.is_star:
            raise InputError("a scintillometer needs a finite one", argument="path")
        if np.any(np.abs(path.length.value / self.length.value - 1) > _LENGTH_TOLERANCE):
            warn(
                f"the path is not {self.length:g} long, as the scintillometer's is",
                category=RangeWarning,
            )


def _log_variance(of_logarithm: QuantityLike, of_intensity: QuantityLike) -> Array:
    """The variance of ln I, from whichever variance is not None."""
    if of_logarithm is not None:
        return to_si(of_logarithm, "log_intensity_variance", kinds.intensity_variance)
    return np.log1p(to_si(of_intensity, "intensity_variance", kinds.intensity_variance))
