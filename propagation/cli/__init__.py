"""The `propagation` command. Nothing heavy is imported until a command runs."""

import argparse
import os
import re
import signal
import sys
import warnings
from collections.abc import Sequence
from functools import partial
from typing import Any, NoReturn

from propagation._errors import InputError, InputWarning, RangeWarning
from propagation._version import __version__
from propagation.cli import (
    _calibrate,
    _effects,
    _invert,
    _models,
    _night,
    _scintillometer,
    _sensor,
    _site,
    _thermometer,
    _weather,
    _weights,
)
from propagation.cli._progress import print_note
from propagation.cli._spelling import as_option

__all__ = ["main"]

_COMMANDS: dict[str, Any] = {
    "models": _models,
    "effects": _effects,
    "weather": _weather,
    "calibrate": _calibrate,
    "weights": _weights,
    "invert": _invert,
    "scintillometer": _scintillometer,
    "thermometer": _thermometer,
    "sensor": _sensor,
    "site": _site,
    "night": _night,
}
"""Each has `add_arguments` and `run`, and `OPTION_FOR` if an option and its argument differ in name."""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see `{self.prog} --help`)")


def _parser(arguments: Sequence[str]) -> argparse.ArgumentParser:
    """Only the command that was typed gets its options, as their choices may have to be loaded."""
    parser = _Parser(prog="propagation", description="Optical turbulence: Cn² and its effects.")
    parser.add_argument("--version", action="version", version=f"propagation {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name, module in _COMMANDS.items():
        # Abbreviations are off, because a later option could make one ambiguous.
        own = commands.add_parser(
            name, help=module.__doc__, description=module.__doc__, allow_abbrev=False
        )
        if name == _command_in(arguments):
            module.add_arguments(own)
    return parser


def _command_in(arguments: Sequence[str]) -> str:
    return next((word for word in arguments if word in _COMMANDS), "")


def _join_negatives(arguments: Sequence[str]) -> list[str]:
    """argparse would take the value in `--timezone -04:00` for an option."""
    joined: list[str] = []
    for argument in arguments:
        if joined and re.fullmatch(r"--[a-z0-9-]+", joined[-1]) and re.match(r"-\.?\d", argument):
            joined[-1] += f"={argument}"
        else:
            joined.append(argument)
    return joined


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command.

    Parameters
    ----------
    arguments : sequence of str, optional
        The words after `propagation`. By default, those of this process.

    Returns
    -------
    int
        The exit status: 0, or 2 for bad input.
    """
    if arguments is None:
        arguments = sys.argv[1:]
        # Leave by an exception, so that no half-written file stays behind.
        signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    renamed = getattr(_COMMANDS.get(_command_in(arguments)), "OPTION_FOR", {})
    spell, shown = partial(as_option, renamed=renamed), set()

    def note(message: Warning | str, *_: Any, **__: Any) -> None:
        if isinstance(message, InputWarning | RangeWarning):
            message = message.spelled(spell)
        text = str(message)
        if text not in shown:
            shown.add(text)
            print_note(f"note: {text}")

    with warnings.catch_warnings():
        warnings.simplefilter("always", InputWarning)
        warnings.simplefilter("always", RangeWarning)
        warnings.showwarning = note
        try:
            options = _parser(arguments).parse_args(_join_negatives(arguments))
            _COMMANDS[options.command].run(options)
            sys.stdout.flush()
        except InputError as error:
            print(f"error: {error.spelled(spell)}", file=sys.stderr)
            return 2
        except KeyboardInterrupt:
            return 130
        except BrokenPipeError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return 141
    return 0
