"""A laser link: its fades and budget, a satellite's pass, and the simulated beam."""

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from propagation._errors import silenced
from propagation.optics import Link, Simulation
from propagation.optics.beams import FADE_MODELS, gaussian_intensity
from propagation.plots._style import new_figure
from propagation.units import Array, QuantityLike

if TYPE_CHECKING:
    from propagation._types import QTable

_RAREST_FADE = 1e-7
_DRAWS = 3
_SHOWN_POWER = 0.97
"""A picture of a beam is cropped to the square that holds this share of the light."""
_LEAST_POINTS = 768
"""A coarser field is interpolated to this many points a side."""


def simulation_figure(simulation: Simulation, duration: QuantityLike = None) -> Figure:
    """Draw the speckled light at the receiver, and the received power as it fades.

    Parameters
    ----------
    simulation : Simulation
        From `simulate`, or `Link.simulation`. Three of its realisations are drawn.
    duration : quantity-like [s], optional
        Of the series, which is drawn if the simulation has a wind. By default, as in
        `Simulation.series`.

    Returns
    -------
    matplotlib.figure.Figure
        The figure, which is neither shown nor saved.
    """
    in_time = simulation.has_wind or duration is not None
    figure, axes = new_figure(1 + in_time, _DRAWS, "Simulated light at the receiver", squeeze=False)
    draws = [simulation.realisation(number) for number in range(_DRAWS)]
    pictures = [_smoothed(draw.field) for draw in draws]
    width = draws[0].pixel.value * len(draws[0].field)
    first = -width / 2 - width / len(pictures[0]) / 2
    reach, brightest = _reach(np.sum(pictures, axis=0)) * width, np.percentile(pictures, 99.98)
    for panel, picture in zip(axes[0], pictures, strict=True):
        extent = (first, first + width) * 2
        image = panel.imshow(
            picture, extent=extent, origin="lower", cmap="inferno", vmin=0, vmax=brightest
        )
        panel.plot(0, 0, "+", color="c")
        panel.set(xlabel="x [m]", ylabel="y [m]", xlim=(-reach, reach), ylim=(-reach, reach))
        panel.grid(False)
    figure.colorbar(
        image, ax=axes[0], label="Intensity, over that on the axis in a vacuum", pad=0.01
    )
    if in_time:
        for panel in axes[1]:
            panel.remove()
        _draw_series(figure.add_subplot(axes[0, 0].get_gridspec()[1, :]), simulation, duration)
    return figure


