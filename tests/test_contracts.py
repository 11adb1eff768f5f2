"""The contracts of docs/architecture.md, held against the source itself.

Each rule is first shown a breach, so that it cannot pass by seeing nothing.
"""

import ast
import importlib
import re
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

import pytest

from propagation import air, io, profiles

ROOT = Path(__file__).parents[1]
LAYERS = ["", "air", "profiles", "optics", "inversion", "studies", "io", "plots", "cli"]
NOT_OURS = {"_replace", "_asdict", "_fields", "_getframe"}
MODEL_NAMES = {
    *air.SURFACE_MODELS,
    *air.SOUNDING_MODELS,
    *air.SIMILARITY,
    *io.FORMATS,
    *io.INSTRUMENTS,
    *profiles.names(),
    *("kaimal", "kukharets-tsvang", "tofsted", "nieuwstadt", "sorbjan", "zilitinkevich"),
    *("bufton", "johnson", "ttp", "gamma-gamma", "log-normal", "lognormal"),
}


@dataclass(frozen=True)
class Module:
    file: str
    text: str

    def __post_init__(self):
        object.__setattr__(self, "nodes", list(ast.walk(ast.parse(self.text))))

    @property
    def package(self):
        return Path(self.file).parent.parts

    def each(self, *kinds):
        return [node for node in self.nodes if isinstance(node, kinds)]


MODULES = [
    Module(file.relative_to(ROOT).as_posix(), file.read_text())
    for file in sorted(ROOT.glob("propagation/**/*.py"))
]


def is_private(name):
    return name.startswith("_") and not name.endswith("__")


def within(inner, outer):
    return inner[: len(outer)] == outer


def layer(package):
    return LAYERS.index("".join(package[1:2]))


def texts(node):
    """The strings that a node is, or lists."""
    items = node.elts if isinstance(node, ast.Tuple | ast.List | ast.Set) else [node]
    return [i.value for i in items if isinstance(i, ast.Constant) and isinstance(i.value, str)]


def private_owners():
    """For each underscore attribute, the packages whose classes have one of that name."""
    owners = defaultdict(set)
    for module in MODULES:
        for definition in module.each(ast.ClassDef):
            for member in definition.body:
                targets = getattr(member, "targets", [getattr(member, "target", member)])
                for target in targets:
                    owners[getattr(target, "id", getattr(target, "name", ""))].add(module.package)
        for node in module.each(ast.Attribute):
            if isinstance(node.ctx, ast.Store) and ast.unparse(node.value) in ("self", "cls"):
                owners[node.attr].add(module.package)
    return owners


OWNERS = private_owners()


def private_imports(module):
    """An underscore module belongs to the package that holds it, with that package's own folders."""
    for node in module.each(ast.Import, ast.ImportFrom):
        prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
        for parts in (tuple(f"{prefix}{alias.name}".split(".")) for alias in node.names):
            hidden = [index for index, part in enumerate(parts) if is_private(part)]
            if getattr(node, "level", 0) or (
                hidden and not within(module.package, parts[: hidden[-1]])
            ):
                yield node


def private_attributes(module):
    """Types are not known here, so a name that a lower package also uses counts as that one's."""
    uses = [(node, node.attr, node.value) for node in module.each(ast.Attribute)]
    for call in module.each(ast.Call):
        if ast.unparse(call.func) in ("getattr", "hasattr", "setattr"):
            uses += [(call, name, call.args[0]) for name in texts(call.args[1])]
    for node, name, holder in uses:
        if not is_private(name) or name in NOT_OURS:
            continue
        own = {owner for owner in OWNERS[name] if within(module.package, owner)}
        others = {owner for owner in OWNERS[name] - own if not within(owner, module.package)}
        rivals = [owner for owner in others if layer(owner) < layer(module.package)]
        itself = ast.unparse(holder) in ("self", "cls", "super()")
        if not own or (rivals and not itself):
            yield node


def options_outside_cli(module):
    if "cli" not in module.package:
        for node in module.each(ast.Constant):
            if any(re.search(r"(?<![\w-])--[a-z][a-z0-9-]{2,}", text) for text in texts(node)):
                yield node
        yield from (node for node in module.each(ast.JoinedStr) if "--{" in ast.unparse(node))


def branches_on_a_name(module):
    for node in module.each(ast.Compare, ast.MatchValue):
        sides = [node.left, *node.comparators] if isinstance(node, ast.Compare) else [node.value]
        if any(text in MODEL_NAMES for side in sides for text in texts(side)):
            yield node


def reading_of_wording(module):
    def is_wording(node):
        source = ast.unparse(node)
        return bool(
            re.search(
                r"^repr\(|(flags?|reason|description|origin)(\[.*\])?$|^str\((error|flag)", source
            )
        )

    for node in module.each(ast.Compare):
        sides = [node.left, *node.comparators]
        worded = [
            s for s in sides if any(texts(s)) or ast.unparse(s) in ("MISSING_INPUT", "EXCEEDS")
        ]
        if worded and any(map(is_wording, sides)):
            yield node
    for node in module.each(ast.Attribute):
        searches = ("startswith", "endswith", "split", "partition", "strip", "find", "index")
        if node.attr in searches and is_wording(node.value):
            yield node
    for node in module.each(ast.Subscript):
        if ast.unparse(node.value).startswith("repr("):
            yield node


def compressed_code(module):
    for node in module.each(ast.Call):
        if ast.unparse(node.func) == "locals":
            yield node
    for node in module.each(ast.BinOp):
        if isinstance(node.op, ast.Mult) and ast.unparse(node.right).startswith("bool("):
            yield node


BREACHES = {
    private_imports: ["from propagation.optics._path import Path", "from propagation.air import _depth"],
    private_attributes: ["path._extremes", "getattr(profile, '_cn2')", "self._extremes"],
    options_outside_cli: ["warn('give --timezone')", "f'--{name}'"],
    branches_on_a_name: ["model.name == 'overland'", "name in ('dewan', 'other')"],
    reading_of_wording: ["flag.endswith('missing')", "'calm' in row.flag", "repr(path).strip('<>')"],
    compressed_code: ["check(locals())", "['a'] * bool(x)"],
}  # fmt: skip


@pytest.mark.parametrize("rule", BREACHES, ids=lambda rule: rule.__name__)
def test_none_remain(rule):
    for breach in BREACHES[rule]:
        assert list(rule(Module("propagation/studies/site/_breach.py", breach))), breach
    breaches = [
        f"{module.file}:{node.lineno}: {ast.unparse(node)[:80]}"
        for module in MODULES
        for node in rule(module)
    ]
    assert not breaches, "\n" + "\n".join(breaches)


@pytest.mark.parametrize(
    "stub",
    sorted(ROOT.glob("propagation/**/__init__.pyi")),
    ids=lambda stub: stub.parent.relative_to(ROOT).as_posix(),
)
def test_a_front_door_offers_what_its_stub_says(stub):
    package = importlib.import_module(".".join(stub.parent.relative_to(ROOT).parts))
    lines = [node for node in ast.parse(stub.read_text()).body if isinstance(node, ast.ImportFrom)]
    homes = {alias.name: line.module for line in lines for alias in line.names}
    assert set(package.__all__) == homes.keys() - {"__version__"}
    for name, home in homes.items():
        if home:
            module = importlib.import_module(f"{package.__name__}.{home}")
            assert getattr(package, name) is getattr(module, name)
