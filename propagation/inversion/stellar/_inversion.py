"""From stellar scintillation indices to a profile."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import astropy.units as u
import numpy as np

from propagation._batch import Rows
from propagation._checks import common_shape
from propagation._errors import InputError, warn
from propagation._flags import Flag, add_flag, missing_value, no_flags
from propagation.constants import STANDARD_WAVELENGTH
from propagation.inversion.stellar import _nnls
from propagation.inversion.stellar._instrument import Instrument
from propagation.optics import Effects, Path, cn2_integral_from_seeing, effects
from propagation.optics._crossings import crossings
from propagation.optics._kolmogorov import rytov_of
from propagation.profiles import Layers
from propagation.units import CN2_INTEGRAL, Array, Kind, Quantity, QuantityLike, Shape, kinds, to_si

DEFAULT_ERROR = 0.02
_ANY_NUMBER = Kind("a number", u.one, low=-np.inf, infinite=True)
_RELATIVE_ERROR = kinds.fraction.but(positive=True)
_POOR_FIT = 1e-3
"""A fit is poor where its χ² is less likely than this."""
_WEAK = 0.3
"""The Rytov variance beyond which an uncorrected inversion is some per cent off."""
_BLOCK = 2048


@dataclass(frozen=True, eq=False, repr=False)
class Inversion:
    """The result of `invert`. Everything is referred to the zenith, and to 500 nm."""

    instrument: Instrument
    layers: Layers
    """The layers that the instrument sees."""
    errors: Quantity
    """One sigma for each layer's `cn2_integral`. Those of neighbouring layers are anticorrelated."""
    chi2: Array
    residuals: dict[str, Array]
    """For each index, measured less fitted, in units of its error."""
    flag: Array
    ground_layer: Quantity | None
    """What a DIMM's seeing leaves over, if one was given."""
    _total_error: Array
    _off_zenith: bool

    @cached_property
    def _at_zenith(self) -> Effects:
        return effects(self.layers, Path.star(), STANDARD_WAVELENGTH)

    @property
    def seeing(self) -> Quantity:
        """Of the layers seen."""
        return self._at_zenith.seeing

    @property
    def seeing_error(self) -> Quantity:
        """One sigma."""
        total = np.maximum(self._at_zenith.cn2_integral.value, 1e-300)
        return self.seeing * 0.6 * self._total_error / total

    @property
    def theta0(self) -> Quantity:
        return self._at_zenith.theta0

    @property
    def profile(self) -> Layers:
        """`layers`, with the ground layer at height 0 if there is one."""
        if self.ground_layer is None:
            return self.layers
        integrals = np.concatenate(
            [self.ground_layer[..., None], self.layers.cn2_integral], axis=-1
        )
        return Layers(np.append(0, self.layers.heights.value), integrals)

    def columns(self) -> dict[str, Any]:
        """Every result by name, as in the table that `propagation invert` writes."""
        columns = {"seeing": self.seeing, "seeing_error": self.seeing_error, "theta0": self.theta0}
        if self.ground_layer is not None:
            columns["total_seeing"] = effects(self.profile, Path.star(), STANDARD_WAVELENGTH).seeing
            columns["cn2_integral_0m"] = self.ground_layer
        names = [f"cn2_integral_{height:.10g}m" for height in self.layers.heights.value]
        columns |= {name: self.layers.cn2_integral[..., i] for i, name in enumerate(names)}
        columns |= {f"{name}_error": self.errors[..., i] for i, name in enumerate(names)}
        return {**columns, "chi2": self.chi2}

    def __repr__(self) -> str:
        count = np.size(self.chi2)
        return f"<Inversion of {count:,} rows: median seeing {np.nanmedian(self.seeing):.3g}>"


