"""The files of a site study: seeing monitors, profilers and soundings."""

import os
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from propagation._errors import InputError, warn
from propagation.constants import FREE_ATMOSPHERE
from propagation.io.formats import holds_layers, is_maunakea, seeing_table
from propagation.io.loaders._indices import as_record
from propagation.io.loaders._profiles import PROFILE_NAMES, as_series, holds_profile, recognised
from propagation.io.tables import File, Source, Table, TableOptions, is_file, open_table
from propagation.studies import ProfileSeries, Record, SoundingModel
from propagation.studies.site import MEASURES
from propagation.units import Quantity, QuantityLike

_NAMES = (*PROFILE_NAMES, *MEASURES, "dimm_seeing")


def files_in(names: Sequence[File]) -> list[str]:
    """Each file once, with a folder standing for the files in it."""
    found: dict[str, str] = {}
    for name in map(str, names):
        members = [name]
        if os.path.isdir(name):
            members = sorted(e.path for e in os.scandir(name) if e.is_file() and e.name[0] != ".")
            if not members:
                raise InputError(f"{name}: the folder holds no files")
        for member in members:
            if os.path.realpath(member) in found:
                warn(f"{member} is named twice, and counted once")
            found.setdefault(os.path.realpath(member), member)
    return list(found.values())


def read_site(
    files: File | Sequence[File | Any],
    *,
    r0: QuantityLike = None,
    seeing: QuantityLike = None,
    sounding_model: SoundingModel | None = None,
    progress: Callable[[float], None] | None = None,
    **options: Any,
) -> list[Record | ProfileSeries]:
    """The sources for a `studies.SiteStudy`, from files, folders, or tables in memory.

    Each is anything that `read_profile_series` reads, a Maunakea `.dimm.dat` or `.mass.dat`, or a
    plain table of `time` and any of `seeing`, `free_seeing`, `theta0` and `tau0`. Beside a column
    for each layer, the total is `dimm_seeing`.
    """
    given: Any = files if isinstance(files, list | tuple) else [files]
    items: list[Any] = [
        *files_in([f for f in given if is_file(f)]),
        *(f for f in given if not is_file(f)),
    ]
    settings, sources = TableOptions(**options), list[Record | ProfileSeries]()
    for item in items:
        content = (
            _content(Source.open(item), settings)
            if is_file(item)
            else open_table(item, _NAMES, settings)
        )
        name, scaled = item if is_file(item) else "the table", r0 is not None or seeing is not None
        if isinstance(content, Table) and not holds_profile(content):
            if scaled:
                raise InputError(f"{name}: it holds no profile to scale to an r0 or a seeing")
            sources.append(_record(content))
        else:
            stated = _beside_layers(content) if isinstance(content, Table) else {}
            series = as_series(content, name, r0, seeing, sounding_model)
            # Once a profile is scaled, what was measured no longer describes it.
            sources.append(replace(series, columns={} if scaled else {**series.columns, **stated}))
        if progress:
            progress(len(sources) / len(items))
    return sources


def _content(source: Source, options: TableOptions) -> Any:
    if source.container or not is_maunakea(source) or holds_layers(source):
        return recognised(source, _NAMES, options)
    words = re.findall("mass|dimm", os.path.basename(source.name).lower())
    if not words:
        raise InputError(
            f"{source.name}: its seeing could be the total or the free atmosphere's; "
            "end its name in .dimm.dat or .mass.dat"
        )
    table = seeing_table(source, options)
    if words[-1] == "mass":
        table.rename("seeing", "free_seeing")
    return table


def _beside_layers(table: Table) -> dict[str, Quantity]:
    """What a table with a row for each profile says of them, besides their layers."""
    layers = [h.height for h in table.headings if h.name == "cn2_integral" and h.height is not None]
    if "height" in table or not layers:
        return {}
    stated = {name: table.quantity(name) for name in ("theta0", "tau0") if name in table}
    if min(layers) < FREE_ATMOSPHERE:
        return stated
    if "free_seeing" in table:
        stated["free_seeing"] = table.quantity("free_seeing")
    if "dimm_seeing" in table:
        stated["seeing"] = table.quantity("dimm_seeing")
    elif "seeing" in table:
        label = table.heading("seeing").label
        warn(
            f"{table.file}: {label!r} is not used; if it is the total, give --column dimm_seeing={label}"
        )
    return stated


def _record(table: Table) -> Record:
    if "dimm_seeing" in table and "seeing" in table:
        raise InputError(
            f"{table.file}: {table.heading('seeing').label!r} and "
            f"{table.heading('dimm_seeing').label!r} could each be the total seeing; "
            "name the other with --column free_seeing=HEADER"
        )
    if "dimm_seeing" in table:
        table.rename("dimm_seeing", "seeing")
    if not any(name in table for name in MEASURES):
        raise InputError(
            f"{table.file}: there is no profile, sounding or seeing among {table.all_headings}; "
            "name a column, as in --column seeing=HEADER[:unit]"
        )
    if "seeing" in table:
        table.add_problem(table.values("seeing") == 0, "a seeing of 0 is taken as missing")
    return replace(as_record(table, list(MEASURES)), carried={})
