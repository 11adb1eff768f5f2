"""Ochs' method: three line filters combined so that their weight peaks at one height."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations

import astropy.units as u
import numpy as np

from propagation._errors import InputError
from propagation.inversion.stellar._instrument import Instrument
from propagation.optics import LineFilter
from propagation.units import CN2, CN2_INTEGRAL, Array, Quantity, QuantityLike, kinds, to_si

TOP = 25e3
"""The height up to which a composite's area is taken, as Ochs did."""

_HEIGHTS = np.linspace(0, TOP, 1001)
_SHARES = np.diff(_HEIGHTS, prepend=0) / 2 + np.diff(_HEIGHTS, append=TOP) / 2
_NOISE = 0.02
"""The relative error of each variance that the design allows for."""


@dataclass(frozen=True, eq=False)
class Composite:
    """W_c(z) = Σ R_i K_i^(8/3) W(z, d_i): Cuijpers (1987), part II, eqs. 4.5 and 4.6."""

    instrument: Instrument
    indices: tuple[str, ...]
    periods: Quantity
    """d_i."""
    ratios: Array
    """R_i. The first is 1."""
    calibration: Quantity
    """B, the inverse of the composite's area up to 25 km."""
    peak: Quantity
    width: Quantity
    """At half the peak, within 25 km."""
    side_lobe: float
    """The greatest magnitude outside the main lobe, over the peak."""
    noise_gain: float
    """The relative error of the layer's value over that of each variance, for a constant Cn²."""

    @property
    def _coefficients(self) -> Array:
        return self.calibration.value * self.ratios * (2 * np.pi / self.periods.value) ** (8 / 3)

    def weight(self, distances: QuantityLike) -> Quantity:
        """B W_c, per metre: its area is 1."""
        weights = self.instrument.weights(distances)
        return self._combine({name: w.value for name, w in weights.items()}) / u.m

    def cn2(self, indices: Mapping[str, QuantityLike]) -> Quantity:
        """The mean Cn² under the composite's weight. Off the zenith, its peak is a distance."""
        absent = [name for name in self.indices if name not in set(indices.keys())]
        if absent:
            raise InputError(f"the composite at {self.peak:g} needs {', '.join(absent)}")
        return self._combine({n: to_si(indices[n], n, kinds.number) for n in self.indices}) * CN2

    def _combine(self, values: Mapping[str, Array]) -> Array:
        pairs = zip(self.indices, self._coefficients, strict=True)
        return np.asarray(sum(coefficient * values[name] for name, coefficient in pairs))


def design_composites(instrument: Instrument, heights: QuantityLike = None) -> list[Composite]:
    """A composite that peaks at each height: by default, at the instrument's layers.

    Of every three of the instrument's line filters, this takes the set and the ratios whose weight
    is level at the height and least spread about it, with noise counted as spread.
    """
    lines = {name: f for name, f in instrument.indices.items() if isinstance(f, LineFilter)}
    if len(lines) < 3:
        raise InputError(
            f"composites need three line filters, and {instrument.name} has {len(lines)}"
        )
    targets = to_si(instrument.layers if heights is None else heights, "heights", kinds.length)
    periods = np.array([each.period.value for each in lines.values()])
    weights = instrument.weights(_HEIGHTS)
    basis = np.array([weights[name].value for name in lines]) * (2 * np.pi / periods[:, None]) ** (
        8 / 3
    )
    composites = []
    for target in np.ravel(targets):
        chosen, ratios = _best_three(basis, target)
        shape = ratios @ basis[chosen]
        areas = ratios * (basis[chosen] @ _SHARES)
        composites.append(
            Composite(
                instrument,
                tuple(list(lines)[i] for i in chosen),
                periods[chosen] * u.m,
                ratios,
                1 / areas.sum() * CN2_INTEGRAL * u.m ** (5 / 3),
                _HEIGHTS[shape.argmax()] * u.m,
                _SHARES @ (shape >= shape.max() / 2) * u.m,
                _side_lobe(shape),
                float(np.linalg.norm(areas) / areas.sum()),
            )
        )
    return composites


def _best_three(basis: Array, target: float) -> tuple[Array, Array]:
    """The three filters, with the strongest first, and their ratios to it."""
    scale = basis.max()
    basis, sets = basis / scale, np.array(list(combinations(range(len(basis)), 3)))
    away = np.log(np.maximum(_HEIGHTS, _HEIGHTS[1]) / target) ** 2
    areas = basis @ _SHARES / target
    spread = (basis * away * _SHARES / target) @ basis.T + np.diag((_NOISE * areas) ** 2)
    at_target = np.array(
        [
            [np.interp(target, _HEIGHTS, row) for row in rows]
            for rows in (basis, np.gradient(basis, axis=1))
        ]
    )
    # Least spread for a weight of 1 and a slope of 0 at the target, by Lagrange's multipliers.
    system = np.zeros((len(sets), 5, 5))
    system[:, :3, :3] = spread[sets[:, :, None], sets[:, None, :]]
    system[:, :3, 3:] = at_target.T[sets]
    system[:, 3:, :3] = system[:, :3, 3:].transpose(0, 2, 1)
    ratios = np.linalg.pinv(system, rcond=1e-14)[:, :3, 3]
    shapes = np.einsum("si,siz->sz", ratios, basis[sets])
    cost = np.einsum("si,sij,sj->s", ratios, system[:, :3, :3], ratios)
    peaked = (np.abs(_HEIGHTS[shapes.argmax(axis=1)] / target - 1) < 0.05) & (shapes @ _SHARES > 0)
    if not peaked.any() or target >= TOP:
        raise InputError(
            f"no three of these filters peak at {target:g} m; "
            "lower peaks need shorter periods, and the limit is 25 km",
            argument="heights",
        )
    best = np.argmin(np.where(peaked, cost, np.inf))
    order = np.argsort(-ratios[best])
    return sets[best, order], ratios[best, order] / ratios[best].max()


def _side_lobe(shape: Array) -> float:
    """The main lobe runs out to where the weight turns back up from under half, or through zero."""
    peak, lobes = int(shape.argmax()), [0.0]
    for side in (shape[peak:], shape[peak::-1]):
        turned = (np.diff(side) > 0) & (side[:-1] < side[0] / 2)
        ended = np.flatnonzero(turned | (side[1:] < 0))
        if ended.size:
            lobes.append(np.abs(side[ended[0] :]).max())
    return float(max(lobes) / shape[peak])
