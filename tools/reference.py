"""A Sphinx extension that writes docs/reference: a page for each public name, from its docstring."""

import ast
import importlib
import inspect
import io
import textwrap
from collections.abc import Iterator
from contextlib import redirect_stdout, suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.pycode import ModuleAnalyzer
from sphinx.util import logging
from sphinx.util.nodes import make_refnode

import propagation
from propagation import cli
from propagation._spelling import unit_text
from propagation.cli._catalogue import catalogue
from propagation.units import Kind

_LOG = logging.getLogger(__name__)
_LAYERS = ("profiles", "optics", "air", "inversion", "studies", "io", "plots", "units", "constants")
_PACKAGES = ("propagation", *(f"propagation.{name}" for name in _LAYERS))
_FOREIGN_BASES = "str, tuple, BaseException, Mapping, Generic, Protocol"
_INTRODUCTION = """\
Every public name has a page here. A unit in brackets, as in ``quantity-like [m]``, is what a bare
number means; a quantity may be in any unit of that kind. The examples assume::

    import astropy.units as u
    import numpy as np
    import propagation as pr
"""


@dataclass(frozen=True)
class Name:
    """A name in the `__all__` of a package."""

    package: str
    name: str

    @property
    def full(self) -> str:
        return f"{self.package}.{self.name}"

    @property
    def value(self) -> Any:
        return getattr(importlib.import_module(self.package), self.name)

    @property
    def group(self) -> str:
        ours = getattr(self.value, "__module__", "").startswith("propagation")
        if ours and inspect.isclass(self.value):
            return "Classes"
        return "Functions" if ours and inspect.isroutine(self.value) else "Values"

    @property
    def home(self) -> "Name":
        """Where it is documented. The top package repeats some names of the others."""
        others = (other for package in _PACKAGES[1:] for other in _names(package))
        twins = (other for other in others if other.name == self.name and other.value is self.value)
        return next(twins, self) if self.package == _PACKAGES[0] else self


@cache
def _names(package: str) -> list[Name]:
    names = (Name(package, name) for name in sorted(importlib.import_module(package).__all__))
    return [name for name in names if not inspect.ismodule(name.value)]


def _value_docstring(module: str, name: str) -> str:
    """The docstring under a value's assignment, followed through the imports that pass it on."""
    if lines := ModuleAnalyzer.for_module(module).find_attr_docs().get(("", name)):
        return "\n".join(lines)
    source = Path(inspect.getfile(importlib.import_module(module)))
    stub = source.with_suffix(".pyi")
    for line in ast.parse((stub if stub.exists() else source).read_text("utf-8")).body:
        if isinstance(line, ast.ImportFrom) and name in (alias.name for alias in line.names):
            return _value_docstring(
                f"{module}.{line.module}" if line.level else f"{line.module}", name
            )
    _LOG.warning(f"{module}.{name} has no docstring")
    return ""


def _title(text: str, rule: str = "=") -> str:
    return f"{text}\n{rule * len(text)}\n\n"


def _indented(text: str) -> str:
    return textwrap.indent(text, "   ") + "\n\n"


def _table(rows: list[list[str]], headed: bool = False) -> str:
    cells = ("* - " + "\n  - ".join(row) for row in rows)
    return f".. list-table::\n   :header-rows: {int(headed)}\n\n" + _indented("\n".join(cells))


def _toctree(pages: list[str], option: str) -> str:
    return f".. toctree::\n   {option}\n\n" + _indented("\n".join(pages))


def _docstring(name: Name) -> str:
    if name.group == "Values":
        return _value_docstring(name.package, name.name)
    return inspect.getdoc(name.value) or ""


def _file_name(name: Name) -> str:
    """`effects` and `Effects` must not collide where file names ignore case."""
    return f"{name.full}-class" if name.group == "Classes" else name.full


def _kinds_table(holder: type) -> str:
    """The attributes of `units.kinds`; nothing for a class that holds no kinds."""
    rows = [
        [f"``{name}``", kind.noun, unit_text(kind.unit), f"{kind.low:g} to {kind.high:g}"]
        for name, kind in sorted(vars(holder).items())
        if isinstance(kind, Kind) and not name.startswith("_")
    ]
    return _table([["Name", "A value is", "Unit", "Range"], *rows], headed=True) if rows else ""


