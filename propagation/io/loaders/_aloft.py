"""A file of soundings, or a grid, as the free atmosphere above a weather record."""

import os
from dataclasses import replace
from typing import Any

from propagation.io.formats import (
    SOUNDING_NAMES,
    from_table,
    is_netcdf,
    is_wyoming,
    open_content,
    read_grid,
)
from propagation.io.tables import File, Table, TableOptions, is_file, options_for
from propagation.studies import Aloft, SoundingModel


def read_aloft(file: File | Any, model: SoundingModel | str | None = None, **options: Any) -> Aloft:
    """Read soundings or a grid, for the `aloft` of `studies.weather_series`.

    Parameters
    ----------
    file : str, path, DataFrame or astropy table
        Anything that `read_soundings` reads, or a file that `read_grid` does.
    model : SoundingModel or str, optional
        How the levels become Cn², or a name in `air.SOUNDING_MODELS`.
    **options
        The fields of `TableOptions`, for soundings. Wyoming's times are in UTC whatever the
        `timezone`, so that of the weather can be passed on. A grid takes only `columns`.

    Returns
    -------
    Aloft
        The soundings or the grid, with the model.
    """
    if is_file(file) and is_netcdf(file):
        columns = options_for(os.fspath(file), TableOptions(**options)).columns
        return Aloft(read_grid(file, columns=columns), model)
    content = open_content(file, "soundings", SOUNDING_NAMES, TableOptions(**options))
    if not isinstance(content, Table):
        return Aloft(content, model)
    if is_wyoming(content):
        content.options = replace(content.options, timezone=None)
    return Aloft(from_table(content), model)
