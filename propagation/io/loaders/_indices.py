"""Tables of scintillation indices, and of seeing."""

from typing import Any

import astropy.units as u

from propagation._errors import InputError
from propagation.inversion import Instrument
from propagation.io.formats import is_maunakea, seeing_table
from propagation.io.tables import File, Source, Table, TableOptions, is_file, open_table, read_table
from propagation.studies import Record


def read_indices(file: File | Any, instrument: Instrument, **options: Any) -> Record:
    """A table of an instrument's indices, with any of their errors, `zenith` and `dimm_seeing`."""
    names = [*instrument.indices, *(f"{name}_error" for name in instrument.indices)]
    names += ["zenith", "dimm_seeing"]
    table = open_table(file, [*names, "time", "date"], TableOptions(**options))
    if not any(name in table for name in instrument.indices):
        raise InputError(
            f"{table.file}: none of {', '.join(instrument.indices)} is among {table.all_headings}; "
            "is it for another --instrument?"
        )
    return as_record(table, names)


def read_seeing(file: File | Any, **options: Any) -> Record:
    """A table of `time` and `seeing`, or a Maunakea `.dimm.dat` or `.mass.dat` file."""
    settings, names = TableOptions(**options), ("time", "date", "seeing")
    if not is_file(file):
        table = open_table(file, names, settings)
    elif (source := Source.open(file)).container is None and is_maunakea(source):
        table = seeing_table(source, settings)
    else:
        table = read_table(source, names, settings)
    table.heading("seeing")
    return as_record(table, ["seeing"])


def as_record(table: Table, names: list[str]) -> Record:
    """Those of the named columns that a table has."""
    columns = {name: table.quantity(name) for name in names if name in table}
    for name in columns.keys() & {"zenith", "seeing", "dimm_seeing"}:
        columns[name] = columns[name].to(u.deg if name == "zenith" else u.arcsec)
    time = table.times() if "time" in table or "date" in table else None
    return Record(columns, time, table.report(), table.others())
