"""Notes, which share standard error with the progress bars."""

import sys


def print_note(text: str) -> None:
    """Print a line to standard error, above any bar."""
    if "tqdm" in sys.modules:
        from tqdm import tqdm

        tqdm.write(text, file=sys.stderr)
    else:
        print(text, file=sys.stderr)
