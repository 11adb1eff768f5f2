"""A user's file as bytes and as text, however it was saved."""

import codecs
import gzip
import io
import os
import re
import warnings
import zlib
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from propagation._errors import InputError, warn
from propagation.io.tables._limits import (
    LONGEST_LINE,
    MOST_BYTES,
    MOST_LINES,
    check_line_lengths,
    too_large,
    too_many_lines,
)
from propagation.io.tables._packing import (
    ZIP,
    Stream,
    files_of,
    listed,
    open_zip,
    opened,
    opened_member,
)
from propagation.io.tables._packing import File as File

_HELD_UNMEASURED = 2**27
"""Bytes. A larger file is held to the limits before it is held in memory."""
_STREAMED_FROM = 2**20
"""Bytes."""
_PIECE = 2**23
"""Characters."""

_BLANK = " \t\r\n\ufeff\x00\x1a"
_LONGEST_BLANK_FILE = 4095
_SEARCHED_FOR_CONTROLS = 2**16
_SEARCHED_FOR_ENCODING = 400
_ZEROS_IN_UTF16 = 0.7
"""The share of high bytes that must be zero, for text with no byte-order mark to be UTF-16."""

_GZIP = b"\x1f\x8b"
_FITS = b"SIMPLE  ="
_GZIP_ERRORS = (OSError, EOFError, zlib.error)
# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


@dataclass(frozen=True, repr=False)
class Source:
    """A file as a `Format` sees it: already unpacked, and decoded when its text is asked for.

    Parameters
    ----------
    name : str
        The path as the user gave it, or "standard input". A file from a zip is called
        ``archive.zip/member.csv``.
    data : bytes
        The content, after any compression has been undone.

    Examples
    --------
    >>> pr.io.Source("mast.log", b"MAST 1\\r\\n9").lines
    ['MAST 1', '9']
    """

    name: str
    data: bytes

    @classmethod
    def open(cls, file: File) -> "Source":
        """Read a file, and unpack it from gzip, bzip2, xz, or a zip that holds no other.

        Parameters
        ----------
        file : str or path
            The file, or "-" for standard input. An empty one is refused, as is one over 1 GB.
            One of several files in a zip is named as ``archive.zip/member.csv``.

        Returns
        -------
        Source
            Its name and content.
        """
        with opened(file) as stream:
            source = cls(stream.name, _content(stream))
        if _is_blank(source.data):
            raise InputError(f"{source.name}: the file is empty")
        return source

    def __repr__(self) -> str:
        return f"<Source: {self.name}, {len(self.data):,} bytes>"

    @cached_property
    def container(self) -> str | None:
        """The standard kind of file that this is: "xlsx", "fits", "ecsv", "zip"; or else None."""
        if self.data.startswith(ZIP):
            return "xlsx" if _is_workbook(_Members(self)) else "zip"
        if self.data.startswith(_FITS):
            return "fits"
        if self.is_text and self.text.lstrip().startswith("# %ECSV"):
            return "ecsv"
        return None

    @cached_property
    def members(self) -> "Mapping[str, Source]":
        """The files in a "zip" by name, each unpacked when it is asked for. Others have none.

        Folders and hidden files are left out.
        """
        return _Members(self) if self.container == "zip" else {}

    @cached_property
    def is_text(self) -> bool:
        """Whether the file has a `text`. A zip, a workbook and a FITS file have none."""
        if self.data.startswith((*ZIP, _FITS)):
            return False
        try:
            return self.text is not None
        except InputError:
            return False

    @cached_property
    def text(self) -> str:
        """The decoded content, with a newline for each line ending. A binary file is refused."""
        text = self._decoded().replace("\ufeff", "").rstrip("\x00\x1a")
        if re.search(r"[\x00-\x08]", text[:_SEARCHED_FOR_CONTROLS]):
            raise InputError(
                f"{self.name}: this is not a text file; save it as CSV, .xlsx, ECSV or FITS"
            )
        return re.sub(r"\r\r?\n|\r", "\n", text) if "\r" in text else text

    @cached_property
    def lines(self) -> list[str]:
        """The lines of `text`, without their endings. The last is empty if the text ends in one."""
        if self.text.count("\n") > MOST_LINES:
            raise too_many_lines(self.name)
        check_line_lengths(self.text, self.name)
        return self.text.split("\n")

    def _decoded(self) -> str:
        data = self.data
        encoding = _encoding(data)
        try:
            return data.decode(encoding)
        except UnicodeDecodeError:
            if encoding != "utf-8":
                raise InputError(f"{self.name}: its {encoding} text is damaged") from None
        if b"\x00" not in data:
            warn(f"{self.name}: not UTF-8, so read as Windows-1252")
        return data.decode("cp1252", errors="replace")


