"""From a path to the bytes inside any zip or compression, as a stream that is never held whole."""

import os
import re
import stat
import sys
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from importlib import import_module
from pathlib import Path
from tempfile import SpooledTemporaryFile
from typing import IO, NamedTuple, TypeAlias

from propagation._errors import InputError, first_few
from propagation.io.tables._limits import MOST_BYTES, too_large

File: TypeAlias = str | os.PathLike[str]
"""A path, or "-" for standard input."""

ZIP = (b"PK\x03\x04", b"PK\x05\x06", b"PK\x07\x08")
"""How a zip starts: with a member, with no members, or as the first of several parts."""
BLOCK = 2**20
"""The bytes that are read at a time."""

_COMPRESSIONS = {
    re.compile(rb"\x1f\x8b"): ("gzip", "gzip"),
    re.compile(rb"BZh[1-9](1AY&SY|\x17rE8P)"): ("bzip2", "bz2"),
    re.compile(rb"\xfd7zXZ\x00"): ("xz", "lzma"),
}
"""How each starts, what it is called, and the module that opens it."""
_LONGEST_MARK = 10
_MOST_LAYERS = 4
_PIPE_KEPT_IN_MEMORY = 2**26
_ENCRYPTED = 0x1
"""A bit of a zip member's flags."""
_ZIP_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA)
_OTHER_ZIP_METHODS = {9: "Deflate64", 93: "Zstandard", 95: "xz", 98: "PPMd"}
_DESKTOP_LITTER = ("thumbs.db", "desktop.ini")
_MEMBERS_LISTED = 8


class Stream(NamedTuple):
    """Bytes that can be read again from their start."""

    name: str
    file: IO[bytes]
    packing: str = ""
    """What they are being unpacked from, such as "gzip"."""
    size: int | None = None
    """None where only unpacking them would tell."""

    def blocks(self) -> Iterator[bytes]:
        """All of the bytes, some at a time."""
        with _reading(self.name, self.packing):
            self.file.seek(0)
            while block := self.file.read(BLOCK):
                yield block

    def head(self, count: int) -> bytes:
        """The first bytes. The next read starts with them again."""
        with _reading(self.name, self.packing):
            self.file.seek(0)
            head = self.file.read(count)
            self.file.seek(0)
        return head


