"""Seeing, θ0 and τ0 from temperature and wind on pressure levels."""

import math
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import astropy.units as u
import numpy as np

from propagation._checks import single
from propagation._errors import Argument, InputError, warn
from propagation._flags import Flag, add_flag, no_flags
from propagation._times import Times
from propagation.air.aloft import (
    TOP_PRESSURE,
    Levels,
    PressureColumns,
    bin_columns,
    check_grid_heights,
    columns_above_sea,
)
from propagation.studies.aloft._grid_columns import (
    ALOFT,
    AT_GROUND,
    LEVEL,
    RESULTS,
    as_columns,
    chunk_results,
    pressure_columns,
)
from propagation.studies.aloft._grid_place import nearest_point
from propagation.studies.aloft._grid_times import (
    VALID_TIME,
    along_time,
    real_dates,
    time_coordinate,
)
from propagation.studies.aloft._sounding_model import NO_GROUND_LAYER, SoundingModel
from propagation.studies.records import ProfileSeries
from propagation.units import Array, QuantityLike, kinds

if TYPE_CHECKING:
    import xarray

_NO_GROUND_LAYER = f"pressure levels {NO_GROUND_LAYER}"
_LEAST_GROUND_PRESSURE = 5e4
"""In Pa. The highest observatories are at about this pressure."""