class _Members(Mapping[str, Source]):
    """The files in a zip, whose names cost nothing to look through."""

    def __init__(self, source: Source) -> None:
        self._name = source.name
        self._archive = open_zip(Stream(source.name, io.BytesIO(source.data)))
        self._files = files_of(self._archive)
        self._unpacked: dict[str, Source] = {}

    def __iter__(self) -> Iterator[str]:
        return iter(self._files)

    def __len__(self) -> int:
        return len(self._files)

    def __contains__(self, member: object) -> bool:
        return member in self._files

    def __getitem__(self, member: str) -> Source:
        if member not in self._files:
            raise KeyError(member)
        if member not in self._unpacked:
            if sum(file.file_size for file in self._files.values()) > MOST_BYTES:
                raise too_large(self._name)
            with opened_member(self._name, self._archive, member) as stream:
                self._unpacked[member] = Source(stream.name, _content(stream))
        return self._unpacked[member]


def _is_workbook(members: Collection[str]) -> bool:
    return any(re.fullmatch(r"xl/workbook\w*\.xml", member.lower()) for member in members)


def refuse_unread(source: Source) -> None:
    """Refuse a file that is plainly no table, once no format has claimed it."""
    if source.container == "zip":
        members = list(source.members)
        raise InputError(
            f"{source.name}: the zip holds {len(members):,} files ({listed(members)}); "
            f"unpack it, or name one, as in {source.name}/{members[0]}"
        )


def _content(stream: Stream) -> bytes:
    """All of the bytes, unless they are over a limit."""
    if stream.size is None or stream.size <= _HELD_UNMEASURED:
        held = io.BytesIO()
        for block in stream.blocks():
            held.write(block)
            if held.tell() > _HELD_UNMEASURED:
                break
        else:
            return held.getvalue()
        held.close()
    return stream.head(_size(stream))


def _size(stream: Stream) -> int:
    """The number of bytes, found without holding them. Too many are refused."""
    size = 0
    for count in map(len, stream.blocks()) if stream.size is None else [stream.size]:
        size += count
        if size > MOST_BYTES:
            raise too_large(stream.name)
    return size


def _is_blank(data: bytes) -> bool:
    if len(data) > _LONGEST_BLANK_FILE:
        return False
    return not data.decode(_encoding(data), "replace").strip(_BLANK)


def _encoding(data: bytes) -> str:
    """From a byte-order mark, or from the zeros of unmarked UTF-16."""
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    head = data[:_SEARCHED_FOR_ENCODING]
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high_bytes.count(0) > _ZEROS_IN_UTF16 * len(head) / 2:
            return encoding
    return "utf-8"


def text_pieces(file: File) -> Iterator[list[str]] | None:
    """The lines of a long text file, some at a time; None if it is short, or not plain text."""
    if file == "-" or not os.path.isfile(file) or os.path.getsize(file) < _STREAMED_FROM:
        return None
    with open(file, "rb") as stream:
        opener: Any = gzip.open if stream.read(len(_GZIP)) == _GZIP else open
    try:
        with opener(file, "rb") as stream:
            head = stream.read(_SEARCHED_FOR_ENCODING)
    except _GZIP_ERRORS:
        return None
    if head.startswith((b"PK", b"SIMPLE", b"# %ECSV")):
        return None

    def pieces() -> Iterator[list[str]]:
        try:
            with opener(file, "rt", encoding=_encoding(head), errors="propagation.windows") as text:
                while block := text.read(_PIECE) + text.readline(LONGEST_LINE + 1):
                    yield block.removesuffix("\n").split("\n")
        except _GZIP_ERRORS as error:
            raise InputError(f"{file}: it cannot be read to its end ({error})") from None

    return pieces()


def first_piece(file: File) -> list[str] | None:
    """The first lines of a text file that is long enough to be streamed; otherwise None."""
    pieces = text_pieces(file)
    return None if pieces is None else next(pieces, None)


def _as_windows(error: UnicodeError) -> tuple[str, int]:
    """Take what is not UTF-8 as Windows-1252."""
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("propagation.windows", _as_windows)


def is_file(data: object) -> bool:
    """Whether this names a file, as against being a table in memory."""
    return isinstance(data, str | os.PathLike)


def library_read(source: Source, what: str, read: Callable[[], Any]) -> Any:
    """Call another library's reader of `what` files, and give its failure as an `InputError`."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return read()
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"{source.name}: not a readable {what} file ({error!s:.200})") from None