def _name_page(name: Name) -> str:
    page = _title(name.name) + f"``from {name.package} import {name.name}``\n\n"
    page += f".. currentmodule:: {name.package}\n\n"
    if name.group == "Functions":
        return f"{page}.. autofunction:: {name.name}\n"
    if name.group == "Classes":
        options = f":members:\n:special-members: __call__\n:inherited-members: {_FOREIGN_BASES}"
        return f"{page}.. autoclass:: {name.name}\n{_indented(options)}{_kinds_table(name.value)}"
    value = f"   :value: {name.value!r}\n" if isinstance(name.value, float) else ""
    return f"{page}.. py:data:: {name.name}\n{value}\n{_indented(_docstring(name))}"


def _package_page(package: str) -> str:
    names = _names(package)
    page = _title(package) + f".. automodule:: {package}\n\n"
    for group in ("Functions", "Classes", "Values"):
        rows = [
            [f":py:obj:`~{name.home.full}`", " ".join(_docstring(name).split("\n\n")[0].split())]
            for name in names
            if name.group == group
        ]
        if rows:
            page += _title(group, "-") + _table(rows)
    return page + _toctree([_file_name(name) for name in names if name.home == name], ":hidden:")


def _catalogue_page() -> str:
    page = _title("Built-in models and formats")
    page += "These are the registries' entries, which ``propagation models all`` also lists.\n\n"
    for section in catalogue().values():
        rows = [[f"``{name}``", *facts.values()] for name, facts in section.entries().items()]
        headings = ["Name", *map(str.capitalize, next(iter(section.entries().values())))]
        page += _title(section.title, "-") + _table([headings, *rows], headed=True)
    return page


def _options_page() -> str:
    page = _title("Every option")
    for command in cli._COMMANDS:
        with redirect_stdout(io.StringIO()) as text, suppress(SystemExit):
            cli.main([command, "--help"])
        page += _title(command, "-") + ".. code-block:: text\n\n" + _indented(text.getvalue())
    return page


def _pages() -> Iterator[tuple[str, str]]:
    contents = _toctree([*_PACKAGES, "catalogue", "options"], ":maxdepth: 1")
    yield "index", f"{_title('Python reference')}{_INTRODUCTION}\n{contents}"
    yield "catalogue", _catalogue_page()
    yield "options", _options_page()
    for package in _PACKAGES:
        yield package, _package_page(package)
        yield from ((_file_name(n), _name_page(n)) for n in _names(package) if n.home == n)


def _write_pages(app: Sphinx) -> None:
    folder = Path(app.srcdir, "reference")
    folder.mkdir(exist_ok=True)
    pages = {folder / f"{name}.rst": text for name, text in _pages()}
    for stale in set(folder.iterdir()) - pages.keys():
        stale.unlink()
    for file, text in pages.items():
        file.write_text(text, "utf-8")


def _link_short_name(
    app: Sphinx, env: BuildEnvironment, node: nodes.Element, text: nodes.Element
) -> nodes.Element | None:
    """Link `io.read_weather`, or `Weather`, from the docstrings of another package."""
    if node.get("refdomain") != "py":
        return None
    target, objects = node["reftarget"], env.domains.python_domain.objects
    prefixes = _PACKAGES if target[:1].isupper() else _PACKAGES[:1]
    for entry in filter(None, (objects.get(f"{prefix}.{target}") for prefix in prefixes)):
        if entry.objtype != "module":
            return make_refnode(app.builder, node["refdoc"], entry.docname, entry.node_id, text)
    return None


def _check_complete(app: Sphinx, env: BuildEnvironment) -> None:
    top = (Name("propagation", name) for name in vars(propagation)["__all__"])
    public = {name.full for name in top if inspect.ismodule(name.value)}
    public |= {name.home.full for package in _PACKAGES for name in _names(package)}
    for name in sorted(public - env.domains.python_domain.objects.keys()):
        _LOG.warning(f"{name} is public, but is not in the reference")


def setup(app: Sphinx) -> dict[str, bool]:
    """Sphinx calls this to load the extension."""
    app.connect("builder-inited", _write_pages)
    app.connect("missing-reference", _link_short_name)
    app.connect("env-check-consistency", _check_complete)
    return {"parallel_read_safe": True}