def invert(
    indices: Mapping[str, QuantityLike],
    instrument: Instrument,
    *,
    zenith: QuantityLike = None,
    relative_error: QuantityLike = None,
    dimm_seeing: QuantityLike = None,
    saturation_correction: bool = True,
) -> Inversion:
    """Restore the instrument's layers by non-negative weighted least squares.

    Parameters
    ----------
    indices : mapping, astropy table or pandas frame
        The indices by name (`s_A`, `s_AB` …), and optionally their independent one-sigma errors
        (`s_A_error` …), `zenith` and `dimm_seeing`.
    zenith : quantity-like [deg]
    relative_error : float
        For each index that has no error of its own; by default 0.02, with a warning.
    dimm_seeing : quantity-like [arcsec]
        The total seeing, at the zenith and 500 nm, from which to add the ground layer.
    saturation_correction : bool
        Correct for strong scintillation, if the instrument has a fit for it.

    A row with a missing or negative index, or a star below the horizon, is NaN and flagged.
    """
    if not isinstance(instrument, Instrument):
        raise InputError(
            f"{instrument!r:.40} is not one; use io.read_instrument('mass')", argument="instrument"
        )
    present = set(indices.keys())
    names = _usable_indices(present, instrument)
    if zenith is None:
        zenith = indices["zenith"] if "zenith" in present else 0
    if dimm_seeing is None and "dimm_seeing" in present:
        dimm_seeing = indices["dimm_seeing"]
    angle = to_si(zenith, "zenith", kinds.zenith)
    measured, errors, angle, shape = _stacked(indices, names, relative_error, angle)
    flags = _bad_rows(names, measured, errors, angle)
    good = flags == ""

    saturation = instrument.saturation if saturation_correction else None
    if saturation and len(names) < len(saturation.indices):
        raise InputError(
            "the saturation correction needs every index; give --no-saturation-correction"
        )
    if saturation:
        add_flag(
            flags,
            good & (measured[:, 0] > saturation.limit),
            Flag("beyond-correction", "stronger scintillation than the correction was tested for"),
        )
        measured[good], errors[good] = saturation.corrected(measured[good], errors[good])

    found = _fit(instrument, names, measured, errors, angle, np.flatnonzero(good))
    _flag_fits(flags, found, len(names), corrected=saturation is not None)
    integrals = found["values"].reshape(*shape, -1)
    if not shape and not good.all():
        raise InputError(f"the indices cannot be inverted: {flags[0]}")
    flags, ground = flags.reshape(shape), None
    if dimm_seeing is not None:
        total = cn2_integral_from_seeing.si(
            to_si(dimm_seeing, "dimm_seeing", kinds.seeing), STANDARD_WAVELENGTH
        )
        common_shape(dimm_seeing=total.shape, indices=shape)
        left_over = total - integrals.sum(axis=-1)
        add_flag(
            flags, left_over < 0, Flag("exceeds-total", "the layers seen exceed the DIMM's total")
        )
        add_flag(flags, np.isnan(total), Flag("no-total", "no DIMM seeing"))
        ground = np.maximum(left_over, 0) * CN2_INTEGRAL
    return Inversion(
        instrument,
        Layers(instrument.layers, integrals << CN2_INTEGRAL),
        found["errors"].reshape(*shape, -1) << CN2_INTEGRAL,
        found["chi2"].reshape(shape),
        {name: found["residuals"][:, i].reshape(shape) for i, name in enumerate(names)},
        flags[()],
        ground,
        found["total_error"].reshape(shape),
        bool(np.any(angle > 0)),
    )


def _usable_indices(present: set[str], instrument: Instrument) -> list[str]:
    names = [name for name in instrument.indices if name in present]
    absent = ", ".join(name for name in instrument.indices if name not in present)
    if len(names) < instrument.layers.size:
        raise InputError(
            f"{instrument.layers.size} layers need as many indices, and there are {len(names)}"
            + (f"; these are absent: {absent}" if absent else "")
        )
    if absent:
        warn(f"these indices are absent, and the rest are used: {absent}")
    return names


