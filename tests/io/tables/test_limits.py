"""A file over a limit is refused without being held. The limits are scaled down, to be quick."""

import gzip
import lzma
import sys
import tracemalloc
from io import BytesIO, TextIOWrapper

import pytest

from propagation import InputError, io
from tests.io.tables.test_packing import WIND, zipped

MB = 2**20
ROWS = (b"5,3" + b" " * 60 + b"\n") * (MB // 64)
"""One megabyte."""


@pytest.fixture
def small_limits(monkeypatch):
    for name, value in {
        "_source.MOST_BYTES": 40 * MB,
        "_packing.MOST_BYTES": 40 * MB,
        "_source.MOST_LINES": 500_000,
        "_source._HELD_UNMEASURED": MB,
        "_packing._PIPE_KEPT_IN_MEMORY": MB,
        "_decoding._PIECE": MB,
    }.items():
        monkeypatch.setattr(f"propagation.io.tables.{name}", value)


def refuses_in_little_memory(read, cause):
    io.Source("loads the modules", WIND)
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=cause):
            read()
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < 16 * MB


OVER = {
    "plain": (lambda: ROWS * 41, "MB unpacked"),
    "gzip": (lambda: gzip.compress(ROWS) * 41, "MB unpacked"),
    "xz": (lambda: lzma.compress(ROWS, preset=0) * 41, "MB unpacked"),
    "zip": (lambda: zipped({"a.csv": ROWS * 41}), "MB unpacked"),
    "gzip in a zip": (lambda: zipped({"a.gz": gzip.compress(ROWS) * 41}), "MB unpacked"),
    "workbook": (lambda: zipped({"xl/workbook.xml": "", "xl/a.xml": ROWS * 41}), "MB unpacked"),
    "lines": (lambda: gzip.compress(ROWS) * 39, "lines; split"),
    "a line": (lambda: gzip.compress(WIND) + gzip.compress(b"1" * MB) * 39, "line 4: over 100,000"),
}


@pytest.mark.parametrize("kind", OVER)
def test_a_file_over_a_limit_is_not_held(saved, small_limits, kind):
    import openpyxl  # noqa: F401 (Its loading is no part of what is measured.)

    content, cause = OVER[kind]
    file, read = saved(content()), io.read_wind
    refuses_in_little_memory(lambda: read(file), cause)


def test_nor_is_a_pipe(small_limits, monkeypatch):
    monkeypatch.setattr(sys, "stdin", TextIOWrapper(BytesIO(ROWS * 41)))
    refuses_in_little_memory(lambda: io.Source.open("-"), "standard input: over")


def test_nor_is_a_streamed_line_without_end(saved, small_limits):
    start = b"elapsed [s],temperature [K]\n0,290\n"
    pieces = io.read_thermometer(saved(gzip.compress(start) + gzip.compress(b"1" * MB) * 99))
    refuses_in_little_memory(lambda: list(pieces), "line 3: over 100,000")


def test_a_large_file_within_the_limits_is_read_whole(saved, small_limits):
    assert io.Source.open(saved(gzip.compress(ROWS) * 3)).data == ROWS * 3


def test_a_line_may_be_as_long_as_the_limit():
    assert len(io.Source("a", b"a\n" + b"1" * 100_000 + b"\nb").lines) == 3
    with pytest.raises(InputError, match="line 2: over"):
        _ = io.Source("a", b"a\n" + b"1" * 100_001).lines
