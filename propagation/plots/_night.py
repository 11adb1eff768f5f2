"""A simulated night."""

from typing import TypeAlias

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.typing import ColorType

from propagation.air.night import scaled_night
from propagation.plots._style import CN2_LABEL, new_figure
from propagation.studies import Night

_Colours: TypeAlias = dict[int, ColorType]
"""The rows of a night that are drawn, with the colour of each."""

_MOST_TIMES = 6
_SCALED_LABEL = r"$C_T^2\,(kh)^{2/3}/T_*^2$"


def night_figure(night: Night) -> Figure:
    """Draw a simulated night at up to six of its times.

    Parameters
    ----------
    night : Night
        What `NightModel.run` gives.

    Returns
    -------
    matplotlib.figure.Figure
        Above are Nieuwstadt's model, Sorbjan's and the simulated column, as C_T² (kh)^(2/3) / T*²
        against z/h, for the times at which the air is stable. Below are the column's Cn², its
        potential temperature, and its seeing against a telescope's height.

    References
    ----------
    Cuijpers (1987), part I, eqs. 4.16 and 4.24, for the dimensionless form.
    """
    title = f"A simulated night, with a geostrophic wind of {night.model.geostrophic_wind:g}"
    figure, (scaled_panels, (cn2_panel, theta_panel, seeing_panel)) = new_figure(2, 3, title)
    rows = np.unique(np.linspace(0, night.time.size - 1, _MOST_TIMES).round().astype(int))
    colours: _Colours = {row: colormaps["viridis"](0.9 * row / night.time.size) for row in rows}
    top = 1.4 * night.depth.value[rows].max()
    _draw_scaled(night, colours, *scaled_panels)
    _draw_cn2(night, colours, cn2_panel, top)
    _draw_theta(night, colours, theta_panel, top)
    _draw_seeing(night, colours, seeing_panel, top)
    return figure


def _draw_scaled(
    night: Night, colours: _Colours, nieuwstadt: Axes, sorbjan: Axes, simulated: Axes
) -> None:
    typical_values = []
    for row, colour in colours.items():
        scaled = scaled_night(
            night.heights.value,
            night.ct2.value[row],
            depth=night.depth.value[row],
            obukhov_length=night.obukhov_length.value[row],
            temperature_scale=night.temperature_scale.value[row],
        )
        if scaled is None:
            continue
        label = f"{night.time.value[row]:.3g} h, h/L = {scaled.stability:.2g}"
        nieuwstadt.plot(scaled.nieuwstadt.ct2, scaled.nieuwstadt.height, color=colour)
        sorbjan.plot(scaled.sorbjan.ct2, scaled.sorbjan.height, color=colour, label=label)
        simulated.plot(scaled.simulated.ct2, scaled.simulated.height, color=colour)
        typical_values.append(np.median(scaled.sorbjan.ct2))
    widest = 2 * max(typical_values, default=50)
    titles = {nieuwstadt: "Nieuwstadt", sorbjan: "Sorbjan", simulated: "The column"}
    for panel, title in titles.items():
        panel.set(title=title, xlabel=_SCALED_LABEL, ylabel="z/h", xlim=(0, widest), ylim=(0, 1.2))
    if typical_values:
        sorbjan.legend(fontsize="x-small", ncols=2, loc="upper center")


def _draw_cn2(night: Night, colours: _Colours, panel: Axes, top: float) -> None:
    for row, colour in colours.items():
        label = f"{night.time.value[row]:.3g} h"
        panel.plot(night.cn2.value[row], night.heights.value, color=colour, label=label)
    panel.set(
        xscale="log",
        xlim=(1e-18, 3 * max(night.cn2.value.max(), 1e-17)),
        ylim=(0, top),
        xlabel=CN2_LABEL,
        ylabel="Height [m]",
    )
    panel.legend(fontsize="small")


def _draw_theta(night: Night, colours: _Colours, panel: Axes, top: float) -> None:
    shown = night.heights.value <= top  # the air above would stretch the axis of temperature
    for row, colour in colours.items():
        theta = night.potential_temperature.value[row]
        panel.plot(theta[shown], night.heights.value[shown], color=colour)
    panel.set(ylim=(0, top), xlabel="Potential temperature [K]", ylabel="Height [m]")


def _draw_seeing(night: Night, colours: _Colours, panel: Axes, top: float) -> None:
    telescope_heights = np.geomspace(1, np.clip(top, 10, 2e3), 40)
    seeing = night.seeing(telescope_heights).value
    for row, colour in colours.items():
        panel.plot(seeing[row], telescope_heights, color=colour)
    panel.set(yscale="log", xlim=(0, None), ylabel="Telescope height [m]")
    panel.set_xlabel("Seeing of this layer, 500 nm [arcsec]")
