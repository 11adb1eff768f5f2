"""How every progress bar looks, and when it appears."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import Any, TypeAlias

Progress: TypeAlias = bool | Callable[[float], None]
"""Whether to show a bar, or else a function to call with the share that is done."""

BAR_DELAY = 1.0
"""Seconds before a bar appears."""
_LOG_INTERVAL = 10.0
"""Seconds between updates where standard error is a file."""


def bar_style(what: str) -> dict[str, Any]:
    """The options of tqdm for a bar on standard error, labelled `what`."""
    return {
        "desc": what,
        "file": sys.stderr,
        "mininterval": 0.1 if sys.stderr.isatty() else _LOG_INTERVAL,
        "bar_format": "{l_bar}{bar}| {remaining} left",
    }


@contextmanager
def progress(what: str) -> Iterator[Callable[[float], None]]:
    """Give a function that takes the share done, and shows it as a bar."""
    start, bar = time.monotonic(), None

    def advance(share: float) -> None:
        nonlocal bar
        if bar is not None:
            bar.update(share - bar.n)
        elif share < 1 and time.monotonic() - start > BAR_DELAY:
            from tqdm import tqdm  # a quicker run does not even load it

            bar = tqdm(total=1.0, initial=share, **bar_style(what))

    try:
        yield advance
    finally:
        if bar is not None:
            bar.close()


def progress_of(what: str, wanted: Progress) -> AbstractContextManager[Callable[[float], None]]:
    """As `progress`, unless no bar is wanted, or the caller has a function of its own."""
    if callable(wanted):
        return nullcontext(wanted)
    return progress(what) if wanted else nullcontext(lambda share: None)


def part_of(advance: Callable[[float], None], done: int, count: int) -> Callable[[float], None]:
    """The progress of the next of several equal parts, of which some are done."""
    return lambda share: advance((done + share) / count)
