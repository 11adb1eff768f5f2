"""What weather grids call their variables and axes, and what the user says that they are called."""

import re
from collections.abc import Collection, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

from propagation._errors import Argument, InputError, choose, first_few
from propagation.studies.aloft import LEVEL

if TYPE_CHECKING:
    import xarray

# ECMWF's and CF's names come first; then those of NCEP, MERRA-2, THREDDS and NOMADS.
_NAMES = {
    "temperature": "t ta air tmp temp temperature air_temperature temperature_isobaric tmpprs",
    "east": "u ua uwnd ugrd eastward_wind u_component_of_wind x_wind grid_eastward_wind "
    "u_component_of_wind_isobaric ugrdprs",
    "north": "v va vwnd vgrd northward_wind v_component_of_wind y_wind grid_northward_wind "
    "v_component_of_wind_isobaric vgrdprs",
    "altitude": "z zg gh h hgt geopotential geopotential_height geopotential_height_isobaric "
    "geopotential_isobaric hgtprs",
    "surface_pressure": "sp ps psfc surface_pressure surface_air_pressure pressure_surface "
    "surface_pressure_surface pres_surface pressfc pres",
    "elevation": "orog phis surface_altitude surface_geopotential geopotential_at_surface "
    "geopotential_height_surface geopotential_surface hgt_surface hgtsfc z hgt",
    LEVEL: "level lev plev pressure_level isobaricinhpa isobaric pressure air_pressure levelist "
    "plevel lv_isbl",
    "time": "time valid_time date",
    "start": "forecast_reference_time reftime init_time initial_time base_time",
    "lead": "step forecast_period lead_time leadtime prediction_timedelta time_offset",
    "member": "number realization member ens ensemble ensemble_member",
    "latitude": "lat latitude xlat nav_lat gridlat",
    "longitude": "lon longitude xlong nav_lon gridlon",
}
SPELLINGS = {name: spellings.split() for name, spellings in _NAMES.items()}
"""For each of our names, those that files use, in lower case and with the surest first."""

_NUMBERED = (LEVEL, "time", "start", "member", "latitude", "longitude")
"""The axes of which a file may have several, as in `time1`, `isobaric3` and `lat_0`."""
_NCL_SUFFIX = re.compile(r"_p\d+_l(100|1)_\w+$")
"""What NCL adds to a GRIB field's name, on pressure levels or at the ground."""

COLUMN_NAMES = {
    "temperature": "air_temperature",
    "east": "wind_u",
    "north": "wind_v",
    "altitude": "geopotential_height",
    LEVEL: "pressure",
    "surface_pressure": "surface_pressure",
    "elevation": "elevation",
    "time": "time",
    "latitude": "latitude",
    "longitude": "longitude",
}
"""For each of our names, the one that the user knows it by, which is that of a table's column."""
_OTHER_COLUMN_NAMES = {
    "temperature": "temperature",
    "eastward_wind": "east",
    "northward_wind": "north",
    "height": "altitude",
    "geopotential": "altitude",
    "level": LEVEL,
}
_MOST_NAMES_LISTED = 30


class Choice(NamedTuple):
    """A variable that the user named."""

    variable: str
    unit: str | None


def choices_from(
    columns: Mapping[str, str], datasets: "Sequence[xarray.Dataset]", label: str
) -> dict[str, Choice]:
    """The argument `columns`, under our names. Each variable must be in one of the datasets."""
    ours = {column: name for name, column in COLUMN_NAMES.items()}
    variables = list(dict.fromkeys(str(name) for each in datasets for name in each.variables))
    choices = {}
    for column, text in columns.items():
        name = _OTHER_COLUMN_NAMES.get(column) or ours[choose(Argument("columns"), column, ours)]
        choice = choice_among(text, variables)
        if choice is None:
            remedy = Argument("columns", text, key=column)
            raise InputError(f"{label}: ", remedy, f" matches none of {listed(variables)}")
        choices[name] = choice
    return choices


def chosen_time(choices: Mapping[str, Choice]) -> str | None:
    """The coordinate that the user named as the time, if any."""
    return choices["time"].variable if "time" in choices else None


def choice_among(text: str, variables: Collection[str]) -> Choice | None:
    """What "VARIABLE" or "VARIABLE:unit" names: exactly, or else apart from its case."""
    before_colon, _, after_colon = text.rpartition(":")
    for wanted, unit in ((text, None), (before_colon, after_colon)):
        alike = [name for name in variables if name.lower() == wanted.lower()]
        if wanted in variables or len(alike) == 1:
            return Choice(wanted if wanted in variables else alike[0], unit or None)
    return None


def remedy_for(name: str, text: str = "VARIABLE[:unit]") -> Argument:
    """How the user says which variable has one of our names."""
    return Argument("columns", text, key=COLUMN_NAMES[name])


def listed(names: Collection[str]) -> str:
    """Variables' names, for a message."""
    return first_few(names, _MOST_NAMES_LISTED) or "no variables"


def rank_of(variable: "xarray.DataArray", name: str) -> int | None:
    """Where a variable's own name, or its standard name, comes among the spellings of ours."""
    own = _NCL_SUFFIX.sub("", str(variable.name).lower().replace("-", "_"))
    if name in _NUMBERED:
        own = own.rstrip("0123456789").removesuffix("_")
    names = (own, str(variable.attrs.get("standard_name")))
    return next((rank for rank, each in enumerate(SPELLINGS[name]) if each in names), None)


def is_named(variable: "xarray.DataArray", name: str) -> bool:
    """Whether a variable's own name, or its standard name, is a spelling of ours."""
    return rank_of(variable, name) is not None


def axis_named(arrays: "xarray.Dataset | xarray.DataArray", name: str) -> str | None:
    """What a dataset or a variable calls one of our axes, if it has it."""
    for axis in arrays.dims:
        if axis in arrays.coords and is_named(arrays[axis], name):
            return axis
    return None
