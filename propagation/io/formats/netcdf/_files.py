"""Files of netCDF, GRIB or Zarr: recognising them, and unpacking them for libraries that need a path."""

import os
import re
import shutil
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack
from enum import Enum
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from propagation._errors import InputError, warn
from propagation.io.tables import (
    ZIP,
    File,
    Source,
    Stream,
    files_of,
    open_zip,
    opened,
    opened_member,
    split_member,
)


class Storage(Enum):
    """How arrays are kept on disk. Each value is what a message calls it."""

    CLASSIC = "classic netCDF"
    HDF5 = "netCDF"
    GRIB = "GRIB"
    ZARR = "Zarr"


class Stored(NamedTuple):
    """A file or a folder that a library can open."""

    label: str
    """What a message calls it."""
    path: str
    storage: Storage


_SIGNATURES = {
    re.compile(rb"CDF[\x01\x02\x05]"): Storage.CLASSIC,
    re.compile(rb"\x89HDF"): Storage.HDF5,
    # A bulletin's heading may come before the first message.
    re.compile(rb"[\x01\s -~]*?GRIB...[\x01\x02]", re.DOTALL): Storage.GRIB,
}
_HEAD = 128
_ZARR_GROUP_FILES = ("zarr.json", ".zgroup")
_MEMBERS_LOOKED_AT = 20
_MOST_OF_FREE_SPACE = 0.9


def is_netcdf(file: File) -> bool:
    """Whether a path is that of netCDF, GRIB or Zarr, or of a zip or a folder that holds them."""
    if os.path.isdir(file):
        return is_zarr(file) or any(map(is_netcdf, _files_in(file)))
    # A look into a pipe would use up its bytes.
    if file == "-" or not os.path.isfile(split_member(file)[0]):
        return False
    try:
        with opened(file) as stream:
            return _holds_arrays(stream)
    except InputError:
        return False


def source_is_netcdf(source: Source) -> bool:
    """The same as `is_netcdf`, of a file that has been read."""
    members = islice(source.members.values(), _MEMBERS_LOOKED_AT)
    return bool(_storage(source.data[:_HEAD]) or any(_storage(m.data[:_HEAD]) for m in members))


def is_zarr(file: File) -> bool:
    """Whether a path is that of a folder which is one Zarr store, and not many files."""
    return any(Path(file, name).is_file() for name in _ZARR_GROUP_FILES)


def unpacked(file: File | Source, stack: ExitStack) -> list[Stored]:
    """What a file or a folder holds. Anything that had to be unpacked lasts as long as `stack`."""
    if isinstance(file, Source):
        copy = Path(scratch_folder(stack), "copy")
        copy.write_bytes(file.data)
        return [
            each._replace(label=each.label.replace(str(copy), file.name))
            for each in unpacked(copy, stack)
        ]
    if is_zarr(file):
        return [Stored(os.fspath(file), os.path.abspath(file), Storage.ZARR)]
    if os.path.isdir(file):
        by_name = {
            name: unpacked(name, stack) if is_netcdf(name) else [] for name in _files_in(file)
        }
        return _those_found(os.fspath(file), by_name)
    if file != "-" and not os.path.exists(split_member(file)[0]):
        raise InputError(f"{file}: no such file")
    with opened(file) as stream:
        if stream.head(_HEAD).startswith(ZIP):
            return _unzipped(stream, stack)
        as_it_is = os.path.abspath(file) if os.path.isfile(file) and not stream.packing else None
        return _those_found(stream.name, {stream.name: _on_disk(stream, stack, as_it_is)})


def scratch_folder(stack: ExitStack) -> str:
    """A new folder, which goes when `stack` is closed."""
    return stack.enter_context(
        TemporaryDirectory(prefix="propagation-", ignore_cleanup_errors=True)
    )


def _storage(head: bytes) -> Storage | None:
    return next((storage for mark, storage in _SIGNATURES.items() if mark.match(head)), None)


def _files_in(folder: File) -> list[str]:
    if not os.access(folder, os.R_OK):
        return []
    visible = (entry for entry in os.scandir(folder) if not entry.name.startswith("."))
    return sorted(entry.path for entry in visible if entry.is_file())


def _holds_arrays(stream: Stream) -> bool:
    head = stream.head(_HEAD)
    if not head.startswith(ZIP):
        return _storage(head) is not None
    archive = open_zip(stream)
    members = islice(_members(stream.name, archive), _MEMBERS_LOOKED_AT)
    return _zarr_root(archive) is not None or any(_storage(each.head(_HEAD)) for each in members)


def _members(name: str, archive: zipfile.ZipFile) -> Iterator[Stream]:
    for member in files_of(archive):
        with opened_member(name, archive, member) as stream:
            yield stream


def _zarr_root(archive: zipfile.ZipFile) -> Path | None:
    """The folder within a zip that is a Zarr store, if one is."""
    marks = [path for path in map(Path, archive.namelist()) if path.name in _ZARR_GROUP_FILES]
    inside = [path for path in marks if not path.is_absolute() and ".." not in path.parts]
    return min(inside, key=lambda path: len(path.parts)).parent if inside else None


def _unzipped(stream: Stream, stack: ExitStack) -> list[Stored]:
    archive = open_zip(stream)
    root = _zarr_root(archive)
    if root is None:
        by_name = {each.name: _on_disk(each, stack) for each in _members(stream.name, archive)}
        return _those_found(stream.name, by_name)
    folder = scratch_folder(stack)
    if sum(member.file_size for member in archive.infolist()) > _room_in(folder):
        raise _no_room(stream.name, folder)
    try:
        archive.extractall(folder)
    except Exception as error:  # each decompressor has errors of its own
        raise InputError(f"{stream.name}: the zip cannot be unpacked ({error!s:.200})") from None
    return [Stored(stream.name, str(folder / root), Storage.ZARR)]


def _on_disk(stream: Stream, stack: ExitStack, path: str | None = None) -> list[Stored]:
    """The stream as a file, which is written unless it has a `path`; nothing if it is no grid."""
    storage = _storage(stream.head(_HEAD))
    if storage is None:
        return []
    return [Stored(stream.name, path or _copied(stream, scratch_folder(stack)), storage)]


def _copied(stream: Stream, folder: str) -> str:
    path, room = os.path.join(folder, "unpacked"), _room_in(folder)
    if (stream.size or 0) > room:
        raise _no_room(stream.name, folder)
    with open(path, "wb") as copy:
        for block in stream.blocks():
            if copy.tell() + len(block) > room:
                raise _no_room(stream.name, folder)
            copy.write(block)
    return path


def _room_in(folder: str) -> float:
    return _MOST_OF_FREE_SPACE * shutil.disk_usage(folder).free


def _no_room(name: str, folder: str) -> InputError:
    return InputError(
        f"{name}: there is no room to unpack it in {os.path.dirname(folder)}; "
        "unpack it yourself, or set TMPDIR to a larger disk"
    )


def _those_found(whole: str, by_name: dict[str, list[Stored]]) -> list[Stored]:
    found = [stored for each in by_name.values() for stored in each]
    if not found:
        raise InputError(f"{whole}: this is not a netCDF file, nor GRIB or Zarr")
    if others := [os.path.basename(name) for name, each in by_name.items() if not each]:
        warn(f"{whole}: these are not netCDF or GRIB, and are not read: {', '.join(others):.200}")
    return found
