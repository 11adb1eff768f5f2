"""How every progress bar looks, and when it appears."""

import sys
from typing import Any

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
