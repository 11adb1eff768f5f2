"""Every public name says what it takes and gives, and its examples run."""

import doctest
import inspect
from functools import cached_property
from typing import Any

import astropy.units as u
import numpy as np
import pytest
from numpydoc.docscrape import NumpyDocString

import propagation as pr

PACKAGES = ("units", "air", "profiles", "optics", "inversion", "studies", "io", "plots")


def is_ours(thing):
    return (getattr(thing, "__module__", None) or "").startswith("propagation")


def members(cls):
    """The public methods and properties that a class has from us, its own or inherited."""
    for name in dir(cls):
        home = next((base for base in cls.__mro__ if name in vars(base)), None)
        member = inspect.getattr_static(cls, name)
        if (name[0] != "_" or name == "__call__") and is_ours(home):
            if isinstance(member, property | cached_property):
                yield name, member
            elif inspect.isroutine(getattr(cls, name)):
                yield name, getattr(cls, name)


def public_things():
    things = {}
    for module in (*(getattr(pr, name) for name in PACKAGES), pr):
        for name in module.__all__:
            thing = getattr(module, name)
            known = any(thing is other for other in things.values())
            if (
                (inspect.isclass(thing) or inspect.isroutine(thing))
                and is_ours(thing)
                and not known
            ):
                things[f"{module.__name__}.{name}".removeprefix("propagation.")] = thing
    return things


THINGS = public_things()


def described(entries):
    """Each name in a section of a docstring, with its entry."""
    return {
        name.strip().lstrip("*\\"): entry for entry in entries for name in entry.name.split(",")
    }


def parameter_faults(thing, sections):
    entries = described(sections["Parameters"] + sections["Other Parameters"])
    attributes = described(sections["Attributes"]) if inspect.isclass(thing) else {}
    parameters = inspect.signature(thing).parameters
    for name in entries.keys() - parameters.keys():
        if not any(each.kind == each.VAR_KEYWORD for each in parameters.values()):
            yield f"documents {name}, which it does not take"
    for name, parameter in parameters.items():
        if name in ("self", "cls") or name[0] == "_":
            continue
        entry = entries.get(name) or attributes.get(name)
        if entry is None or not entry.desc:
            yield f"does not describe {name}"
        elif "quantity" in entry.type.lower() and "[" not in entry.type:
            yield f"gives no unit for {name}"
        elif name not in entries and parameter.annotation is Any:
            yield f"gives {name} as Any"


def result_faults(function, sections=None):
    result = inspect.signature(function).return_annotation
    if result in (Any, "Any", inspect.Signature.empty):
        yield "returns Any"
    if sections is not None and result is not None:
        entries = sections["Returns"] + sections["Yields"]
        if not entries or not all(entry.desc for entry in entries):
            yield "does not describe its result"
        elif any(entry.type.endswith("Quantity") for entry in entries):
            yield "gives no unit for its result"


def faults(thing):
    if not inspect.getdoc(thing):
        yield "has no docstring"
    elif isinstance(thing, property | cached_property):
        yield from result_faults(thing.fget if isinstance(thing, property) else thing.func)
    elif inspect.isclass(thing):
        if thing is not pr.units.Checked:
            yield from parameter_faults(thing, NumpyDocString(inspect.getdoc(thing)))
        for name, member in members(thing):
            yield from (f".{name} {fault}" for fault in faults(member))
    else:
        sections = NumpyDocString(inspect.getdoc(thing))
        yield from parameter_faults(thing, sections)
        yield from result_faults(thing, sections)


def test_the_check_sees_faults():
    def bare(height) -> Any:
        """One line."""

    assert len(list(faults(bare))) == 3
    assert len(THINGS) > 150


@pytest.mark.parametrize("name", THINGS)
def test_parameters_and_results_are_documented(name):
    assert list(faults(THINGS[name])) == []


def docstrings_with_examples():
    texts = {}
    for name, thing in THINGS.items():
        own = members(thing) if inspect.isclass(thing) else ()
        for place, each in [(name, thing), *((f"{name}.{part}", member) for part, member in own)]:
            if ">>>" in (text := inspect.getdoc(each) or ""):
                texts.setdefault(text, place)
    return [pytest.param(text, id=place) for text, place in texts.items()]


@pytest.mark.filterwarnings("ignore::propagation.InputWarning")
@pytest.mark.parametrize("text", docstrings_with_examples())
def test_examples_run(text, tmp_path, monkeypatch, request):
    (tmp_path / "examples").symlink_to(request.config.rootpath / "examples")
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(text, {"pr": pr, "u": u, "np": np}, "", "", 0)
    report = []
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.NORMALIZE_WHITESPACE)
    assert not runner.run(example, out=report.append).failed, "".join(report)
