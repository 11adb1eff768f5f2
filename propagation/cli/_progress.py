"""Progress bars and notes, which share standard error."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from propagation._bars import BAR_DELAY, bar_style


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


def print_note(text: str) -> None:
    """Print a line to standard error, above any bar."""
    if "tqdm" in sys.modules:
        from tqdm import tqdm

        tqdm.write(text, file=sys.stderr)
    else:
        print(text, file=sys.stderr)
