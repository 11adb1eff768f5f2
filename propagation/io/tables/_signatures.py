"""Files that are no table of ours, known by how they start, with what to do about each."""

import re
from collections.abc import Collection
from typing import NamedTuple

_SIGNATURE_LENGTH = 2**12
"""The bytes that are looked at."""


class _Foreign(NamedTuple):
    signature: bytes
    """A regular expression."""
    what: str
    remedy: str


_SAVE = "save it as .xlsx or CSV"
_EXPORT = "export the table as CSV"
_UNPACK = "unpack it first"
_GRID = "give it where a weather grid is taken, or export the table as CSV"
_CONVERT = "convert it to TOA5 with Campbell's CardConvert"
_FETCH = "look at what it says, and download the data again"

_BINARY = (
    _Foreign(rb"\xd0\xcf\x11\xe0", "an old .xls or a password-protected Office file", _SAVE),
    _Foreign(rb"PAR1", "a Parquet file", _EXPORT),
    _Foreign(rb"ARROW1|FEA1|\xff{4}..\0\0\x10\0\0\0", "a Feather or Arrow file", _EXPORT),
    _Foreign(rb"MATLAB \d", "a MATLAB file", _EXPORT),
    _Foreign(rb"\x89HDF", "a netCDF or HDF5 file", _GRID),
    _Foreign(rb"CDF[\x01\x02\x05]", "a netCDF file", _GRID),
    _Foreign(rb"\x0e\x03\x13\x01", "an HDF4 file", _EXPORT),
    # A bulletin's heading may come before either of the WMO's codes.
    _Foreign(rb".{0,80}GRIB...[\x01\x02]", "a GRIB file", _GRID),
    _Foreign(rb".{0,80}BUFR...[\x02-\x04]", "a BUFR file", "decode it to CSV with ecCodes"),
    _Foreign(rb"\x80[\x02-\x05]", "a Python pickle", _EXPORT),
    _Foreign(rb"\x93NUMPY", "a NumPy array", _EXPORT),
    _Foreign(rb"RD[XA][23]\n|X\n\0\0\0[\x02\x03]", "an R data file", _EXPORT),
    _Foreign(rb"SQLite format 3\0", "an SQLite database", _EXPORT),
    _Foreign(rb".{4}Standard (Jet|ACE) DB", "an Access database", _EXPORT),
    _Foreign(rb"TDSm", "a LabVIEW TDMS file", _EXPORT),
    _Foreign(rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|RIFF.{4}WEBP|BM.{4}\0{4}", "a picture", _EXPORT),
    _Foreign(rb"II[*+]\0|MM\0[*+]", "a TIFF picture or map", "export its numbers as text"),
    _Foreign(rb"7z\xbc\xaf", "a 7z archive", _UNPACK),
    _Foreign(rb"Rar!\x1a", "a RAR archive", _UNPACK),
    _Foreign(rb".{257}ustar[\0 ]", "a tar archive", _UNPACK),
    _Foreign(rb"\x28\xb5\x2f\xfd", "compressed by zstd", _UNPACK),
    _Foreign(rb"\x04\x22\x4d\x18", "compressed by LZ4", _UNPACK),
    _Foreign(rb"\x1f\x9d", "compressed as .Z", "unpack it first, with gzip -d"),
    _Foreign(rb"L\0\0\0\x01\x14\x02\0|book\0{4}mark", "a shortcut", "give the file that it opens"),
)

_START = rb"(?i)(\xef\xbb\xbf)?\s*"
_TEXT = (
    _Foreign(rb'"?TOB1"?,', "a Campbell TOB1 file", _CONVERT),
    _Foreign(rb'"?TOB2"?,', "a Campbell TOB2 file", _CONVERT),
    _Foreign(rb'"?TOB3"?,', "a Campbell TOB3 file", _CONVERT),
    _Foreign(rb"%PDF-\d", "a PDF document", "copy its table into a CSV file"),
    _Foreign(rb"\{\\rtf", "rich text (RTF)", "save it as plain text"),
    _Foreign(
        rb"version https://git-lfs", "a Git LFS pointer", "fetch the data with `git lfs pull`"
    ),
    _Foreign(rb"\S*/annex/objects/", "a git-annex pointer", "fetch the data with `git annex get`"),
    _Foreign(_START + rb"<.*urn:schemas-microsoft-com:office", "a sheet in XML or HTML", _SAVE),
    _Foreign(_START + rb"(<[?!].*)?<(!doctype html|html|head|body)\b", "a web page (HTML)", _FETCH),
    _Foreign(_START + rb"<\?xml", "an XML document, such as a server's error", _FETCH),
    _Foreign(_START + rb'(\[\s*)?\{\s*"', "JSON", "ask its source for CSV, or convert it"),
)

_ZIPPED = (
    _Foreign(rb"xl/workbook\.bin", "a binary workbook (.xlsb)", _SAVE),
    _Foreign(rb"content\.xml", "an OpenDocument file (.ods)", _SAVE),
    _Foreign(rb"Index/Document\.iwa|.*/Index\.zip", "an Apple Numbers file", _EXPORT),
    _Foreign(rb"word/document\.xml", "a Word document", "copy its table into a CSV file"),
    _Foreign(rb".*\.metadata", "a LI-COR .ghg archive", "unpack it, and give its .data file"),
    _Foreign(rb".*\.npy", "a NumPy archive (.npz)", _EXPORT),
)
"""Here the signature is the name of a member."""


def binary_kind(data: bytes) -> str | None:
    """What a binary file is, and the remedy; None if it is not known."""
    return _first_match(_BINARY, [data[:_SIGNATURE_LENGTH]])


def document_kind(data: bytes) -> str | None:
    """The same for a document that starts as text, and yet is no table."""
    # A web page may hold a plain table as it was typed.
    if re.search(rb"(?i)<pre>([^<]*?\d[ \t\r]*\n){2}", data[:_SIGNATURE_LENGTH]):
        return None
    return _first_match(_TEXT, [data[:_SIGNATURE_LENGTH]])


def zipped_kind(members: Collection[str]) -> str | None:
    """The same for a program's own kind of zip, from the names of its members."""
    return _first_match(_ZIPPED, [member.encode(errors="replace") for member in members])


def _first_match(kinds: Collection[_Foreign], starts: Collection[bytes]) -> str | None:
    for kind in kinds:
        if any(re.match(kind.signature, start, re.DOTALL) for start in starts):
            return f"it is {kind.what}, which is not read here; {kind.remedy}"
    return None
