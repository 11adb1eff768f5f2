"""What is kept in memory of a grid's results, and the work that gives it."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import astropy.units as u
import numpy as np

from propagation._errors import InputError
from propagation.studies.aloft._grid import Grid
from propagation.studies.aloft._grid_columns import LEVEL
from propagation.studies.aloft._sounding_model import SoundingModel
from propagation.studies.records import medians_of
from propagation.units import Quantity

if TYPE_CHECKING:
    import xarray

_LARGEST_SAMPLE = 2_000_000
_MOST_COLUMNS = 2_000_000_000


@dataclass(frozen=True, eq=False, repr=False)
class GridSummary:
    """What `io.run_grid` keeps in memory of a grid's results, at the zenith and 500 nm.

    Attributes
    ----------
    columns : int
        How many columns were computed, counting every time.
    sample : dict of str to Quantity [arcsec, rad or s]
        Flat arrays of `seeing` and `free_seeing` in arcsec, `theta0` in rad and `tau0` in s. They
        hold every column, or beyond two million, those at evenly spaced places.
    mean : xarray.Dataset
        Each result's mean, over every axis but latitude and longitude.
    horizontal : pair of str, or None
        The names of the axes of latitude and longitude, if the grid has them.
    """

    columns: int
    sample: dict[str, Quantity]
    mean: "xarray.Dataset"
    horizontal: tuple[str, str] | None

    def __repr__(self) -> str:
        median = np.nanmedian(self.sample["seeing"])
        return f"<GridSummary: {self.columns:,} columns, of median seeing {median:.3g}>"

    @property
    def missing_share(self) -> float:
        """The share of the sample's columns that are NaN, from 0 to 1."""
        return float(np.isnan(self.sample["seeing"]).mean())

    def medians(self) -> dict[str, Quantity]:
        """Give the median of each result, with every column of the sample counting alike.

        Returns
        -------
        dict of str to Quantity [arcsec, rad or s]
            The names and units are those of `sample`. Columns that are NaN are left out.
        """
        return medians_of(self.sample)


@dataclass(frozen=True, eq=False)
class GridWork:
    """A grid's lazy datasets, for `io` to compute. They share their tasks, so one pass gives all."""

    results: "xarray.Dataset"
    """Every column, as `Grid.seeing` gives them."""
    sample: "xarray.Dataset"
    """Few enough of the results to hold in memory."""
    mean: "xarray.Dataset"
    """The map of their mean."""
    horizontal: tuple[str, str] | None
    """The names of the axes of latitude and longitude."""

    @classmethod
    def of(cls, grid: Grid, model: SoundingModel | None, **attributes: str) -> "GridWork":
        """Lay out the work, and add the `attributes` to each dataset's own."""
        if grid._dataset["temperature"].size > _MOST_COLUMNS * grid.sizes[LEVEL]:
            raise InputError(
                f"the grid has over {_MOST_COLUMNS:,} columns; run it a month at a time"
            )
        results = grid.seeing(model).assign_attrs(attributes)
        map_axes = grid._horizontal_axes or tuple(results["seeing"].dims)[-2:]
        excess = results["seeing"].size / _LARGEST_SAMPLE
        stride = math.ceil(excess ** (1 / max(len(map_axes), 1)))
        sample = results.isel(dict.fromkeys(map_axes, slice(None, None, stride))).map(_copied)
        other_axes = [axis for axis in results.dims if axis not in map_axes]
        mean = results.mean(other_axes, keep_attrs=True)
        return cls(results, sample, mean, grid._horizontal_axes)

    def summary(self, sample: "xarray.Dataset", mean: "xarray.Dataset") -> GridSummary:
        """Make the summary from the computed `sample` and `mean`."""
        quantities = {
            name: values.values.ravel().astype(float) * u.Unit(self.results[name].units)
            for name, values in sample.items()
        }
        return GridSummary(self.results["seeing"].size, quantities, mean, self.horizontal)


def _copied(values: "xarray.DataArray") -> "xarray.DataArray":
    """A slice would keep its whole chunk alive."""
    return values * 1
