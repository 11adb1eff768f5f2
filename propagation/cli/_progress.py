"""Progress bars and notes, which share standard error."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_DELAY = 1.0
"""Seconds before a bar appears. A quicker run does not even load tqdm."""
_LOG_INTERVAL = 10.0
"""Seconds between updates where standard error is a file."""


@contextmanager
def progress(what: str) -> Iterator[Callable[[float], None]]:
    """Give a function that takes the share done, and shows it as a bar."""
    start, bar = time.monotonic(), None

    def advance(share: float) -> None:
        nonlocal bar
        if bar is not None:
            bar.update(share - bar.n)
        elif share < 1 and time.monotonic() - start > _DELAY:
            from tqdm import tqdm

            bar = tqdm(
                desc=what,
                total=1.0,
                initial=share,
                mininterval=0.1 if sys.stderr.isatty() else _LOG_INTERVAL,
                bar_format="{l_bar}{bar}| {remaining} left",
            )

    try:
        yield advance
    finally:
        if bar is not None:
            bar.close()


def print_note(text: str) -> None:
    """Print a line to standard error, above any bar."""
    if "tqdm" in sys.modules:
        from tqdm import tqdm

        tqdm.write(text, file=sys.stderr)
    else:
        print(text, file=sys.stderr)