def _smoothed(field: Array) -> Array:
    """The intensity of a field, on enough points to look smooth."""
    from scipy.ndimage import zoom

    factor = max(_LEAST_POINTS // len(field), 1)
    return np.abs(zoom(field, factor, mode="nearest", grid_mode=True)) ** 2


def _reach(picture: Array) -> float:
    """The half width of the middle square that holds nearly all the light, over the whole width."""
    side = np.abs(np.arange(len(picture)) - len(picture) // 2)
    within = np.cumsum(np.bincount(np.maximum.outer(side, side).ravel(), picture.ravel()))
    return float(np.searchsorted(within, _SHOWN_POWER * within[-1])) / len(picture)


def _draw_series(panel: Axes, simulation: Simulation, duration: QuantityLike) -> None:
    time, power = simulation.series(duration)
    panel.plot(time.to_value("ms"), 10 * np.log10(power.value), linewidth=0.9)
    panel.axhline(10 * np.log10(power.value.mean()), color="0.4", linestyle="--", label="its mean")
    panel.set(xlabel="Time [ms]", ylabel="Power, over that in a vacuum [dB]")
    panel.set(title="Received power", xmargin=0)
    panel.grid(alpha=0.25)
    panel.legend(loc="lower right")


def draw_fades(panel: Axes, link: Link) -> None:
    """The share of the time below each depth: simulated if it was, and by each model."""
    fading = link.fading
    with silenced():  # the extrapolated part is drawn dashed
        depth = np.linspace(0, max(fading.margin(_RAREST_FADE).value, 0.1), 200)
        share = fading.probability(depth).value
    if fading.reach > 0:
        counted = np.where(share >= fading.reach.value, share, np.nan)
        panel.plot(depth, counted, "k", linewidth=2, label="simulated")
        panel.plot(depth, share, "k--", linewidth=1, label="extrapolated")
    for model in FADE_MODELS:
        panel.plot(depth, fading.probability(depth, model), linewidth=1.2, label=model)
    panel.set(ylim=(_RAREST_FADE, 1), xlabel="Fade below the mean [dB]", ylabel="Share of time")
    panel.set_title("Fades")
    panel.set_yscale("log")
    panel.legend()


def draw_beam(panel: Axes, link: Link) -> None:
    """The mean intensity across the beam, with and without the turbulence."""
    vacuum, spread = link.vacuum_radius.value, link.long_term_radius.value
    across = np.linspace(-1.6, 1.6, 200) * spread
    label = "long-term mean, untracked" if link.beam.tracking else "long-term mean"
    panel.plot(across, gaussian_intensity(across, spread, vacuum), "-", label=label)
    panel.plot(across, gaussian_intensity(across, vacuum, vacuum), "--", label="no turbulence")
    panel.set(xlabel="From the axis [m]", ylabel="Relative intensity", ylim=(0, 1.25))
    panel.set_title("The beam, as a Gaussian")
    panel.legend(loc="upper right")


def draw_budget(panel: Axes, link: Link, probability: QuantityLike) -> None:
    """Each loss, and the fade margin, as steps that add up to the total."""
    with silenced():
        losses = link.losses | {"fade margin": link.fading.margin(probability)}
    steps = np.array([loss.value for loss in losses.values()])
    bars = panel.barh(
        [*losses, "total"], [*steps, steps.sum()], left=[*(steps.cumsum() - steps), 0]
    )
    bars[-1].set_color("C1")
    panel.bar_label(bars, [f"{step:.1f}" for step in (*steps, steps.sum())], padding=3)
    panel.set(xlabel="Loss [dB]", title="The budget", xlim=(0, 1.15 * max(steps.sum(), 0.1)))
    panel.invert_yaxis()


def draw_pass_losses(panel: Axes, table: "QTable") -> None:
    """The mean and the total loss against time, and the elevation."""
    _against_time(panel, table, {"mean_loss": "mean", "total_loss": "with the fade margin"}, "dB")
    panel.set(ylabel="Loss [dB]", title="Loss through the pass")
    beside = panel.twinx()
    beside.plot(table["elapsed"].value, table["elevation_angle"].value, ":", color="0.5")
    beside.set_ylabel("Elevation [deg], dotted", color="0.4")
    beside.set_ylim(0, 150)
    beside.set_yticks([0, 30, 60, 90])


def draw_pass_angles(panel: Axes, table: "QTable") -> None:
    """The point-ahead beside the isoplanatic angle at the station."""
    at_station = max(("theta0", "theta0_at_source"), key=lambda name: np.nanmax(table[name].value))
    names = {"point_ahead": "point-ahead", at_station: r"$\theta_0$ at the station"}
    _against_time(panel, table, names, "urad")
    panel.set(ylabel="Angle [µrad]", title="Point-ahead", ylim=(0, 1.25 * panel.get_ylim()[1]))


def draw_pass_rates(panel: Axes, table: "QTable") -> None:
    """How fast the phase changes, and how often fades come."""
    names = {"greenwood_frequency": "Greenwood frequency", "fade_rate": "fades a second"}
    _against_time(panel, table, names, "Hz")
    panel.set(ylabel="Rate [Hz]", title="In time", ylim=(0, 1.25 * panel.get_ylim()[1]))


def _against_time(panel: Axes, table: "QTable", labels: dict[str, str], unit: str) -> None:
    for name, label in labels.items():
        panel.plot(table["elapsed"].value, table[name].to_value(unit), label=label)
    panel.set_xlabel("Time from the peak [s]")
    panel.legend(fontsize="small", loc="upper center")
