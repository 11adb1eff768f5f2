"""Ochs' method: three line filters combined so that their weight peaks at one height."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations

import astropy.units as u
import numpy as np

from propagation._errors import InputError, warn
from propagation.inversion.stellar._instrument import Instrument
from propagation.inversion.stellar._result import Inversion
from propagation.optics import LineFilter
from propagation.units import CN2, CN2_INTEGRAL, Array, Quantity, QuantityLike, kinds, to_si

COMPOSITE_TOP = 25e3
"""The distance in m up to which a composite's area is taken, as Ochs did."""

_HEIGHTS = np.linspace(0, COMPOSITE_TOP, 1001)
_THICKNESSES = np.diff(_HEIGHTS, prepend=0) / 2 + np.diff(_HEIGHTS, append=COMPOSITE_TOP) / 2
"""What each of those heights stands for in the trapezium rule."""
_NOISE = 0.02
"""The relative error of each variance that the design allows for."""
_PEAK_TOLERANCE = 0.05
"""How far, relatively, a composite's highest point may be from the height that was asked for."""


@dataclass(frozen=True, eq=False)
class Composite:
    """Three line filters, combined so that their weight peaks at one distance.

    The combined weight is W_c(z) = Σ Rᵢ Kᵢ^(8/3) W(z, dᵢ), where filter i has the period dᵢ and
    the wavenumber Kᵢ = 2π/dᵢ. `design_composites` makes them.

    Attributes
    ----------
    instrument : Instrument
        The one that the filters belong to.
    indices : tuple of str
        The names of the three filters' indices, with the strongest first.
    periods : Quantity [m]
        dᵢ.
    ratios : ndarray
        Rᵢ, of which the first is 1.
    calibration : Quantity [m²]
        B, the inverse of the area under W_c up to 25 km.
    peak : Quantity [m]
        The distance at which W_c is greatest.
    width : Quantity [m]
        The full width at half the peak, within 25 km.
    side_lobe : float
        The greatest magnitude outside the main lobe, over the peak.
    noise_gain : float
        The relative error of the layer's value over that of each variance, for a constant Cn².

    References
    ----------
    Cuijpers (1987), part II, eqs. 4.5 and 4.6.
    """

    instrument: Instrument
    indices: tuple[str, ...]
    periods: Quantity
    ratios: Array
    calibration: Quantity
    peak: Quantity
    width: Quantity
    side_lobe: float
    noise_gain: float

    def weight(self, distances: QuantityLike) -> Quantity:
        """The composite's weight, B W_c, whose area up to 25 km is 1.

        Parameters
        ----------
        distances : quantity-like [m]
            Distances along the line of sight.

        Returns
        -------
        Quantity [1/m]
            The weight at each distance. It is negative in some side lobes.
        """
        weights = self.instrument.weights(distances)
        return self._combined([weights[name].value for name in self.indices]) / u.m

    def cn2(self, indices: Mapping[str, QuantityLike]) -> Quantity:
        """The mean Cn² under the composite's weight, B Σ Rᵢ Kᵢ^(8/3) sᵢ.

        It is not referred to the zenith: for a slanted star, `peak` is a distance towards it.

        Parameters
        ----------
        indices : mapping, astropy table or pandas frame
            The measured indices sᵢ by name, including this composite's three.

        Returns
        -------
        Quantity [m^-2/3]
            Cn², which noise or a side lobe can make negative.
        """
        present = set(indices.keys())
        absent = [name for name in self.indices if name not in present]
        if absent:
            raise InputError(f"the composite at {self.peak:g} needs {', '.join(absent)}")
        measured = [to_si(indices[name], name, kinds.number) for name in self.indices]
        return self._combined(measured) * CN2

    def _combined(self, by_filter: list[Array]) -> Array:
        coefficients = self.calibration.value * self.ratios * _wavenumber_power(self.periods.value)
        pairs = zip(coefficients, by_filter, strict=True)
        return np.asarray(sum(coefficient * value for coefficient, value in pairs))


def design_composites(instrument: Instrument, heights: QuantityLike = None) -> list[Composite]:
    """Design, for each height, a combination of three line filters whose weight peaks there.

    Of every three of the instrument's line filters, this takes the set and the ratios whose weight
    is level at the height and least spread about it, with 2% noise counted as spread.

    Parameters
    ----------
    instrument : Instrument
        One with three or more line filters.
    heights : quantity-like [m], optional
        Where the weights should peak, below 25 km. By default, at the instrument's layers. A height
        is refused if no three filters peak within 5% of it.

    Returns
    -------
    list of Composite
        One for each height.

    References
    ----------
    Cuijpers (1987), part II, eq. 4.5, for the form. Its table of ratios is partly lost, so these
    are designed afresh.

    Examples
    --------
    >>> ochs = pr.io.read_instrument("ochs")
    >>> (composite,) = pr.inversion.design_composites(ochs, 6 * u.km)
    >>> print(f"{composite.peak.to(u.km):.1f}")
    6.0 km
    """
    lines = _line_indices(instrument)
    if not has_composites(instrument):
        raise InputError(
            f"composites need three line filters, and {instrument.name} has {len(lines)}"
        )
    targets = to_si(instrument.layers if heights is None else heights, "heights", kinds.length)
    names = list(lines)
    periods = np.array([line.period.value for line in lines.values()])
    weights = instrument.weights(_HEIGHTS)
    basis = np.array([weights[name].value for name in names]) * _wavenumber_power(periods)[:, None]

    composites = []
    for target in np.ravel(targets):
        chosen, ratios = _best_three(basis, target)
        weight = ratios @ basis[chosen]
        areas = ratios * (basis[chosen] @ _THICKNESSES)
        composite = Composite(
            instrument=instrument,
            indices=tuple(names[i] for i in chosen),
            periods=periods[chosen] * u.m,
            ratios=ratios,
            calibration=1 / areas.sum() * CN2_INTEGRAL * u.m ** (5 / 3),
            peak=_HEIGHTS[weight.argmax()] * u.m,
            width=_THICKNESSES @ (weight >= weight.max() / 2) * u.m,
            side_lobe=_side_lobe(weight),
            noise_gain=float(np.linalg.norm(areas) / areas.sum()),
        )
        composites.append(composite)
    return composites


