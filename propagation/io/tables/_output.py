"""Writing results: whole or not at all."""

import json
import os
import re
import secrets
import unicodedata
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from propagation._errors import InputError
from propagation._spelling import unit_text
from propagation._version import __version__
from propagation.io.tables._source import File

TABLE_SUFFIXES = (".csv", ".ecsv", ".fits")
_FORMULA = re.compile(r"\x00 *[-=+@\t\r]")
_NEEDS_QUOTES = re.compile(r'[,"\r\n]')


@contextmanager
def replacing(file: File) -> Iterator[Path]:
    """A scratch file beside `file`, which takes its place only if the block finishes."""
    target = Path(file).resolve()
    if target.exists() and not target.is_file():
        raise InputError(f"{file}: cannot write there, because it is not an ordinary file")
    scratch = target.with_name(f".{secrets.token_hex(6)}{Path(file).suffix}")
    try:
        yield scratch
        os.replace(scratch, target)
    except OSError as error:
        raise InputError(f"{file}: cannot write it: {error.strerror or error}") from None
    finally:
        if scratch.is_file():
            scratch.unlink()


def table_suffix(file: File) -> str:
    suffix = Path(file).suffix.lower()
    if suffix not in TABLE_SUFFIXES:
        raise InputError(f"{file}: the name must end in {', '.join(TABLE_SUFFIXES)}")
    return suffix


def write_table(table: Any, file: File) -> None:
    """Write an astropy table as CSV, ECSV or FITS, by the file's extension.

    CSV heads each column `name [unit]` and keeps ten digits. ECSV and FITS keep every digit,
    the units, the table's metadata and the version of this package.
    """
    suffix = table_suffix(file)
    with replacing(file) as scratch:
        if suffix == ".csv":
            _write_csv(table, scratch)
        else:
            _write_with_metadata(table, scratch, fits=suffix == ".fits")


def _write_csv(table: Any, file: Path) -> None:
    headings = []
    for name, column in table.columns.items():
        if column.ndim > 1:
            raise InputError(f"column {name!r} holds arrays, which CSV cannot; use ECSV or FITS")
        unit = "" if column.unit is None else unit_text(column.unit)
        headings.append(_as_text(f"{name} [{unit}]" if unit else name))
    columns = [np.asarray(column) for column in table.itercols()]
    with file.open("w", newline="", encoding="utf-8") as stream:
        stream.write(",".join(headings) + "\n")
        row = ",".join("%.10g" if c.dtype.kind == "f" else "%s" for c in columns) + "\n"
        for start in range(0, len(table), 20_000):
            cells = (_cells(column[start : start + 20_000]) for column in columns)
            stream.write("".join(map(row.__mod__, zip(*cells, strict=True))))


def _cells(values: Any) -> list[Any]:
    if values.dtype.kind in "fiub":
        return values.tolist()
    texts = list(map(str, values.tolist()))
    joined = "\0" + "\0".join(texts)
    if not (_FORMULA.search(joined) or _NEEDS_QUOTES.search(joined)):
        return texts
    return list(map(cache(_as_text), texts))


def _as_text(text: str) -> str:
    """Quoted where CSV needs it, and marked so that a spreadsheet does not run it as a formula."""
    text = f"'{text}" if _FORMULA.match(f"\0{text}") else text
    return '"{}"'.format(text.replace('"', '""')) if _NEEDS_QUOTES.search(text) else text


def _write_with_metadata(table: Any, file: Path, fits: bool) -> None:
    from astropy.table import Table

    plain = Table(meta={**table.meta, "software": f"propagation {__version__}"})
    for name, column in table.columns.items():
        values = np.asarray(column)
        if values.dtype.kind in "OU":
            values = np.array([_ascii(str(v)) if fits else str(v) for v in values], dtype=str)
        name = _ascii(name) if fits else name
        plain[name] = values
        plain[name].unit = column.unit
    if not fits:
        plain.write(file, format="ascii.ecsv")
        return
    for key, value in plain.meta.items():
        plain.meta[key] = json.dumps(value) if isinstance(value, dict | list) else value
        if isinstance(value, str):
            plain.meta[key] = _ascii(value)
    for column in plain.itercols():
        _use_fits_unit(column)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about long keywords, which astropy handles
        plain.write(file, format="fits")


def _use_fits_unit(column: Any) -> None:
    """FITS lacks some units, such as knots and per cent; those columns are written in SI."""
    import astropy.units as u

    try:
        if column.unit is not None:
            column.unit.to_string("fits")
    except ValueError:
        unit = u.K if column.unit == u.deg_C else column.unit.si / column.unit.si.scale
        column[:], column.unit = column.unit.to(unit, column.data, u.temperature()), unit


def _ascii(text: str) -> str:
    """FITS holds only printable ASCII."""
    if text.isascii() and text.isprintable():
        return text
    return unicodedata.normalize("NFKC", text).encode("unicode_escape").decode()
