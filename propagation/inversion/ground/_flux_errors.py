"""The uncertainty of a heat flux from C_T², input by input."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from propagation._checks import single
from propagation._errors import choose
from propagation.air.similarity import Ct2Measurement
from propagation.units import Array, QuantityLike, kinds

UNCERTAINTIES = {
    "ct2": 0.10,
    "similarity": 0.15,
    "height": 0.05,
    "wind": 0.10,
    "roughness": 0.5,
    "temperature": 0.004,
}
"""The default one-sigma errors of the inputs to `heat_flux`, as fractions.

They are round figures, and yours may differ.
"""

_FRACTIONAL_ERROR = kinds.number.but(high=2, likely=("%",))
_MEASURED = ("ct2", "height", "wind", "roughness", "temperature")
"""The inputs that are fields of a `Ct2Measurement`."""
_STEP = 1e-5
"""In the logarithm of an input, for a derivative."""


def input_errors(overrides: Mapping[str, QuantityLike] | None) -> dict[str, float]:
    """`UNCERTAINTIES`, with the user's own values checked and put in."""
    errors = dict(UNCERTAINTIES)
    for name, error in (overrides or {}).items():
        fraction = single(error, name, _FRACTIONAL_ERROR)
        errors[choose("uncertainty", name, UNCERTAINTIES)] = fraction
    return errors


def error_budget(
    measurement: Ct2Measurement, zeta: Array, errors: Mapping[str, float]
) -> dict[str, Array]:
    """Each input's part in the error of the flux at the solution ζ, as a fraction of that flux."""
    slopes = _sensitivities(measurement, zeta)
    # The similarity function divides C_T², so an error in one acts as an error in the other.
    slopes["similarity"] = slopes["ct2"]
    # Temperature also enters the density, and C_T² as T⁴ where that comes from Cn².
    slopes["temperature"] = slopes["temperature"] - 1 + 4 * slopes["ct2"]
    return {name: np.abs(slopes[name]) * error for name, error in errors.items()}


def _sensitivities(measurement: Ct2Measurement, zeta: Array) -> dict[str, Array]:
    """d ln(u* T*) / d ln(input) for each input, with ζ moving to keep the balance."""
    log_flux, imbalance = _log_flux_and_imbalance(measurement, zeta)

    def changes(nudged: Ct2Measurement, nudged_zeta: Array) -> tuple[Array, Array]:
        new_log_flux, new_imbalance = _log_flux_and_imbalance(nudged, nudged_zeta)
        return new_log_flux - log_flux, new_imbalance - imbalance

    flux_by_zeta, imbalance_by_zeta = changes(measurement, zeta * np.exp(_STEP))
    slopes = {}
    for name in _MEASURED:
        nudged = replace(measurement, **{name: getattr(measurement, name) * np.exp(_STEP)})
        flux_by_input, imbalance_by_input = changes(nudged, zeta)
        with np.errstate(divide="ignore", invalid="ignore"):
            through_zeta = flux_by_zeta * imbalance_by_input / imbalance_by_zeta
            slopes[name] = (flux_by_input - through_zeta) / _STEP
    return slopes


def _log_flux_and_imbalance(measurement: Ct2Measurement, zeta: Array) -> tuple[Array, Array]:
    balance = measurement.balance(zeta)
    return np.log(balance.friction_velocity * balance.temperature_scale), balance.imbalance
