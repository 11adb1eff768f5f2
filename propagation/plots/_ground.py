"""Scintillometers and fast thermometers."""

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from propagation._checks import single
from propagation._errors import InputError
from propagation.inversion import Scintillometer, TemperatureStructure
from propagation.inversion.ground import inertial_spectrum
from propagation.optics import Path
from propagation.plots._style import CN2_LABEL, new_figure, time_axis, with_gaps
from propagation.studies import ThermometerResult
from propagation.units import Array, QuantityLike, kinds

if TYPE_CHECKING:
    from propagation._types import QTable

_CT2_LABEL = r"$C_T^2$ [K$^2$ m$^{-2/3}$]"
_MOST_MARKERS = 200
_HOUR = 1 / 24
"""On an axis of dates, which counts days."""


def scintillometer_figure(
    table: "QTable", instrument: Scintillometer, height: QuantityLike | Path
) -> Figure:
    """Draw a scintillometer's path and its weight, its Cn², and the heat flux if there is one.

    Parameters
    ----------
    table : QTable
        The result of `studies.scintillometer_table`.
    instrument : Scintillometer
        The instrument that the table is for.
    height : quantity-like [m], or Path
        The beam, as it was given for the table.

    Returns
    -------
    matplotlib.figure.Figure
        Two panels, and a third for the flux with its one-sigma error.
    """
    if not hasattr(table, "colnames"):
        raise InputError("give the astropy table from scintillometer_table", argument="table")
    has_flux = "sensible_heat_flux" in table.colnames
    title = f"Scintillometer: {instrument.aperture.to('cm'):g} over {instrument.length:g}"
    figure, panels = new_figure(3 if has_flux else 2, 1, title)
    figure.set_size_inches(11, 0.5 + 3 * len(panels))
    path_panel, cn2_panel = panels[:2]
    _draw_path(path_panel, instrument, height)
    x, order = _time_axis(cn2_panel, table)
    _draw_cn2(cn2_panel, x, table["cn2"].value[order], instrument.saturation_onset.value)
    if has_flux:
        flux_panel = panels[-1]
        flux_panel.sharex(cn2_panel)
        flux, error = table["sensible_heat_flux"], table["sensible_heat_flux_error"]
        _draw_flux(flux_panel, x, flux.value[order], error.value[order])
    return figure


def thermometer_figure(result: ThermometerResult) -> Figure:
    """Draw C_T² by each method, and one interval's spectrum against the −5/3 law.

    Parameters
    ----------
    result : ThermometerResult
        The result of `studies.thermometer_series`.

    Returns
    -------
    matplotlib.figure.Figure
        Two panels. The spectrum is that of the first interval which has one, or else is hidden.
    """
    figure, (series_panel, spectrum_panel) = new_figure(1, 2, "Fast thermometer")
    figure.set_size_inches(11, 4.5)
    _draw_ct2(series_panel, result.table)
    if result.example is None:
        spectrum_panel.set_visible(False)
    else:
        _draw_spectrum(spectrum_panel, result.example)
    return figure


def _time_axis(panel: Axes, table: "QTable") -> tuple[Array, Array]:
    time = np.asarray(table["time"]) if "time" in table.colnames else None
    return time_axis(panel, time, len(table))


def _draw_series(panel: Axes, x: Array, values: Array, label: str) -> None:
    style = "o-" if x.size < _MOST_MARKERS else "-"
    panel.plot(*with_gaps(x, values), style, markersize=4, linewidth=0.7, label=label)


def _draw_path(panel: Axes, instrument: Scintillometer, beam: QuantityLike | Path) -> None:
    fraction = np.linspace(0, 1, 400)
    distance = fraction * instrument.length.value
    ground, clearance = _ground_and_clearance(beam, fraction)
    floor = ground.min() - 0.15 * (np.max(ground + clearance) - ground.min())
    panel.fill_between(distance, floor, ground, color="tan", label="ground")
    panel.plot(distance, ground + clearance, color="C3", label="beam")
    panel.set(xlabel="Distance from the receiver [m]", ylabel="Height [m]", ylim=(floor, None))

    weight_panel = panel.twinx()
    weight_panel.plot(distance, instrument.path_weight(distance).value, "--", label="path weight")
    weight_panel.set(ylabel="Path weight", ylim=(0, None))
    handles, labels = panel.get_legend_handles_labels()
    weight_handles, weight_labels = weight_panel.get_legend_handles_labels()
    weight_panel.legend(handles + weight_handles, labels + weight_labels, loc="center right")


def _ground_and_clearance(beam: QuantityLike | Path, fraction: Array) -> tuple[Array, Array]:
    """The ground's elevation and the beam's height above it, at fractions of the way along."""
    ground = np.zeros(fraction.shape)
    if not isinstance(beam, Path):
        return ground, np.full(fraction.shape, single(beam, "height", kinds.height))
    if beam.terrain is not None:
        distance, elevation = (each.value for each in beam.terrain)
        ground = np.interp(fraction * distance[-1], distance, elevation)
    return ground, beam.height(fraction * beam.length).value


def _draw_cn2(panel: Axes, x: Array, cn2: Array, onset: float) -> None:
    _draw_series(panel, x, cn2, "path-weighted")
    if (cn2 > onset / 10).any():
        panel.axhline(onset, color="C3", linestyle="--", label="onset of saturation")
    panel.set(ylabel=CN2_LABEL, yscale="log" if (cn2 > 0).any() else "linear")
    panel.legend()


def _draw_flux(panel: Axes, x: Array, flux: Array, error: Array) -> None:
    _draw_series(panel, x, flux, "flux")
    # Near the stable limit the error has no bound, and must not set the scale.
    shown_error = np.minimum(error, np.abs(flux))
    gapped_x, (low, high) = with_gaps(x, np.array([flux - shown_error, flux + shown_error]))
    panel.fill_between(gapped_x, low, high, alpha=0.3, linewidth=0, label="±1σ")
    panel.set_ylabel("Sensible heat flux [W/m²]")
    panel.legend()


def _draw_ct2(panel: Axes, table: "QTable") -> None:
    x, order = _time_axis(panel, table)
    # With no wind there is no spectrum, and `ct2` only repeats the two probes' value.
    if "ct2_spectrum" in table.colnames:
        _draw_series(panel, x, table["ct2"].value[order], "structure function")
        _draw_series(panel, x, table["ct2_spectrum"].value[order], "spectrum")
    if "ct2_two_probes" in table.colnames:
        _draw_series(panel, x, table["ct2_two_probes"].value[order], "two probes")
    panel.set(ylabel=_CT2_LABEL, ylim=(0, None), title="Each interval")
    if len(table) == 1:
        _, top = panel.get_ylim()
        panel.set(xlim=(x[0] - _HOUR, x[0] + _HOUR), ylim=(0, 1.2 * top))
    panel.legend(loc="lower right")


def _draw_spectrum(panel: Axes, structure: TemperatureStructure) -> None:
    frequency = structure.frequency.value
    law = inertial_spectrum(structure.ct2_spectrum.value, frequency, structure.wind_speed.value)
    lowest, highest = structure.band.value
    panel.loglog(frequency, structure.density.value, linewidth=0.8, label="measured")
    panel.loglog(frequency, law, "--", label="−5/3 law")
    panel.axvspan(lowest, highest, color="0.5", alpha=0.15, label="band used")
    panel.set(xlabel="Frequency [Hz]", ylabel="Spectrum [K²/Hz]", title="First interval")
    panel.legend()