@dataclass(frozen=True, eq=False, repr=False)
class Grid:
    """Weather on pressure levels, not yet loaded. `io.read_grid` makes one.

    `io.run_grid` computes the whole of it in bounded memory. Levels under the ground are left
    out, if the grid has its surface pressure or its orography. The levels are too coarse for the
    ground layer, so the real seeing is worse than that given.
    """

    _dataset: "xarray.Dataset"
    _place_names: tuple[str, str] | None = None

    def __repr__(self) -> str:
        return f"<Grid: {', '.join(f'{size} {name}' for name, size in self.sizes.items())}>"

    @property
    def sizes(self) -> dict[str, int]:
        """The length of each axis, by name. The axis of pressure is named "level"."""
        return dict(self._dataset.sizes)

    def seeing(self, model: SoundingModel | None = None) -> "xarray.Dataset":
        """Prepare every column's seeing, θ0 and τ0, at the zenith and 500 nm.

        Parameters
        ----------
        model : SoundingModel, optional
            How the levels become Cn². It cannot have a surface profile, which is for one place.

        Returns
        -------
        xarray.Dataset
            `seeing` and `free_seeing` in arcsec, `theta0` in rad and `tau0` in s, on the grid's
            axes less that of pressure. The free seeing is that from 500 m above the ground.
            Nothing is computed until it is used. A column is NaN if it lacks a temperature or a
            wind between the ground and 56 hPa.
        """
        import xarray

        model = model or SoundingModel()
        if model.surface is not None:
            raise InputError(
                "a surface profile is for one place; choose it by latitude and longitude"
            )
        self._note_what_is_missing(model)
        model._note_caution(math.prod(self.sizes.values()) // self.sizes[LEVEL])
        names, pressure = self._variable_names, self._dataset[LEVEL].values
        results = xarray.apply_ufunc(
            partial(chunk_results, names=names, pressure=pressure, binning=model._binning),
            *(self._dataset[name] for name in names),
            input_core_dims=[[LEVEL] if name in ALOFT else [] for name in names],
            output_core_dims=[[] for _ in RESULTS],
            output_dtypes=[np.float32 for _ in RESULTS],
            dask="parallelized",
            keep_attrs=True,  # for the sake of the axes' own
        )
        variables = dict(zip(RESULTS, results, strict=True))
        for name, values in variables.items():
            values.attrs = RESULTS[name]._asdict()
        about = {"model": model._provenance, "comment": _NO_GROUND_LAYER}
        return xarray.Dataset(variables, attrs=about)

    def series(
        self, latitude: QuantityLike, longitude: QuantityLike, model: SoundingModel | None = None
    ) -> ProfileSeries:
        """Compute the profiles of the column that is nearest to a place.

        Parameters
        ----------
        latitude : quantity-like [rad]
            With north positive. The place must be within one spacing of the grid.
        longitude : quantity-like [rad]
            With east positive.
        model : SoundingModel, optional
            How the levels become Cn².

        Returns
        -------
        ProfileSeries
            One profile for each time, as from `SoundingModel.series`; and of an ensemble, for each
            member. A forecast's times are those at which it holds. Its flags' codes are
            "missing-levels", "too-few-levels" and "undefined", whose rows are NaN; and
            "no-shear", "starts-high" and "ends-low".
        """
        model = model or SoundingModel()
        place = self._nearest_place(latitude, longitude)
        if members := _other_axis(place):
            warn(f"each of the {place.sizes[members]} along {members!r} is a row of its own")
        self._note_what_is_missing(model)
        bins = bin_columns(self._loaded(place), model._binning)
        if not bins.count.any():
            raise InputError("the column at that place has missing or too few levels")
        flags = no_flags(bins.count.size)
        add_flag(flags, bins.count == 0, Flag("missing-levels", "levels are missing"))
        longitude = single(longitude, "longitude", kinds.longitude) * u.rad
        return model._series_from_bins(bins, _times_of(place, flags.size), flags, longitude)

    def _above_sea(
        self, latitude: QuantityLike, longitude: QuantityLike
    ) -> tuple[Levels, Array | None]:
        """The columns nearest to a place, in heights above sea level; and their times as text."""
        place = self._nearest_place(latitude, longitude)
        if members := _other_axis(place):
            warn(f"of the {place.sizes[members]} along {members!r}, the first is taken")
            place = place.isel({members: 0})
        levels = columns_above_sea(self._loaded(place))
        return levels, _times_of(place, len(levels.height))

    def _loaded(self, place: "xarray.Dataset") -> PressureColumns:
        try:
            place = place.compute()
        except (InputError, MemoryError):
            raise
        except Exception as error:  # each library and codec has errors of its own
            raise InputError(f"the grid cannot be read to its end ({error!s:.200})") from None
        axes = [axis for axis in place.dims if axis != LEVEL]
        in_order = sorted(axes, key=lambda axis: axis != VALID_TIME)
        like = place["temperature"].isel({LEVEL: 0}, drop=True)
        columns = as_columns(
            {
                name: place[name].broadcast_like(like).transpose(*in_order, ...).values
                for name in self._variable_names
            }
        )
        return pressure_columns(columns, place[LEVEL].values)

    @property
    def _variable_names(self) -> list[str]:
        return [name for name in (*ALOFT, *AT_GROUND) if name in self._dataset]

    def _note_what_is_missing(self, model: SoundingModel) -> None:
        has_ground = any(name in self._dataset for name in AT_GROUND)
        if not has_ground and model.elevation is None:
            warn(
                "the grid has no surface pressure or orography, so its lowest level is taken as the "
                "ground; over high land, air that is not there is counted"
            )
        bottom = float(self._dataset[LEVEL].max())
        if bottom < _LEAST_GROUND_PRESSURE:
            warn(f"the levels start at {bottom / 100:g} hPa; the turbulence below is missing")
        top = float(self._dataset[LEVEL].min())
        if top > TOP_PRESSURE:
            warn(f"the levels end at {top / 100:g} hPa; the turbulence above is missing")
        warn(_NO_GROUND_LAYER)

    def _nearest_place(self, latitude: QuantityLike, longitude: QuantityLike) -> "xarray.Dataset":
        if self._place_names is None:
            raise InputError(
                "the grid has no axes of latitude and longitude to choose a place by; name them, as in ",
                Argument("columns", "VARIABLE", key="latitude", of="read_grid"),
            )
        north = np.degrees(single(latitude, "latitude", kinds.latitude))
        east = np.degrees(single(longitude, "longitude", kinds.longitude))
        norths, easts = (self._dataset[name] for name in self._place_names)
        place = self._dataset.isel(nearest_point(norths, easts, north, east))
        return place if time_coordinate(place) is None else along_time(place)

    @property
    def _horizontal_axes(self) -> tuple[str, str] | None:
        """The names of latitude and longitude, if each is an axis."""
        names = self._place_names
        return names if names and all(name in self._dataset.dims for name in names) else None


def _other_axis(place: "xarray.Dataset") -> str | None:
    """The axis along which one place varies besides time, such as an ensemble's members."""
    varying = [axis for axis, size in place.sizes.items() if size > 1 and axis != LEVEL]
    others = [axis for axis in varying if axis != VALID_TIME]
    if len(others) > 1:
        raise InputError(
            f"one place still varies along {' and '.join(varying)}; select from the file first"
        )
    return others[0] if others and VALID_TIME in place.dims else None


def _times_of(place: "xarray.Dataset", count: int) -> Array | None:
    """The times of a place's `count` columns as ISO text, if it has any."""
    dates = real_dates(place[VALID_TIME].values) if time_coordinate(place) is not None else None
    if dates is not None:
        return Times.of(np.repeat(dates, count // dates.size)).text()
    if count > 1:
        warn(
            "the grid's times are not dates of the real calendar, so there are no nights or months"
        )
    return None


def make_grid(dataset: "xarray.Dataset", place_names: tuple[str, str] | None) -> Grid:
    """Make a grid for a reader. One column is loaded, to check the unit of its heights.

    Parameters
    ----------
    dataset : xarray.Dataset
        The variables of `ALOFT` and `AT_GROUND`, in SI and in Dask chunks that hold whole
        columns. Pressure falls along the axis `LEVEL`.
    place_names : pair of str, or None
        The names of its coordinates of latitude and longitude, which are in degrees.
    """
    if "altitude" in dataset:
        first = {axis: 0 for axis in dataset.dims if axis != LEVEL}
        column = dataset[["altitude", "temperature"]].isel(first).compute(scheduler="synchronous")
        check_grid_heights(
            altitude=column["altitude"].values.astype(float),
            pressure=column[LEVEL].values,
            temperature=column["temperature"].values.astype(float),
        )
    return Grid(dataset, place_names)
