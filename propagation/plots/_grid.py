"""The map of a grid."""

import numpy as np
from matplotlib.figure import Figure

from propagation.plots._style import new_figure
from propagation.studies import GridSummary

_READABLE = {"seeing": "arcsec", "free_seeing": "arcsec", "theta0": "arcsec", "tau0": "ms"}


def grid_figure(summary: GridSummary) -> Figure:
    """A map of each result's mean over time."""
    import astropy.units as u

    figure, axes = new_figure(2, 2, "At the zenith and 500 nm, without the ground layer")
    figure.set_size_inches(13, 7.5)
    for panel, (name, values) in zip(axes.flat, summary.mean.items(), strict=True):
        y, x = summary.horizontal or (*values.dims, None, None)[:2]
        shown = values.transpose(*filter(None, (y, x))).values * u.Unit(values.units).to(
            _READABLE[name]
        )
        finite = shown[np.isfinite(shown)]
        low, high = np.percentile(finite, [1, 99]) if finite.size else (0, 1)
        place = (values[x], values[y]) if x else ()
        mesh = panel.pcolormesh(*place, np.atleast_2d(shown), vmin=low, vmax=high, rasterized=True)
        figure.colorbar(mesh, ax=panel, label=_READABLE[name], extend="both")
        panel.set(xlabel=x or "", ylabel=y or "", title=name)
        panel.grid(False)
    return figure
