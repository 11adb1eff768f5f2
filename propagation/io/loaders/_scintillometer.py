"""Scintillometer records: plain tables, TOA5, and Scintec's SRun export and `.mnd` files."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from propagation._errors import InputError, warn
from propagation.io.loaders._weather import note_spellings, sensor_heights
from propagation.io.tables import File, Source, Table, TableOptions, is_file, open_table, read_table
from propagation.studies import Record, Site
from propagation.studies.ground import SIGNALS
from propagation.studies.records import VARIABLES

_WEATHER = [name for name in VARIABLES if name not in ("measured_cn2", "mixing_height")]
_NAMES = ("time", "date", *SIGNALS, "error", *_WEATHER)
_HARMLESS_BIT = 1


def read_scintillometer(file: File | Any, **options: Any) -> Record:
    """A record of `log_intensity_variance`, `intensity_variance` or `cn2`, with any weather.

    A row whose `error` has any bit set but the lowest is flagged, and keeps its values.
    `options` are the fields of `TableOptions`.
    """
    settings = TableOptions(**options)
    if not is_file(file):
        table = open_table(file, _NAMES, settings)
    elif (source := Source.open(file)).container is None and source.text.startswith("FORMAT-1"):
        table = _mnd(source, settings)
    else:
        table = read_table(source, _NAMES, settings)
    _use_srun_zone(table)
    signals = [name for name in SIGNALS if name in settings.columns] or [
        n for n in SIGNALS if n in table
    ]
    if not signals:
        raise InputError(
            f"{table.file}: none of {', '.join(SIGNALS)} is among {table.all_headings}; "
            "name one, as in --column cn2=HEADER"
        )
    if len(signals) > 1:
        warn(f"{table.file}: {signals[0]} is used, and {signals[1]} is only carried along")
    site = Site(**sensor_heights(table, {}))
    columns = {name: table.quantity(name) for name in (signals[0], *_WEATHER) if name in table}
    note_spellings(table)
    carried = {}
    if "error" in table:
        codes = carried["error"] = table.codes("error")
        # A column of fractions is some other kind of error, not a bit field.
        if np.array_equal(codes, np.round(codes), equal_nan=True):
            table.add_problem(codes > _HARMLESS_BIT, "the instrument reports an error", fatal=False)
    time = table.times() if "time" in table or "date" in table else None
    return Record(columns, time, table.report(), {**table.others(), **carried}, site)


def _use_srun_zone(table: Table) -> None:
    """The export states its zone once, above the headings."""
    zones = (
        set(re.findall(r"UTC[-+]\d\d:\d\d", table.preamble)) if "SRun" in table.preamble else set()
    )
    if len(zones) == 1:
        if table.options.timezone:
            warn(f"{table.file}: the file states its own zone, so --timezone is not used")
        table.options = replace(table.options, timezone=zones.pop())


def _mnd(source: Source, options: TableOptions) -> Table:
    filled = [(number, line) for number, line in enumerate(source.lines, 1) if line.strip()]
    try:
        header_lines, variables = map(int, filled[3][1].split()[:2])
        start = 4 + header_lines + 1
        described = [
            [part.strip() for part in line.split("#")]
            for _, line in filled[start : start + variables + 1]
        ]
        headings = [
            "time",
            *(f"{symbol} [{unit}]" if unit else symbol for _, symbol, unit, *_ in described[1:]),
        ]
        if len(headings) != variables + 1 or header_lines < 0:
            raise ValueError("it is cut short")
    except (IndexError, ValueError) as error:
        raise InputError(
            f"{source.name}: the .mnd header does not match the two counts on its fourth line ({error})"
        ) from None
    body = filled[start + variables + 1 :]
    # A row's time is duration/end.
    rows = [
        line.rstrip().partition("/")[2].split("\t") if line.startswith("P") else line.split("\t")
        for _, line in body
    ]
    headings = [re.sub(r"^(error) .*", r"\1", heading) for heading in headings]
    return Table.from_rows(
        source.name, headings, rows, [number for number, _ in body], _NAMES, options
    )
