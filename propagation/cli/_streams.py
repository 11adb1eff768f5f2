"""Standard output and standard error, either of which may be closed or full."""

import errno
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from typing import Any, TextIO, cast

from propagation._errors import InputError


class GuardedStream:
    """A text stream that keeps its first failure, and drops whatever is written after it."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self.failure: OSError | None = None
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        with self._guard():
            self._stream.write(text)
        return len(text)

    def flush(self) -> None:
        with self._guard():
            self._stream.flush()

    @contextmanager
    def _guard(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            self.failure = self.failure or error
            # Python would otherwise try the rest of its buffer again on leaving, and complain.
            with suppress(OSError), open(os.devnull, "w") as nowhere:
                os.dup2(nowhere.fileno(), self._stream.fileno())


@contextmanager
def guarded_streams() -> Iterator[tuple[GuardedStream, GuardedStream]]:
    """Standard output and error. Notes to a closed one are dropped, but results fail to arrive."""
    with (
        open(os.devnull, "w") as nowhere,
        open(os.open(os.devnull, os.O_RDONLY), "w") as unwritable,
    ):
        output, errors = (
            GuardedStream(sys.stdout or unwritable),
            GuardedStream(sys.stderr or nowhere),
        )
        with redirect_stdout(cast(TextIO, output)), redirect_stderr(cast(TextIO, errors)):
            try:
                yield output, errors
            finally:
                output.flush()


def check_delivered(output: GuardedStream) -> None:
    """Raise an error if any of the results failed to reach standard output."""
    output.flush()
    if isinstance(output.failure, BrokenPipeError):
        raise output.failure
    if output.failure:
        is_closed = output.failure.errno == errno.EBADF
        reason = "it is closed" if is_closed else output.failure.strerror or output.failure
        raise InputError(f"standard output: cannot write the results: {reason}")


def reserve_descriptors() -> None:
    """Keep a file from taking a closed stream's number, and with it what C libraries print."""
    last_standard = 2
    while (descriptor := os.open(os.devnull, os.O_RDWR)) <= last_standard:
        pass
    os.close(descriptor)
