"""The options that say how a table is read, for every file or for one of several."""

import os
import warnings
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from propagation._errors import Argument, InputError, InputWarning, Part

_OPTIONS = {
    "column": ("NAME=HEADER[:UNIT]", "which column is which; NAME=none reads none"),
    "set": ("NAME=VALUE", "a constant for a missing column"),
    "timezone": ("ZONE", "of unmarked times: UTC, -04:00 or Europe/Amsterdam"),
    "time_format": ("CODES", "such as '%%d/%%m/%%Y %%H:%%M', or excel, mjd, jd or unix"),
    "date_order": ("{dmy,mdy,ymd}", "where the dates do not show it"),
    "decimal": ("{point,comma}", "where the numbers do not show it"),
    "delimiter": ("MARK", "comma, semicolon, tab, space or any one character"),
    "repeated_hour": ("{first,second}", "when daylight saving ends"),
    "sheet": ("NAME", "of a workbook"),
    "dialect": ("NAME|FILE", "a source's columns, units and zone"),
}
"""Each one's placeholder and help."""
_MAPPINGS = {"column": "columns", "set": "constants"}
_FOR_EVERY_FILE = ("timezone", "date_order", "decimal", "repeated_hour", "dialect", "by_file")
"""The others apply to a second file only if they name it."""
_ARGUMENTS = {_MAPPINGS.get(name, name) for name in _OPTIONS}


def add_table_arguments(parser: ArgumentParser) -> None:
    about = "To mean one file of several, start with its name: --column wind.csv:wind_speed=WS."
    add = parser.add_argument_group("reading a table", about).add_argument
    for name, (metavar, summary) in _OPTIONS.items():
        add(f"--{name.replace('_', '-')}", action="append", metavar=metavar, help=summary)


def table_options_from(options: Namespace) -> dict[str, Any]:
    """The keyword arguments for the reader of the command's own file or files."""
    files = _files_among(options)
    typed: dict[str | None, dict[str, list[str]]] = {None: {}}
    for name in _OPTIONS:
        for text in getattr(options, name, None) or ():
            file, value = _file_and_value(text, files, name)
            typed.setdefault(file, {}).setdefault(name, []).append(value)
    by_file = {file: _keywords(own) for file, own in typed.items() if file is not None}
    return {**_keywords(typed[None]), "by_file": by_file}


@contextmanager
def second_file(options: Namespace, file: str) -> Iterator[dict[str, Any]]:
    """The keyword arguments for another file. Meanwhile, each remedy is spelt for that file."""
    keywords = table_options_from(options)
    name = os.path.basename(file)
    show = warnings.showwarning

    def note(message: Warning | str, *rest: Any, **more: Any) -> None:
        if isinstance(message, InputWarning):
            message = InputWarning(*(_for_file(part, name) for part in message.parts))
        show(message, *rest, **more)

    warnings.showwarning = note
    try:
        yield {key: keywords[key] for key in _FOR_EVERY_FILE if key in keywords}
    except InputError as error:
        raise InputError(*(_for_file(part, name) for part in error.parts)) from None
    finally:
        warnings.showwarning = show


def pairs(items: list[str] | None, option: str) -> dict[str, str]:
    values = {}
    for item in items or ():
        name, _, value = item.partition("=")
        if not value or name.strip() in values:
            raise InputError(f"{option} {item}: write it as name=value, once for each name")
        values[name.strip()] = value
    return values


def _keywords(typed: dict[str, list[str]]) -> dict[str, Any]:
    """Of a plain option that is given twice, the last counts."""
    plain = {name: values[-1] for name, values in typed.items() if name not in _MAPPINGS}
    mappings = {key: pairs(typed.get(name), f"--{name}") for name, key in _MAPPINGS.items()}
    return plain | mappings


def _files_among(options: Namespace) -> list[str]:
    """Whatever the other arguments name that is a file, or is in a folder that they name."""
    from propagation.io.tables import is_stored

    files = []
    for name, value in vars(options).items():
        words = value if isinstance(value, list) else [value]
        for word in (word for word in words if isinstance(word, str) and name not in _OPTIONS):
            if os.path.isdir(word):
                files += [entry.path for entry in os.scandir(word)]
            elif is_stored(word):
                files.append(word)
    return files


def _file_and_value(text: str, files: list[str], option: str) -> tuple[str | None, str]:
    from propagation.io.tables import names_file

    for colon in (position for position, letter in enumerate(text) if letter == ":"):
        if colon and any(names_file(text[:colon], file) for file in files):
            return text[:colon], text[colon + 1 :]
    file, colon_found, _ = text.partition("=")[0].rpartition(":")
    if option in _MAPPINGS and colon_found:
        raise InputError(f"--{option} {text}: {file!r} is none of the files that are read")
    return None, text


def _for_file(part: Part, file: str) -> Part:
    if not isinstance(part, Argument) or part.name not in _ARGUMENTS - set(_FOR_EVERY_FILE):
        return part
    if part.key is not None:
        return Argument(part.name, part.value, key=f"{file}:{part.key}")
    return Argument(part.name, f"{file}:{part.value or '...'}")
