"""A simulated night."""

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure

from propagation.air.similarity import STABLE_CORE, nieuwstadt_form, sorbjan_form
from propagation.plots._style import CN2_LABEL, new_figure
from propagation.studies import Night

_FORM = r"$C_T^2\,(kh)^{2/3}/T_*^2$"


def night_figure(night: Night) -> Figure:
    """The three models in the dimensionless form of Cuijpers (1987), and what the column gives."""
    title = f"A simulated night, with a geostrophic wind of {night.model.geostrophic_wind:g}"
    figure, (forms, (cn2, theta, seeing)) = new_figure(2, 3, title)
    shown = np.unique(np.linspace(0, night.time.size - 1, 6).round().astype(int))
    z, eta, top = (
        night.heights.value,
        np.linspace(0.005, 0.99, 200),
        1.4 * night.depth.value[shown].max(),
    )
    telescopes = np.geomspace(1, np.clip(top, 10, 2e3), 40)
    for row, widths in zip(shown, night.seeing(telescopes)[shown], strict=True):
        h, stability = night.depth.value[row], (night.depth / night.obukhov_length).value[row]
        style = {"color": colormaps["viridis"](0.9 * row / night.time.size)}
        if stability > 0:
            label = f"{night.time.value[row]:.3g} h, h/L = {stability:.2g}"
            scale = (STABLE_CORE.karman * h) ** (2 / 3) / night.temperature_scale.value[row] ** 2
            forms[0].plot(nieuwstadt_form(eta, stability), eta, **style)
            forms[1].plot(sorbjan_form(eta, stability, 1.5, 1), eta, label=label, **style)
            forms[2].plot(night.ct2.value[row] * scale, z / h, **style)
        cn2.plot(night.cn2.value[row], z, label=f"{night.time.value[row]:.3g} h", **style)
        theta.plot(night.potential_temperature.value[row][z <= top], z[z <= top], **style)
        seeing.plot(widths.value, telescopes, **style)
    widest = 2 * max((np.median(line.get_xdata()) for line in forms[1].lines), default=50)
    for panel, name in zip(forms, ("Nieuwstadt", "Sorbjan", "The column"), strict=True):
        panel.set(title=name, xlabel=_FORM, ylabel="z/h", xlim=(0, widest), ylim=(0, 1.2))
    if forms[1].lines:
        forms[1].legend(fontsize="x-small", ncols=2, loc="upper center")
    cn2.set(
        xscale="log",
        xlim=(1e-18, 3 * max(night.cn2.value.max(), 1e-17)),
        ylim=(0, top),
        xlabel=CN2_LABEL,
        ylabel="Height [m]",
    )
    cn2.legend(fontsize="small")
    theta.set(ylim=(0, top), xlabel="Potential temperature [K]", ylabel="Height [m]")
    seeing.set(yscale="log", xlim=(0, None), ylabel="Telescope height [m]")
    seeing.set_xlabel("Seeing of this layer, 500 nm [arcsec]")
    return figure
