"""A sensor study: MTF, range, fades, availability, the map, and the picture."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from propagation.optics import Image, Link
from propagation.plots._style import CN2_LABEL, draw_groups, new_figure
from propagation.studies import RangePerformance, Sensor, SightMap
from propagation.studies.sensor import METRICS, TASKS


def sensor_figure(
    sensor: Sensor, availability: Any = None, sight: SightMap | None = None
) -> Figure:
    """A panel for each part that the study has, with its `availability` and its map if given."""
    drawers: list[Callable[[Any], None]] = []
    if sensor.image:
        drawers.append(partial(_draw_mtf, image=sensor.image))
    if sensor.performance and sensor.performance_in_still_air:
        both = {"performance": sensor.performance, "still": sensor.performance_in_still_air}
        drawers += [partial(_draw_range, metric=metric, **both) for metric in METRICS]
    if sensor.link:
        drawers += [partial(_draw_fades, link=sensor.link), partial(_draw_beam, link=sensor.link)]
    if availability is not None:
        name = (
            "johnson_recognise_range" if sensor.target else "fade_margin" if sensor.beam else "r0"
        )
        groupings = [by for by in ("hour", "month") if by in availability["by"]]
        drawers += [partial(draw_groups, table=availability, name=name, by=by) for by in groupings]
    if sight is not None:
        drawers += [partial(_draw_map, sight=sight, name=name) for name in ("effective_cn2", "r0")]
    columns = min(len(drawers), 2 if len(drawers) == 4 else 3)
    title = sensor.path.description + (", in median weather" if sensor.weather else "")
    figure, axes = new_figure(-(-len(drawers) // columns), columns, title, squeeze=False)
    for index, panel in enumerate(axes.flat):
        if index < len(drawers):
            drawers[index](panel)
        else:
            panel.set_visible(False)
    return figure


def _draw_mtf(panel: Any, image: Image) -> None:
    imager = image.imager
    top = min(
        imager.cutoff.value,
        2 * imager.nyquist.value,
        6 * image.effects.r0.value / imager._wavelength,
    )
    frequency = np.linspace(0, top, 300)
    for name, mtf in image.components(frequency).items():
        if mtf[:-1].min() < 0.999:
            style = {"color": "k", "linewidth": 2} if name == "system" else {"linewidth": 1.2}
            # Fried's short-exposure form turns up again near the cutoff, where little light is left.
            end = np.argmin(mtf[:-1]) + 1 if name == "turbulence" else None
            panel.plot(frequency[:end] / 1e3, mtf[:end], label=name, **style)
    if imager.nyquist.value < top:
        panel.axvline(imager.nyquist.value / 1e3, color="0.5", linestyle=":", label="Nyquist")
    panel.set(
        xlabel="Frequency [cycles/mrad]",
        ylabel="MTF",
        ylim=(0, 1.02),
        xlim=(0, top / 1e3),
        title="MTF",
    )
    panel.legend(fontsize="small")


def _draw_range(
    panel: Any, metric: str, performance: RangePerformance, still: RangePerformance
) -> None:
    km = performance.ranges.value / 1e3
    for index, task in enumerate(TASKS):
        panel.plot(km, performance.probability(task, metric), color=f"C{index}", label=task)
        panel.plot(km, still.probability(task, metric), "--", color=f"C{index}", linewidth=0.9)
    panel.plot([], "--", color="0.4", linewidth=0.9, label="no turbulence")
    hidden = np.isnan(performance.r0.value)
    if hidden.any():
        panel.fill_between(
            km, 0, 1.02, where=hidden, color="0.85", linewidth=0, label="out of sight"
        )
    reach = min(km[-1], 1.2e-3 * still.range_at(0.05, "recognise", metric).value or km[-1])
    panel.set(xlabel="Range [km]", ylabel="Probability", ylim=(0, 1.02), xlim=(0, reach))
    panel.set_title("Johnson's criteria" if metric == "johnson" else "TTP metric")
    panel.legend(fontsize="small", ncols=3, loc="upper center", bbox_to_anchor=(0.5, -0.16))


def _draw_fades(panel: Any, link: Link) -> None:
    depth = np.linspace(0, max(link.fading.margin(1e-7).value, 0.1), 200)
    for model in ("gamma-gamma", "log-normal"):
        panel.plot(depth, link.fading.probability(depth, model), label=model)
    panel.set(
        ylim=(1e-7, 1), xlabel="Fade below the mean [dB]", ylabel="Share of time", title="Fades"
    )
    panel.set_yscale("log")
    panel.legend()


def _draw_beam(panel: Any, link: Link) -> None:
    vacuum, spread = link.vacuum_radius.value, link.long_term_radius.value
    across = np.linspace(-1.6, 1.6, 200) * spread
    for radius, style, label in ((spread, "-", "long-term mean"), (vacuum, "--", "no turbulence")):
        panel.plot(
            across, (vacuum / radius) ** 2 * np.exp(-2 * (across / radius) ** 2), style, label=label
        )
    panel.set(
        xlabel="From the axis [m]", ylabel="Relative intensity", title="The beam, as a Gaussian"
    )
    panel.legend()


def _draw_map(panel: Any, sight: SightMap, name: str) -> None:
    width, depth = sight.terrain._extent / 1e3
    place = {"extent": (0, width, depth, 0), "interpolation": "nearest"}
    panel.imshow(sight.terrain.elevation.value, cmap="gray", alpha=0.6, **place)
    values = getattr(sight, name).value
    shown = values[np.isfinite(values) & (values > 0)]
    if shown.size:
        mesh = panel.imshow(
            values, norm=LogNorm(*np.percentile(shown, [0, 99])), cmap="plasma", **place
        )
        panel.figure.colorbar(
            mesh, ax=panel, shrink=0.85, label="$r_0$ [m]" if name == "r0" else CN2_LABEL
        )
    panel.plot(*sight.observer.value / 1e3, "^", color="lime", markeredgecolor="k")
    panel.set(xlabel="x [km]", ylabel="y [km]", title=f"{name}, where in sight")
    panel.grid(False)


def picture_figure(sensor: Sensor) -> Figure:
    """The scene, and how the camera shows it without and with the turbulence."""
    *pictures, distance = sensor.pictures()
    figure, axes = new_figure(1, 3, f"At {distance / 1e3:.3g} km")
    for panel, picture, title in zip(
        axes, pictures, ("The scene", "No turbulence", "With turbulence"), strict=True
    ):
        panel.imshow(picture ** (1 / 2.2), cmap="gray", vmin=0, vmax=1, interpolation="nearest")
        panel.set_title(title)
        panel.set_axis_off()
    return figure
