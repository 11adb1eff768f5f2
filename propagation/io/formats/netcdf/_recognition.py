"""Telling whether weather is in netCDF, GRIB or Zarr. Their reader is imported only if it is."""

import os
from typing import TYPE_CHECKING, Any

from propagation.io.formats import netcdf
from propagation.io.formats._format import BUILT_IN, FORMATS, Format
from propagation.io.formats._recognition import open_content
from propagation.io.formats._station import WEATHER_NAMES
from propagation.io.formats.netcdf._files import is_netcdf, source_is_netcdf
from propagation.io.formats.netcdf._meanings import is_from_model
from propagation.io.tables import MOST_BYTES, Source, Table, TableOptions, is_file
from propagation.studies import Site

if TYPE_CHECKING:
    from propagation.studies import Weather


def open_weather(file: Any, site: Site, options: TableOptions) -> "Table | Weather":
    """As `open_content`; but of netCDF, GRIB or Zarr, only the place of `site` is loaded."""
    if not is_file(file):
        is_ours = hasattr(file, "data_vars") and not options.columns and is_from_model(file)
    elif is_netcdf(file):
        may_be_added = (
            _added_formats() and os.path.isfile(file) and os.path.getsize(file) <= MOST_BYTES
        )
        is_ours = not (may_be_added and _added_format_claims(Source.open(file)))
    else:
        file = Source.open(file)  # it may be a pipe, which can be read only once
        is_ours = source_is_netcdf(file) and not _added_format_claims(file)
    if is_ours:
        return netcdf.weather_table(file, site, options)
    return open_content(file, "weather", WEATHER_NAMES, options)


def _added_formats() -> list[Format]:
    """Those of the user's own that are asked about such a file, before any built-in one."""
    added = (FORMATS[name] for name in FORMATS if name not in BUILT_IN)
    return [each for each in added if each.holds == "weather" and each.binary]


def _added_format_claims(source: Source) -> bool:
    try:
        return any(each.recognises(source) for each in _added_formats())
    except Exception:  # `open_content` will meet the same failure, and name the format
        return True


NETCDF = Format(
    holds="weather",
    description="netCDF, GRIB or Zarr: ERA5's single levels at a place, or a station such as ARM's",
    recognises=source_is_netcdf,
    read=lambda source, options: netcdf.weather_table(source, Site(), options),
    binary=True,
)
