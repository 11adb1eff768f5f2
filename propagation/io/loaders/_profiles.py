"""Profile files: recognising each kind, and reading the plain table."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any, TypeAlias

import astropy.units as u
import numpy as np

from propagation._errors import InputError, warn
from propagation._flags import Flag, add_flag, no_flags
from propagation._spelling import parse_unit
from propagation.air.aloft import Sounding
from propagation.constants import STANDARD_WAVELENGTH
from propagation.inversion import thermosonde_profile
from propagation.io.formats import (
    SOUNDING_NAMES,
    from_archive,
    from_table,
    is_maunakea,
    is_wyoming,
    read_format,
    read_masspro,
)
from propagation.io.tables import (
    File,
    Source,
    Table,
    TableOptions,
    is_file,
    is_unit,
    open_table,
    read_table,
    squeeze,
)
from propagation.optics import layers_from_weights, scaled_to
from propagation.profiles import Layers, Profile, Tabulated, WindTable
from propagation.studies import ProfileSeries, SoundingModel
from propagation.units import CN2, CN2_INTEGRAL, Array, QuantityLike

_STRENGTHS = ("cn2", "cn2_integral", "weight", "ct2")
PROFILE_NAMES = (*SOUNDING_NAMES, *_STRENGTHS, "profile")
_Content: TypeAlias = ProfileSeries | list[Sounding] | Table


def read_profile(file: File | Any, **options: Any) -> Profile:
    """The profile in a file; a batch, if the file holds a series. See `read_profile_series`."""
    return read_profile_series(file, **options).profile


def read_profile_series(
    file: File | Any,
    *,
    r0: QuantityLike = None,
    seeing: QuantityLike = None,
    sounding_model: SoundingModel | None = None,
    **options: Any,
) -> ProfileSeries:
    """The profiles in a file, with their times, flags and measured values.

    The file is a plain table, a Maunakea `.masspro.dat`, an adaptive-optics `.ini`, a sounding, or
    a saved profile. A bad row of a series is kept, as NaN with a flag; one in a single profile is
    an error.

    Parameters
    ----------
    r0, seeing : quantity-like, optional
        Scale the profile to this value at the zenith and 500 nm. Relative weights need one.
    sounding_model : SoundingModel, optional
    **options
        The fields of `TableOptions`.
    """
    settings = TableOptions(**options)
    if is_file(file):
        content = recognised(Source.open(file), PROFILE_NAMES, settings)
    else:
        content = open_table(file, PROFILE_NAMES, settings)
    return as_series(
        content, str(file) if is_file(file) else "the table", r0, seeing, sounding_model
    )


def recognised(source: Source, names: Collection[str], options: TableOptions) -> _Content:
    content = read_format(source, ("profiles", "soundings"), names, options)
    if isinstance(content, ProfileSeries | Table | list):
        return content
    if source.container is None and is_maunakea(source):
        return read_masspro(source, options)
    return from_archive(source, options) or read_table(source, names, options)


def holds_profile(table: Table) -> bool:
    return _holds_sounding(table) or any(name in table for name in _STRENGTHS)


def _holds_sounding(table: Table) -> bool:
    air = (
        "pressure" in table
        and "air_temperature" in table
        and ("height" in table or "geopotential_height" in table)
    )
    return air and not any(name in table for name in _STRENGTHS)


def as_series(
    content: _Content,
    file: str,
    r0: QuantityLike,
    seeing: QuantityLike,
    model: SoundingModel | None,
) -> ProfileSeries:
    strength = {"wavelength": STANDARD_WAVELENGTH, "r0": r0, "seeing": seeing}
    scaled = r0 is not None or seeing is not None
    if isinstance(content, Table) and _holds_sounding(content):
        if not is_wyoming(content):
            warn(f"{file}: it has no cn2 or ct2 column, so it is read as a sounding")
        content = from_table(content)
    if isinstance(content, list):
        try:
            content = (model or SoundingModel()).series(content)
        except InputError as error:
            raise error.within(file) from None
    elif model is not None:
        warn(f"{file} is not a sounding, so the options for soundings do not apply to it")
    if isinstance(content, Table):
        content = _from_table(content, strength if scaled else None)
    return replace(content, profile=scaled_to(content.profile, **strength)) if scaled else content


def read_wind(file: File, **options: Any) -> WindTable:
    """A plain table of `height` and `wind_speed`."""
    table = open_table(file, ("height", "wind_speed"), TableOptions(**options))
    heights, speed = (table.values(name, required=True) for name in ("height", "wind_speed"))
    table.refuse_repeats(heights, "height")
    table.report(strict=True)
    return WindTable(heights, speed)


def _from_table(table: Table, strength: dict[str, Any] | None) -> ProfileSeries:
    given = [name for name in ("cn2", "cn2_integral", "weight") if name in table]
    given = [name for name in given if name in table.options.columns] or given
    if given[:2] == ["cn2", "cn2_integral"]:
        raise InputError(
            f"{table.file}: it has both cn2 and cn2_integral; choose with --column cn2=HEADER "
            "or --column cn2_integral=HEADER"
        )
    if not given and "ct2" in table:
        columns = [
            table.values(name, required=True) for name in ("ct2", "air_temperature", "pressure")
        ]
        heights = _heights(table, "cn2")
        wind = table.values("wind_speed", required=True) if "wind_speed" in table else None
        table.refuse_repeats(heights, "height")
        table.report(strict=True)
        return ProfileSeries(
            thermosonde_profile(heights, columns[0], columns[1], columns[2] << u.Pa, wind)
        )
    if not given:
        raise InputError(
            f"{table.file}: there is no cn2, cn2_integral or weight column among "
            f"{table.all_headings}; name one, as in --column cn2=HEADER[:unit]"
        )
    name = given[0]
    if "height" not in table and name == "cn2_integral" and (layers := table.by_height(name)):
        integrals = np.stack(list(layers.values()), axis=-1) << CN2_INTEGRAL
        time = table.times().text() if "time" in table or "date" in table else None
        return ProfileSeries(Layers(list(layers), integrals), time=time, flag=table.report())

    heights, values = _heights(table, name), table.values(name, required=True)
    wind = table.values("wind_speed", required=True) if "wind_speed" in table else None
    if "profile" in table and len(set(table.text("profile"))) > 1:
        return _by_name(table, name, heights, values, wind)
    # A time that changes with every level is that of one ascent.
    timed = "time" in table and name != "weight"
    if timed and (len(np.unique(heights)) < len(heights) or len(set(table.text("time"))) == 1):
        return _by_time(table, name, heights, values, wind)
    table.refuse_repeats(heights, "height")
    table.report(strict=True)
    if name != "weight":
        return ProfileSeries(_profile(table, name, heights, values, wind))
    if strength is None:
        raise InputError(
            f"{table.file}: its weights are only relative; give --scale-r0 or --scale-seeing"
        )
    return ProfileSeries(layers_from_weights(heights, values, wind, **strength))


def _heights(table: Table, name: str) -> Array:
    heights, heading = table.values("height", required=True), table.heading("height")
    if heading.unit is None and name != "cn2" and 0 < np.fmax.reduce(heights) < 50:
        raise InputError(
            f"{table.file}: the layers in column {heading.label!r} could be in m or km; "
            f"give --column height={heading.label}:km or :m"
        )
    if squeeze(heading.label).startswith("alt"):
        warn(f"{table.file}: column {heading.label!r} is taken as height above the ground")
    return heights


def _profile(table: Table, name: str, heights: Array, values: Array, wind: Array | None) -> Profile:
    try:
        if name == "cn2":
            return Tabulated(heights, values << CN2, wind)
        return Layers(heights, values << CN2_INTEGRAL, wind)
    except InputError as error:
        raise error.within(table.file) from None


def _by_name(
    table: Table, name: str, heights: Array, values: Array, wind: Array | None
) -> ProfileSeries:
    """One profile for each name in the column `profile`. Empty layers pad the shorter ones."""
    if name != "cn2_integral":
        raise InputError(f"{table.file}: several named profiles must give cn2_integral, not {name}")
    table.report(strict=True)
    labels, row = np.unique(table.text("profile"), return_inverse=True)
    members = [np.flatnonzero(row == each) for each in range(labels.size)]
    place = np.arange(max(map(len, members)))
    rows = np.array([each[np.minimum(place, each.size - 1)] for each in members])
    own = place < np.bincount(row)[:, None]
    layers = _profile(
        table, name, heights[rows], values[rows] * own, None if wind is None else wind[rows]
    )
    return ProfileSeries(layers, columns={"profile": labels})


def _by_time(
    table: Table, name: str, heights: Array, values: Array, wind: Array | None
) -> ProfileSeries:
    """One profile for each time, on the heights that they share."""
    elapsed = is_unit(unit := table.heading("time").unit or "") and u.s.is_equivalent(
        parse_unit(unit)
    )
    times = None if elapsed else table.times()
    when = table.codes("time") if times is None else times.seconds
    placed = ~np.isnan(when + heights)
    table.add_problem(np.isnan(when) & elapsed, "time is not a number")
    problems = table.report(strict=not placed.any())
    moments, firsts, row = np.unique(when[placed], return_index=True, return_inverse=True)
    levels, level = np.unique(heights[placed], return_inverse=True)
    if firsts.size * levels.size > 2 * row.size + 100:
        raise InputError(f"{table.file}: the profiles of a series must share their heights")
    counts = np.zeros((firsts.size, levels.size), int)
    np.add.at(counts, (row, level), 1)

    def gridded(column: Array) -> Array:
        grid = np.full(counts.shape, np.nan)
        grid[row, level] = column[placed]
        return np.where(counts == 1, grid, np.nan)

    flags = no_flags(firsts.size)
    flags[row[problems[placed] != ""]] = problems[placed & (problems != "")]
    add_flag(
        flags, (counts != 1).any(axis=1), Flag("bad-heights", "a height is missing or repeated")
    )
    profile = _profile(
        table, name, levels, gridded(values), None if wind is None else gridded(wind)
    )
    if times is None:
        return ProfileSeries(profile, columns={"elapsed": moments * parse_unit(unit)}, flag=flags)
    return ProfileSeries(profile, time=times[placed][firsts].text(), flag=flags)