def has_composites(instrument: Instrument) -> bool:
    """Tell whether an instrument has the three line filters that a composite needs.

    Parameters
    ----------
    instrument : Instrument
        Any instrument.

    Returns
    -------
    bool
        Whether `design_composites` can work with it.
    """
    return len(_line_indices(instrument)) >= 3


def composite_columns(
    result: Inversion, indices: Mapping[str, QuantityLike]
) -> dict[str, Quantity]:
    """Ochs' value under the composite at each layer, to stand beside an inversion's own columns.

    Parameters
    ----------
    result : Inversion
        The inversion of these indices. A row that it could not invert is NaN here too.
    indices : mapping of str to array-like
        The measured indices by name.

    Returns
    -------
    dict of str to Quantity [m^-2/3]
        Columns such as ``composite_cn2_2250m``, named for their distance towards the star. There
        are none unless the instrument has composites, and all its line filters were measured.
    """
    instrument = result.instrument
    lines = _line_indices(instrument)
    if not has_composites(instrument) or any(name not in indices for name in lines):
        return {}
    usable = {name: np.where(np.isnan(result.chi2), np.nan, indices[name]) for name in lines}
    composites = zip(instrument.layers.value, design_composites(instrument), strict=True)
    columns = {f"composite_cn2_{height:.10g}m": each.cn2(usable) for height, each in composites}
    if result._off_zenith:
        warn(
            "each composite_cn2 is named for its distance towards the star; "
            "its height is that times the cosine of the zenith angle"
        )
    return columns


def _line_indices(instrument: Instrument) -> dict[str, LineFilter]:
    return {name: each for name, each in instrument.indices.items() if isinstance(each, LineFilter)}


def _wavenumber_power(periods: Array) -> Array:
    """K^(8/3), by which eq. 4.5 brings the filters' weights to one size."""
    return (2 * np.pi / periods) ** (8 / 3)


def _best_three(basis: Array, target: float) -> tuple[Array, Array]:
    """The three filters, with the strongest first, and their ratios to it.

    The `basis` is each filter's K^(8/3) W: (filter, height).
    """
    basis = basis / basis.max()
    triples = np.array(list(combinations(range(len(basis)), 3)))
    ratios, spreads = _least_spread(basis, triples, target)

    weights = np.einsum("ti,tiz->tz", ratios, basis[triples])
    peaks = _HEIGHTS[weights.argmax(axis=1)]
    suitable = (np.abs(peaks / target - 1) < _PEAK_TOLERANCE) & (weights @ _THICKNESSES > 0)
    if not suitable.any() or target >= COMPOSITE_TOP:
        raise InputError(
            f"no three of these filters peak at {target:g} m; "
            f"lower peaks need shorter periods, and the limit is {COMPOSITE_TOP / 1e3:g} km",
            argument="heights",
        )
    best = np.argmin(np.where(suitable, spreads, np.inf))
    order = np.argsort(-ratios[best])
    return triples[best, order], ratios[best, order] / ratios[best].max()


def _least_spread(basis: Array, triples: Array, target: float) -> tuple[Array, Array]:
    """For each three filters, the ratios with the least spread about the target, and that spread.

    The spread is ∫ W_c² ln²(z / target) dz / target, plus the variance that noise adds. At the
    target, the weight is held to 1 and its slope to 0, by Lagrange's multipliers.
    """
    remoteness = np.log(np.maximum(_HEIGHTS, _HEIGHTS[1]) / target) ** 2
    areas = basis @ _THICKNESSES / target
    overlaps = (basis * remoteness * _THICKNESSES / target) @ basis.T
    overlaps += np.diag((_NOISE * areas) ** 2)
    quadratic = overlaps[triples[:, :, None], triples[:, None, :]]

    values = [np.interp(target, _HEIGHTS, row) for row in basis]
    slopes = [np.interp(target, _HEIGHTS, row) for row in np.gradient(basis, axis=1)]
    constraints = np.column_stack([values, slopes])[triples]

    no_terms = np.zeros((len(triples), 2, 2))
    system = np.block([[quadratic, constraints], [constraints.transpose(0, 2, 1), no_terms]])
    # The unknowns are three ratios and two multipliers, and only the value's equation is not 0.
    solution = np.linalg.pinv(system, rcond=1e-14) @ np.array([0.0, 0, 0, 1, 0])
    ratios = solution[:, :3]
    return ratios, np.einsum("ti,tij,tj->t", ratios, quadratic, ratios)


def _side_lobe(weight: Array) -> float:
    """The greatest magnitude outside the main lobe, over the peak.

    The main lobe runs out to where the weight turns back up from under half, or through zero.
    """
    peak = int(weight.argmax())
    greatest = 0.0
    for outwards in (weight[peak:], weight[peak::-1]):
        turns_up = (np.diff(outwards) > 0) & (outwards[:-1] < weight[peak] / 2)
        ends = np.flatnonzero(turns_up | (outwards[1:] < 0))
        if ends.size:
            greatest = max(greatest, np.abs(outwards[ends[0] :]).max())
    return float(greatest / weight[peak])
