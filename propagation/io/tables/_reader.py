"""The one way in for tables: find the headings and the rows in a text file or a workbook."""

import csv
import io
import os
import re
import warnings
import zipfile
from collections.abc import Callable, Collection, Iterator, Sequence
from typing import Any

import numpy as np

from propagation._errors import InputError, choose, warn
from propagation._spelling import unit_text
from propagation.io.tables._headings import is_unit, read_heading
from propagation.io.tables._options import TableOptions
from propagation.io.tables._source import MOST_BYTES, Source, is_file, text_pieces, too_large
from propagation.io.tables._table import Table, matching_headings

_SEARCHED = 200
"""Lines in which to look for the headings."""
_COMMENT = ("#", "//", "!", "```")
_DELIMITERS = (",", ";", "\t", "|", "  ", " ")
_WORD = re.compile(r'"([^"]*)"|(\S+(?:\s*\[[^\]]*\]|\s+\([^\s]*\))?)')
_DATE_AND_CLOCK = re.compile(r"(\d[-/.]\d+) +(\d+:\d\S*(?: [AP]M)?)")


def open_table(
    data: Any, names: Collection[str], options: TableOptions, called: str = "the table"
) -> Table:
    """Read a file, an astropy table, a pandas frame, or a dictionary of columns."""
    if is_file(data):
        return read_table(Source.open(data), names, options)
    from astropy.table import Table as AstropyTable

    if hasattr(data, "reset_index"):
        indexed = data.index.name is not None or data.index.dtype.kind == "M"
        data = data.rename_axis(data.index.name or "time").reset_index() if indexed else data
        data = {str(name): _from_pandas(column) for name, column in data.items()}
    try:
        table = AstropyTable(data)
    except (TypeError, ValueError) as error:
        raise InputError(f"{data!r:.60} is not a file or a table ({error})") from None
    return from_astropy(table, called, names, options)


def _from_pandas(column: Any) -> Any:
    if column.dtype.kind in "fiu":
        return column.to_numpy(dtype=float, na_value=np.nan)
    return np.array(
        ["" if gap else str(cell) for cell, gap in zip(column, column.isna(), strict=True)]
    )


def read_table(source: Source, names: Collection[str], options: TableOptions) -> Table:
    """Read a table whose columns may have any of `names`."""
    if source.container == "xlsx":
        return _from_workbook(source, names, options)
    if source.container:
        return from_astropy(read_astropy(source), source.name, names, options)
    lines = source.lines
    if _is_toa5(source):
        return _from_toa5(source, names, options)
    filled = [number for number, line in enumerate(lines[: 50 * _SEARCHED]) if line.strip()]
    tries = []
    for delimiter in _DELIMITERS:
        head = [next(split_lines([lines[n]], delimiter)) for n in filled[:_SEARCHED]]
        score, position = _best_heading_row(head, names, options)
        tries.append((score, delimiter, filled[position], head[position]))
    score, delimiter, start, headings = max(tries, key=lambda attempt: attempt[0])
    if not score[0]:
        raise _no_headings(source.name, lines[filled[0]], names)
    numbers = [
        number
        for number, line in enumerate(lines[start + 1 :], start + 2)
        if line[:1].isdigit() or (line.strip(' \t,;|"') and not _is_comment(line))
    ]
    body, headings = [lines[number - 1] for number in numbers], _uncommented(headings)
    if columns := _even_columns(body, delimiter, headings):
        table = Table(source.name, headings, columns, numbers, names, options)
    else:
        rows = list(split_lines(body, delimiter, len(headings)))
        table = _assemble(source.name, headings, rows, numbers, names, options)
    table.preamble = "\n".join(lines[:start])
    return table


def _even_columns(body: list[str], delimiter: str, headings: list[str]) -> list[list[str]] | None:
    """The quick way, with no list for each row, for a long table that has nothing odd in it."""
    width = len(headings)
    if len(body) < 1000 or delimiter.isspace() or _is_units_row(body[0].split(delimiter)):
        return None
    if any(line.count(delimiter) != width - 1 for line in body):
        return None
    text = delimiter.join(body)
    if '""' in text or (headings[0] and headings[0] in text):
        return None
    cells = text.replace('"', "").split(delimiter)
    return [cells[index::width] for index in range(width)]


