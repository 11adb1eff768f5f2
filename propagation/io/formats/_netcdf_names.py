"""What weather grids call their variables and axes."""

from typing import TYPE_CHECKING

from propagation.studies.aloft import LEVEL

if TYPE_CHECKING:
    import xarray

_NAMES = {
    "temperature": "t ta air tmp temp temperature air_temperature",
    "east": "u ua uwnd ugrd eastward_wind u_component_of_wind",
    "north": "v va vwnd vgrd northward_wind v_component_of_wind",
    "altitude": "z zg gh h hgt geopotential geopotential_height",
    "surface_pressure": "sp ps pres psfc surface_pressure surface_air_pressure",
    "elevation": "z hgt orog phis surface_altitude surface_geopotential geopotential_at_surface",
    LEVEL: "level lev plev pressure_level isobaricinhpa isobaric pressure air_pressure",
    "time": "time valid_time",
    "latitude": "lat latitude",
    "longitude": "lon longitude",
}
SPELLINGS = {name: spellings.split() for name, spellings in _NAMES.items()}
"""For each of our names, those that files use, in lower case."""


def is_named(variable: "xarray.DataArray", name: str) -> bool:
    """Whether a variable's own name, or its standard name, is a spelling of ours."""
    own_names = {str(variable.name).lower(), variable.attrs.get("standard_name")}
    return not own_names.isdisjoint(SPELLINGS[name])


def axis_named(dataset: "xarray.Dataset", name: str) -> str | None:
    """What a dataset calls one of our axes, if it has it."""
    for axis in dataset.dims:
        if axis in dataset.coords and is_named(dataset[axis], name):
            return axis
    return None
