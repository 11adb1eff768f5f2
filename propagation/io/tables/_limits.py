"""How large a file may be, and the refusals of one that is larger."""

from propagation._errors import InputError

MOST_BYTES = 2**30
MOST_LINES = 10_000_000
LONGEST_LINE = 100_000


def too_large(name: str) -> InputError:
    return InputError(f"{name}: over {MOST_BYTES // 2**20:,} MB unpacked; split the file")


def too_many_lines(name: str) -> InputError:
    return InputError(f"{name}: over {MOST_LINES:,} lines; split the file")


def check_line_lengths(text: str, name: str, first_line: int = 1) -> None:
    """Refuse text with too long a line, without splitting it."""
    start = 0
    while len(text) - start > LONGEST_LINE:
        end = text.rfind("\n", start, start + LONGEST_LINE + 1)
        if end < 0:
            number = first_line + text.count("\n", 0, start)
            raise InputError(
                f"{name}, line {number}: over {LONGEST_LINE:,} characters long; "
                "a table needs a line for each row"
            )
        start = end + 1
