"""Every name, parameter and option of release 0.1.0 is still offered.

`released.txt` lists them, one a line. It records the release, so it never changes.
"""

import dataclasses
import inspect
import re
from functools import reduce
from pathlib import Path

import pytest

import propagation as pr
from propagation.cli import main

LINES = Path(__file__).with_name("released.txt").read_text().splitlines()
NAMES = [line for line in LINES if not line.startswith("$")]
COMMANDS = [line.split()[1:] for line in LINES if line.startswith("$")]
VARIABLE = (inspect.Parameter.VAR_POSITIONAL, inspect.Parameter.VAR_KEYWORD)


def member(owner, name):
    if inspect.ismodule(owner):
        assert name in owner.__all__, f"{owner.__name__}.{name} is gone"
    elif dataclasses.is_dataclass(owner) and name in owner.__dataclass_fields__:
        return None
    return getattr(owner, name)


def check_call(thing, released):
    """`released` lists the parameters, with `=` after an optional one and `*` before keywords."""
    by_place = re.findall(r"\w+", released.partition("*")[0])
    names = re.findall(r"\w+", released)
    required = set(re.findall(r"(\w+)\b(?!=)", released))
    now = [p for p in inspect.signature(thing).parameters.values() if p.name[0] != "_"]
    plain = [p for p in now if p.kind not in VARIABLE]
    assert [p.name for p in plain if p.kind != p.KEYWORD_ONLY][: len(by_place)] == by_place, thing
    assert set(names) <= {p.name for p in plain}, thing
    assert {p.name for p in plain if p.default is p.empty} <= required, thing


def test_the_released_names_take_the_same_arguments():
    assert len(NAMES) > 500
    for line in NAMES:
        name, bracket, parameters = line.partition("(")
        thing = reduce(member, name.split("."), pr)
        if bracket:
            check_call(thing, parameters)


@pytest.mark.parametrize("words", COMMANDS, ids=lambda words: words[0])
def test_the_released_options_remain(words, capsys):
    command, *options = words
    with pytest.raises(SystemExit):
        main([command, "--help"])
    assert set(options) <= set(re.findall(r"--[a-z0-9-]+", capsys.readouterr().out))
