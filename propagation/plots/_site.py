"""A site's statistics and profiles."""

from typing import Any

import astropy.units as u
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from propagation.optics.columns import seeing_from_each_layer
from propagation.plots._style import (
    SHOWN_IN,
    draw_groups,
    draw_layer_section,
    new_figure,
    time_axis,
)
from propagation.profiles import Layers
from propagation.studies import SiteStudy
from propagation.units import Quantity

_MOST_NIGHTS = 14
"""More nights than this are drawn by month."""
_FEWEST_PROFILES = 6
"""A night with fewer is not drawn alone."""


def site_figure(study: SiteStudy) -> Figure:
    """Draw a site's distributions, seeing by night or month, typical profiles, and one night.

    The night is the one with the most profiles; if none has six, every profile is drawn. A panel
    for which the study has no data is left out.

    Parameters
    ----------
    study : SiteStudy
        The site.

    Returns
    -------
    matplotlib.figure.Figure
        Up to four panels, at the zenith and 500 nm.
    """
    figure, axes = new_figure(2, 2, "At the zenith and 500 nm")
    figure.set_size_inches(12, 8.5)
    panels = iter(axes.flat)
    samples = study.samples()
    names = [name for name in ("seeing", "free_seeing") if name in samples] or list(samples)[:1]
    leading = names[0]
    if len(samples[leading]) > 1:
        _draw_distributions(next(panels), {name: samples[name] for name in names})
    statistics = study.statistics()
    nights = np.sum(statistics["by"] == "night")
    if nights > 1:
        draw_groups(
            next(panels), statistics, leading, "night" if nights <= _MOST_NIGHTS else "month"
        )
    if study.typical_profiles:
        _draw_profiles(next(panels), study.typical_profiles)
        night = _fullest_night(study)
        layers, time = study.section(night)
        if layers.shape[0] > 1:
            panel = next(panels)
            draw_layer_section(figure, panel, layers, *time_axis(panel, time, layers.shape[0]))
            panel.set_title("Every profile" if night is None else f"The night of {night}")
    for unused in panels:
        unused.set_visible(False)
    return figure


def _fullest_night(study: SiteStudy) -> str | None:
    """The night with the most profiles, if it has enough to be drawn alone."""
    counts = study.profile_counts()
    enough = [night for night, count in counts.items() if count >= _FEWEST_PROFILES]
    return max(enough, key=lambda night: counts[night], default=None)


def _draw_distributions(panel: Axes, samples: dict[str, Quantity]) -> None:
    per_cent = np.linspace(0, 100, 201)[1:-1]
    for name, sample in samples.items():
        unit = SHOWN_IN.get(name, "")
        values = sample.to_value(unit)
        levels = np.nanpercentile(values, per_cent, method="nearest")
        panel.plot(levels, per_cent, label=f"{name}: median {np.nanmedian(values):.3g}")
        panel.set_xlabel(unit)
    panel.set(ylabel="Per cent of the time below", xlim=(0, None), ylim=(0, 100))
    panel.set_title("Distributions")
    panel.legend(loc="lower right")


def _draw_profiles(panel: Axes, profiles: dict[str, Layers]) -> None:
    for name, layers in profiles.items():
        heights, seeing = seeing_from_each_layer(layers)
        km, arcsec = u.m.to(u.km, heights), u.rad.to(u.arcsec, seeing)
        # The line starts on the ground with the whole seeing, and ends at the top layer with none.
        x, y = [arcsec[0], *arcsec, 0], [0, *km, km[-1]]
        style: dict[str, Any] = {"color": "k", "linewidth": 2} if name == "median" else {}
        panel.step(x, y, where="post", label=f"{name}: {arcsec[0]:.2f}″", **style)
    panel.set(xlabel="Seeing from this height up [arcsec]", ylabel="Height [km]", ylim=(-0.5, 22))
    panel.set_title("Typical profiles")
    panel.legend()
