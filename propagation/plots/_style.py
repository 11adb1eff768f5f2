"""What the figures share."""

import warnings
from typing import Any

import numpy as np
from matplotlib.colors import LogNorm
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter, DateFormatter, date2num
from matplotlib.figure import Figure

from propagation._times import Times
from propagation.profiles import Layers
from propagation.studies.records import PERCENTILES
from propagation.units import Array

CN2_LABEL = r"$C_n^2$ [m$^{-2/3}$]"


def new_figure(rows: int, columns: int, title: str, **options: Any) -> tuple[Figure, Any]:
    figure = Figure(figsize=(max(4.4 * columns, 9), 0.5 + 3.8 * rows), layout="constrained")
    axes = figure.subplots(rows, columns, **options)
    for panel in np.ravel(axes):
        panel.grid(alpha=0.25)
    figure.suptitle(title, parse_math=False)
    return figure, axes


def quartiles(values: Array) -> Array:
    """The lower quartile, median and upper quartile over every axis but the last."""
    rows = np.asarray(values).reshape(-1, np.shape(values)[-1])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # a column may be all NaN
        return np.nanpercentile(rows, [25, 50, 75], axis=0, method="nearest")


def draw_spread(panel: Any, x: Array, values: Array, label: str, **style: Any) -> None:
    """One curve, or for a batch its median within a band between the quartiles."""
    low, middle, high = quartiles(values)
    (line,) = panel.plot(x, middle, label=label, **style)
    panel.fill_between(x, low, high, color=line.get_color(), alpha=0.15, linewidth=0)


def time_axis(panel: Any, time: Array | None, count: int) -> tuple[Array, Array]:
    """Positions along the x axis, rising, and the rows that they belong to."""
    times = None if time is None else Times.of(time)
    if times is None or times.missing.all():
        panel.set_xlabel("Row")
        return np.arange(count, dtype=float), np.arange(count)
    rows = np.flatnonzero(~times.missing)
    clock = times.clock[rows]
    years = clock.astype("M8[Y]")
    months = clock.astype("M8[M]")
    in_year = (np.datetime64("2001-01") + (months - years)).astype("M8[ms]") + (clock - months)
    # A typical year takes each month from another year; draw it as one.
    typical = np.unique(years).size > 2 and (np.diff(in_year) < np.timedelta64(0)).sum() <= 12
    typical = typical and (np.diff(clock) < np.timedelta64(0)).any()
    x = date2num(in_year if typical else clock)
    locator = AutoDateLocator()
    panel.xaxis.set_major_locator(locator)
    panel.xaxis.set_major_formatter(
        DateFormatter("%b") if typical else ConciseDateFormatter(locator)
    )
    order = np.argsort(x, kind="stable")
    return x[order], rows[order]


def with_gaps(x: Array, values: Array, both_sides: bool = False) -> tuple[Array, Array]:
    """Put NaN into long gaps along the last axis, so that nothing is drawn across them."""
    if x.size < 3:
        return x, values
    step = np.median(np.diff(x))
    after = np.flatnonzero(np.diff(x) > 5 * step) + 1
    fill = x[after - 1] + step
    if both_sides:
        after, fill = np.repeat(after, 2), np.column_stack([fill, x[after] - step]).ravel()
    return np.insert(x, after, fill), np.insert(values, after, np.nan, axis=-1)


def draw_layer_section(figure: Figure, panel: Any, layers: Layers, x: Array, rows: Array) -> None:
    """Each layer's integral against time, one band a layer."""
    heights, step = layers.heights.value, 1 + rows.size // 3000
    values = layers.cn2_integral.value.reshape(-1, heights.size)[rows[::step]].T
    x, values = with_gaps(x[::step], values, both_sides=True)
    top = max(np.fmax.reduce(values, axis=None, initial=0), 1e-16)
    mesh = panel.pcolormesh(
        x,
        np.arange(heights.size),
        np.maximum(values, top / 1e3),
        norm=LogNorm(top / 1e3, top),
        shading="nearest",
        rasterized=True,
    )
    ticks = np.arange(heights.size)[:: 1 + heights.size // 12]
    panel.set_yticks(ticks, [f"{height / 1e3:.3g}" for height in heights[ticks]])
    panel.set_ylabel("Layer [km]")
    panel.grid(False)
    figure.colorbar(mesh, ax=panel, label=r"$\int C_n^2\,dz$ [m$^{1/3}$]", pad=0.01)


def draw_groups(panel: Any, table: Any, name: str, by: str) -> None:
    """One quantity of a table of percentiles, for each group of one kind."""
    rows = table[table["by"] == by]
    x, spread = np.arange(len(rows)), {p: rows[f"{name}_p{p}"].value for p in PERCENTILES}
    panel.vlines(x, spread[10], spread[90], linewidth=1, label="10 to 90%")
    panel.vlines(x, spread[25], spread[75], linewidth=5, label="25 to 75%")
    panel.plot(x, spread[50], "o", color="C1", markersize=4, label="median")
    step = 1 + x.size // 15
    panel.set_xticks(x[::step], rows["group"][::step], rotation=30 if by == "night" else 0)
    panel.set(ylabel=f"{name} [{rows[f'{name}_p50'].unit}]", title=f"By {by}")
    panel.set_ylim(0, 1.05 * panel.get_ylim()[1])
    panel.set_xlim(-0.7, x.size - 0.3)
    panel.legend(fontsize="small", ncols=3, loc="lower center")
