"""The one way in for tables, from a file of any kind or from memory."""

import os
from collections.abc import Collection, Iterator
from typing import Any

from propagation.io.tables._frames import as_astropy, from_astropy, read_astropy
from propagation.io.tables._options import TableOptions
from propagation.io.tables._source import Source, is_file, refuse_unread, text_pieces
from propagation.io.tables._splitting import is_comment
from propagation.io.tables._table import Table
from propagation.io.tables._text import from_text


def open_table(
    data: Any, names: Collection[str], options: TableOptions, called: str = "the table"
) -> Table:
    """Read a file, an astropy table, a pandas frame, or a dictionary of columns.

    Its columns may have any of `names`. One in memory is `called` so in messages.
    """
    if is_file(data):
        return read_table(Source.open(data), names, options)
    return from_astropy(as_astropy(data), called, names, options)


def read_table(source: Source, names: Collection[str], options: TableOptions) -> Table:
    """Read text, a workbook, ECSV or FITS as a table whose columns may have any of `names`."""
    refuse_unread(source)
    if source.container == "xlsx":
        from propagation.io.tables._workbook import from_workbook

        return from_workbook(source, names, options)
    if source.container:
        return from_astropy(read_astropy(source), source.name, names, options)
    return from_text(source, names, options)


def stream_table(data: Any, names: Collection[str], options: TableOptions) -> Iterator[Table]:
    """A text file of any size, as tables of some rows each; anything else, as one table."""
    pieces = text_pieces(data) if is_file(data) else None
    if pieces is None:
        yield open_table(data, names, options)
        return
    # Each later piece is read under the lines that came before the first piece's first row.
    header: list[str] = []
    lines_passed = 0
    for lines in pieces:
        if header and not any(line.strip() and not is_comment(line) for line in lines):
            lines_passed += len(lines)
            continue
        table = read_table(
            Source(os.fspath(data), "\n".join(header + lines).encode()), names, options
        )
        if not header:
            header = lines[: table.lines[0] - 1]
            lines = lines[len(header) :]
        table.lines = table.lines + lines_passed
        lines_passed += len(lines)
        yield table
