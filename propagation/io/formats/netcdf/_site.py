"""The site of the weather in a netCDF file: its place, its elevation, and its sensors' heights."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import astropy.units as u
import numpy as np

from propagation._checks import implausible
from propagation._errors import InputError, warn
from propagation.constants import STANDARD_GRAVITY
from propagation.io.formats.netcdf._axes import level_axis, one_version
from propagation.io.formats.netcdf._meanings import unit_in
from propagation.io.formats.netcdf._names import Choice, is_named
from propagation.io.formats.netcdf._point import Place
from propagation.io.formats.netcdf._variables import stated_unit
from propagation.studies import Site
from propagation.studies.aloft import REACH_OF_ONE_POINT, degrees_apart
from propagation.units import kinds

if TYPE_CHECKING:
    import xarray

_STATION_ELEVATIONS = (
    "alt",
    "altitude",
    "elevation",
    "elev",
    "station_elevation",
    "surface_altitude",
)
_GEOPOTENTIAL_METRE = u.Unit(STANDARD_GRAVITY * u.m**2 / u.s**2)
_SAME_GROUND = 100
"""Metres, over which the pressure changes by about 1%."""
_MAST_HEIGHT, _SCREEN_HEIGHT = 10, 2
"""Metres."""


def wanted_place(site: Site) -> Place | None:
    """The place that the user gave, if any."""
    if site.latitude is None or site.longitude is None:
        return None
    return Place(site.latitude.to_value(u.deg), site.longitude.to_value(u.deg))


def one_place(places: Sequence[Place | None], label: str) -> Place | None:
    """That of the first part to have one. Parts from different places cannot be one record."""
    known = [place for place in places if place is not None]
    if any(degrees_apart(*place, *known[0]) > REACH_OF_ONE_POINT for place in known):
        raise InputError(f"{label}: its parts are from different places; read them one by one")
    return known[0] if known else None


class Elevation(NamedTuple):
    """The ground above sea level, and the variable that gives it."""

    metres: float
    variable: str


def elevation_in(
    point: "xarray.Dataset", choice: Choice | None, *, is_model: bool
) -> Elevation | None:
    """A weather model's orography at a point, or a station's own altitude."""
    for name in point.variables:
        variable = point[name]
        if choice is not None:
            is_elevation = name == choice.variable
        elif is_model:
            is_aloft = level_axis(variable, {}) or "isobaric" in variable.attrs.get(
                "GRIB_typeOfLevel", ""
            )
            is_elevation = (
                name in point.data_vars and is_named(variable, "elevation") and not is_aloft
            )
        else:
            names = {str(name).lower(), str(variable.attrs.get("standard_name"))}
            is_elevation = variable.size == 1 and not names.isdisjoint(_STATION_ELEVATIONS)
        if is_elevation and (metres := _in_metres(variable, choice)) is not None:
            return Elevation(metres, str(name))
    return None


def _in_metres(variable: "xarray.DataArray", choice: Choice | None) -> float | None:
    unit = unit_in({"units": stated_unit(variable, choice)})
    if unit is None or variable.dtype.kind not in "fiu":
        return None
    values = one_version(variable.compute()).values.astype(float).ravel()
    values = values[np.isfinite(values)]
    if not values.size or not unit.is_equivalent((u.m, _GEOPOTENTIAL_METRE)):
        return None
    metres = unit.to(u.m if unit.is_equivalent(u.m) else _GEOPOTENTIAL_METRE, values[0])
    return None if implausible(np.asarray(metres), kinds.elevation) else float(metres)


def site_of(place: Place | None, elevation: float | None) -> Site:
    """What the file says of its site."""
    if place is None:
        return Site(elevation=elevation)
    return Site(latitude=place.north * u.deg, longitude=place.east * u.deg, elevation=elevation)


def note_other_ground(given: Site, elevation: float | None, label: str) -> None:
    """A model's mountains are smooth, so its ground can be far from the real one."""
    if elevation is None or given.elevation is None:
        return
    if abs(given.elevation.value - elevation) > _SAME_GROUND:
        warn(
            f"{label}: the model's ground is at {elevation:.0f} m, and its pressure and temperature "
            f"are those of that height, not of {given.elevation.value:.0f} m"
        )


def usual_heights(attributes: Mapping[str, Any], given: Site, label: str) -> Site:
    """ARM's surface stations do not state their heights, which are the standard ones at most sites."""
    if attributes.get("platform_id") != "met" or "site_id" not in attributes:
        return Site()
    if given.wind_height is None or given.temperature_height is None:
        warn(
            f"{label}: unless you give them, the heights are taken to be ARM's usual ones: "
            f"{_MAST_HEIGHT} m for the wind, and {_SCREEN_HEIGHT} m for the air"
        )
    return Site(wind_height=_MAST_HEIGHT, temperature_height=_SCREEN_HEIGHT)
