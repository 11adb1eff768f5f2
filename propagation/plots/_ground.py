"""Scintillometers and fast thermometers."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from propagation._checks import single
from propagation.inversion import Scintillometer, ct2_from_spectrum
from propagation.optics import Path
from propagation.optics._path import Section
from propagation.plots._style import CN2_LABEL, new_figure, time_axis, with_gaps
from propagation.studies import ThermometerResult
from propagation.units import Array, QuantityLike, kinds

_CT2_LABEL = r"$C_T^2$ [K$^2$ m$^{-2/3}$]"


def _rows(panel: Any, table: Any) -> tuple[Array, Array]:
    return time_axis(
        panel, np.asarray(table["time"]) if "time" in table.colnames else None, len(table)
    )


def _series(panel: Any, x: Array, values: Array, label: str) -> None:
    panel.plot(*with_gaps(x, values), "o-" if x.size < 200 else "-", ms=4, lw=0.7, label=label)


def scintillometer_figure(
    table: Any, instrument: Scintillometer, height: QuantityLike | Path
) -> Figure:
    """The path and its weight, and the series in a `studies.scintillometer_table`."""
    fluxes = "sensible_heat_flux" in table.colnames
    title = f"Scintillometer: {instrument.aperture.to('cm'):g} over {instrument.length:g}"
    figure, axes = new_figure(2 + fluxes, 1, title)
    figure.set_size_inches(11, 0.5 + 3 * len(axes))
    _draw_path(axes[0], instrument, height)
    x, order = _rows(axes[1], table)
    cn2, onset = table["cn2"].value[order], instrument.saturation_onset.value
    _series(axes[1], x, cn2, "path-weighted")
    if (cn2 > onset / 10).any():
        axes[1].axhline(onset, color="C3", linestyle="--", label="onset of saturation")
    axes[1].set(ylabel=CN2_LABEL, yscale="log" if (cn2 > 0).any() else "linear")
    axes[1].legend()
    if fluxes:
        axes[2].sharex(axes[1])
        flux, error = (
            table[name].value[order] for name in ("sensible_heat_flux", "sensible_heat_flux_error")
        )
        _series(axes[2], x, flux, "flux")
        # Near the stable limit the error has no bound, and must not set the scale.
        gapped, (low, high) = with_gaps(
            x, flux + np.outer([-1, 1], np.minimum(error, np.abs(flux)))
        )
        axes[2].fill_between(gapped, low, high, alpha=0.3, linewidth=0, label="±1σ")
        axes[2].set_ylabel("Sensible heat flux [W/m²]")
        axes[2].legend()
    return figure


def _draw_path(panel: Any, instrument: Scintillometer, height: QuantityLike | Path) -> None:
    along = np.linspace(0, 1, 400)
    distance = along * instrument.length.value
    if isinstance(height, Path):
        clearance = height.height(along * height.length).value
    else:
        clearance = np.full(along.shape, single(height, "height", kinds.height))
    ground = np.zeros(along.shape)
    if isinstance(height, Section):
        ground = np.interp(along * height._along[-1], height._along, height._ground)
    floor = ground.min() - 0.15 * (np.max(ground + clearance) - ground.min())
    panel.fill_between(distance, floor, ground, color="tan", label="ground")
    panel.plot(distance, ground + clearance, color="C3", label="beam")
    panel.set(xlabel="Distance from the receiver [m]", ylabel="Height [m]", ylim=(floor, None))
    weight = panel.twinx()
    weight.plot(distance, instrument.path_weight(distance).value, "--", label="path weight")
    weight.set(ylabel="Path weight", ylim=(0, None))
    weight.legend(
        *(
            a + b
            for a, b in zip(*(p.get_legend_handles_labels() for p in (panel, weight)), strict=True)
        ),
        loc="center right",
    )


def thermometer_figure(result: ThermometerResult) -> Figure:
    """C_T² by each method, and the first interval's spectrum against the −5/3 law."""
    figure, (series, spectrum) = new_figure(1, 2, "Fast thermometer")
    figure.set_size_inches(11, 4.5)
    table, example = result.table, result.example
    x, order = _rows(series, table)
    labels = {
        "ct2": "structure function",
        "ct2_spectrum": "spectrum",
        "ct2_two_probes": "two probes",
    }
    for name, label in labels.items():
        if name in table.colnames and (name != "ct2" or "ct2_spectrum" in table.colnames):
            _series(series, x, table[name].value[order], label)
    series.set(ylabel=_CT2_LABEL, ylim=(0, None), title="Each interval")
    if len(table) == 1:
        series.set(xlim=(x[0] - 1 / 24, x[0] + 1 / 24), ylim=(0, 1.2 * series.get_ylim()[1]))
    series.legend(loc="lower right")
    spectrum.set_visible(example is not None)
    if example is not None:
        frequency, wind = example.frequency.value, example.wind_speed.value
        spectrum.loglog(frequency, example.density.value, linewidth=0.8, label="measured")
        law = example.ct2_spectrum.value / ct2_from_spectrum.si(1.0, frequency, wind)
        spectrum.loglog(frequency, law, "--", label="−5/3 law")
        spectrum.axvspan(*example.band.value, color="0.5", alpha=0.15, label="band used")
        spectrum.set(xlabel="Frequency [Hz]", ylabel="Spectrum [K²/Hz]", title="First interval")
        spectrum.legend()
    return figure