def stream_table(data: Any, names: Collection[str], options: TableOptions) -> Iterator[Table]:
    """A text file of any size, as tables of some rows each; anything else, as one table."""
    pieces = text_pieces(data) if is_file(data) else None
    if pieces is None:
        yield open_table(data, names, options)
        return
    header: list[str] = []
    skipped = 0
    for lines in pieces:
        if header and not any(line.strip() and not _is_comment(line) for line in lines):
            skipped += len(lines)
            continue
        table = read_table(
            Source(os.fspath(data), "\n".join(header + lines).encode()), names, options
        )
        if not header:
            header = lines[: table.lines[0] - 1]
            lines = lines[len(header) :]
        table.lines = table.lines + skipped
        skipped += len(lines)
        yield table


def _is_toa5(source: Source) -> bool:
    return source.lines[0].lstrip('"').startswith(("TOA5,", 'TOA5",'))


def _from_toa5(source: Source, names: Collection[str], options: TableOptions) -> Table:
    """Campbell's four lines (station, names, units, processing), and then the rows."""
    lines = source.lines
    if len(lines) < 4:
        raise InputError(f"{source.name}: the TOA5 file ends within its four header lines")
    headings, units = split_lines(lines[1:3], ",")
    numbers = [number for number, line in enumerate(lines[4:], 5) if line.strip()]
    body = [lines[number - 1] for number in numbers]
    if columns := _even_columns(body, ",", headings):
        return Table(source.name, headings, columns, numbers, names, options, units)
    rows = list(split_lines(body, ",", len(headings)))
    return Table.from_rows(source.name, headings, rows, numbers, names, options, units)


def split_lines(lines: Sequence[str], delimiter: str, width: int = 0) -> Iterator[list[str]]:
    """The cells of each line. A quote never runs on into the next line."""
    for line in lines:
        if not delimiter.strip(" "):
            yield _words(line.strip(), delimiter, width)
        elif '"' in line and (line.count(delimiter) != width - 1 or '""' in line):
            yield next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        else:
            yield line.replace('"', "").split(delimiter)


def _words(line: str, delimiter: str, width: int) -> list[str]:
    if delimiter == "  " and not width:
        return re.split(r"\s{2,}", line)
    words = line.split()
    if len(words) == width and '"' not in line:
        return words
    joined = _DATE_AND_CLOCK.sub("\\1\x00\\2", line)
    joined = re.sub(r"(\x00\S+) ([AP]M)", "\\1\x00\\2", joined)
    return [(quoted or word).replace("\x00", " ") for quoted, word in _WORD.findall(joined)]


def _is_comment(line: str) -> bool:
    return line.lstrip(' \t"').startswith(_COMMENT) and not line.startswith("#N/A")


def _uncommented(cells: Sequence[Any]) -> list[str]:
    """Headings without the comment mark that numpy and others put before them."""
    texts = [str(cell) for cell in cells]
    if texts and _is_comment(texts[0]):
        first = texts[0].lstrip("#/! \t")
        texts = [first, *texts[1:]] if first else texts[1:]
    while texts and not texts[-1].strip():
        texts.pop()
    return texts


def _best_heading_row(
    rows: Sequence[Sequence[Any]], names: Collection[str], options: TableOptions
) -> tuple[tuple[int, ...], int]:
    """The row that names most columns; among equals, one that is as wide as the data below it."""
    best: tuple[int, ...] = (0,)
    position = 0
    for index, row in enumerate(rows):
        texts = _uncommented(row)
        worded = [text for text in texts[:500] if len(text) < 80 and re.match(r"\W*[^\W\d]", text)]
        found = {read_heading(text, names).name for text in worded} - {None}
        for name, choice in options.columns.items():
            if any(matching_headings(text, texts) for text in (choice, choice.rpartition(":")[0])):
                found.add(name)
        if found:
            below = [_uncommented(other) for other in rows[index + 1 : index + 4]]
            fits = any(len(other) == len(texts) for other in below)
            score = (len(found), fits, not _is_comment(str(row[0])))
            if score > best:
                best, position = score, index
    return best, position


def _no_headings(file: str, first: object, names: Collection[str]) -> InputError:
    return InputError(
        f"{file}: no line names a column such as {', '.join(list(names)[:4])}; the first is "
        f"{first!r:.100}. Add headings such as `name [unit]`, or give --column name=HEADER[:unit]"
    )


