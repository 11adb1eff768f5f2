"""A site's statistics, and the maps of a grid."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from propagation.constants import STANDARD_WAVELENGTH
from propagation.optics import seeing_from_cn2_integral
from propagation.plots._style import draw_groups, draw_layer_section, new_figure, time_axis
from propagation.profiles import Layers
from propagation.studies import SiteStudy
from propagation.units import Array

_READABLE = {"seeing": "arcsec", "free_seeing": "arcsec", "theta0": "arcsec", "tau0": "ms"}


def site_figure(study: SiteStudy) -> Figure:
    """Distributions, the seeing by night or month, the typical profiles, and one night's section."""
    figure, axes = new_figure(2, 2, "At the zenith and 500 nm")
    figure.set_size_inches(12, 8.5)
    panels, columns = list(axes.flat), study._counted
    names = [name for name in ("seeing", "free_seeing") if name in columns] or list(columns)[:1]
    if len(columns[names[0]]) > 1:
        _draw_distributions(panels.pop(0), {name: columns[name] for name in names})
    table = study.statistics()
    if (nights := np.sum(table["by"] == "night")) > 1:
        draw_groups(panels.pop(0), table, names[0], "night" if nights <= 14 else "month")
    if study.typical_profiles:
        _draw_profiles(panels.pop(0), study.typical_profiles)
        layers, time = study.section()
        if layers.shape[0] > 1:
            _draw_night(figure, panels.pop(0), study, layers, time)
    for panel in panels:
        panel.set_visible(False)
    return figure


def _draw_distributions(panel: Any, columns: dict[str, Any]) -> None:
    shares = np.linspace(0, 100, 201)[1:-1]
    for name, values in columns.items():
        unit = _READABLE.get(name, "")
        levels = np.nanpercentile(values.to_value(unit), shares, method="nearest")
        panel.plot(
            levels, shares, label=f"{name}: median {np.nanmedian(values.to_value(unit)):.3g}"
        )
    panel.set(xlabel=unit, ylabel="Per cent of the time below", xlim=(0, None), ylim=(0, 100))
    panel.set_title("Distributions")
    panel.legend(loc="lower right")


def _draw_profiles(panel: Any, profiles: dict[str, Layers]) -> None:
    for name, layers in profiles.items():
        order = np.argsort(layers.heights.value)
        km, strength = layers.heights.value[order] / 1e3, layers.cn2_integral.value[order]
        above = (
            np.degrees(
                seeing_from_cn2_integral.si(np.cumsum(strength[::-1])[::-1], STANDARD_WAVELENGTH)
            )
            * 3600
        )
        style = {"color": "k", "linewidth": 2} if name == "median" else {}
        label = f"{name}: {above[0]:.2f}″"
        panel.step([above[0], *above, 0], [0, *km, km[-1]], where="post", label=label, **style)
    panel.set(xlabel="Seeing from this height up [arcsec]", ylabel="Height [km]", ylim=(-0.5, 22))
    panel.set_title("Typical profiles")
    panel.legend()


def _draw_night(
    figure: Figure, panel: Any, study: SiteStudy, layers: Layers, time: Array | None
) -> None:
    """The night with the most profiles; or all of them, where no night has many."""
    title = "Every profile"
    if time is not None:
        nights = study._labels["night"][~np.isnan(study._moments[0, :, 0])]
        names, counts = np.unique(nights, return_counts=True)
        if counts.max() >= 6:
            rows = np.flatnonzero(nights == names[counts.argmax()])
            layers, time, title = layers.take(rows), time[rows], f"The night of {nights[rows[0]]}"
    draw_layer_section(figure, panel, layers, *time_axis(panel, time, layers.shape[0]))
    panel.set_title(title)