@contextmanager
def _reading(name: str, packing: str = "") -> Iterator[None]:
    """Give a failure to read as an `InputError`. Each decompressor has errors of its own."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        if not packing:
            raise InputError(f"{name}: {getattr(error, 'strerror', None) or error}") from None
        raise InputError(
            f"{name}: not a readable {packing} file, as it is damaged or cut short "
            f"({error!s:.200}); copy or download it again"
        ) from None


@contextmanager
def opened(file: File) -> Iterator[Stream]:
    """What is in a file, or in the member of a zip that is named as `archive.zip/member.csv`."""
    outer, member = split_member(file)
    with ExitStack() as stack:
        stream = stack.enter_context(_stored(outer))
        if member:
            stream = _member(stream.name, open_zip(stream), member, stack)
        yield _unpacked(stream, stack)


@contextmanager
def opened_member(name: str, archive: zipfile.ZipFile, member: str) -> Iterator[Stream]:
    """What is in one member of the zip that is called `name`."""
    with ExitStack() as stack:
        yield _unpacked(_member(name, archive, member, stack), stack)


def is_stored(file: File) -> bool:
    """Whether a path names something on disk, or leads into a zip that is."""
    return os.path.exists(split_member(file)[0])


def split_member(file: File) -> tuple[File, str]:
    """The file on disk, and the member of it that a path goes on to name, if it does."""
    if not os.path.exists(file):
        for parent in Path(file).parents:
            if os.path.isfile(parent) and zipfile.is_zipfile(parent):
                return parent, Path(file).relative_to(parent).as_posix()
    return file, ""


@contextmanager
def _stored(file: File) -> Iterator[Stream]:
    """The bytes as they are on disk. Those of a pipe are put by, to be read more than once."""
    name = "standard input" if file == "-" else os.fspath(file)
    if file == "-" and sys.stdin is None:
        raise InputError(f"{name}: it is closed; name a file, or pipe one in")
    with ExitStack() as stack:
        with _reading(name):
            given = sys.stdin.buffer if file == "-" else stack.enter_context(open(file, "rb"))
            size = _stated_size(given)
            if not size:
                pipe, given = given, stack.enter_context(SpooledTemporaryFile(_PIPE_KEPT_IN_MEMORY))
                size = _copy(name, pipe, given)
        yield Stream(name, given, size=size)


def _stated_size(file: IO[bytes]) -> int:
    """That of an ordinary file of which nothing has been read; 0 for a pipe or a device."""
    try:
        status = os.fstat(file.fileno())
        return status.st_size if stat.S_ISREG(status.st_mode) and not file.tell() else 0
    except OSError:
        return 0


def _copy(name: str, pipe: IO[bytes], kept: IO[bytes]) -> int:
    """Copy a pipe to its end, and count its bytes."""
    while block := pipe.read(BLOCK):
        if kept.tell() + len(block) > MOST_BYTES:
            raise too_large(name)
        kept.write(block)
    return kept.tell()


def _unpacked(stream: Stream, stack: ExitStack) -> Stream:
    for _ in range(_MOST_LAYERS + 1):
        inner = _inner(stream, stack)
        if inner is None:
            return stream
        stream = inner
    raise InputError(f"{stream.name}: it is packed over {_MOST_LAYERS} times; unpack it first")


def _inner(stream: Stream, stack: ExitStack) -> Stream | None:
    """What is under one layer of packing; None if there is none, or if it holds several files."""
    head = stream.head(_LONGEST_MARK)
    for mark, (packing, module) in _COMPRESSIONS.items():
        if mark.match(head):
            file = stack.enter_context(import_module(module).open(stream.file))
            return Stream(stream.name, file, packing)
    if not head.startswith(ZIP):
        return None
    archive = open_zip(stream)
    members = list(files_of(archive))
    if not members:
        raise InputError(f"{stream.name}: the zip holds no file")
    if len(members) > 1:
        return None
    if archive.namelist().count(members[0]) > 1:
        raise InputError(f"{stream.name}: the zip holds {members[0]} twice; unpack the one to read")
    return _member(stream.name, archive, members[0], stack)


def open_zip(stream: Stream) -> zipfile.ZipFile:
    """The list of a zip's members. None of them is unpacked yet."""
    with _reading(stream.name, ".xlsx or zip"):
        return zipfile.ZipFile(stream.file)


def check_unpacked_size(archive: zipfile.ZipFile, name: str) -> None:
    """Refuse a zip whose members come to too much. None gives more than the size that it states."""
    if sum(member.file_size for member in archive.infolist()) > MOST_BYTES:
        raise too_large(name)


def files_of(archive: zipfile.ZipFile) -> dict[str, zipfile.ZipInfo]:
    """The members by name, less folders, hidden files, and what a desktop adds of its own."""
    files = {}
    for member in archive.infolist():
        name = member.filename.replace("\\", "/")
        parts = [part for part in name.lower().split("/") if part not in (".", "..")] or [""]
        is_hidden = any(part.startswith(".") or part == "__macosx" for part in parts)
        if parts[-1] and not is_hidden and parts[-1] not in _DESKTOP_LITTER:
            files[name] = member
    return files


def listed(members: list[str]) -> str:
    """The names of a zip's members, for a message."""
    return first_few(members, _MEMBERS_LISTED)


def _member(name: str, archive: zipfile.ZipFile, member: str, stack: ExitStack) -> Stream:
    files = files_of(archive)
    if member not in files:
        raise InputError(f"{name}: the zip holds no {member}, but {listed(list(files))}")
    entry = files[member]
    if entry.flag_bits & _ENCRYPTED:
        raise InputError(f"{name}: the zip is encrypted; unpack it with its password first")
    if entry.compress_type not in _ZIP_METHODS:
        method = _OTHER_ZIP_METHODS.get(entry.compress_type, f"method {entry.compress_type}")
        raise InputError(
            f"{name}: the zip is compressed by {method}, which cannot be read here; unpack it first"
        )
    with _reading(name, "zip"):
        file = stack.enter_context(archive.open(entry))
    return Stream(f"{name}/{member}", file, "zip", entry.file_size)
