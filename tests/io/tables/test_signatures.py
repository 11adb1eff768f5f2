"""Files that are no table are named. Each is made by its own library, where that is at hand."""

import gzip
import pickle
import sqlite3
import tarfile
from io import BytesIO

import numpy as np
import pytest
from matplotlib.figure import Figure
from PIL import Image
from scipy.io import netcdf_file, savemat

from propagation import InputError, io
from tests.io.tables.test_packing import WIND, zipped


def written(write):
    write(held := BytesIO())
    return held.getvalue()


def tar(held):
    with tarfile.open(fileobj=held, mode="w") as archive:
        member = tarfile.TarInfo("wind.csv")
        member.size = len(WIND)
        archive.addfile(member, BytesIO(WIND))


def netcdf(held):
    with netcdf_file(inner := BytesIO(), "w") as dataset:
        dataset.createDimension("height", 2)
        dataset.flush()
        held.write(inner.getvalue())


def database():
    connection = sqlite3.connect(":memory:")
    connection.execute("create table wind (height)")
    content = connection.serialize()
    connection.close()
    return content


def picture(kind):
    return written(lambda held: Image.new("RGB", (4, 4)).save(held, kind))


TOB = '"TOB{}","mast","CR1000"\r\n"height","wind_speed"\r\n"m","m/s"\r\n"IEEE4","IEEE4"\r\n'
FOREIGN = [
    (TOB.format(1).encode() + np.float32([2, 3.5]).tobytes(), "TOB1.*TOA5"),
    (TOB.format(3).encode() + bytes(range(40)), "TOB3.*TOA5"),
    (bytes.fromhex("d0cf11e0a1b11ae1") + bytes(500), r"old \.xls.*\.xlsx"),
    (zipped({"mimetype": "x", "content.xml": "x"}), r"\.ods.*\.xlsx"),
    (zipped({"[Content_Types].xml": "x", "xl/workbook.bin": "x"}), r"\.xlsb"),
    (zipped({"Index/Document.iwa": "x", "preview.jpg": "x"}), "Numbers"),
    (zipped({"a.data": "x", "a.metadata": "x"}), r"\.ghg"),
    (b"PAR1\x15\x04\x15\x00", "Parquet"),
    (b"ARROW1\0\0\xff\xff\xff\xff", "Arrow"),
    (b"\x89HDF\r\n\x1a\n\0\0\0\0\0\x08\x08", "HDF5"),
    (written(netcdf), "netCDF"),
    (b"GRIB\0\0\0\x02" + bytes(8), "GRIB"),
    (b"IUSK73 AMMC 182300\r\r\nBUFR\0\x0b\x3c\x04", "BUFR"),
    (written(lambda held: savemat(held, {"height": [2, 10]})), "MATLAB"),
    (pickle.dumps({"height": [2, 10]}), "pickle"),
    (written(lambda held: np.save(held, [2, 10])), "NumPy"),
    (database(), "SQLite"),
    (written(lambda held: Figure().savefig(held, format="pdf")), "PDF"),
    *[(picture(kind), "picture") for kind in ("png", "jpeg", "gif", "bmp", "tiff")],
    (bytes.fromhex("377abcaf271c0004"), "7z.*unpack"),
    (b"Rar!\x1a\x07\x01\x00", "RAR.*unpack"),
    (gzip.compress(written(tar)), "tar archive"),
    (bytes.fromhex("28b52ffd0458"), "zstd"),
    (b"\n<!DOCTYPE html>\n<html><title>404: height not found</title>", "web page"),
    (b'<?xml version="1.0"?>\n<Error><Code>NoSuchKey</Code></Error>', "XML"),
    (b'{"error": true, "reason": "no such height"}', "JSON"),
    (b"version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 12\n", "git lfs pull"),
]


@pytest.mark.parametrize(("content", "named"), FOREIGN, ids=[named for _, named in FOREIGN])
def test_a_foreign_file_is_named(saved, content, named):
    with pytest.raises(InputError, match=f"table.csv: it is .*{named}"):
        io.read_wind(saved(content))


@pytest.mark.parametrize("title", ["GRIB extract", "PAR1 mast", "MATLAB 7 export", "<site A>"])
def test_a_title_is_no_signature(saved, title):
    io.read_wind(saved(f"{title}\n".encode() + WIND))
