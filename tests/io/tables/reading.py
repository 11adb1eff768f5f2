"""Reading a file, and keeping what was said about it."""

import warnings

import propagation as pr


def noted(read, *arguments, **options):
    """What a reader returns, and all its notes as one text."""
    with warnings.catch_warnings(record=True) as notes:
        warnings.simplefilter("always", pr.InputWarning)
        result = read(*arguments, **options)
    return result, "\n".join(str(note.message) for note in notes)


def weather(file, **options):
    return noted(pr.io.read_weather, file, **options)
