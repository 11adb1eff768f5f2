"""Files inside zips and compression."""

import bz2
import gzip
import lzma
import struct
import zipfile
from io import BytesIO

import openpyxl
import pytest

from propagation import InputError, io

WIND = b"height [m],wind_speed [m/s]\n2,3.5\n10,6\n"


def zipped(files, method=zipfile.ZIP_DEFLATED):
    held = BytesIO()
    with zipfile.ZipFile(held, "w", method) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return held.getvalue()


def with_field(archive, offset, value):
    """Change two bytes of the first entry in a zip's central directory (APPNOTE 4.3.12)."""
    start = archive.index(b"PK\x01\x02") + offset
    return archive[:start] + struct.pack("<H", value) + archive[start + 2 :]


def workbook():
    book, held = openpyxl.Workbook(), BytesIO()
    book.active.append(["height [m]", "wind_speed [m/s]"])
    book.save(held)
    return held.getvalue()


LITTER = {"a/": "", "__MACOSX/a/._w.csv": "x", "a/.DS_Store": "x", "Thumbs.db": "x"}
PACKED = {
    "bzip2": bz2.compress(WIND),
    "xz": lzma.compress(WIND),
    "zip": zipped({"w.csv": WIND}),
    "stored zip": zipped({"./w.csv": WIND}, zipfile.ZIP_STORED),
    "zip from a desktop": zipped({**LITTER, "a/w.csv": WIND}),
    "gzip in a zip": zipped({"w.csv.gz": gzip.compress(WIND)}),
    "zip in a gzip": gzip.compress(zipped({"w.csv": WIND})),
    "zip in a zip": zipped({"w.zip": zipped({"w.csv": WIND})}),
}


@pytest.mark.parametrize("packing", PACKED)
def test_one_packed_file_is_unpacked(saved, packing):
    source = io.Source.open(saved(PACKED[packing], "download"))
    assert (source.data, source.container, source.members) == (WIND, None, {})


def test_a_workbook_stays_a_workbook(saved):
    for content in (workbook(), zipped({"w.xlsx": workbook()})):
        assert io.Source.open(saved(content)).container == "xlsx"


def test_several_files_are_members(saved):
    file = saved(zipped({**LITTER, "notes.txt": "", "a/w.gz": gzip.compress(WIND)}), "all.zip")
    source = io.Source.open(file)
    assert (source.container, source.is_text) == ("zip", False)
    assert list(source.members) == ["notes.txt", "a/w.gz"]
    assert source.members["a/w.gz"] == io.Source(f"{file}/a/w.gz", WIND)
    assert io.Source.open(file / "a/w.gz") == source.members["a/w.gz"]
    with pytest.raises(InputError, match=r"2 files \(notes.txt, a/w.gz\); unpack it, or name one"):
        io.read_wind(file)
    with pytest.raises(InputError, match=r"holds no w.csv, but notes.txt, a/w.gz"):
        io.read_wind(file / "w.csv")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (with_field(PACKED["zip"], 8, 1), "encrypted"),
        (with_field(PACKED["zip"], 10, 9), "Deflate64"),
        (PACKED["zip"][:-30], "zip file, as it is damaged"),
        (PACKED["stored zip"].replace(b"3.5", b"8.5"), "zip file, as it is damaged"),
        (PACKED["bzip2"][:-9], "bzip2 file, as it is damaged"),
        (PACKED["xz"][:-30], "xz file, as it is damaged"),
        (zipped({}), "holds no file"),
        (zipped({"w.csv": ""}), "w.csv: the file is empty"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_unpacked_is_refused_with_the_cause(saved, content, cause):
    with pytest.raises(InputError, match=cause):
        io.read_wind(saved(content))