def _assemble(
    file: str,
    headings: list[str],
    rows: list[list[Any]],
    lines: list[int],
    names: Collection[str],
    options: TableOptions,
) -> Table:
    units: list[str] = []
    if rows and _is_units_row(rows[0]):
        units, rows, lines = [str(cell) for cell in rows[0]], rows[1:], lines[1:]
    repeats = {
        i for i, row in enumerate(rows) if row[:1] == headings[:1] and row[1:2] == headings[1:2]
    }
    if repeats:
        warn(f"{file}, line {lines[min(repeats)]}: the headings are repeated, and passed over")
        rows = [row for index, row in enumerate(rows) if index not in repeats]
        lines = [line for index, line in enumerate(lines) if index not in repeats]
    return Table.from_rows(file, headings, rows, lines, names, options, units)


def _is_units_row(row: Sequence[Any]) -> bool:
    cells = [str(cell).strip().strip("[]") for cell in row]
    numeric = any(
        re.fullmatch(r"[-+]?[\d.,:/ -]*\d([eEdD][-+]?\d+)?", c) for c in cells if c != "1"
    )
    if set(cells) - {""} == {"-"}:
        return True
    return not numeric and any(is_unit(cell) for cell in cells if cell.lower() not in ("na", "mm"))


def library_read(source: Source, what: str, read: Callable[[], Any]) -> Any:
    """Libraries raise all sorts on a damaged file; the user gets one kind of error."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return read()
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"{source.name}: not a readable {what} file ({error!s:.200})") from None


def workbook_sheets(source: Source) -> dict[str, list[list[Any]]]:
    """The rows of each sheet, with empty text for an empty cell."""

    def read() -> dict[str, list[list[Any]]]:
        import openpyxl

        if (
            sum(i.file_size for i in zipfile.ZipFile(io.BytesIO(source.data)).infolist())
            > MOST_BYTES
        ):
            raise too_large(source.name)
        book = openpyxl.load_workbook(io.BytesIO(source.data), read_only=True, data_only=True)
        sheets = {}
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # some programs record the wrong extent
            rows = sheet.iter_rows(values_only=True)
            sheets[sheet.title] = [["" if cell is None else cell for cell in row] for row in rows]
        return sheets

    return library_read(source, ".xlsx", read)


def _from_workbook(source: Source, names: Collection[str], options: TableOptions) -> Table:
    sheets = workbook_sheets(source)
    if options.sheet is not None:
        sheets = {options.sheet: sheets[choose("--sheet", options.sheet, sheets)]}
    found = {
        name: _best_heading_row(rows[:_SEARCHED], names, options) for name, rows in sheets.items()
    }
    most = max((score[0] for score, _ in found.values()), default=0)
    titles = [title for title, (score, _) in found.items() if score[0] == most]
    if not most:
        raise _no_headings(source.name, next((r[0] for r in sheets.values() if r), ""), names)
    if len(titles) > 1:
        raise InputError(f"{source.name}: the sheets {titles} each hold a table; give --sheet NAME")
    cells, start = sheets[titles[0]], found[titles[0]][1]
    headings = _uncommented(cells[start])
    lines = [
        number
        for number, row in enumerate(cells[start + 1 :], start + 2)
        if any(cell != "" for cell in row) and not _is_comment(str(row[0]))
    ]
    rows = [cells[n - 1] + [""] * (len(headings) - len(cells[n - 1])) for n in lines]
    table = _assemble(source.name, headings, rows, lines, names, options)
    table.preamble = "\n".join(" ".join(map(str, row)) for row in cells[:start])
    return table


def read_astropy(source: Source) -> Any:
    """An ECSV or FITS table, with its metadata under lower-case keys."""
    from astropy.table import Table as AstropyTable

    def read() -> Any:
        if source.container == "ecsv":
            return AstropyTable.read(source.text.lstrip().split("\n"), format="ascii.ecsv")
        return AstropyTable.read(io.BytesIO(source.data), format="fits", character_as_bytes=False)

    table = library_read(source, str(source.container).upper(), read)
    table.meta = {str(key).lower(): value for key, value in table.meta.items()}
    return table


def from_astropy(table: Any, file: str, names: Collection[str], options: TableOptions) -> Table:
    cells, units = [], []
    for column in table.itercols():
        if hasattr(column, "isot"):
            column = np.char.add(column.utc.isot, "Z")
        values = np.asarray(getattr(column, "unmasked", column))
        missing = np.broadcast_to(getattr(column, "mask", False), values.shape)
        numeric = values.dtype.kind in "fiu"
        cells.append(
            np.where(missing, np.nan, values)
            if numeric
            else np.where(missing, "", values.astype(str))
        )
        unit = getattr(column, "unit", None)
        units.append("" if unit is None else unit_text(unit))
    return Table(file, table.colnames, cells, np.arange(1, len(table) + 1), names, options, units)