def _stacked(
    indices: Mapping[str, QuantityLike],
    names: list[str],
    relative_error: QuantityLike,
    angle: Array,
) -> tuple[Array, Array, Array, Shape]:
    """The indices and errors as (row, index), the angles as (row,), and the batch's shape."""
    present = set(indices.keys())
    values = [to_si(indices[name], name, _ANY_NUMBER) for name in names]
    if relative_error is None and any(f"{name}_error" not in present for name in names):
        warn(f"the indices' errors are taken as {DEFAULT_ERROR:.0%}; --relative-error sets that")
    share = to_si(
        DEFAULT_ERROR if relative_error is None else relative_error,
        "relative_error",
        _RELATIVE_ERROR,
    )
    errors = [
        to_si(indices[key], key, _ANY_NUMBER)
        if (key := f"{name}_error") in present
        else share * value
        for name, value in zip(names, values, strict=True)
    ]
    shapes = {
        name: np.broadcast(v, e).shape for name, v, e in zip(names, values, errors, strict=True)
    }
    shape = common_shape(**shapes, zenith=angle.shape)
    measured, spread = (
        np.stack([np.broadcast_to(column, shape).ravel() for column in columns], axis=-1)
        for columns in (values, errors)
    )
    return measured, spread, np.broadcast_to(angle, shape).ravel(), shape


def _bad_rows(names: list[str], measured: Array, errors: Array, angle: Array) -> Array:
    flags = no_flags(len(measured))
    for name, value, error in zip(names, measured.T, errors.T, strict=True):
        add_flag(flags, np.isnan(value), missing_value(name))
        add_flag(flags, value < 0, Flag("negative", f"{name} is negative"))
        add_flag(flags, value > 20, Flag("impossible", f"{name} is impossibly large"))
        add_flag(
            flags,
            (value >= 0) & ~((error > 1e-30) & (error < 1e30)),
            Flag("no-error", f"{name} has no usable error"),
        )
    add_flag(flags, np.isnan(angle), missing_value("zenith"))
    add_flag(flags, angle >= np.pi / 2, Flag("below-horizon", "the star is below the horizon"))
    return flags


def _fit(
    instrument: Instrument,
    names: list[str],
    measured: Array,
    errors: Array,
    angle: Array,
    good: Array,
) -> dict[str, Array]:
    count, heights = len(measured), instrument.layers.value
    widths = {"values": heights.size, "errors": heights.size, "residuals": len(names)}
    found = {name: np.full((count, width), np.nan) for name, width in widths.items()}
    found |= {name: np.full(count, np.nan) for name in ("total_error", "chi2", "free", "rytov")}
    for start in range(0, good.size, _BLOCK):
        rows = good[start : start + _BLOCK]
        angles, which = np.unique(angle[rows], return_inverse=True)
        weights, point = _design(instrument, names, angles)
        design, data = weights[which] / errors[rows, :, None], measured[rows] / errors[rows]
        solution = _nnls.solve(design, data)
        for name, values in vars(solution).items():
            found[name][rows] = values
        found["residuals"][rows] = data - (design @ solution.values[..., None])[..., 0]
        found["rytov"][rows] = (point[which] * solution.values).sum(axis=1)
    return found


def _design(instrument: Instrument, names: list[str], angles: Array) -> tuple[Array, Array]:
    """What a unit of each layer adds: to each index (angle, index, layer), and to the Rytov variance."""
    heights, light = instrument.layers.value, instrument._wavelength
    path, everything = Path.star(angles * u.rad), Rows(angles.shape, np.arange(angles.size))
    nodes, _, secant = crossings(Layers(heights, np.zeros(heights.size)), path, everything)
    distance, secant = nodes.distance.reshape(angles.size, -1), secant.reshape(angles.size, -1)
    weights = np.stack(
        [instrument._weights[name](distance, light) * secant for name in names], axis=1
    )
    return weights, rytov_of(distance ** (5 / 6) * secant, light)


def _flag_fits(flags: Array, found: dict[str, Array], count: int, corrected: bool) -> None:
    from scipy.special import chdtri

    limits = np.append(np.inf, chdtri(np.arange(1, count + 1), _POOR_FIT))
    freedom = np.nan_to_num(count - found["free"]).astype(int)
    add_flag(flags, found["chi2"] > limits[freedom], Flag("poor-fit", "poor fit"))
    if not corrected:
        add_flag(
            flags, found["rytov"] > _WEAK, Flag("saturated", "strong scintillation, not corrected")
        )
